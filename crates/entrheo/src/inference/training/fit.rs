//! The parameters that suit some flows best, by Levenberg's method.
//!
//! The slopes cost up to forty times as much as the errors do. So each iteration tries several dampings
//! and corrects each step for the curvature of the errors along it, where `least_squares` tries one.

use crate::report::error::Result;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// A steady state has one row, which is then its peak. A flow's mean square is about this share of its
/// peak's square.
const STEADY_WEIGHT: f64 = 0.3;
const FIRST_DAMPING: f64 = 0.1;

/// One flow, whose errors are shares of its peak stress.
pub trait Misfit: Sync {
    /// The rows that the errors come from.
    fn rows(&self) -> usize;

    fn errors(&self, point: &[f64]) -> Vec<f64>;

    /// A column for each of the `varied` parameters.
    fn slopes(&self, point: &[f64], varied: &[usize], errors: &[f64]) -> DMatrix<f64>;
}

pub struct Search<'a, M> {
    pub flows: &'a [&'a M],
    /// The parameters that it varies, in rising order.
    pub varied: &'a [usize],
    /// Where each parameter is drawn to, and what a distance of 1 from there costs beside a flow's mean
    /// square error.
    pub prior: &'a [f64],
    pub ridge: fn(usize) -> f64,
    pub iterations: usize,
    /// The factors on the last damping that each iteration tries.
    pub dampings: &'a [f64],
    /// An error beyond this counts as its square would, which lowers the peaks.
    pub knee: f64,
}

struct Point {
    parameters: Vec<f64>,
    residuals: DVector<f64>,
    cost: f64,
}

impl<M: Misfit> Search<'_, M> {
    /// A flow's residuals, and their slopes against its `errors`.
    fn residuals(&self, flow: &M, errors: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let rows = flow.rows();
        let weight = if rows == 1 { STEADY_WEIGHT } else { (rows as f64).recip() }.sqrt();
        let residual = |error: &f64| {
            let excess = error.abs() / self.knee;
            // The gain ends at 4, so that no one flow rules the fit.
            let gain = 1.0 + 3.0 * excess / (3.0 + excess);
            (weight * error * gain, weight * (gain + 9.0 * excess / (3.0 + excess).powi(2)))
        };
        errors.iter().map(residual).unzip()
    }

    fn of_varied(&self, value: impl Fn(usize) -> f64) -> DVector<f64> {
        DVector::from_fn(self.varied.len(), |n, _| value(self.varied[n]))
    }

    /// The gradient of the ridge's cost.
    fn pull(&self, parameters: &[f64]) -> DVector<f64> {
        self.of_varied(|n| (self.ridge)(n) * (parameters[n] - self.prior[n]))
    }

    fn point(&self, parameters: Vec<f64>) -> Point {
        let of_flow = |flow: &&M| self.residuals(flow, &flow.errors(&parameters)).0;
        let residuals: Vec<_> = self.flows.par_iter().map(of_flow).collect();
        let residuals = DVector::from_vec(residuals.concat());
        let distance = self.of_varied(|n| parameters[n] - self.prior[n]);
        let cost = residuals.norm_squared() + distance.dot(&self.pull(&parameters));
        Point {
            parameters,
            residuals,
            cost: if cost.is_nan() { f64::INFINITY } else { 0.5 * cost },
        }
    }

    /// The transposed Jacobian of each flow's residuals.
    fn slopes(&self, parameters: &[f64]) -> Vec<DMatrix<f64>> {
        let of_flow = |flow: &&M| {
            let errors = flow.errors(parameters);
            let mut slopes = flow.slopes(parameters, self.varied, &errors).transpose();
            let gains = self.residuals(flow, &errors).1;
            slopes.column_iter_mut().zip(gains).for_each(|(mut column, gain)| column *= gain);
            slopes
        };
        self.flows.par_iter().map(of_flow).collect()
    }

    /// The best parameters from these. After each iteration, `report` gets them with their cost.
    pub fn run(
        &self,
        start: Vec<f64>,
        report: &mut dyn FnMut(f64, &[f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let (mut best, mut damping, count) = (self.point(start), FIRST_DAMPING, self.varied.len());
        for _ in 0..self.iterations {
            let slopes = self.slopes(&best.parameters);
            let mut curvature = DMatrix::from_diagonal(&self.of_varied(self.ridge));
            // Summed in their order, so that the result does not depend on the threads.
            for batch in slopes.chunks(16) {
                let squares: Vec<_> = batch.par_iter().map(|it| it * it.transpose()).collect();
                squares.iter().for_each(|square| curvature += square);
            }
            let gradient = |at: &Point| {
                let (mut sum, mut first) = (self.pull(&at.parameters), 0);
                for part in &slopes {
                    sum += part * at.residuals.rows(first, part.ncols());
                    first += part.ncols();
                }
                sum
            };
            let tried = |&factor: &f64| {
                let shift = DMatrix::from_diagonal_element(count, count, factor * damping);
                let system = (&curvature + &shift).cholesky()?;
                let moved = |from: &Point| {
                    let gone = self.of_varied(|n| from.parameters[n] - best.parameters[n]);
                    let steps = system.solve(&(gradient(from) + &shift * gone));
                    let mut parameters = from.parameters.clone();
                    self.varied.iter().zip(&steps).for_each(|(n, step)| parameters[*n] -= step);
                    self.point(parameters)
                };
                // The second step, with the same slopes, follows a curved valley.
                let first = moved(&best);
                let second = moved(&first);
                Some((if second.cost < first.cost { second } else { first }, factor))
            };
            let found = self.dampings.iter().filter_map(tried);
            match found
                .min_by(|a, b| a.0.cost.total_cmp(&b.0.cost))
                .filter(|it| it.0.cost < best.cost)
            {
                Some((point, factor)) => (best, damping) = (point, factor * damping),
                None => damping *= 100.0,
            }
            report(best.cost, &best.parameters)?;
        }
        Ok(best.parameters)
    }
}
