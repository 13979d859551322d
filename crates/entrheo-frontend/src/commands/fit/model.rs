//! What a case with trial values gives for the measured curves.

use super::curves::Curve;
use crate::base::{Failure, Outcome};
use crate::case::keys::{POLYMER_ONLY, RADIUS};
use crate::case::{Case, Material, Parameter};
use entrheo::internal::{Predictor, Request};
use entrheo::{ErrorKind, Monitor};
use std::cell::RefCell;
use std::sync::Arc;

pub struct Model<'a> {
    pub case: &'a Case,
    pub parameters: &'a [Parameter],
    pub curves: &'a [Curve],
    pub predictor: RefCell<Predictor>,
    /// Why the first trial that failed did.
    pub failure: RefCell<Option<Failure>>,
    /// Whether it only has to find the valley.
    is_rough: bool,
}

/// The model beside one curve.
pub struct Comparison {
    pub y: Vec<f64>,
    /// Without the weights.
    pub residuals: Vec<f64>,
}

impl<'a> Model<'a> {
    /// Without a `method`, it is the quick mean field.
    pub fn new(
        case: &'a Case,
        parameters: &'a [Parameter],
        curves: &'a [Curve],
        method: Option<entrheo::Method>,
        monitor: &Arc<dyn Monitor>,
    ) -> Self {
        Self {
            case,
            parameters,
            curves,
            is_rough: method.is_none(),
            predictor: Predictor::new(method, Arc::clone(monitor)).into(),
            failure: None.into(),
        }
    }

    /// The case at these logarithms of the parameters.
    pub fn case_at(&self, point: &[f64], digits: Option<usize>) -> Outcome<Case> {
        self.case.with_values(
            self.parameters,
            &point.iter().map(|log| log.exp()).collect::<Vec<_>>(),
            digits,
        )
    }

    fn measured(
        &self,
        material: &Material,
        curve: &Curve,
        request: Request,
    ) -> Outcome<Comparison> {
        let (time, stress) = (material.scales.time, material.scales.stress);
        let (request, unit) = match request {
            Request::ShearStartUp(rate) => (Request::ShearStartUp(rate * time), time.recip()),
            Request::ExtensionStartUp(rate) => {
                (Request::ExtensionStartUp(rate * time), time.recip())
            }
            steady => (steady, time),
        };
        let points: Vec<f64> = curve.x.iter().map(|x| x * unit).collect();
        let values = self.case.check(self.predictor.borrow_mut().predict(
            &material.fluid,
            request,
            &points,
        ))?;
        let newtonian = material.fluid.added_viscosity()
            + if self.case.value(POLYMER_ONLY)? { 0.0 } else { material.solvent() };
        let value = |(x, [first, second]): (&f64, [f64; 2])| {
            // As viscosities and coefficients, in the fluid's units.
            let (rate, first, second) = match request {
                Request::ShearStartUp(rate) | Request::ExtensionStartUp(rate) => {
                    (rate, first / rate, second / (rate * rate))
                }
                _ => (*x, first, second),
            };
            stress
                * match curve.quantity {
                    "g_prime" => first,
                    "g_double_prime" => second + newtonian * rate,
                    "eta" => (first + newtonian) * time,
                    "stress" => (first + newtonian) * rate,
                    "psi1" => second * time * time,
                    "n1" => second * rate * rate,
                    "eta_e" => (first + 3.0 * newtonian) * time,
                    _ => (first + 3.0 * newtonian) * rate,
                }
        };
        let y: Vec<f64> = points.iter().zip(values).map(value).collect();
        let residual = |(model, data): (&f64, &f64)| {
            curve
                .scale
                .map_or_else(|| (model / data).max(1e-30).ln(), |scale| (model - data) / scale)
        };
        Ok(Comparison { residuals: y.iter().zip(&curve.y).map(residual).collect(), y })
    }

    fn thinning(&self, case: &Case, material: &Material, curve: &Curve) -> Outcome<Comparison> {
        let filament = case.check(self.predictor.borrow_mut().thin(&case.filament(material)?))?;
        let unit = if curve.quantity == "radius" { 1.0 } else { case.value(RADIUS)? };
        let size = |row: usize| curve.scale.map_or(1.0, |scale| curve.y[row] / scale);
        let point = |row: usize| {
            [
                curve.x[row] / material.scales.time,
                (curve.y[row] * unit).ln(),
                curve.weights[row] * size(row),
            ]
        };
        let points: Vec<[f64; 3]> = (0..curve.x.len()).map(point).collect();
        let logs = filament.residuals(&points, self.is_rough);
        Ok(Comparison {
            y: curve.y.iter().zip(&logs).map(|(radius, log)| radius * log.exp()).collect(),
            residuals: logs.iter().enumerate().map(|(row, log)| log * size(row)).collect(),
        })
    }

    pub fn compare(&self, point: &[f64]) -> Outcome<Vec<Comparison>> {
        let case = self.case_at(point, None)?;
        let material = case.material(&mut vec![])?;
        let compare = |curve: &Curve| match curve.request {
            Some(request) => self.measured(&material, curve, request),
            None => self.thinning(&case, &material, curve),
        };
        self.curves.iter().map(compare).collect()
    }

    /// All weighted residuals and then those of measured parameters, or nothing where the model fails.
    pub fn residuals(&self, point: &[f64]) -> Outcome<Option<Vec<f64>>> {
        match self.compare(point) {
            Ok(found) => {
                let weighted = found.iter().zip(self.curves).flat_map(|(it, curve)| {
                    it.residuals
                        .iter()
                        .zip(&curve.weights)
                        .map(|(residual, weight)| residual * weight)
                });
                let anchor =
                    |(parameter, log): (&Parameter, &f64)| Some(log - parameter.measured?.ln());
                let weighted = weighted.chain(self.parameters.iter().zip(point).filter_map(anchor));
                Ok(weighted.map(|residual| residual.is_finite().then_some(residual)).collect())
            }
            Err(failure) if failure.kind == ErrorKind::Interrupted => Err(failure),
            Err(failure) => {
                self.failure.borrow_mut().get_or_insert(failure);
                Ok(None)
            }
        }
    }
}
