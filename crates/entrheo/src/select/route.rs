//! The choice of a method, for a run and for an experiment alike.
//!
//! `auto` solves the kinetic equation on a grid or by sampling, whichever is predicted to take less
//! work. Work is counted in seconds of the benchmarks' core, never timed, so a choice is repeatable.

use super::auto::Auto;
use super::experiment::Experiment;
use super::measurement::Measurement;
use super::method::Method;
use super::sampled::{Forecast, Size, sampled};
use super::smooth::{closed, gridded, stepped};
use crate::methods::brownian::Brownian;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::Gaussian;
use crate::model::polymer::{Hydrodynamics, Polymer, Spring};
use crate::report::error::{Error, Result, unless_failed};
use std::cell::RefCell;

/// The share of the budget that a reference for a closure gets.
const REFERENCE_SHARE: f64 = 0.05;
/// A grid has no noise, and resolves small quantities: it may take this many times sampling's work.
const SMOOTHNESS_PREMIUM: f64 = 1.5;
/// A grid is tried again only with this many times the work, as it starts afresh.
const RETRY_FACTOR: f64 = 2.5;
/// Below this tolerance the bias of Brownian steps counts, and a grid gets all that it needs.
const TIGHT_TOLERANCE: f64 = 0.015;
/// The share of the tolerance that is left to that bias.
const BIAS_SHARE: f64 = 0.3;
/// A FENE spring of this b stands for a Hookean one on a grid.
const NEARLY_HOOKEAN: f64 = 1e10;

/// How far `auto` goes.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The error that a grid aims at, relative to the peak and to the tolerance.
    pub aim: f64,
    /// The work that a grid may take, however little sampling would.
    pub least_grid_work: f64,
    /// The work that sampling may take.
    pub budget: f64,
}

/// Whether the Gaussian closure is exact, or the only meaning that the model has.
pub fn is_gaussian(polymer: &Polymer) -> bool {
    let is_linear = polymer.is_hookean() && polymer.is_free_draining();
    polymer.excluded_volume().is_none()
        && (is_linear || matches!(polymer.hydrodynamics(), Hydrodynamics::Oseen(_)))
}

pub fn is_plain_dumbbell(polymer: &Polymer) -> bool {
    polymer.beads() == 2 && polymer.excluded_volume().is_none()
}

/// The dumbbell as a grid takes it, with a finite spring.
pub fn on_grid(polymer: &Polymer) -> Result<Polymer> {
    if polymer.is_hookean() {
        polymer.with_spring(Spring::Fene, NEARLY_HOOKEAN)
    } else {
        Ok(polymer.clone())
    }
}

/// Whether the same chain with Hookean springs is a twin whose means are known.
pub fn has_hookean_twin(polymer: &Polymer) -> bool {
    polymer.is_free_draining() && polymer.excluded_volume().is_none() && !polymer.is_hookean()
}

/// The quantities of that twin, unless it stretches so far that it has little in common.
pub fn hookean_values(experiment: &dyn Experiment) -> Result<Option<Vec<f64>>> {
    let polymer = experiment.polymer();
    if !has_hookean_twin(polymer) {
        return Ok(None);
    }
    let hookean = polymer.with_spring(Spring::Hookean, f64::INFINITY)?;
    let limit = 2.0 * polymer.b() * (polymer.beads() - 1) as f64;
    let found = unless_failed(stepped(experiment, &hookean, &Gaussian::new().into(), 1e-3, 0.0))?;
    Ok(found
        .filter(|found| crate::select::estimate::peak_stress(&found.run) < limit)
        .map(|found| found.values))
}

/// The share of its own size that each quantity is held to.
pub fn tolerance(method: &Method) -> f64 {
    match method {
        Method::Auto(auto) => auto.tolerance,
        Method::FokkerPlanck(grid) => grid.tolerance,
        _ => Auto::new().tolerance,
    }
}

/// Brownian dynamics with steps for this tolerance.
pub fn brownian(polymer: &Polymer, auto: &Auto) -> Brownian {
    Brownian::new().with_seed(auto.seed).with_bias_below(polymer, BIAS_SHARE * auto.tolerance)
}

/// Lets a solver `without_noise` and `sampling` compete. The first gets the work that it may take,
/// and says if it met the tolerance. The second gets a judge of its forecasts, as [`sampled`] does,
/// and is not started if the first succeeds at once.
pub fn race<T>(
    tolerance: f64,
    least_work: f64,
    mut without_noise: impl FnMut(f64) -> Result<bool>,
    sampling: impl FnOnce(&mut dyn FnMut(Forecast) -> Result<bool>) -> Result<T>,
) -> Result<Option<Result<T>>> {
    let mut allowed = if tolerance < TIGHT_TOLERANCE { f64::INFINITY } else { least_work };
    if without_noise(allowed)? {
        return Ok(None);
    }
    Ok(Some(sampling(&mut |forecast| {
        if SMOOTHNESS_PREMIUM * forecast.work <= RETRY_FACTOR * allowed {
            return Ok(false);
        }
        allowed = SMOOTHNESS_PREMIUM * forecast.work;
        without_noise(allowed)
    })))
}

/// The kinetic equation, by the route that resolves the leading quantities sooner.
fn kinetic(experiment: &dyn Experiment, auto: &Auto, limits: Limits) -> Result<Measurement> {
    let polymer = experiment.polymer();
    let tolerance = auto.tolerance;
    if is_gaussian(polymer) {
        return stepped(experiment, polymer, &Gaussian::new().into(), tolerance, 1.0);
    }
    let by_grid = RefCell::new(None);
    let grid = |work: f64| {
        if !is_plain_dumbbell(polymer) {
            return Ok(false);
        }
        let method = FokkerPlanck::new()
            .with_tolerance((limits.aim * tolerance).clamp(1e-7, 0.01))?
            .with_budget(work);
        let acceptable = (0.2 * tolerance).min(0.02);
        let found = gridded(experiment, &on_grid(polymer)?, &method, tolerance, acceptable);
        let Some(found) = unless_failed(found)? else { return Ok(false) };
        let is_met = found.worst_excess(tolerance) <= 1.0;
        by_grid.replace(Some(found));
        Ok(is_met)
    };
    let by_sampling = race(tolerance, limits.least_grid_work, grid, |judge| {
        // What a grid has solved but not resolved, noise seldom does.
        let share = if by_grid.borrow().is_some() { REFERENCE_SHARE } else { 1.0 };
        let size = Size::Within(share * limits.budget);
        sampled(experiment, &brownian(polymer, auto), size, tolerance, judge)
    })?;
    let Some(by_grid) = by_grid.into_inner() else {
        return by_sampling.expect("sampling runs unless a grid succeeds");
    };
    let misses = |found: &Measurement| found.unresolved(tolerance).count();
    let by_sampling = unless_failed(by_sampling.transpose())?.flatten();
    let is_interrupted = by_sampling.as_ref().is_some_and(|found| found.is_interrupted);
    let best = by_sampling.filter(|found| misses(found) < misses(&by_grid)).unwrap_or(by_grid);
    Ok(Measurement { is_interrupted, ..best })
}

/// The kinetic equation, well enough to show the error of a closure.
pub fn reference(experiment: &dyn Experiment, limits: Limits) -> Result<Measurement> {
    kinetic(
        experiment,
        &Auto::new(),
        Limits { aim: 0.1, budget: REFERENCE_SHARE * limits.budget, ..limits },
    )
}

/// `experiment` by `method`. A closure is judged by the `reference`, which is called only then.
pub fn measure(
    experiment: &dyn Experiment,
    method: &Method,
    limits: Limits,
    reference: impl FnOnce() -> Result<Measurement>,
) -> Result<Measurement> {
    let polymer = experiment.polymer();
    let tolerance = tolerance(method);
    match method {
        Method::Auto(auto) => kinetic(experiment, auto, limits),
        Method::Gaussian(_) => stepped(experiment, polymer, method, tolerance, 1.0),
        Method::FokkerPlanck(grid) => gridded(experiment, polymer, grid, tolerance, tolerance),
        Method::Brownian(brownian) => {
            sampled(experiment, brownian, Size::Given, tolerance, &mut |_| Ok(false))
        }
        _ => {
            let mut found = closed(experiment, method)?;
            match unless_failed(reference()).map_err(Error::without_partial)? {
                Some(reference) => found = found.judged_by(&reference),
                None => found.errors.fill(f64::INFINITY),
            }
            Ok(found)
        }
    }
}
