//! The evolution strategy CMA-ES (Hansen, arXiv 1604.00772), for a cost with kinks and small hollows.
//!
//! Each generation is drawn from a Gaussian, whose mean and covariance then move towards its better
//! half. The covariance takes the update of rank μ alone.

use crate::numerics::philox::Stream;
use crate::report::error::Result;
use nalgebra::{DMatrix, DVector};

/// The search ends when its spread has shrunk to this share of the first.
const SHRUNK: f64 = 0.02;

pub struct Evolution<'a> {
    /// The lowest and highest value of each parameter, and its first spread.
    pub bounds: &'a [[f64; 2]],
    pub spreads: &'a [f64],
    pub population: usize,
    pub max_generations: usize,
}

impl Evolution<'_> {
    /// The best point that was met, with its cost. `costs` gets a whole generation.
    pub fn minimise(
        &self,
        start: &[f64],
        stream: &mut Stream,
        mut costs: impl FnMut(&[Vec<f64>]) -> Result<Vec<f64>>,
    ) -> Result<(Vec<f64>, f64)> {
        let size = start.len();
        let n = size as f64;
        let parents = self.population / 2;
        let weights = DVector::from_fn(parents, |rank, _| {
            ((parents as f64 + 0.5) / (rank as f64 + 1.0)).ln()
        });
        let weights = &weights / weights.sum();
        // The rates of learning and the damping are Hansen's defaults.
        let effective = weights.norm_squared().recip();
        let path_rate = (effective + 2.0) / (n + effective + 5.0);
        let damping =
            1.0 + path_rate + 2.0 * (((effective - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0);
        let shape_rate = (2.0 * (effective - 1.0) / ((n + 2.0).powi(2) + effective)).min(0.5);
        let usual_length = n.sqrt() * (1.0 - 0.25 / n);

        let mut mean = DVector::zeros(size);
        let mut path = DVector::zeros(size);
        let mut covariance = DMatrix::identity(size, size);
        let mut sigma = 1.0;
        let mut best = (start.to_vec(), costs(&[start.to_vec()])?[0]);
        for _ in 0..self.max_generations {
            let Some(factor) = covariance.clone().cholesky() else { break };
            let normals = DMatrix::from_fn(size, self.population, |_, _| stream.normal());
            let steps = factor.l() * &normals;
            let point = |member: usize| -> Vec<f64> {
                let free =
                    |k: usize| start[k] + self.spreads[k] * (mean[k] + sigma * steps[(k, member)]);
                (0..size)
                    .map(|k| f64::clamp(free(k), self.bounds[k][0], self.bounds[k][1]))
                    .collect()
            };
            let points: Vec<Vec<f64>> = (0..self.population).map(point).collect();
            let found = costs(&points)?;
            let mut ranks: Vec<usize> = (0..self.population).collect();
            ranks.sort_by(|a, b| found[*a].total_cmp(&found[*b]));
            if found[ranks[0]] < best.1 {
                best = (points[ranks[0]].clone(), found[ranks[0]]);
            }
            let chosen = steps.select_columns(&ranks[..parents]);
            mean += &chosen * &weights * sigma;
            let gain = (path_rate * (2.0 - path_rate) * effective).sqrt();
            path = path * (1.0 - path_rate)
                + normals.select_columns(&ranks[..parents]) * &weights * gain;
            covariance = covariance * (1.0 - shape_rate)
                + &chosen * DMatrix::from_diagonal(&weights) * chosen.transpose() * shape_rate;
            sigma *= (path_rate / damping * (path.norm() / usual_length - 1.0)).exp();
            if sigma * (covariance.trace() / n).sqrt() < SHRUNK {
                break;
            }
        }
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_kinked_valley_past_small_hollows() {
        let cost = |x: &Vec<f64>| {
            let ripple: f64 = x.iter().map(|x| 0.02 * (1.0 - (40.0 * (x - 2.0)).cos())).sum();
            10.0 * (x[0] - x[1]).abs()
                + (x[0] + x[1] + x[2] - 6.0).abs()
                + (x[2] - 2.0).abs()
                + ripple
        };
        let search = Evolution {
            bounds: &[[-5.0, 5.0]; 3],
            spreads: &[0.5; 3],
            population: 20,
            max_generations: 200,
        };
        for seed in 0..5 {
            let costs = |points: &[Vec<f64>]| Ok(points.iter().map(cost).collect());
            let (point, _) =
                search.minimise(&[0.0; 3], &mut Stream::new(seed, [0, 0]), costs).unwrap();
            assert!(point.iter().all(|x| (x - 2.0).abs() < 0.05), "{point:?}");
        }
    }
}
