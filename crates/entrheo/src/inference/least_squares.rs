//! Levenberg and Marquardt's method within a box, for any cost that comes with its normal equations.
//!
//! The crates for it take neither bounds nor another norm than the sum of squares.

use nalgebra::{DMatrix, DVector};

/// The damping of the first step, and its change after a good and a bad one.
const FIRST_DAMPING: f64 = 1e-2;
const RELAXING: f64 = 0.25;
const STIFFENING: f64 = 5.0;
const MAX_DAMPING: f64 = 1e8;
/// No parameter moves further in one step. They are logarithms, or the like.
const LONGEST_STEP: f64 = 1.5;

/// A cost near a point: cost + gradient·δ + ½ δ·curvature·δ.
#[derive(Clone)]
pub struct Quadratic {
    pub cost: f64,
    pub gradient: DVector<f64>,
    pub curvature: DMatrix<f64>,
}

#[derive(Clone)]
pub struct Minimum {
    pub point: Vec<f64>,
    pub model: Quadratic,
    pub has_converged: bool,
}

pub struct Search<'a> {
    /// The lowest and highest value of each parameter.
    pub bounds: &'a [[f64; 2]],
    pub max_evaluations: usize,
    /// It ends when a step promises less than this share of the cost.
    pub precision: f64,
}

impl Search<'_> {
    /// `evaluate` gives nothing where the model fails, and so does this if it fails at the `start`.
    pub fn minimise<E>(
        &self,
        start: &[f64],
        mut evaluate: impl FnMut(&[f64]) -> Result<Option<Quadratic>, E>,
    ) -> Result<Option<Minimum>, E> {
        let point = self.clamped(start.iter().copied());
        let is_finite = |model: &Quadratic| (model.cost + model.curvature.sum()).is_finite();
        let Some(model) = evaluate(&point)?.filter(is_finite) else { return Ok(None) };
        let mut best = Minimum { point, model, has_converged: false };
        let mut damping = FIRST_DAMPING;
        for _ in 1..self.max_evaluations {
            let promise = self
                .step(&best, damping.min(FIRST_DAMPING))
                .map_or(f64::INFINITY, |step| -0.5 * step.dot(&best.model.gradient));
            best.has_converged =
                promise <= self.precision * best.model.cost || damping > MAX_DAMPING;
            if best.has_converged {
                break;
            }
            let Some(step) = self.step(&best, damping) else {
                damping *= STIFFENING;
                continue;
            };
            let shortening = (LONGEST_STEP / step.amax()).min(1.0);
            let point =
                self.clamped(best.point.iter().zip(&step).map(|(x, step)| x + shortening * step));
            match evaluate(&point)?.filter(|model| is_finite(model) && model.cost < best.model.cost)
            {
                Some(model) => {
                    best = Minimum { point, model, has_converged: false };
                    damping *= RELAXING;
                }
                None => damping *= STIFFENING,
            }
        }
        Ok(Some(best))
    }

    fn clamped(&self, point: impl Iterator<Item = f64>) -> Vec<f64> {
        point.zip(self.bounds).map(|(x, [low, high])| x.clamp(*low, *high)).collect()
    }

    /// A parameter stays at its bound while the gradient holds it there.
    fn step(&self, Minimum { point, model, .. }: &Minimum, damping: f64) -> Option<DVector<f64>> {
        let is_free = |k: usize| {
            let [low, high] = self.bounds[k];
            if model.gradient[k] > 0.0 { point[k] > low } else { point[k] < high }
        };
        let mean = model.curvature.trace() / point.len() as f64;
        let system = model.curvature.map_with_location(|i, j, entry| {
            match (i == j, is_free(i) && is_free(j)) {
                (true, _) => entry + damping * (entry + 1e-3 * mean) + f64::MIN_POSITIVE,
                (false, true) => entry,
                (false, false) => 0.0,
            }
        });
        let descent =
            model.gradient.map_with_location(|k, _, slope| if is_free(k) { -slope } else { 0.0 });
        Some(system.cholesky()?.solve(&descent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley, whose minimum is at (1, 1).
    fn valley(x: &[f64]) -> Result<Option<Quadratic>, ()> {
        let residuals = DVector::from_vec(vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]);
        let jacobian = DMatrix::from_row_slice(2, 2, &[-20.0 * x[0], 10.0, -1.0, 0.0]);
        Ok(Some(Quadratic {
            cost: 0.5 * residuals.norm_squared(),
            gradient: jacobian.tr_mul(&residuals),
            curvature: jacobian.tr_mul(&jacobian),
        }))
    }

    #[test]
    fn it_finds_the_minimum_inside_the_box_or_on_its_edge() {
        for highest in [3.0_f64, 0.5] {
            let bounds = [[-3.0, highest], [-3.0, 3.0]];
            let search = Search { bounds: &bounds, max_evaluations: 200, precision: 1e-12 };
            let found = search.minimise(&[-1.2, 1.0], valley).unwrap().unwrap();
            let x = highest.min(1.0);
            assert!(
                found.has_converged
                    && (found.point[0] - x).abs() + (found.point[1] - x * x).abs() < 1e-5
            );
        }
    }
}
