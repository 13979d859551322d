//! A run as an experiment: the stress against time, held to a share of its peak.

use super::estimate::{peak_stress, with_stress_errors};
use super::experiment::{Effort, Experiment, Protocol, Twins};
use super::measurement::Measurement;
use super::smooth::has_hookean_twin;
use crate::methods::gaussian::Gaussian;
use crate::model::polymer::{Polymer, Spring};
use crate::report::error::{Result, unless_failed};
use crate::report::solution::Solution;
use crate::run::goal::{Goal, Priority};
use crate::run::problem::Problem;
use crate::run::progress::Progress;
use crate::run::state::State;

/// Below this stress, in nkT, no run claims a relative error.
pub const LEAST_PEAK: f64 = 1e-6;
/// A twin at rest pays while the peak stress is below this many times the noise at rest, √(N − 1).
const WEAK_STRESS: f64 = 3.0;
/// The Hookean twin's means need be right only beside the Brownian bias.
const TWIN_LOOSENESS: f64 = 30.0;

#[derive(Clone)]
pub struct StressCurve {
    problem: Problem,
    pub is_weak: bool,
    hookean: Option<Vec<f64>>,
}

impl StressCurve {
    /// The free-draining Hookean chain shows which twins will help. It is one of them only if
    /// `takes_hookean`.
    pub fn new(problem: &Problem, takes_hookean: bool) -> Result<Self> {
        let polymer = &problem.polymer;
        let springs = (polymer.beads() - 1) as f64;
        let rouse = Polymer::new(Spring::Hookean, f64::INFINITY)?
            .with_dimensions(polymer.dimensions())?
            .with_beads(polymer.beads())?;
        let mut linear = problem.plain().with_polymer(rouse).with_progress(Progress::default());
        linear.stepping.looseness = TWIN_LOOSENESS;
        let run = match problem.start {
            None => unless_failed(linear.solve(Gaussian::new()))?,
            Some(_) => None,
        };
        let peak = run.as_ref().map_or(f64::INFINITY, peak_stress);
        let is_near = takes_hookean && has_hookean_twin(polymer) && peak < polymer.b() * springs;
        let values =
            |run: Solution| State::by_columns(&State::rows(&run.table, polymer.beads()), polymer);
        Ok(Self {
            problem: problem.plain(),
            is_weak: peak < WEAK_STRESS * springs.sqrt(),
            hookean: run.filter(|_| is_near).map(values),
        })
    }

    /// How many of the quantities are stresses.
    fn stresses(&self) -> usize {
        self.problem.polymer.components() * self.problem.times.len()
    }

    /// With the columns of a Brownian run, and the error estimate.
    pub fn solution(&self, found: Measurement) -> Solution {
        let Problem { polymer, times, .. } = &self.problem;
        let noise: Vec<f64> = found.errors.iter().map(|error| error.noise).collect();
        let table = State::sampled_table(times, polymer, &found.values, &noise);
        with_stress_errors(Solution { table, ..found.run }, |solution, name| {
            let index = solution.table.tensor("tau_").take_while(|it| it.0 != name).count();
            found.errors[index * times.len()..][..times.len()].into()
        })
    }
}

impl Experiment for StressCurve {
    fn polymer(&self) -> &Polymer {
        &self.problem.polymer
    }

    fn protocol(&self, _: Effort) -> Result<Box<dyn Protocol + '_>> {
        Ok(Box::new(self.clone()))
    }

    fn hookean_values(&self) -> Result<Option<Vec<f64>>> {
        Ok(self.hookean.clone())
    }
}

impl Protocol for StressCurve {
    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn read(&self, bins: &[State]) -> Vec<f64> {
        State::by_columns(bins, &self.problem.polymer)
    }

    fn goals(&self, values: &[f64]) -> Vec<Goal> {
        let stresses = &values[..self.stresses()];
        let peak = stresses.iter().fold(LEAST_PEAK, |most, value| value.abs().max(most));
        let goal =
            Goal { priority: Priority::Leading, least_size: peak, scale: peak, ..Goal::UNCHECKED };
        let mut goals = vec![goal; stresses.len()];
        goals.resize(values.len(), Goal::UNCHECKED);
        goals
    }

    fn twins(&self) -> Twins {
        Twins { resting: self.is_weak, ..Twins::default() }
    }
}
