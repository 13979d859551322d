//! Means over batches of trajectories, from which an experiment takes any quantity with its error.

use super::block::Drive;
use super::clock::{Clock, Leg};
use super::ensemble::Ensemble;
use super::settings::Settings;
use super::start::SpringSampler;
use super::steady_controls::SteadyControls;
use super::step_rule::{StepRule, most_steps};
use super::tally::Tally;
pub use super::tally::{ALIGNMENT, BATCHES};
use super::{Brownian, balance};
use crate::model::polymer::Polymer;
use crate::numerics::control_variates::mean_and_error;
use crate::numerics::simd::LANES;
use crate::numerics::tensor;
use crate::report::error::Result;
use crate::report::solution::Solution;
use crate::run::problem::Problem;
use crate::run::progress::Progress;
use crate::run::recorder::{OutputTime, schedule};
use crate::run::state::State;
use std::borrow::Cow;
use std::ops::Range;

/// The trajectories that check their stress.
const CHECKED: usize = 256;
/// Legs are kept for all rounds and twins up to this many gradients, about 30 MB.
const MAX_KEPT: usize = 200_000;

/// A run with the same noise and the same steps as the problem's own.
pub struct Twin {
    pub polymer: Polymer,
    /// Multiplies κ.
    pub flow_factor: f64,
    /// Whether each spring starts as −Q.
    pub is_inverted: bool,
    sampler: SpringSampler,
}

impl Twin {
    pub fn new(
        problem: &Problem,
        polymer: &Polymer,
        flow_factor: f64,
        is_inverted: bool,
    ) -> Result<Self> {
        let sampler = SpringSampler::new(&problem.with_polymer(polymer.clone()))?;
        Ok(Self { polymer: polymer.clone(), flow_factor, is_inverted, sampler })
    }
}

/// What a range of trajectories gave.
pub struct Sums {
    /// For each batch and each bin, the sum of the states of its trajectories at its rows.
    pub states: Vec<Vec<State>>,
    /// The last end-to-end vector of each trajectory, if they were asked for.
    pub ends: Vec<[f64; 3]>,
    /// For each batch, the sums of quantities whose means are zero, over the rows of the steady bin.
    pub controls: Vec<Vec<f64>>,
}

/// What to give beside the states.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub ends: bool,
    /// A bin whose rows are in a steady state.
    pub steady_bin: Option<usize>,
}

/// The steps of a problem, for any range of its trajectories.
pub struct Batches {
    problem: Problem,
    settings: Settings,
    rows: Vec<OutputTime>,
    /// The first stretches: legs that a block takes in one go.
    kept: Vec<Vec<Leg>>,
    pub steps: f64,
}

impl Batches {
    pub fn new(method: &Brownian, problem: &Problem) -> Result<Self> {
        problem.polymer.refuse_oseen("brownian")?;
        let settings =
            Settings { variance_reduction: false, average_from: None, ..method.settings };
        let problem = problem.plain();
        let rule = StepRule::new(&problem, &settings);
        rule.review()?;
        let rows = schedule(&problem);
        let end = rows[rows.len() - 1].time;
        let mut clock = Clock::new(&problem);
        let mut kept = Vec::new();
        let mut gradients = 0;
        while clock.time < end && gradients < MAX_KEPT {
            let legs = stretch(&rule, &rows, clock)?;
            clock = legs[legs.len() - 1].end;
            gradients += legs.iter().map(|leg| leg.gradients.len()).sum::<usize>();
            kept.push(legs);
        }
        let planned = clock.steps as f64;
        let steps = if clock.time < end { rule.total_steps().max(planned) } else { planned };
        Ok(Self { problem, settings, rows, kept, steps })
    }

    /// Runs the `trajectories` of `twin`, and adds rows of the problem to bins. `bins` has the
    /// pairs of a row and a bin, in ascending order.
    pub fn sums(
        &self,
        bins: &[(usize, usize)],
        twin: &Twin,
        trajectories: Range<usize>,
        wanted: Wanted,
        progress: Progress,
    ) -> Result<Sums> {
        let polymer = &twin.polymer;
        let settings = Settings { ensemble: trajectories.len(), ..self.settings };
        // Rows may come at every step, so short chains get wide blocks to share that cost.
        let width = (256 / polymer.beads()).next_power_of_two().clamp(2 * LANES, ALIGNMENT);
        let mut ensemble = Ensemble::in_blocks(polymer, &settings, trajectories.start, width)?;
        ensemble.update(&progress, 0.0..0.0, |block, poll| {
            block.start(polymer, &settings, &twin.sampler, poll)?;
            if twin.is_inverted {
                block.numbers_mut().for_each(|lanes| lanes.0 = lanes.0.map(|value| -value));
            }
            Ok(())
        })?;

        let rule = StepRule::new(&self.problem, &settings);
        let is_own = twin.flow_factor == 1.0 && *polymer == self.problem.polymer;
        let checked = if is_own && !self.problem.stepping.stays_slack { CHECKED } else { 0 };
        let drive = Drive { flow_factor: twin.flow_factor, checked, until: self.problem.until() };
        let mut states = vec![vec![State::default(); bin_count(bins)]; BATCHES];
        let mut clock = Clock::new(&self.problem);
        let mut kept = self.kept.iter();
        let mut tally = Tally::new(&self.problem, polymer);
        let steady = wanted.steady_bin.map(|bin| (bin, SteadyControls::new(polymer)));
        let mut rows = 0;
        let outcome = bins.chunk_by(|a, b| a.0 == b.0).try_for_each(|pairs| {
            let time = self.problem.times[pairs[0].0];
            while clock.time < time {
                let legs = match kept.next() {
                    Some(legs) => Cow::from(legs),
                    None => stretch(&rule, &self.rows, clock)?.into(),
                };
                let end = legs[legs.len() - 1].end;
                let span = clock.steps as f64 / self.steps..end.steps as f64 / self.steps;
                ensemble.update(&progress, span, |block, _| {
                    block.advance(polymer, &settings, &legs, drive);
                    Ok(())
                })?;
                clock = end;
            }
            if trajectories.start < checked {
                balance::check(polymer, &ensemble.balance(), time)
                    .map_err(|it| it.with_advice("lower dt"))?;
            }
            for (states, state) in states.iter_mut().zip(tally.states(&ensemble.blocks)) {
                pairs.iter().for_each(|&(_, bin)| states[bin] = states[bin].plus(1.0, &state));
            }
            if let Some((bin, controls)) = &steady
                && pairs.iter().any(|pair| pair.1 == *bin)
            {
                let kappa = tensor::scaled(&self.problem.flow.kappa(time), twin.flow_factor);
                tally.add_controls(&ensemble.blocks, controls, &kappa);
            }
            rows += 1;
            progress.report(clock.steps as f64 / self.steps)
        });
        if let Err(error) = outcome {
            let has_rows = is_own && bins.iter().all(|(row, bin)| row == bin);
            return Err(match has_rows && trajectories.len().is_multiple_of(BATCHES) {
                true => error.with_partial(self.first_rows(&states, rows, trajectories.len())),
                false => error,
            });
        }
        let ends =
            if wanted.ends { ensemble.gather(|block| block.ends().collect()) } else { vec![] };
        Ok(Sums { states, ends, controls: tally.controls(is_own) })
    }

    /// The first `rows` of a run that stopped, from the sums of `count` trajectories.
    fn first_rows(&self, sums: &[Vec<State>], rows: usize, count: usize) -> Solution {
        let polymer = &self.problem.polymer;
        let mean = |sum: &State| sum.times(BATCHES as f64 / count as f64);
        let values = |sums: &Vec<State>| {
            State::by_columns(&sums[..rows].iter().map(mean).collect::<Vec<_>>(), polymer)
        };
        let batches: Vec<Vec<f64>> = sums.iter().map(values).collect();
        let estimate = |index: usize| {
            let samples: Vec<f64> = batches.iter().map(|batch| batch[index]).collect();
            <(f64, f64)>::from(mean_and_error(&samples, &[]))
        };
        let (means, errors): (Vec<f64>, Vec<f64>) = (0..batches[0].len()).map(estimate).unzip();
        Solution::of(State::sampled_table(&self.problem.times[..rows], polymer, &means, &errors))
    }
}

pub fn bin_count(bins: &[(usize, usize)]) -> usize {
    bins.iter().map(|pair| pair.1 + 1).max().unwrap_or(0)
}

/// The legs from `clock` on, up to the next row or to as many steps as one leg may have.
fn stretch(rule: &StepRule, rows: &[OutputTime], mut clock: Clock) -> Result<Vec<Leg>> {
    let index = rows.partition_point(|row| row.time <= clock.time);
    let enough = clock.steps + most_steps(&rule.problem.polymer) as u64;
    let mut legs = Vec::new();
    while clock.time < rows[index].time && clock.steps < enough {
        clock = legs.push_mut(clock.leg_to_output(rule, rows, index)?).end;
    }
    Ok(legs)
}
