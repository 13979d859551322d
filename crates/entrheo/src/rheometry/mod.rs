//! Material functions, from any method.

mod oscillation;
mod steady;

use crate::error::Result;
use crate::{
    Brownian, Flow, FokkerPlanck, Gaussian, Hydrodynamics, MaxEnt, Method, Monitor, Polymer,
    Problem,
};
use std::sync::Arc;

/// A polymer and a method, to measure material functions with.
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
    polymer: Polymer,
    method: Method,
    /// The longest relaxation time, roughly.
    longest: f64,
    monitor: Option<Arc<dyn Monitor>>,
}

impl Rheometer {
    /// [`Auto`](crate::Auto) means the most exact method that applies, as its tolerance on the peak
    /// stress would say little of a viscosity or a modulus.
    pub fn new(polymer: Polymer, method: impl Into<Method>) -> Result<Self> {
        let longest =
            Gaussian::new().with_averaging(crate::Averaging::Equilibrium).longest_time(&polymer)?;
        Ok(Self { polymer, method: method.into(), longest, monitor: None })
    }

    /// Reports progress to `monitor`.
    pub fn with_monitor(self, monitor: Arc<dyn Monitor>) -> Self {
        Self { monitor: Some(monitor), ..self }
    }

    fn problem(&self, flow: Flow, until: f64) -> Result<Problem> {
        let problem = Problem::new(self.polymer.clone(), flow, until)?;
        Ok(self.monitor.clone().map_or(problem.clone(), |monitor| problem.with_monitor(monitor)))
    }

    /// The method, with `auto` made definite. Near rest a closure of order 4 is all but exact.
    fn definite(&self, is_linear: bool) -> Result<Method> {
        let (Method::Auto(auto), polymer) = (&self.method, &self.polymer) else {
            return Ok(self.method.clone());
        };
        let is_gaussian = matches!(polymer.hydrodynamics(), Hydrodynamics::Oseen(_))
            || (polymer.is_hookean() && polymer.is_free_draining());
        Ok(
            match (
                polymer.excluded_volume(),
                is_gaussian,
                polymer.beads() == 2 && !polymer.is_hookean(),
            ) {
                (None, true, _) => Gaussian::new().into(),
                (None, _, true) if is_linear => {
                    MaxEnt::new(if polymer.b() < 1e3 { 4 } else { 2 })?.into()
                }
                (None, _, true) => {
                    let method =
                        FokkerPlanck::new().with_tolerance((0.01 * auto.tolerance).max(1e-7))?;
                    method.with_patience(auto.is_loose().then_some(5.0)).into()
                }
                _ => Brownian::new().into(),
            },
        )
    }
}
