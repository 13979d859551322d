//! The parameters that suit some flows best, by Levenberg's method.
//!
//! The slopes cost up to forty times as much as the errors do. So each iteration tries several dampings
//! and corrects each step for the curvature of the errors along it, where `least_squares` tries one.

use crate::report::error::Result;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

const FIRST_DAMPING: f64 = 0.1;
/// A flow near a jump of the model belies its slopes, and can stall the search. So when no step gains
/// this share of the cost, the flow that does so most sits out, up to so many in one iteration.
const GAIN: f64 = 0.005;
const MOST_LEFT_OUT: usize = 3;

/// One flow, whose errors are shares of its peak stress.
pub trait Misfit: Sync {
    /// Of each error's square.
    fn weight(&self) -> f64;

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
    /// Those of each flow.
    residuals: Vec<DVector<f64>>,
    cost: f64,
}

impl Point {
    fn cost_without(&self, flows: &[usize]) -> f64 {
        let cost =
            self.cost - flows.iter().map(|n| 0.5 * self.residuals[*n].norm_squared()).sum::<f64>();
        if cost.is_nan() { f64::INFINITY } else { cost }
    }
}

impl<M: Misfit> Search<'_, M> {
    /// A flow's residuals, and their slopes against its `errors`.
    fn residuals(&self, flow: &M, errors: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let weight = flow.weight().sqrt();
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
        let of_flow =
            |flow: &&M| DVector::from_vec(self.residuals(flow, &flow.errors(&parameters)).0);
        let residuals: Vec<_> = self.flows.par_iter().map(of_flow).collect();
        let squares: f64 = residuals.iter().map(DVector::norm_squared).sum();
        let distance = self.of_varied(|n| parameters[n] - self.prior[n]);
        let cost = 0.5 * (squares + distance.dot(&self.pull(&parameters)));
        Point { parameters, residuals, cost }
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

    /// Two steps with the same `slopes`, of which the second follows a curved valley.
    fn descent(
        &self,
        start: &Point,
        slopes: &[DMatrix<f64>],
        curvature: &DMatrix<f64>,
        damping: f64,
    ) -> Vec<Point> {
        let count = self.varied.len();
        let shifted = curvature + DMatrix::from_diagonal_element(count, count, damping);
        let Some(system) = shifted.cholesky() else { return vec![] };
        let moved = |from: &Point| {
            let gone = self.of_varied(|n| from.parameters[n] - start.parameters[n]);
            let parts =
                slopes.iter().zip(&from.residuals).map(|(slopes, residuals)| slopes * residuals);
            let gradient =
                parts.fold(self.pull(&from.parameters) + gone * damping, |sum, part| sum + part);
            let mut parameters = from.parameters.clone();
            self.varied
                .iter()
                .zip(&system.solve(&gradient))
                .for_each(|(n, step)| parameters[*n] -= step);
            self.point(parameters)
        };
        let first = moved(start);
        vec![moved(&first), first]
    }

    /// A better point with the factor on the `damping` that led there, if there is one.
    fn iterate(&self, start: &Point, damping: f64) -> Option<(Point, f64)> {
        let mut slopes = self.slopes(&start.parameters);
        let mut curvature = DMatrix::from_diagonal(&self.of_varied(self.ridge));
        // Summed in their order, so that the result does not depend on the threads.
        for batch in slopes.chunks(16) {
            let squares: Vec<_> = batch.par_iter().map(|it| it * it.transpose()).collect();
            squares.iter().for_each(|square| curvature += square);
        }
        let mut left_out = vec![];
        loop {
            let tried = self.dampings.iter().flat_map(|&factor| {
                let points = self.descent(start, &slopes, &curvature, factor * damping);
                points.into_iter().map(move |point| (point, factor))
            });
            let cost = |point: &Point| point.cost_without(&left_out);
            let (point, factor) = tried.min_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0)))?;
            let gain = 1.0 - cost(&point) / cost(start);
            if gain > GAIN || left_out.len() == self.most_left_out() {
                return (gain > 0.0).then_some((point, factor));
            }
            let step = self.of_varied(|n| point.parameters[n] - start.parameters[n]);
            let surprise = |n: &usize| {
                let expected = &start.residuals[*n] + slopes[*n].tr_mul(&step);
                point.residuals[*n].norm_squared() - expected.norm_squared()
            };
            let counted = (0..slopes.len()).filter(|n| !left_out.contains(n));
            let worst = counted.max_by(|a, b| surprise(a).total_cmp(&surprise(b)))?;
            curvature -= &slopes[worst] * slopes[worst].transpose();
            slopes[worst].fill(0.0);
            left_out.push(worst);
        }
    }

    /// Among few flows, none can be spared.
    fn most_left_out(&self) -> usize {
        MOST_LEFT_OUT.min(self.flows.len() / 100)
    }

    /// The best parameters from these. After each iteration, `report` gets the best so far with their cost.
    pub fn run(
        &self,
        start: Vec<f64>,
        report: &mut dyn FnMut(f64, &[f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let (mut point, mut damping) = (self.point(start), FIRST_DAMPING);
        let mut best = (point.cost_without(&[]), point.parameters.clone());
        for _ in 0..self.iterations {
            match self.iterate(&point, damping) {
                Some((found, factor)) => (point, damping) = (found, factor * damping),
                None => damping *= 10.0,
            }
            if point.cost < best.0 {
                best = (point.cost, point.parameters.clone());
            }
            report(best.0, &best.1)?;
        }
        Ok(best.1)
    }
}
