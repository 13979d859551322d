//! The fit of the two-state closure's weights to the kinetic equation.

pub(super) mod example;
pub(super) mod fit;
pub(super) mod flows;
pub(super) mod misfit;
mod mixtures;
mod references;
mod summary;

use crate::cells::two_state::weights::{
    self, BIASES, COUNT, INPUTS, PER_UNIT, SHARPENING, SPRINGS,
};
use crate::numerics::philox::Stream;
use crate::report::error::{Error, Result};
use example::Example;
use fit::Search;
use std::fmt;

/// One search, which takes one example in `thinning`.
struct Stage {
    iterations: usize,
    thinning: usize,
    knee: f64,
}

/// First on a part of the flows, and then on all with more regard for the peaks.
const STAGES: [Stage; 2] = [
    Stage { iterations: 6, thinning: 3, knee: 0.1 },
    Stage { iterations: 30, thinning: 1, knee: 0.04 },
];

/// The springs are held nearer to FENE-P, or they would make up for the exchange.
fn ridge(weight: usize) -> f64 {
    if SPRINGS.contains(&weight) { 3e-3 } else { 2e-4 }
}

/// Unchanged springs, rounded constants of the exchange from a fit, and units that do not act yet.
fn first_guess(seed: u64) -> Vec<f64> {
    let mut weights = vec![0.0; COUNT];
    weights[SHARPENING.start..BIASES.end]
        .copy_from_slice(&[1.2, 0.8, 0.6, -3.3, -0.6, 1.5, -0.8, 1.8, 0.0, -1.7]);
    let mut stream = Stream::new(seed, [0, 3]);
    for unit in weights[BIASES.end..].chunks_mut(PER_UNIT) {
        unit[..=INPUTS].iter_mut().for_each(|weight| *weight = 0.3 * stream.normal());
    }
    weights
}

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

    /// After each iteration it gives `keep` the cost, and the text of a file of weights.
    pub fn fit(&self, seed: u64, mut keep: impl FnMut(f64, String)) -> Result<()> {
        let mut found = first_guess(seed);
        for Stage { iterations, thinning, knee } in STAGES {
            let search = Search {
                flows: &self
                    .0
                    .iter()
                    .filter(|it| it.is_fitted)
                    .step_by(thinning)
                    .collect::<Vec<_>>(),
                varied: &Vec::from_iter(SPRINGS.start..COUNT),
                prior: &[0.0; COUNT],
                ridge,
                iterations,
                dampings: &[0.15, 0.6, 3.0],
                knee,
            };
            found = search.run(found, &mut |cost, so_far| {
                keep(cost, weights::format(so_far));
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The errors that such a file leaves, in Markdown.
    pub fn summary(&self, file: &str) -> Result<String> {
        let refusal = || Error::invalid("weights", format!("give a file of {COUNT} numbers"));
        Ok(summary::summary(&self.0, &weights::parse(file).ok_or_else(refusal)?))
    }
}
