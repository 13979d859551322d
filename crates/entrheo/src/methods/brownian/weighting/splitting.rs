//! Splitting: the molecules of an island that are on their way into the tail are multiplied, and the
//! others are thinned.
//!
//! They are lined up by their outlook, each as wide as its weight, and the line is cut into as many
//! strata as there are molecules, narrow ones first. Each stratum keeps the molecule at a random
//! point of it, with its own width as the weight. That changes no mean, nor the island's weight.

use super::outlook::Outlook;
use crate::numerics::philox::Stream;

/// The share of the strata whose widths grow geometrically. The rest are even, and hold the bulk.
const GRADED: f64 = 0.7;

pub struct Splitting {
    pub outlook: Outlook,
    /// The widest stratum over the narrowest.
    range: f64,
}

impl Splitting {
    /// For a tail that begins `distance` standard deviations out.
    pub fn new(outlook: Outlook, distance: f64) -> Self {
        // Those that end at k are now at k√ρ, give or take √(1 − ρ).
        let decided = outlook.decided;
        let reach = distance * decided.sqrt() + (decided * (1.0 - decided)).sqrt();
        Self { outlook, range: (0.5 * reach * reach).exp() }
    }

    /// For each stratum, the molecule that it keeps and its weight.
    pub fn strata(
        &self,
        scores: &[f64],
        weights: &[f64],
        stream: &mut Stream,
    ) -> Vec<(usize, f64)> {
        let count = scores.len();
        let mut line: Vec<usize> = (0..count).filter(|index| weights[*index] > 0.0).collect();
        line.sort_unstable_by(|a, b| scores[*b].total_cmp(&scores[*a]).then(a.cmp(b)));
        let Some(first) = line.first() else { return (0..count).map(|it| (it, 0.0)).collect() };
        let ratio = self.range.powf(-1.0 / (GRADED * count as f64));
        let odds = std::iter::successors(Some(self.range), |odds| Some(odds * ratio));
        let widths: Vec<f64> = odds.take(count).map(|odds| (1.0 + odds).recip()).collect();
        let scale = weights.iter().sum::<f64>() / widths.iter().sum::<f64>();
        let offset = stream.uniform();
        let (mut place, mut edge, mut passed) = (0, 0.0, weights[*first]);
        let keep = |width: f64| {
            while passed < scale * (edge + offset * width) && place + 1 < line.len() {
                place += 1;
                passed += weights[line[place]];
            }
            edge += width;
            (line[place], scale * width)
        };
        widths.into_iter().map(keep).collect()
    }
}
