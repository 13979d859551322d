//! The weights that suit the examples best, by Levenberg's method.
//!
//! The slopes cost forty times as much as the errors do. So each iteration tries several dampings and
//! corrects each step for the curvature of the errors along it, where `least_squares` tries one.

use super::example::Example;
use super::misfit::Weights;
use crate::cells::two_state::weights::{BIASES, COUNT, INPUTS, PER_UNIT, SPRINGS};
use crate::numerics::philox::Stream;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// Neighbouring rows say the same, so only every so many are fitted.
const STRIDE: usize = 3;
/// A steady state has one row, which is then its peak. A flow's mean square is about this share of its
/// peak's square.
const STEADY_WEIGHT: f64 = 0.3;
/// The cost of a unit's weight of 1, beside that of a flow's mean square error.
const RIDGE: f64 = 1e-4;
/// The springs are held nearer to FENE-P, or they would make up for the exchange in the first stage.
const SPRING_RIDGE: f64 = 3e-3;

/// The damping of the first step, and the factors on the last one that each iteration tries.
const FIRST_DAMPING: f64 = 0.1;
const DAMPINGS: [f64; 4] = [0.1, 0.4, 1.5, 10.0];

/// One search.
#[derive(Clone, Copy)]
pub struct Stage {
    /// It varies so many weights, from the first on.
    pub count: usize,
    pub iterations: usize,
    /// It takes one example in so many.
    pub thinning: usize,
    /// An error beyond this counts as its square would, which lowers the peaks.
    pub knee: f64,
}

struct Point {
    weights: Weights,
    residuals: DVector<f64>,
    cost: f64,
}

/// FENE-P's taut springs, the barrier e^(−1/2x) of a Gaussian coil's tail, and units that do not act yet.
pub fn first_guess(seed: u64) -> Weights {
    let mut weights = [0.0; COUNT];
    weights[..BIASES.end].copy_from_slice(&[
        0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.5, -1.0, -0.5, -1.0, 0.5, 0.0, -1.0, 0.0, 0.0, 0.0,
    ]);
    let mut stream = Stream::new(seed, [0, 3]);
    for unit in weights[BIASES.end..].chunks_mut(PER_UNIT) {
        unit[..=INPUTS].iter_mut().for_each(|weight| *weight = 0.3 * stream.normal());
    }
    weights
}

impl Stage {
    /// An example's residuals, and their slopes against its `errors`.
    fn residuals(&self, example: &Example, errors: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let rows = example.rows.len().div_ceil(STRIDE) as f64;
        let weight = if example.rows.len() == 1 { STEADY_WEIGHT } else { rows.recip() }.sqrt();
        let residual = |error: &f64| {
            let excess = error.abs() / self.knee;
            // The gain ends at 4, so that no one flow rules the fit.
            let gain = 1.0 + 3.0 * excess / (3.0 + excess);
            (weight * error * gain, weight * (gain + 9.0 * excess / (3.0 + excess).powi(2)))
        };
        errors.iter().map(residual).unzip()
    }

    fn ridge(&self) -> DVector<f64> {
        DVector::from_fn(
            self.count,
            |index, _| if SPRINGS.contains(&index) { SPRING_RIDGE } else { RIDGE },
        )
    }

    fn point(&self, examples: &[&Example], weights: Weights) -> Point {
        let residuals: Vec<_> = examples
            .par_iter()
            .map(|it| self.residuals(it, &it.errors(&weights, STRIDE)).0)
            .collect();
        let residuals = DVector::from_vec(residuals.concat());
        let varied = DVector::from_column_slice(&weights[..self.count]);
        let cost = residuals.norm_squared() + varied.dot(&self.ridge().component_mul(&varied));
        Point { weights, residuals, cost: if cost.is_nan() { f64::INFINITY } else { 0.5 * cost } }
    }

    /// The transposed Jacobian of each example's residuals.
    fn slopes(&self, examples: &[&Example], weights: &Weights) -> Vec<DMatrix<f64>> {
        let of_example = |example: &&Example| {
            let errors = example.errors(weights, STRIDE);
            let mut slopes = example.slopes(weights, self.count, &errors, STRIDE).transpose();
            let gains = self.residuals(example, &errors).1;
            slopes.column_iter_mut().zip(gains).for_each(|(mut column, gain)| column *= gain);
            slopes
        };
        examples.par_iter().map(of_example).collect()
    }

    /// The best weights from these. It tells `report` the cost after each iteration.
    pub fn fit(
        &self,
        examples: &[Example],
        start: &Weights,
        report: &mut dyn FnMut(f64, &Weights),
    ) -> Weights {
        let examples: Vec<_> =
            examples.iter().filter(|it| it.is_fitted).step_by(self.thinning).collect();
        let (mut best, mut damping) = (self.point(&examples, *start), FIRST_DAMPING);
        for _ in 0..self.iterations {
            let slopes = self.slopes(&examples, &best.weights);
            // Summed in their order, so that the result does not depend on the threads.
            let squares: Vec<_> = slopes.par_iter().map(|it| it * it.transpose()).collect();
            let curvature =
                squares.iter().fold(DMatrix::from_diagonal(&self.ridge()), |sum, it| sum + it);
            let gradient = |at: &Point| {
                let mut sum = self
                    .ridge()
                    .component_mul(&DVector::from_column_slice(&at.weights[..self.count]));
                let mut first = 0;
                for part in &slopes {
                    sum += part * at.residuals.rows(first, part.ncols());
                    first += part.ncols();
                }
                sum
            };
            let tried = |factor: f64| {
                let shift =
                    DMatrix::from_diagonal_element(self.count, self.count, factor * damping);
                let system = (&curvature + &shift).cholesky()?;
                let moved = |from: &Point| {
                    let gone =
                        DVector::from_fn(self.count, |n, _| from.weights[n] - best.weights[n]);
                    let mut weights = from.weights;
                    weights
                        .iter_mut()
                        .zip(&system.solve(&(gradient(from) + &shift * gone)))
                        .for_each(|(weight, step)| *weight -= step);
                    self.point(&examples, weights)
                };
                // The second step, with the same slopes, follows a curved valley.
                let first = moved(&best);
                let second = moved(&first);
                Some((if second.cost < first.cost { second } else { first }, factor))
            };
            let found =
                DAMPINGS.into_iter().filter_map(tried).min_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
            match found.filter(|found| found.0.cost < best.cost) {
                Some((point, factor)) => (best, damping) = (point, factor * damping),
                None => damping *= 100.0,
            }
            report(best.cost, &best.weights);
        }
        best.weights
    }
}
