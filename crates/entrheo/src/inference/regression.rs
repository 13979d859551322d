//! Least squares with honest errors, in parameters that are logarithms.
//!
//! The covariance is the sandwich A⁻¹ (Σ s² JᵀJ) A⁻¹ with A = JᵀJ, in which each curve has its own
//! scatter s. Where a parameter is weakly determined, its interval comes from the profile of the cost.

use super::least_squares::{Quadratic, Search};
use nalgebra::{DMatrix, DVector};
use std::fmt;
use std::ops::Range;

/// No measurement counts as better than this, so that exact data show what real ones could determine.
const LEAST_SCATTER: f64 = 1e-3;
/// The standard error of a parameter on which nothing depends.
const IGNORANCE: f64 = 10.0;
/// From this standard error on, the cost is not taken for a parabola.
const WEAK: f64 = 0.1;
/// A curve with fewer degrees of freedom takes the scatter of all.
const LEAST_FREEDOM: f64 = 5.0;
/// Neighbouring residuals are alike if their correlation is this many of its standard errors.
const SIGNIFICANT: f64 = 2.5;
const HELD_STEPS: usize = 20;
/// A stride of a profile that climbs beyond this many times the limit is halved, up to so many times.
const CLIFF: f64 = 2.0;
const MAX_HALVINGS: usize = 5;
/// A search ends when χ² could fall by less than this.
const NEGLIGIBLE_CHI_SQUARE: f64 = 1e-3;

/// The residuals at a point, or nothing where the model fails.
pub type Residuals<'a, E> = dyn Fn(&[f64]) -> Result<Option<Vec<f64>>, E> + 'a;

/// A problem of least squares.
pub struct Regression<'a, E> {
    /// The model.
    pub residuals: &'a Residuals<'a, E>,
    /// The lowest and highest value of each parameter.
    pub bounds: &'a [[f64; 2]],
    /// The step of a difference quotient.
    pub step: f64,
    /// The change of a residual that means nothing.
    pub roughness: f64,
}

impl<E> fmt::Debug for Regression<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Regression").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}

/// The end of a search.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The parameters.
    pub point: Vec<f64>,
    /// Half the sum of squares.
    pub cost: f64,
    /// Whether no step promised more.
    pub has_converged: bool,
}

/// The residuals of one curve.
#[derive(Clone, Copy, Debug)]
pub struct Scatter {
    /// Their root mean square.
    pub size: f64,
    /// The correlation of neighbours, or zero if it is not significant.
    pub correlation: f64,
}

impl Scatter {
    /// Of residuals in the order of their points.
    pub fn of(residuals: &[f64]) -> Self {
        let count = residuals.len() as f64;
        let squares: f64 = residuals.iter().map(|it| it * it).sum();
        let correlation = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares;
        Self {
            size: (squares / count).sqrt(),
            correlation: if correlation * count.sqrt() > SIGNIFICANT { correlation } else { 0.0 },
        }
    }
}

/// What the data say of one parameter.
#[derive(Clone, Debug)]
pub struct Confidence {
    /// From the curvature at the estimate, or from the interval where the cost is no parabola.
    pub standard_error: f64,
    /// At 95%. It ends at a bound where the data set no limit.
    pub interval: [f64; 2],
    /// With each parameter in turn.
    pub correlations: Vec<f64>,
}

/// The 97.5% point of Student's distribution, by the series of Cornish and Fisher.
fn student(freedom: f64) -> f64 {
    match freedom {
        ..1.5 => 12.706,
        ..2.5 => 4.303,
        _ => {
            1.959_964
                + (2.372_27 + (2.822_5 + (2.555_8 + 1.589_5 / freedom) / freedom) / freedom)
                    / freedom
        }
    }
}

impl<E> Regression<'_, E> {
    fn jacobian(
        &self,
        point: &[f64],
        residuals: &DVector<f64>,
        bounds: &[[f64; 2]],
    ) -> Result<Option<DMatrix<f64>>, E> {
        let mut jacobian = DMatrix::zeros(residuals.len(), point.len());
        for (index, [low, high]) in bounds.iter().enumerate().filter(|(_, [low, high])| low < high)
        {
            let is_inside = (*low..=*high).contains(&(point[index] + self.step));
            let step = if is_inside { self.step } else { -self.step };
            let mut moved = point.to_vec();
            moved[index] += step;
            let Some(others) = (self.residuals)(&moved)? else { return Ok(None) };
            jacobian.set_column(index, &((DVector::from_vec(others) - residuals) / step));
        }
        Ok(Some(jacobian))
    }

    /// Descends from `start`, in up to so many `steps`. Nothing, if the model fails there.
    pub fn descend(&self, start: &[f64], steps: usize) -> Result<Option<Estimate>, E> {
        self.descend_within(self.bounds, start, steps)
    }

    /// The same with one parameter held at a `value`.
    pub fn descend_holding(
        &self,
        index: usize,
        value: f64,
        start: &[f64],
    ) -> Result<Option<Estimate>, E> {
        let mut bounds = self.bounds.to_vec();
        bounds[index] = [value; 2];
        self.descend_within(&bounds, start, HELD_STEPS)
    }

    fn descend_within(
        &self,
        bounds: &[[f64; 2]],
        start: &[f64],
        steps: usize,
    ) -> Result<Option<Estimate>, E> {
        let mut least = f64::INFINITY;
        let evaluate = |point: &[f64]| {
            let Some(residuals) = (self.residuals)(point)?.map(DVector::from_vec) else {
                return Ok(None);
            };
            // What the model's own roughness hides is not worth a step.
            let cost =
                0.5 * (residuals.norm_squared() + residuals.len() as f64 * self.roughness.powi(2));
            if cost >= least {
                return Ok(None);
            }
            let Some(jacobian) = self.jacobian(point, &residuals, bounds)? else { return Ok(None) };
            least = cost;
            Ok(Some(Quadratic {
                cost,
                gradient: jacobian.tr_mul(&residuals),
                curvature: jacobian.tr_mul(&jacobian),
            }))
        };
        let search = Search {
            bounds,
            max_evaluations: steps,
            precision: (NEGLIGIBLE_CHI_SQUARE / 30.0).max(self.roughness),
        };
        Ok(search.minimise(start, evaluate)?.map(|found| Estimate {
            point: found.point,
            cost: found.model.cost,
            has_converged: found.has_converged,
        }))
    }

    /// The uncertainty of each parameter. `curves` are runs of residuals, each with the model's own error in
    /// it and the number of further parameters that it took. Profiles take many searches.
    pub fn judge(
        &self,
        best: &Estimate,
        curves: &[(Range<usize>, f64, usize)],
        has_profiles: bool,
    ) -> Result<Option<Vec<Confidence>>, E> {
        let Some(residuals) = (self.residuals)(&best.point)?.map(DVector::from_vec) else {
            return Ok(None);
        };
        // The error of a one-sided difference would pass for knowledge of a direction that the data leave open.
        let backward = Regression { step: -self.step, ..*self };
        let [forward, backward] =
            [self, &backward].map(|it| it.jacobian(&best.point, &residuals, self.bounds));
        let Some((forward, backward)) = forward?.zip(backward?) else {
            return Ok(None);
        };
        let jacobian = 0.5 * (forward + backward);
        let count = best.point.len();
        let mut freedom = (residuals.len() as f64
            - (count + curves.iter().map(|curve| curve.2).sum::<usize>()) as f64)
            .max(1.0);
        let pooled = (residuals.norm_squared() / freedom).max(LEAST_SCATTER.powi(2));
        let prior = DMatrix::identity(count, count) * (pooled / IGNORANCE.powi(2));
        let Some(inverse) = (jacobian.tr_mul(&jacobian) + &prior).try_inverse() else {
            return Ok(None);
        };
        let mut spread = prior * pooled;
        for (rows, accuracy, further) in curves {
            let part = jacobian.rows(rows.start, rows.len());
            let information = part.tr_mul(&part);
            let own = residuals.rows(rows.start, rows.len());
            let own_freedom = (rows.len() - further) as f64 - (&inverse * &information).trace();
            let mut variance = pooled;
            if own_freedom >= LEAST_FREEDOM {
                variance = (own.norm_squared() / own_freedom).max(LEAST_SCATTER.powi(2));
                freedom = freedom.min(own_freedom);
            }
            // Residuals that are alike count as fewer.
            let alike = Scatter::of(own.as_slice()).correlation;
            let repeats = ((1.0 + alike) / (1.0 - alike)).min(rows.len() as f64 / 3.0).max(1.0);
            spread +=
                information * (variance * repeats + accuracy * accuracy * rows.len() as f64 / 10.0);
        }
        let covariance = &inverse * spread * &inverse;
        let errors = covariance.diagonal().map(f64::sqrt);
        let reach = student(freedom);
        let linear = |index: usize| Confidence {
            standard_error: errors[index],
            interval: [-reach, reach].map(|side| {
                (best.point[index] + side * errors[index])
                    .clamp(self.bounds[index][0], self.bounds[index][1])
            }),
            correlations: (0..count)
                .map(|other| covariance[(index, other)] / (errors[index] * errors[other]))
                .collect(),
        };
        let mut found: Vec<Confidence> = (0..count).map(linear).collect();
        let is_weak = |index: &usize| has_profiles && errors[*index] > WEAK;
        let mut plausible = Vec::new();
        for index in (0..count).filter(is_weak) {
            let allowed =
                0.5 * reach * reach * covariance[(index, index)] / inverse[(index, index)];
            for side in 0..2 {
                found[index].interval[side] = self.profile(
                    best,
                    (index, side),
                    (reach * errors[index]).min(1.0),
                    allowed,
                    &mut plausible,
                )?;
            }
        }
        // The others go with a weak parameter, further than their curvature shows.
        for (index, Confidence { interval, standard_error, .. }) in found.iter_mut().enumerate() {
            *interval = plausible.iter().fold(*interval, |[low, high], point| {
                [low.min(point[index]), high.max(point[index])]
            });
            if is_weak(&index) {
                *standard_error = 0.5 * (interval[1] - interval[0]) / reach;
            }
        }
        Ok(Some(found))
    }

    /// Where the least cost has risen by `allowed`, toward one `side` of a parameter. It keeps the points
    /// on the way as `plausible`.
    fn profile(
        &self,
        best: &Estimate,
        (index, side): (usize, usize),
        mut stride: f64,
        allowed: f64,
        plausible: &mut Vec<Vec<f64>>,
    ) -> Result<f64, E> {
        let bound = self.bounds[index][side];
        let (mut inside, mut height) = (best.point.clone(), 0.0);
        let mut halvings = 0;
        stride *= 0.5;
        while inside[index] != bound {
            let value = if (bound - inside[index]).abs() <= stride {
                bound
            } else {
                inside[index] + stride.copysign(bound - inside[index])
            };
            let Some(found) = self.descend_holding(index, value, &inside)? else {
                return Ok(value);
            };
            let next = ((found.cost - best.cost) / allowed).max(0.0).sqrt();
            // A line to the top of a cliff would cross far too soon.
            if next > CLIFF && halvings < MAX_HALVINGS {
                (halvings, stride) = (halvings + 1, 0.5 * (value - inside[index]).abs());
                continue;
            }
            if next > CLIFF {
                return Ok(value);
            }
            if next > 1.0 {
                return Ok(
                    inside[index] + (value - inside[index]) * (1.0 - height) / (next - height)
                );
            }
            (inside, height) = (found.point, next);
            stride *= if halvings == 0 { 1.4 } else { 1.0 };
            plausible.push(inside.clone());
        }
        Ok(bound)
    }
}
