//! Closures on the Gaussian manifold.

mod dumbbell;

pub(crate) use dumbbell::most_stretched;

use crate::error::{Error, Result};
use crate::method::Solve;
use crate::{Problem, Solution};

/// The Gaussian closure, in which a spring's stiffness follows its mean square length: Oldroyd-B
/// for a Hookean spring, FENE-P for a FENE spring.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gaussian {}

impl Gaussian {
    /// The closure with its defaults.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Solve for Gaussian {
    fn name(&self) -> &'static str {
        "gaussian"
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        if problem.polymer.beads() > 2 || !problem.polymer.is_free_draining() {
            return Err(Error::invalid(
                "method",
                "gaussian is for dumbbells without hydrodynamic interaction; use maxent",
            ));
        }
        dumbbell::solve(problem)
    }
}
