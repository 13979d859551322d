//! Weighted starts. A molecule is drawn from the true density p, and every second one is then
//! stretched by a linear map S_i, which widens spring i along the axes that the flow will amplify.
//! So the density is a mixture q, and the weight p/q needs only differences of energy:
//!
//! ```text
//! 1/w = ½ + ½ mean_i [ p(S_i⁻¹ Q) / (p(Q) det S_i) ]
//! ```

use super::outlook::{Chain, Outlook, combined};
use crate::methods::brownian::start::SpringSampler;
use crate::model::polymer::Polymer;
use crate::numerics::eigen::eigen;
use crate::numerics::philox::Stream;
use crate::numerics::tensor::{Sym, dot};

/// The factor on the width. The best is about the tail's distance in standard deviations, 2 to 5.
const WIDER: f64 = 3.0;
/// The share that stays as it is drawn. No weight exceeds its inverse.
const PLAIN: f64 = 0.5;

pub struct Widening {
    /// Unit vectors over the springs: the combination that each map acts on.
    combinations: Vec<Vec<f64>>,
    /// S − I and S⁻¹ − I, on that combination.
    forward: Sym,
    backward: Sym,
    determinant: f64,
}

/// Applies I + `change` to one `combination` of the springs.
fn map(combination: &[f64], change: &Sym, chain: &Chain) -> Vec<[f64; 3]> {
    let shift = change.apply(&combined(combination, chain));
    let moved = |(q, share): (&[f64; 3], &f64)| [0, 1, 2].map(|i| q[i] + share * shift[i]);
    chain.iter().zip(combination).map(moved).collect()
}

impl Widening {
    /// For springs that start with this `covariance`.
    pub fn new(outlook: Outlook, covariance: &Sym) -> Self {
        let frame = eigen(outlook.metric);
        let variances = covariance.in_frame(&frame.axes).diag;
        let gains = [0, 1, 2].map(|axis| frame.values[axis] * variances[axis]);
        let most = gains.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        // An axis with half the gain needs twice the square, and adds next to nothing to the tail.
        let factors = gains.map(|gain| {
            (1.0 + outlook.decided * (WIDER * WIDER - 1.0) * (gain / most).powi(4)).sqrt()
        });
        let along_axes = |diag| Sym { diag, off: [0.0; 3] }.out_of_frame(&frame.axes);
        let unit = |row: Vec<f64>| {
            let length = row.iter().map(|share| share * share).sum::<f64>().sqrt();
            row.iter().map(|share| share / length).collect()
        };
        Self {
            combinations: outlook.memory.into_iter().map(unit).collect(),
            forward: along_axes(factors.map(|factor| factor - 1.0)),
            backward: along_axes(factors.map(|factor| factor.recip() - 1.0)),
            determinant: factors.iter().product(),
        }
    }

    /// Turns a draw from p into one from q, and gives its weight. One that would pass the wall
    /// stays as it is, with no weight.
    pub fn apply(
        &self,
        polymer: &Polymer,
        sampler: &SpringSampler,
        chain: &mut Chain,
        stream: &mut Stream,
    ) -> f64 {
        let energy = |chain: &Chain| energy(polymer, sampler, chain);
        let count = self.combinations.len() as f64;
        if stream.uniform() > PLAIN {
            let combination = &self.combinations[(stream.uniform() * count) as usize];
            let wider = map(combination, &self.forward, chain);
            if energy(&wider) == f64::INFINITY {
                return 0.0;
            }
            chain.copy_from_slice(&wider);
        }
        let own = energy(chain);
        let ratio = |it: &Vec<f64>| (own - energy(&map(it, &self.backward, chain))).exp();
        let mean = self.combinations.iter().map(ratio).sum::<f64>() / count;
        (PLAIN + (1.0 - PLAIN) * mean / self.determinant).recip()
    }
}

/// −ln p, up to a constant.
fn energy(polymer: &Polymer, sampler: &SpringSampler, chain: &Chain) -> f64 {
    let mut sum = 0.0;
    for (first, q) in chain.iter().enumerate() {
        if dot(q, q) >= polymer.b() {
            return f64::INFINITY;
        }
        sum += polymer.energy(dot(q, q)) - sampler.tilt(q);
        if let Some(law) = polymer.excluded_volume() {
            let mut apart = [0.0; 3];
            for later in &chain[first..] {
                apart = [0, 1, 2].map(|axis| apart[axis] + later[axis]);
                sum += law.energy(dot(&apart, &apart));
            }
        }
    }
    sum
}
