//! The multipliers of order 1 in the principal axes of c, for the thousands of samples of its map.
//!
//! With s = Q² the exponent is Λ₁ s − g₂ s u₂² − g₃ s u₃² − U, so Newton's method has three unknowns.
//! Averages are trapezoidal sums in ln atanh(|Q|/√b), on a window that follows the weight. That is
//! ten times as quick as the general inverse map, against which the tests hold it.

use crate::model::polymer::Polymer;
use crate::numerics::bingham::Moments;
use nalgebra::{Matrix3, Vector3};

const NODES: usize = 72;
/// The window ends where the density has fallen by this many e-folds.
const DEPTH: f64 = 19.0;
/// A Newton step of so many standard deviations is the last: it leaves about its square.
const LAST_STEP: f64 = 3e-4;
const MAX_EVALUATIONS: usize = 300;

pub struct Principal<'a> {
    polymer: &'a Polymer,
    window: [f64; 2],
    /// s, and the logarithm of the measure at rest.
    nodes: Vec<[f64; 2]>,
}

impl<'a> Principal<'a> {
    /// For conformations near this `trace`.
    pub fn new(polymer: &'a Polymer, trace: f64) -> Self {
        let centre = (trace / polymer.b()).sqrt().atanh().ln();
        let reach = (3.0 / trace.sqrt()).min(1.0);
        Self::on(polymer, [centre - reach, centre + reach])
    }

    fn on(polymer: &'a Polymer, [low, high]: [f64; 2]) -> Self {
        let node = |index: usize| {
            let y = (low + (high - low) * index as f64 / (NODES - 1) as f64).exp().min(200.0);
            let (r, gap) = (y.tanh(), 2.0 / (1.0 + (2.0 * y).exp()));
            let measure = r * r * gap * (1.0 + r) * y;
            [polymer.b() * r * r, measure.ln() - polymer.b() * polymer.spring().energy(r, gap)]
        };
        Self { polymer, window: [low, high], nodes: (0..NODES).map(node).collect() }
    }

    /// Moves the window unless the weight, with these logarithms, fills it well. True if it did.
    fn refit(&mut self, logs: &[f64], top: f64) -> bool {
        let counts = |log: &f64| *log > top - DEPTH;
        let first = logs.iter().position(counts).unwrap_or(0);
        let last = logs.iter().rposition(counts).unwrap_or(NODES - 1);
        if first > 0 && last < NODES - 1 && 4 * (last - first) > 3 * NODES {
            return false;
        }
        let margin = |is_open: bool| {
            if is_open { 0.2 * NODES as f64 } else { 1.0 + 0.04 * (last - first) as f64 }
        };
        let places = [first as f64 - margin(first == 0), last as f64 + margin(last == NODES - 1)];
        let [low, high] = self.window;
        *self = Self::on(
            self.polymer,
            places.map(|place| low + (high - low) * place / (NODES - 1) as f64),
        );
        true
    }

    /// The eigenvalues of Λ at those of c, which descend, from a `guess` that is near.
    pub fn multipliers(&mut self, c: [f64; 3], guess: [f64; 3]) -> Option<[f64; 3]> {
        let target = Vector3::new(c.iter().sum(), -c[1], -c[2]);
        let mut x = Vector3::new(guess[0], guess[0] - guess[1], guess[0] - guess[2]);
        for _ in 0..MAX_EVALUATIONS {
            (x[1], x[2]) = (x[1].max(0.0), x[2].max(0.0));
            let spheres: Vec<_> =
                self.nodes.iter().map(|[s, _]| Moments::new(x[1] * s, x[2] * s, false)).collect();
            let log = |([s, measure], sphere): (&[f64; 2], &Moments<f64>)| {
                measure + x[0] * s + sphere.normaliser.ln()
            };
            let logs: Vec<f64> = self.nodes.iter().zip(&spheres).map(log).collect();
            let top = logs.iter().copied().fold(f64::MIN, f64::max);
            if self.refit(&logs, top) {
                continue;
            }
            let (mut total, mut excess, mut squares) = (0.0, Vector3::zeros(), Matrix3::zeros());
            for (([s, _], sphere), log) in self.nodes.iter().zip(&spheres).zip(logs) {
                let weight = (log - top).exp();
                let own = Vector3::new(1.0, -sphere.second[1], -sphere.second[2]) * *s - target;
                total += weight;
                excess += own * weight;
                squares += own * own.transpose() * weight;
                for (i, j) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
                    squares[(i, j)] += weight
                        * s
                        * s
                        * (sphere.fourth.at(i, j) - sphere.second[i] * sphere.second[j]);
                }
            }
            let excess = excess / total;
            let step = (squares / total - excess * excess.transpose()).cholesky()?.solve(&excess);
            let distance = step.dot(&excess).sqrt();
            x -= step / if distance > 0.2 { 1.0 + distance } else { 1.0 };
            if distance < LAST_STEP {
                return Some([x[0], x[0] - x[1], x[0] - x[2]]);
            }
        }
        None
    }
}
