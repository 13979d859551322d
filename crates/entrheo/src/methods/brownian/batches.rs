//! Means over batches of trajectories, from which an experiment takes any quantity with its error.

use super::block::TrajectoryBlock;
use super::clock::Clock;
use super::ensemble::Ensemble;
use super::observables::{self, CONFORMATION};
use super::start::SpringSampler;
use super::{Brownian, Settings, step_rule};
use crate::model::polymer::Polymer;
use crate::numerics::dense::add_scaled;
use crate::numerics::simd::LANES;
use crate::numerics::tensor::{self, COMPONENTS, Sym};
use crate::report::error::Result;
use crate::run::problem::Problem;
use crate::run::state::State;
use std::ops::Range;

/// Trajectory n belongs to batch n mod this.
pub const BATCHES: usize = 64;
/// A range of trajectories starts at a multiple of this.
pub const ALIGNMENT: usize = 128;
/// The numbers in a [`State`].
const WIDTH: usize = 18;

/// A run with the same noise and the same steps as the problem's own.
#[derive(Clone)]
pub struct Twin {
    pub polymer: Polymer,
    /// Multiplies κ.
    pub flow_factor: f64,
    /// Whether each spring starts as −Q.
    pub is_inverted: bool,
}

/// What a range of trajectories gave.
pub struct Sums {
    /// For each batch and each bin, the sum of the states of its trajectories at its rows.
    pub states: Vec<Vec<State>>,
    /// The last end-to-end vector of each trajectory, if they were asked for.
    pub ends: Vec<[f64; 3]>,
    pub steps: u64,
}

impl Brownian {
    /// Runs the `trajectories` of `twin`, and adds rows of the problem to bins. `bins` has the
    /// pairs of a row and a bin, in ascending order.
    pub(crate) fn batch_sums(
        &self,
        problem: &Problem,
        bins: &[(usize, usize)],
        twin: &Twin,
        trajectories: Range<usize>,
        wants_ends: bool,
    ) -> Result<Sums> {
        problem.polymer.refuse_oseen("brownian")?;
        let settings = Settings {
            ensemble: trajectories.len(),
            variance_reduction: false,
            average_from: None,
            ..self.settings
        };
        step_rule::review(problem, &settings)?;
        let polymer = &twin.polymer;
        let sampler = SpringSampler::new(&problem.with_polymer(polymer.clone()))?;
        // Rows may come at every step, so short chains get wide blocks to share that cost.
        let width = (256 / polymer.beads()).next_power_of_two().clamp(2 * LANES, ALIGNMENT);
        let mut ensemble = Ensemble::in_blocks(polymer, &settings, trajectories.start, width)?;
        ensemble.update(problem, 0.0..0.0, |block, poll| {
            block.start(polymer, &settings, &sampler, poll)?;
            if twin.is_inverted {
                block.numbers_mut().for_each(|lanes| lanes.0 = lanes.0.map(|value| -value));
            }
            Ok(())
        })?;

        let count = bins.iter().map(|pair| pair.1 + 1).max().unwrap_or(0);
        let mut states = vec![vec![State::default(); count]; BATCHES];
        let mut clock = Clock::new(problem);
        let coupling = problem.coupling();
        for pairs in bins.chunk_by(|a, b| a.0 == b.0) {
            let time = problem.times[pairs[0].0];
            while clock.time < time {
                let mut leg = clock.leg(problem, &settings, time)?;
                for kappa in &mut leg.gradients {
                    *kappa = tensor::scaled(kappa, twin.flow_factor);
                }
                ensemble.update(problem, leg.start.time..leg.end.time, |block, _| {
                    block.advance(polymer, &settings, &leg, problem.until());
                    Ok(())
                })?;
                clock = leg.end;
            }
            let mut sums = vec![0.0; WIDTH * BATCHES];
            ensemble.for_each(
                |block| (block.trajectories.start % BATCHES, block_sums(polymer, block)),
                |(first, own)| add_scaled(&mut sums[WIDTH * first..], 1.0, &own),
            );
            for (batch, states) in states.iter_mut().enumerate() {
                // Symmetry keeps the other components at zero, so their noise is left out.
                let tensor = |first: usize| {
                    Sym::from_array(std::array::from_fn(|index| {
                        let (_, i, j) = COMPONENTS[index];
                        let exists = coupling[i][j] && index < polymer.components();
                        if exists { sums[WIDTH * batch + first + index] } else { 0.0 }
                    }))
                };
                let state =
                    State { stress: tensor(0), conformation: tensor(6), giesekus: tensor(12) };
                pairs.iter().for_each(|&(_, bin)| states[bin] = states[bin].plus(1.0, &state));
            }
        }
        let ends =
            if wants_ends { ensemble.gather(|block| block.ends().collect()) } else { vec![] };
        Ok(Sums { states, ends, steps: clock.steps })
    }
}

/// The sums of the states in each batch that the block has a part in, from that of its first trajectory.
fn block_sums(polymer: &Polymer, block: &TrajectoryBlock) -> Vec<f64> {
    let samples = block.samples(polymer, &block.copies[..1]);
    let tensors = observables::giesekus(&block.copies[0].springs, samples.len());
    let count = block.trajectories.len();
    let mut sums = vec![[0.0; WIDTH]; count.min(BATCHES)];
    for trajectory in 0..count {
        let (group, lane) = (trajectory / LANES, trajectory % LANES);
        let (sums, more) = sums[trajectory % BATCHES].split_at_mut(CONFORMATION.end);
        sums.iter_mut().zip(&samples[group]).for_each(|(sum, number)| *sum += number.0[lane]);
        more.iter_mut().zip(&tensors[group]).for_each(|(sum, number)| *sum += number.0[lane]);
    }
    sums.into_flattened()
}
