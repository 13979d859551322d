//! Takes a kernel over the host's arrays: eight cells at a time, and runs of them in parallel.

use super::GradientOrder;
use crate::numerics::simd::{Block, LANES, Lanes, Real, dispatch, level};
use crate::numerics::tensor::Tensor;
use fearless_simd::Simd;
use rayon::prelude::*;

/// Numbers of state in one piece of parallel work.
const RUN: usize = 1 << 16;
/// A gradient beyond this, in 1/λ_H, makes a bad cell.
const MAX_RATE: f64 = 1e12;

#[derive(Clone, Copy)]
pub enum Task {
    /// By this time.
    Advance(f64),
    Repair,
    /// Times this modulus.
    Stress(f64),
    Conformation,
    Indicator,
}

impl Task {
    /// Numbers of result for each cell, whose state has `size`.
    pub fn width(self, size: usize) -> usize {
        match self {
            Self::Advance(_) | Self::Repair => size,
            Self::Stress(_) | Self::Conformation => 6,
            Self::Indicator => 1,
        }
    }
}

pub trait Kernel: Sync {
    fn rest(&self) -> &[f64];

    /// Numbers of work space.
    fn work_size(&self) -> usize {
        0
    }

    /// Positive where a finite state is admissible, or for `repairing`, can be made so.
    fn margin<T: Real>(&self, state: &[T], repairing: bool) -> T;

    /// Leaves the result at the start of `state`. One that is not finite marks a bad cell.
    fn apply<T: Real>(&self, task: Task, state: &mut [T], kappa: &Tensor<T>, work: &mut [T]);
}

pub struct Job<'a> {
    pub task: Task,
    pub order: GradientOrder,
    pub time_unit: f64,
    pub states: Option<&'a [f64]>,
    pub gradients: Option<&'a [f64]>,
}

/// Deals the next cells into the lanes of `blocks`, one block for each entry. Lanes beyond the last
/// cell repeat the first.
#[inline(always)]
fn gather(cells: &[f64], blocks: &mut [Block]) {
    let size = blocks.len();
    for lane in 0..LANES {
        let cell = cells.get(lane * size..(lane + 1) * size).unwrap_or(&cells[..size]);
        for (block, entry) in blocks.iter_mut().zip(cell) {
            block.0[lane] = *entry;
        }
    }
}

impl Job<'_> {
    /// Returns the bad cells.
    pub fn run(&self, kernel: &impl Kernel, out: &mut [f64]) -> Vec<usize> {
        let size = kernel.rest().len();
        let width = self.task.width(size);
        let cells = (RUN / size).next_multiple_of(LANES);
        let piece = |(index, out): (usize, &mut [f64])| dispatch!(level(), simd => self.piece(simd, kernel, index * cells, out));
        if out.len() <= cells * width {
            piece((0, out))
        } else {
            out.par_chunks_mut(cells * width).enumerate().flat_map_iter(piece).collect()
        }
    }

    /// Deals out the cells from `first` on, whose states are in `out` unless the job has its own.
    #[inline(always)]
    fn gather(&self, first: usize, out: &[f64], entries: &mut [Block], gradient: &mut [Block; 9]) {
        if let Some(gradients) = self.gradients {
            gather(&gradients[9 * first..], gradient);
        }
        gather(self.states.map_or(out, |states| &states[first * entries.len()..]), entries);
    }

    #[inline(always)]
    fn piece<S: Simd>(
        &self,
        simd: S,
        kernel: &impl Kernel,
        first: usize,
        out: &mut [f64],
    ) -> Vec<usize> {
        let rest = kernel.rest();
        let zero = Lanes::splat(simd, 0.0);
        let size = rest.len();
        let width = self.task.width(rest.len());
        let mut state = vec![zero; size];
        let mut work = vec![zero; kernel.work_size()];
        let mut bad = Vec::new();
        let (mut entries, mut gradient) = (vec![zero.block(); size], [zero.block(); 9]);
        let places = match self.order {
            GradientOrder::Kappa => [0, 1, 2, 3, 4, 5, 6, 7, 8],
            GradientOrder::Transposed => [0, 3, 6, 1, 4, 7, 2, 5, 8],
        };
        let count = out.len() / width;
        if count > 0 {
            self.gather(first, out, &mut entries, &mut gradient);
        }
        for done in (0..count).step_by(LANES) {
            let (out, later) = out[done * width..].split_at_mut(LANES.min(count - done) * width);
            let first = first + done;
            let mut kappa = [[zero; 3]; 3];
            let mut poison = zero;
            let mut rate = zero;
            for (entry, place) in kappa.as_flattened_mut().iter_mut().zip(places) {
                *entry = Lanes::load(simd, &gradient[place]) * self.time_unit;
                rate = rate + entry.abs();
            }
            for n in 0..size {
                state[n] = Lanes::load(simd, &entries[n]);
                // Zero times an entry is NaN unless the entry is finite.
                poison = poison + state[n] * 0.0;
            }
            // The next cells arrive from memory while these are computed.
            if !later.is_empty() {
                self.gather(first + LANES, later, &mut entries, &mut gradient);
            }
            let margin = kernel.margin(&state, matches!(self.task, Task::Repair)) + poison;
            let margin = Lanes::select(rate.below(zero + MAX_RATE), margin, zero);
            let is_good = zero.below(margin);
            // A bad lane is computed as if at rest, so that it cannot hold up the others.
            let mut flaws = Lanes::select(is_good, zero, zero + f64::NAN);
            if flaws.sum().is_nan() {
                for n in 0..size {
                    state[n] = Lanes::select(is_good, state[n], zero + rest[n]);
                }
                for n in 0..9 {
                    kappa[n / 3][n % 3] = Lanes::select(is_good, kappa[n / 3][n % 3], zero);
                }
            }
            kernel.apply(self.task, &mut state, &kappa, &mut work);
            for n in 0..width {
                flaws = flaws + state[n] * 0.0;
            }
            let flaws = flaws.block().0;
            for (lane, cell) in out.chunks_exact_mut(width).enumerate() {
                if flaws[lane] == 0.0 {
                    for (entry, value) in cell.iter_mut().zip(&state) {
                        *entry = value.0[lane];
                    }
                    continue;
                }
                bad.push(first + lane);
                if self.states.is_some() {
                    cell.fill(0.0);
                }
            }
        }
        bad
    }
}
