//! All trajectories, cut into blocks that threads share out.

use super::Settings;
use super::block::TrajectoryBlock;

use crate::error::{Error, Result, Short};
use crate::numerics::simd::LANES;
use crate::{Polymer, Problem};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

const MAX_BYTES: f64 = 8e9;

pub struct Ensemble {
    pub blocks: Vec<TrajectoryBlock>,
}

impl Ensemble {
    /// The cut depends on the case alone. A block's working set fits the first-level cache.
    pub fn new(polymer: &Polymer, settings: &Settings) -> Result<Self> {
        let mut smallest = TrajectoryBlock::new(0..2 * LANES);
        smallest.allocate(polymer, settings);
        let (size, bytes) =
            (settings.ensemble, (smallest.numbers().count() / 2 * size_of::<f64>()) as f64);
        if size as f64 * bytes > MAX_BYTES {
            let message = format!(
                "this ensemble needs {} GB, and {} GB is the limit; use at most {} trajectories",
                Short(size as f64 * bytes / 1e9),
                MAX_BYTES / 1e9,
                (MAX_BYTES / bytes).floor()
            );
            return Err(Error::invalid("ensemble", message));
        }
        let width = if polymer.beads() == 2 { 16 * LANES } else { 2 * LANES };
        let block = |first: usize| TrajectoryBlock::new(first..size.min(first + width));
        Ok(Self { blocks: (0..size).step_by(width).map(block).collect() })
    }

    /// Does `work` on every block while the run covers `span`. The monitor is polled before each
    /// block, and `work` gets the means to poll it too.
    pub fn update(
        &mut self,
        problem: &Problem,
        span: Range<f64>,
        work: impl Fn(&mut TrajectoryBlock, &dyn Fn() -> Result<()>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (begun, count) = (AtomicUsize::new(0), self.blocks.len() as f64);
        self.blocks.par_iter_mut().with_max_len(8).try_for_each(|block| {
            let share = begun.fetch_add(1, Ordering::Relaxed) as f64 / count;
            let done = (span.start + share * (span.end - span.start)) / problem.until();
            problem.report(done)?;
            work(block, &|| problem.report(done))
        })
    }

    /// Measures every block and merges the parts in block order. All results leave the blocks
    /// through here, so they do not depend on where or when a block was computed.
    pub fn combine<T: Send + Default>(
        &self,
        measure: impl Fn(&TrajectoryBlock) -> T + Sync,
        merge: impl Fn(T, T) -> T,
    ) -> T {
        // Batches bound the memory that the parts take.
        let parts = |batch: &[TrajectoryBlock]| batch.par_iter().map(&measure).collect::<Vec<T>>();
        self.blocks.chunks(4096).flat_map(parts).reduce(merge).unwrap_or_default()
    }
}
