//! What a method says of itself in experiments: how it finds their errors, and what its kernel is.

use super::auto::Auto;
use super::candidates::{Purpose, candidates};
use super::experiment::{Effort, Experiment};
use super::measurement::Measurement;
use super::method::Method;
use super::route::{Limits, kinetic};
use super::sampled::{Size, sampled, usual_ensemble};
use super::smooth::{closed, gridded, stepped};
use crate::cells::CellModel;
use crate::methods::public::*;
use crate::report::error::{Error, Result, unless_failed};
use crate::report::uncertainty::Uncertainty;
use crate::run::solve::Solve;

/// The model of cells that is nearest to a method.
#[derive(Clone, Copy)]
pub struct KernelOf {
    pub model: CellModel,
    /// Whether it is the method itself, for the polymers that it holds.
    pub is_exact: bool,
}

impl KernelOf {
    /// For methods whose molecules turn taut one after another.
    const SHELLS: Self = Self { model: CellModel::Shells(0.0), is_exact: false };
}

/// An experiment as a method is asked for it.
pub struct Request<'a> {
    pub experiment: &'a dyn Experiment,
    pub limits: Limits,
    /// The kinetic equation's result, which a closure is judged by.
    pub reference: &'a dyn Fn() -> Result<Measurement>,
}

/// The defaults are those of a closure.
pub(crate) trait Measure: Solve {
    /// `whole` is itself, as any method.
    fn measure(&self, whole: &Method, request: &Request) -> Result<Measurement> {
        judged(whole, request)
    }

    /// A guess at the seconds that this takes, if it samples.
    fn sampling_work(&self, _: &dyn Experiment, _: Limits) -> Option<f64> {
        None
    }

    fn kernel(&self) -> KernelOf {
        KernelOf::SHELLS
    }

    /// Its settings, if it leaves the choice of a method to [`candidates`].
    fn chooser(&self) -> Option<&Auto> {
        None
    }
}

fn judged(closure: &Method, request: &Request) -> Result<Measurement> {
    let mut found = closed(request.experiment, closure)?;
    match unless_failed((request.reference)()).map_err(Error::without_partial)? {
        Some(reference) => found = found.judged_by(&reference),
        None => found.errors.fill(Uncertainty::within(f64::INFINITY)),
    }
    Ok(found)
}

fn work_of(method: &Brownian, ensemble: usize, experiment: &dyn Experiment) -> Option<f64> {
    let protocol = experiment.protocol(Effort { is_sampled: true, settling: 1.0 }).ok()?;
    Some(ensemble as f64 * method.expected_work(protocol.problem()))
}

impl Measure for Shells {}

impl Measure for General {}

impl Measure for CellModel {
    /// A fitted mode is a model in its own right.
    fn measure(&self, whole: &Method, request: &Request) -> Result<Measurement> {
        let polymer = request.experiment.polymer();
        match polymer.fitted() {
            Some(_) => stepped(request.experiment, polymer, whole, self.facts().tolerance, 1.0),
            None => judged(whole, request),
        }
    }

    fn kernel(&self) -> KernelOf {
        KernelOf { model: *self, is_exact: true }
    }
}

impl Measure for MaxEnt {
    /// Where all orders are exact, `auto` has the one that is sure to converge.
    fn measure(&self, whole: &Method, request: &Request) -> Result<Measurement> {
        let (polymer, purpose) = (request.experiment.polymer(), request.experiment.purpose());
        let exact = candidates(&Auto::new(), &[polymer], purpose)?.sole;
        match exact.filter(|_| purpose == Purpose::Boltzmann && !polymer.is_hookean()) {
            Some(exact) => {
                stepped(request.experiment, polymer, &exact, self.facts().tolerance, 1.0)
            }
            None => judged(whole, request),
        }
    }

    /// Order 1 stretches all its molecules at once, as the mean field does.
    fn kernel(&self) -> KernelOf {
        let at_once = KernelOf { model: CellModel::Gaussian, is_exact: false };
        if self.order == 1 { at_once } else { KernelOf::SHELLS }
    }
}

impl Measure for Gaussian {
    fn measure(&self, whole: &Method, Request { experiment, .. }: &Request) -> Result<Measurement> {
        stepped(*experiment, experiment.polymer(), whole, self.facts().tolerance, 1.0)
    }

    fn kernel(&self) -> KernelOf {
        KernelOf { model: CellModel::Gaussian, is_exact: true }
    }
}

impl Measure for FokkerPlanck {
    fn measure(&self, _: &Method, Request { experiment, .. }: &Request) -> Result<Measurement> {
        gridded(*experiment, experiment.polymer(), self, self.tolerance, self.tolerance)
    }
}

impl Measure for Brownian {
    fn measure(&self, _: &Method, request: &Request) -> Result<Measurement> {
        sampled(request.experiment, self, Size::Given, self.facts().tolerance, &mut |_| Ok(false))
    }

    fn sampling_work(&self, experiment: &dyn Experiment, _: Limits) -> Option<f64> {
        work_of(self, self.ensemble(), experiment)
    }
}

impl Measure for Auto {
    fn measure(&self, _: &Method, request: &Request) -> Result<Measurement> {
        kinetic(request.experiment, self, request.limits)
    }

    fn sampling_work(&self, experiment: &dyn Experiment, limits: Limits) -> Option<f64> {
        let polymer = experiment.polymer();
        let racing = candidates(self, &[polymer], experiment.purpose()).ok();
        let sampling = racing.filter(|it| it.sole.is_none())?.sampling;
        Some(work_of(&sampling, usual_ensemble(polymer), experiment)?.min(limits.budget))
    }

    fn chooser(&self) -> Option<&Auto> {
        Some(self)
    }
}

impl Method {
    /// The quantities of an experiment, with their errors.
    pub(crate) fn measure(&self, request: &Request) -> Result<Measurement> {
        self.solver().measure(self, request)
    }
}
