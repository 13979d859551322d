//! A polymer and a method, as the experiments take them.

use crate::methods::gaussian::{Averaging, Gaussian};
use crate::model::flow::Flow;
use crate::model::polymer::Polymer;
use crate::numerics::tensor::Tensor;
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;
use crate::run::progress::{Monitor, Progress};
use crate::select::method::Method;
use crate::select::route;
use std::{fmt, sync::Arc};

/// A component below this share of its tensor's largest is negligible.
pub(super) const NEGLIGIBLE_COMPONENT: f64 = 0.03;

/// A polymer and a method, to measure material functions with.
///
/// Each quantity `NAME` comes with `NAME_error`, and each row with the number of its `method`:
/// 1 Gaussian, 2 maximum entropy, 3 shells, 4 Fokker–Planck, 5 Brownian dynamics. A note warns of
/// quantities that are not within the tolerance of their own size. The error of a closure other than
/// the Gaussian one is its distance from the kinetic equation.
///
/// ```
/// use entrheo::{Flow, MaxEnt, Polymer, Rheometer, Spring};
///
/// let rheometer = Rheometer::new(Polymer::new(Spring::Fene, 50.0)?, MaxEnt::new(3)?)?;
/// let curve = rheometer.sweep(&Flow::shear(1.0), &[0.0, 1.0, 10.0])?;
/// assert!((curve["eta"][0] - 50.0 / 55.0).abs() < 1e-5);
/// # Ok::<(), entrheo::Error>(())
/// ```
#[derive(Clone)]
pub struct Rheometer {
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

impl fmt::Debug for Rheometer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rheometer")
            .field("polymer", &self.polymer)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

impl Rheometer {
    /// With [`Auto`](crate::Auto), each quantity is brought within the tolerance of its own size.
    pub fn new(polymer: Polymer, method: impl Into<Method>) -> Result<Self> {
        let longest = longest_time(&polymer)?;
        Ok(Self { polymer, method: method.into(), longest, progress: Progress::default() })
    }

    /// Reports progress to `monitor`.
    pub fn with_monitor(self, monitor: Arc<dyn Monitor>) -> Self {
        Self { progress: Progress::to(monitor), ..self }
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
        match self.method {
            Method::Brownian(_) => true,
            Method::MaxEnt(_) | Method::General(_) => self.polymer.beads() > 2,
            Method::Auto(_) => {
                let has_grid =
                    route::is_plain_dumbbell(&self.polymer) && !self.polymer.is_hookean();
                !(has_grid || route::is_gaussian(&self.polymer))
            }
            _ => false,
        }
    }

    pub(super) fn require_shear(&self) -> Result<()> {
        if self.polymer.dimensions() == 1 {
            let message = "oscillatory shear needs 3 dimensions; drop dimensions";
            return Err(Error::invalid("dimensions", message));
        }
        self.method.check(&self.problem(Flow::shear(0.0), [1.0])?)
    }
}
