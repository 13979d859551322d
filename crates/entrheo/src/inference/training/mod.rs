//! The fit of the two-state closure's weights to the kinetic equation.

mod example;
mod fit;
mod flows;
mod misfit;
mod mixtures;
mod references;
mod summary;

use crate::cells::two_state::weights::{self, BIASES, COUNT};
use crate::report::error::{Error, Result};
use example::Example;
use fit::{Stage, first_guess};
use std::fmt;

/// First the constants alone, then all weights on a part of the flows, and at last on all with
/// more regard for the peaks.
const STAGES: [Stage; 3] = [
    Stage { count: BIASES.end, iterations: 6, thinning: 2, knee: 0.2 },
    Stage { count: COUNT, iterations: 22, thinning: 2, knee: 0.1 },
    Stage { count: COUNT, iterations: 45, thinning: 1, knee: 0.04 },
];

/// Flows with their kinetic stresses.
pub struct Training(Vec<Example>);

impl fmt::Debug for Training {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Training").field("examples", &self.0.len()).finish()
    }
}

impl Training {
    /// Solves the flows of this `seed`, which takes minutes.
    pub fn new(seed: u64) -> Result<Self> {
        references::examples(seed).map(Self)
    }

    /// To keep it for another fit.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(&self.0).expect("a list of numbers has an encoding")
    }

    /// What [`Self::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok().map(Self)
    }

    /// The text of a file of weights. It tells `report` the cost after each iteration.
    pub fn fit(&self, seed: u64, mut report: impl FnMut(f64)) -> String {
        let fit = |start, stage: &Stage| stage.fit(&self.0, &start, &mut |cost, _| report(cost));
        weights::format(&STAGES.iter().fold(first_guess(seed), fit))
    }

    /// The errors that such a file leaves, in Markdown.
    pub fn summary(&self, file: &str) -> Result<String> {
        let refusal = || Error::invalid("weights", format!("give a file of {COUNT} numbers"));
        Ok(summary::summary(&self.0, &weights::parse(file).ok_or_else(refusal)?))
    }
}
