//! The trajectories of one protocol so far, and the estimates that they give.
//!
//! Each batch of trajectories gives every quantity once, so the scatter between batches allows for
//! all correlation in time. Twins with the same noise serve as control variates.

use super::experiment::{Protocol, bin_sizes};
use crate::cluster;
use crate::methods::brownian::Brownian;
use crate::methods::brownian::batches::{BATCHES, Twin};
use crate::model::polymer::Spring;
use crate::numerics::control_variates::mean_and_error;
use crate::numerics::dense::add_scaled;
use crate::numerics::tensor::Sym;
use crate::report::error::Result;
use crate::run::state::State;
use std::ops::Range;

/// The chains, and the dumbbells, that are run at once. So few stay in the cache from row to row.
const ROUNDS: [usize; 2] = [512, 2048];

/// The rounds that are under way at once, which bounds the memory.
const WAVE: usize = 64;
/// A row costs so many steps of a spring for each bead.
const ROW_COST: usize = 3;

/// The quantities, and the gaps to them of an earlier part of the run and of a second formula.
type Readings = [Vec<f64>; 3];

/// Means with their standard errors.
pub struct Estimates {
    pub values: Vec<[f64; 2]>,
    /// What is left of the transient, and the gap between the formulas; empty if there are none.
    pub transients: Vec<[f64; 2]>,
    pub gaps: Vec<[f64; 2]>,
}

pub struct Pool<'a> {
    protocol: &'a dyn Protocol,
    method: &'a Brownian,
    /// The polymer's own run comes first.
    twins: Vec<Twin>,
    /// The exact quantities of the Hookean twins.
    hookean: Option<&'a [f64]>,
    /// For each twin and batch, the sum of its trajectories' readings.
    sums: Vec<Vec<Readings>>,
    pub count: usize,
    /// The steps of one trajectory.
    pub steps: usize,
}

/// The part of a state at rest whose mean is zero.
fn without_rest(state: &State, dimensions: usize) -> State {
    let deviator = |tensor: &Sym| match dimensions {
        1 => Sym::default(),
        _ => tensor.plus(-tensor.trace() / 3.0, &Sym::isotropic(1.0)),
    };
    State {
        conformation: deviator(&state.conformation),
        giesekus: deviator(&state.giesekus),
        ..*state
    }
}

/// The state with y → −y, which turns a shear into its opposite.
fn mirrored(state: &State) -> State {
    let mirror =
        |tensor: &Sym| Sym { off: [-tensor.off[0], tensor.off[1], -tensor.off[2]], ..*tensor };
    State {
        stress: mirror(&state.stress),
        conformation: mirror(&state.conformation),
        giesekus: mirror(&state.giesekus),
    }
}

impl<'a> Pool<'a> {
    /// Without `has_twins` there are too few batches to fit controls to.
    pub fn new(
        protocol: &'a dyn Protocol,
        method: &'a Brownian,
        hookean: Option<&'a [f64]>,
        has_twins: bool,
    ) -> Result<Self> {
        let own = &protocol.problem().polymer;
        let wanted = if has_twins { protocol.twins() } else { Default::default() };
        let hookean = hookean.filter(|_| has_twins);
        let mut polymers = vec![own.clone()];
        if hookean.is_some() {
            polymers.push(own.with_spring(Spring::Hookean, f64::INFINITY)?);
        }
        let mut twins = Vec::new();
        for polymer in polymers {
            for is_inverted in [false, true].into_iter().take(1 + usize::from(wanted.inverted)) {
                let factors = [(1.0, true), (0.0, wanted.resting), (-1.0, wanted.mirrored)];
                twins.extend(factors.into_iter().filter(|factor| factor.1).map(
                    |(flow_factor, _)| Twin { polymer: polymer.clone(), flow_factor, is_inverted },
                ));
            }
        }
        let sums = vec![vec![Readings::default(); BATCHES]; twins.len()];
        Ok(Self { protocol, method, twins, hookean, sums, count: 0, steps: 0 })
    }

    /// The work of one trajectory with its twins, as [`Brownian::step_cost`] counts it.
    pub fn cost(&self) -> f64 {
        let problem = self.protocol.problem();
        let rows = (ROW_COST * problem.times.len() * problem.polymer.beads()) as f64;
        self.twins.len() as f64 * (self.steps as f64 * Brownian::step_cost(&problem.polymer) + rows)
    }

    fn readings(&self, bins: &[State]) -> Readings {
        let values = self.protocol.read(bins);
        let gap = |other: Vec<f64>, factor: f64| -> Vec<f64> {
            other.iter().zip(&values).map(|(other, own)| factor * (other - own)).collect()
        };
        let transients =
            self.protocol.earlier(bins).map(|earlier| gap(earlier.values, earlier.remainder));
        let gaps = self.protocol.by_second_formula(bins).map(|other| gap(other, 1.0));
        [values, transients.unwrap_or_default(), gaps.unwrap_or_default()]
    }

    /// The sums of the readings of one twin's `trajectories` in each batch, and their steps.
    fn run(&self, twin: &Twin, trajectories: Range<usize>) -> Result<(Vec<Readings>, usize)> {
        let (protocol, bins) = (self.protocol, self.protocol.bins());
        let problem = protocol.problem();
        let sizes = bin_sizes(&bins);
        let run =
            self.method.batch_sums(problem, &bins, twin, trajectories, protocol.wants_ends())?;
        let of_batch = |(batch, sums): (usize, &Vec<State>)| {
            let mut states: Vec<State> =
                sums.iter().zip(&sizes).map(|(sum, size)| sum.times(size.recip())).collect();
            states.extend(
                protocol.continued(&mut run.ends.iter().skip(batch).step_by(BATCHES).copied()),
            );
            for state in &mut states {
                if twin.flow_factor == 0.0 {
                    *state = without_rest(state, problem.polymer.dimensions());
                } else if twin.flow_factor < 0.0 {
                    *state = mirrored(state);
                }
            }
            self.readings(&states)
        };
        Ok((run.states.iter().enumerate().map(of_batch).collect(), run.steps as usize))
    }

    /// Runs trajectories until there are `count`.
    pub fn grow_to(&mut self, count: usize) -> Result<()> {
        let round = ROUNDS[usize::from(self.protocol.problem().polymer.beads() == 2)];
        let firsts = (self.count..count).step_by(round);
        let jobs: Vec<(usize, usize)> =
            firsts.flat_map(|first| (0..self.twins.len()).map(move |twin| (first, twin))).collect();
        for wave in jobs.chunks(WAVE) {
            let outcomes = cluster::map(wave.len(), |job| {
                let (first, twin) = wave[job];
                self.run(&self.twins[twin], first..count.min(first + round))
            });
            for (&(_, twin), outcome) in wave.iter().zip(outcomes) {
                let (batches, steps) = outcome?;
                for (sums, more) in
                    self.sums[twin].as_flattened_mut().iter_mut().zip(batches.as_flattened())
                {
                    sums.resize(more.len(), 0.0);
                    add_scaled(sums, 1.0, more);
                }
                self.steps = steps;
            }
        }
        self.count = count;
        Ok(())
    }

    pub fn batches(&self) -> usize {
        self.count.min(BATCHES)
    }

    fn estimate(&self, reading: usize, index: usize) -> [f64; 2] {
        let means = |twin: usize| -> Vec<f64> {
            let size = |batch: usize| (self.count - batch).div_ceil(BATCHES) as f64;
            (0..self.batches())
                .map(|batch| self.sums[twin][batch][reading][index] / size(batch))
                .collect()
        };
        let own = means(0);
        let mut controls = Vec::new();
        for (number, twin) in self.twins.iter().enumerate().skip(1) {
            let mut control = means(number);
            match self.hookean.filter(|_| twin.polymer != self.twins[0].polymer) {
                Some(_) if reading > 0 => continue,
                _ if twin.flow_factor == 0.0 => {}
                Some(exact) => control.iter_mut().for_each(|value| *value -= exact[index]),
                None => add_scaled(&mut control, -1.0, &own),
            }
            controls.push(control);
        }
        mean_and_error(&own, &controls)
    }

    pub fn estimates(&self) -> Estimates {
        let [values, transients, gaps] = [0, 1, 2].map(|reading| {
            (0..self.sums[0][0][reading].len()).map(|index| self.estimate(reading, index)).collect()
        });
        Estimates { values, transients, gaps }
    }
}
