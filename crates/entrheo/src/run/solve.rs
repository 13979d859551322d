//! What every method says of itself, and does. No caller asks which method it holds.

use super::problem::{Output, Problem};
use crate::model::polymer::Polymer;
use crate::model::polymer::hydrodynamics::Averaging;
use crate::report::error::{Error, Result};
use crate::report::solution::Solution;

/// The share of its size that a result is held to, unless a method has its own.
pub const USUAL_TOLERANCE: f64 = 0.03;

/// Which equation a method solves, and so what its error is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fidelity {
    /// A model in its own right, whose springs feel their mean tension. Its error is that of solving it.
    MeanField(Averaging),
    /// An approximation of the kinetic equation. Its error is its distance from that.
    Closure,
    /// The kinetic equation.
    Kinetic,
}

/// What is true of a method whatever the polymer.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// In case files and flags.
    pub name: &'static str,
    /// In the column `method` of an experiment. It never changes.
    pub number: usize,
    /// Which equation it solves.
    pub fidelity: Fidelity,
    /// The optional results that it can give.
    pub outputs: &'static [Output],
    /// Whether it can give distributions.
    pub has_snapshots: bool,
    /// Whether it runs the modes of a fitted two-state model.
    pub takes_fitted: bool,
    /// The share of its own size that each quantity of an experiment is held to.
    pub tolerance: f64,
    /// What to do about a quantity that misses it.
    pub remedy: &'static str,
}

impl Facts {
    /// Those of a closure that gives nothing optional.
    pub(crate) const fn closure(name: &'static str, number: usize) -> Self {
        Self {
            name,
            number,
            fidelity: Fidelity::Closure,
            outputs: &[],
            has_snapshots: false,
            takes_fitted: false,
            tolerance: USUAL_TOLERANCE,
            remedy: "drop the method for a more exact one",
        }
    }

    /// Refuses a mode that was fitted for another method.
    pub fn suit(&self, polymer: &Polymer) -> Result<()> {
        if polymer.fitted().is_none() || self.takes_fitted {
            return Ok(());
        }
        let message = "these modes were fitted for the two-state closure; use that method, or the case that they came from";
        Err(Error::invalid("method", message))
    }
}

/// How a method responds to a small strain.
pub enum LinearResponse {
    /// As the kinetic equation of a dumbbell does.
    Kinetic,
    /// With G′ and G″ at each frequency in turn, and their relative error.
    Moduli(Vec<f64>, f64),
    /// Only a run shows it.
    Unknown,
}

/// One of several solves whose results are summed or averaged, such as a mode or a track.
#[derive(Clone, Copy)]
pub struct Part {
    /// Added to the seed, so that it has its own random numbers.
    pub seed_shift: u64,
    /// Its λ_H, in the unit of the method's own times.
    pub time_unit: f64,
    /// Its place in a checkpoint of `count` parts.
    pub index: usize,
    pub count: usize,
}

pub(crate) trait Solve {
    fn facts(&self) -> Facts;

    /// Refuses a polymer that it cannot solve, with the remedy.
    fn takes(&self, polymer: &Polymer) -> Result<()>;

    /// Whether its results have standard errors.
    fn is_noisy(&self, _: &Polymer) -> bool {
        false
    }

    /// The share of a stress that its steps may put a noisy run off by.
    fn step_bias(&self, _: &Problem) -> f64 {
        0.0
    }

    fn at_rest(&self, _: &Polymer, _frequencies: &[f64]) -> Result<LinearResponse> {
        Ok(LinearResponse::Unknown)
    }

    /// Makes its settings those of one `part`.
    fn adapt_to(&mut self, _part: Part) {}

    /// For a problem that it takes.
    fn solve(&self, problem: &Problem) -> Result<Solution>;
}
