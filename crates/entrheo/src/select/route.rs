//! Which route an experiment takes, for `auto` and for each named method.

use super::auto::Auto;
use super::experiment::Experiment;
use super::measurement::Measurement;
use super::method::Method;
use super::sampled::{Size, sampled};
use super::smooth::{closed, gridded, stepped};
use crate::methods::brownian::Brownian;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::Gaussian;
use crate::model::polymer::{Hydrodynamics, Polymer, Spring};
use crate::report::error::{Error, Result, unless_failed};

/// The share of the budget that a reference for a closure gets.
const REFERENCE_SHARE: f64 = 0.05;
/// A FENE spring of this b stands for a Hookean one on a grid.
const NEARLY_HOOKEAN: f64 = 1e10;

/// How far `auto` goes.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The error that a grid aims at, relative to the peak and to the tolerance.
    pub aim: f64,
    /// About the seconds that one grid may take, if sampling could meet the tolerance.
    pub patience: f64,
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
    let found = unless_failed(stepped(experiment, &hookean, &Gaussian::new().into(), 1e-3))?;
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

/// Brownian dynamics with steps and an ensemble for this tolerance.
fn sampled_within(experiment: &dyn Experiment, tolerance: f64, budget: f64) -> Result<Measurement> {
    let method = Brownian::new().with_bias_below(experiment.polymer(), 0.3 * tolerance);
    sampled(experiment, &method, Size::Within(budget), tolerance)
}

/// The kinetic equation, by the first route that resolves the leading quantities.
fn kinetic(experiment: &dyn Experiment, auto: &Auto, limits: Limits) -> Result<Measurement> {
    let polymer = experiment.polymer();
    let tolerance = auto.tolerance;
    if is_gaussian(polymer) {
        return stepped(experiment, polymer, &Gaussian::new().into(), tolerance);
    }
    let mut by_grid = None;
    if is_plain_dumbbell(polymer) {
        let grid = FokkerPlanck::new()
            .with_tolerance((limits.aim * tolerance).clamp(1e-7, 0.01))?
            .with_patience(auto.is_loose().then_some(limits.patience));
        by_grid = unless_failed(gridded(
            experiment,
            &on_grid(polymer)?,
            &grid,
            tolerance,
            (0.2 * tolerance).min(0.02),
        ))?;
    }
    let Some(by_grid) = by_grid else {
        return sampled_within(experiment, tolerance, limits.budget);
    };
    if by_grid.worst_excess(tolerance) <= 1.0 {
        return Ok(by_grid);
    }
    let misses = |found: &Measurement| found.unresolved(tolerance).count();
    let by_sampling =
        unless_failed(sampled_within(experiment, tolerance, REFERENCE_SHARE * limits.budget))?;
    Ok(by_sampling.filter(|found| misses(found) < misses(&by_grid)).unwrap_or(by_grid))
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
        Method::Gaussian(_) => stepped(experiment, polymer, method, tolerance),
        Method::FokkerPlanck(grid) => gridded(experiment, polymer, grid, tolerance, tolerance),
        Method::Brownian(brownian) => sampled(experiment, brownian, Size::Given, tolerance),
        Method::MaxEnt(_) | Method::Shells(_) | Method::General(_) => {
            let mut found = closed(experiment, method)?;
            match unless_failed(reference()).map_err(Error::without_partial)? {
                Some(reference) => found = found.judged_by(&reference),
                None => found.errors.fill(f64::INFINITY),
            }
            Ok(found)
        }
    }
}
