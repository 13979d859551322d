//! What a fluid gives in each measurement, as a smooth function of its parameters.

use super::filament::Filament;
use super::master_curve::{MasterCurves, mean_field};
use crate::cells::CellModel;
use crate::dumbbell::mean_field::rest_variance;
use crate::dumbbell::response::MaxwellMode;
use crate::experiments::rheometer::Rheometer;
use crate::experiments::thinning::Thinning;
use crate::methods::gaussian::Gaussian;
use crate::model::flow::Flow;
use crate::model::fluid::{Fluid, Mode};
use crate::model::polymer::Polymer;
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::uncertainty::COVERAGE;
use crate::run::problem::Problem;
use crate::run::progress::{Monitor, Progress};
use crate::select::candidates::Purpose;
use crate::select::method::Method;
use crate::select::surrogate::{is_mean_field, normal_modes};
use std::collections::HashMap;
use std::{fmt, sync::Arc};

/// A measurement, with the two values that it gives at each point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    /// η and Ψ₁ against the rate.
    SteadyShear,
    /// η_E and zero against the rate.
    SteadyExtension,
    /// G′ and G″ against ω.
    Moduli,
    /// τ_xy and N₁ against the time, at this rate.
    ShearStartUp(f64),
    /// τ_xx − τ_yy and zero against the time, at this rate.
    ExtensionStartUp(f64),
}

/// How exact predictions are, in relative terms.
#[derive(Clone, Copy)]
struct Grade {
    /// Of a difference quotient.
    step: f64,
    /// The jumps that a change of grid or of noise may make.
    roughness: f64,
    error: f64,
}

const CLOSED_FORM: Grade = Grade { step: 1e-5, roughness: 1e-6, error: 0.0 };
const SMOOTH: Grade = Grade { step: 1e-3, roughness: 1e-4, error: 1e-4 };
const TABULATED: Grade = Grade { error: 2e-3, ..SMOOTH };
const GRIDDED: Grade = Grade { step: 0.02, roughness: 2e-3, error: 5e-3 };
/// A filament on shells, which is smooth until their count changes.
const THINNED: Grade = Grade { step: 1e-3, ..GRIDDED };
const SAMPLED: Grade = Grade { step: 0.1, roughness: 0.01, error: 0.02 };
/// The tolerance of `auto` for the nodes of a master curve, as a share of its own.
const NODE_TOLERANCE: f64 = 0.6;

/// A distribution with the modes that these `points` need. Its probes cover whole decades of the
/// typical time, so that a small change of a parameter seldom changes the modes.
fn with_masses_for(fluid: &Fluid, request: Request, points: &[f64]) -> Result<Fluid> {
    const PROBES_PER_DECADE: i32 = 4;
    let Some(mut sum) = fluid.mass_sum().cloned() else { return Ok(fluid.clone()) };
    let unit = sum.typical.relaxation_time();
    let is_start_up = matches!(request, Request::ShearStartUp(_) | Request::ExtensionStartUp(_));
    let rates =
        points.iter().filter(|it| **it > 0.0).map(|it| if is_start_up { it.recip() } else { *it });
    let decades =
        rates.map(|rate| (rate * unit).log10().ceil() as i32).max().unwrap_or(0).clamp(0, 30);
    let terms = |mode: &Mode| {
        let loss = |step: i32| {
            let deborah = mode.relaxation_time() / unit
                * 10_f64.powf(f64::from(step) / f64::from(PROBES_PER_DECADE));
            mode.modulus() / (deborah + deborah.recip())
        };
        let mut terms: Vec<f64> = (0..=PROBES_PER_DECADE * decades).map(loss).collect();
        if request == Request::SteadyExtension {
            let slowest = &normal_modes(mode)?[..1];
            terms.extend(points.iter().map(|rate| mean_field(slowest, *rate, false)[0]));
        }
        Ok(terms)
    };
    sum.refine(true, terms, <[f64]>::to_vec)?;
    fluid.with_mass_sum(sum)
}

/// Predicts by a method, or without one by the mean field of each polymer's normal modes.
pub struct Predictor {
    method: Option<Method>,
    progress: Progress,
    curves: MasterCurves,
    /// The results of single modes in their reduced units, which serve for any modulus.
    solved: HashMap<String, Vec<[f64; 2]>>,
    grade: Grade,
}

impl fmt::Debug for Predictor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Predictor").field("method", &self.method).finish_non_exhaustive()
    }
}

impl Predictor {
    /// It reports to `monitor`.
    pub fn new(method: Option<Method>, monitor: Arc<dyn Monitor>) -> Self {
        Self {
            method,
            progress: Progress::to(monitor).as_task(),
            curves: MasterCurves::default(),
            solved: HashMap::new(),
            grade: CLOSED_FORM,
        }
    }

    /// The relative step for derivatives of the predictions so far.
    pub fn step(&self) -> f64 {
        self.grade.step
    }

    /// The relative change in them that means nothing.
    pub fn roughness(&self) -> f64 {
        self.grade.roughness
    }

    /// Their relative standard error.
    pub fn accuracy(&self) -> f64 {
        let errors = &self.curves.errors;
        self.grade.error.hypot(
            (errors.iter().map(|error| error * error).sum::<f64>() / errors.len().max(1) as f64)
                .sqrt()
                / COVERAGE,
        )
    }

    /// Whether a further prediction costs next to nothing.
    pub fn is_quick(&self) -> bool {
        self.grade.roughness < GRIDDED.roughness
    }

    fn graded(&mut self, grade: Grade) {
        self.grade = Grade {
            step: self.grade.step.max(grade.step),
            roughness: self.grade.roughness.max(grade.roughness),
            error: self.grade.error.max(grade.error),
        };
    }

    /// The method, unless it is the mean field's for this polymer.
    fn other_method(&self, polymer: &Polymer) -> Option<Method> {
        self.method.clone().filter(|method| !is_mean_field(polymer, method))
    }

    /// The polymer's share of the two values at each of the `points`.
    pub fn predict(
        &mut self,
        fluid: &Fluid,
        request: Request,
        points: &[f64],
    ) -> Result<Vec<[f64; 2]>> {
        self.progress.report(0.0)?;
        let mut sum = vec![[0.0; 2]; points.len()];
        for mode in with_masses_for(fluid, request, points)?.modes() {
            let values = match self.other_method(mode.polymer()) {
                None => self.closed(&normal_modes(mode)?, request, points)?,
                Some(method) if request == Request::SteadyShear => {
                    let method = method.with_tolerance(|own| NODE_TOLERANCE * own);
                    self.graded(TABULATED);
                    self.curves.shear(mode, points, &method, &self.progress)?
                }
                Some(method) => self.of_mode(mode, &method, request, points)?,
            };
            sum.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum = [sum[0] + value[0], sum[1] + value[1]]);
        }
        Ok(sum)
    }

    fn closed(
        &mut self,
        modes: &[Mode],
        request: Request,
        points: &[f64],
    ) -> Result<Vec<[f64; 2]>> {
        Ok(match request {
            Request::SteadyShear | Request::SteadyExtension => points
                .iter()
                .map(|rate| mean_field(modes, *rate, request == Request::SteadyShear))
                .collect(),
            Request::Moduli => {
                let maxwell = |mode: &Mode| MaxwellMode {
                    weight: mode.modulus(),
                    rate: (mode.relaxation_time() * rest_variance(mode.polymer())).recip(),
                };
                MaxwellMode::moduli(&modes.iter().map(maxwell).collect::<Vec<_>>(), points)
                    .as_chunks()
                    .0
                    .into()
            }
            _ => {
                self.graded(SMOOTH);
                let mut sum = vec![[0.0; 2]; points.len()];
                for mode in modes {
                    let values = self.of_mode(mode, &Gaussian::new().into(), request, points)?;
                    sum.iter_mut()
                        .zip(values)
                        .for_each(|(sum, value)| *sum = [sum[0] + value[0], sum[1] + value[1]]);
                }
                sum
            }
        })
    }

    fn of_mode(
        &mut self,
        mode: &Mode,
        method: &Method,
        request: Request,
        points: &[f64],
    ) -> Result<Vec<[f64; 2]>> {
        let time = mode.relaxation_time();
        let (request, factor, unit) = match request {
            Request::ShearStartUp(rate) => (Request::ShearStartUp(rate * time), time.recip(), 1.0),
            Request::ExtensionStartUp(rate) => {
                (Request::ExtensionStartUp(rate * time), time.recip(), 1.0)
            }
            Request::Moduli => (request, time, 1.0),
            _ => (request, time, time),
        };
        let points: Vec<f64> = points.iter().map(|point| point * factor).collect();
        let key = format!(
            "{:?}{request:?}{:?}",
            mode.polymer(),
            (points.len(), points.iter().sum::<f64>())
        );
        if !self.solved.contains_key(&key) {
            let values = self
                .solve(mode.polymer(), method, request, &points)
                .map_err(Error::without_partial)?;
            self.solved.insert(key.clone(), values);
        }
        Ok(self.solved[&key]
            .iter()
            .map(|values| values.map(|value| value * mode.modulus() * unit))
            .collect())
    }

    fn solve(
        &mut self,
        polymer: &Polymer,
        method: &Method,
        request: Request,
        points: &[f64],
    ) -> Result<Vec<[f64; 2]>> {
        let progress = self.progress.part(0.02);
        let (Request::ShearStartUp(rate) | Request::ExtensionStartUp(rate)) = request else {
            let rheometer =
                Rheometer::new(polymer.clone(), method.clone())?.with_progress(progress);
            let (found, first) = match request {
                Request::Moduli => (rheometer.moduli(points)?, "g_prime"),
                _ => (rheometer.sweep(&Flow::uniaxial(1.0), points)?, "eta_e"),
            };
            self.graded(if found.table.column(&format!("{first}_se")).is_some() {
                SAMPLED
            } else if request == Request::Moduli {
                SMOOTH
            } else {
                GRIDDED
            });
            let second =
                |row: usize| found.table.column("g_double_prime").map_or(0.0, |values| values[row]);
            return Ok((0..points.len()).map(|row| [found[first][row], second(row)]).collect());
        };
        let is_shear = matches!(request, Request::ShearStartUp(_));
        let polymer = &method.polymer_for(polymer)?;
        let method = method.resolved(&[polymer], Purpose::Fit { is_shear, weissenberg: rate })?;
        self.graded(match method.is_noisy(polymer) {
            true => SAMPLED,
            false if method.is_mean_field() => SMOOTH,
            false => GRIDDED,
        });
        let flow = if is_shear { Flow::shear(rate) } else { Flow::uniaxial(rate) };
        let problem =
            Problem::new(polymer.clone(), flow, points.iter().copied().fold(0.0, f64::max))?
                .with_times(points)?;
        let found = problem.with_progress(progress).solve(method)?;
        let at = |time: &f64| {
            let stress =
                found.stress(problem.times.partition_point(|row| row < time)).unwrap_or_default();
            if is_shear {
                [stress[0][1], stress[0][0] - stress[1][1]]
            } else {
                [stress[0][0] - stress[1][1], 0.0]
            }
        };
        Ok(points.iter().map(at).collect())
    }

    /// The filament's history.
    pub fn thin(&mut self, thinning: &Thinning) -> Result<Filament> {
        let feedback = thinning.feedback(self.progress.part(0.02))?;
        let method =
            thinning.fluid().modes().iter().find_map(|mode| self.other_method(mode.polymer()));
        let history = match &method {
            None if self.method.is_none() => feedback.rough_history()?,
            None => feedback.quick_history(CellModel::Gaussian)?,
            Some(method) if let Some(kernel) = feedback.exact_kernel(method)? => {
                feedback.quick_history(kernel)?
            }
            Some(method) => {
                let mut response = feedback.solve(method)?;
                if let Some(error) =
                    response.failure.take_if(|it| it.kind() == ErrorKind::Interrupted)
                {
                    return Err(error);
                }
                self.graded(if response.rate_noise.is_empty() { GRIDDED } else { SAMPLED });
                response.history
            }
        };
        self.graded(if method.is_some() { THINNED } else { SMOOTH });
        Ok(Filament::new(thinning, &history))
    }
}
