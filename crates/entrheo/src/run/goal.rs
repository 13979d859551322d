//! What it means for a printed quantity to be accurate.

use super::state::State;
use std::ops::Range;

/// A component below this share of its tensor's largest is negligible.
pub const NEGLIGIBLE_COMPONENT: f64 = 0.03;

/// How much work a quantity is worth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// It comes without an error.
    Unchecked,
    /// A little; a warning says if that was not enough.
    Wanted,
    /// The experiment is run for it.
    Leading,
}

/// The standard that one quantity is held to. All sizes are in its units.
#[derive(Clone)]
pub struct Goal {
    pub priority: Priority,
    /// If value and error together are below this, the error need only be true.
    pub negligible: f64,
    /// The tolerance is a share of the value, or of this if it is larger.
    pub least_size: f64,
    /// The size that a relative bias is a share of.
    pub scale: f64,
    /// The least error that a result can claim, beside its noise.
    pub floor: f64,
    /// Quantities whose relative errors are like its own.
    pub peers: Range<usize>,
}

impl Goal {
    pub const UNCHECKED: Self = Self {
        priority: Priority::Unchecked,
        negligible: 0.0,
        least_size: 0.0,
        scale: 0.0,
        floor: 0.0,
        peers: 0..0,
    };

    /// The error allowed in `value`.
    pub fn allowed(&self, value: f64, tolerance: f64) -> f64 {
        (tolerance * value.abs().max(self.least_size)).max(self.negligible - value.abs())
    }
}

/// Quantities that are linear in the rows of a run.
pub trait Functionals {
    fn read(&self, rows: &[State]) -> Vec<f64>;

    fn goals(&self, values: &[f64]) -> Vec<Goal>;
}

/// Makes errors from differences between runs safe. One difference can vanish by chance, so each
/// gets at least half the error of its peers, in proportion if it is smaller, and then its floor.
pub fn widened(errors: &[f64], goals: &[Goal]) -> Vec<f64> {
    let widen = |(error, goal): (&f64, &Goal)| {
        // A peer near zero has a large relative error, which says nothing.
        let like = |peer: usize| errors[peer] * (goal.scale / goals[peer].scale).min(1.0);
        error.max(0.5 * goal.peers.clone().map(like).fold(0.0, f64::max)) + goal.floor
    };
    errors.iter().zip(goals).map(widen).collect()
}
