//! A polymer and a method, as the experiments take them.

use crate::methods::gaussian::{Averaging, Gaussian};
use crate::model::flow::Flow;
use crate::model::polymer::Polymer;
use crate::numerics::tensor::Tensor;
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;
use crate::run::progress::Progress;
use crate::select::method::Method;

/// One mode in its reduced units, and a method.
#[derive(Clone)]
pub struct Specimen {
    pub(super) polymer: Polymer,
    pub(super) method: Method,
    /// The longest relaxation time, roughly.
    pub(super) longest: f64,
    pub(super) progress: Progress,
}

pub(super) fn longest_time(polymer: &Polymer) -> Result<f64> {
    Gaussian::new().with_averaging(Averaging::Equilibrium).longest_time(polymer)
}

/// Whether κ_xy is the only entry that the flow ever has.
pub(super) fn is_shear(problem: &Problem) -> bool {
    let has_only_xy = |kappa: &Tensor| *kappa == Flow::shear(kappa[0][1]).kappa(0.0);
    problem.flow.generators().all(has_only_xy)
}

impl Specimen {
    pub fn new(polymer: &Polymer, method: &Method, progress: Progress) -> Result<Self> {
        let longest = longest_time(polymer)?;
        Ok(Self { polymer: polymer.clone(), method: method.clone(), longest, progress })
    }

    /// The same for one experiment, which is a task.
    pub(super) fn for_task(&self, progress: Progress) -> Self {
        Self { progress, ..self.clone() }
    }

    /// A run with rows at zero and at these ascending `times`.
    pub(super) fn problem(
        &self,
        flow: Flow,
        times: impl IntoIterator<Item = f64>,
    ) -> Result<Problem> {
        let times: Vec<f64> = [0.0].into_iter().chain(times).collect();
        let mut problem = Problem::new(self.polymer.clone(), flow, times[times.len() - 1])?;
        problem.times = times;
        problem.progress = self.progress.clone();
        Ok(problem)
    }

    /// Whether the results have standard errors too.
    pub(super) fn has_noise(&self) -> bool {
        self.method.is_noisy(&self.polymer)
    }

    pub(super) fn require_shear(&self) -> Result<()> {
        if self.polymer.dimensions() == 1 {
            let message = "oscillatory shear needs 3 dimensions; drop dimensions";
            return Err(Error::invalid("dimensions", message));
        }
        self.method.check(&self.problem(Flow::shear(0.0), [1.0])?)
    }
}
