//! The one interface behind which all methods stand.

use crate::error::{Error, Result};
use crate::{
    Auto, Averaging, Brownian, FokkerPlanck, Gaussian, General, MaxEnt, Output, Problem, Shells,
    Solution,
};

const UNBOUNDED: &str = "warning: the flow is above the coil–stretch transition, where the stress of Hookean springs grows without bound";

/// What every method provides.
pub(crate) trait Solve {
    /// The name in case files and flags.
    fn name(&self) -> &'static str;

    /// The optional results that it can give.
    fn outputs(&self) -> &'static [Output] {
        &[]
    }

    /// Whether it can give distributions.
    fn has_snapshots(&self) -> bool {
        false
    }

    /// The averaging whose longest time is nearest to the method's own.
    fn averaging(&self) -> Averaging {
        Averaging::Equilibrium
    }

    fn solve(&self, problem: &Problem) -> Result<Solution>;
}

macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        /// A way to solve a [`Problem`]. Each method converts into this.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $name($name)),*
        }

        $(impl From<$name> for Method {
            fn from(method: $name) -> Self {
                Self::$name(method)
            }
        })*

        impl Method {
            fn inner(&self) -> &dyn Solve {
                match self {
                    $(Self::$name(method) => method),*
                }
            }
        }
    };
}

methods! {
    /// The cheapest method that meets a tolerance.
    Auto,
    /// The maximum-entropy closure of a given order.
    MaxEnt,
    /// The closure on shells of the length.
    Shells,
    /// The kinetic equation on a grid.
    FokkerPlanck,
    /// The maximum-entropy closure for the user's own variables.
    General,
    /// Gaussian closures, from Oldroyd-B and FENE-P to chains with hydrodynamic interaction.
    Gaussian,
    /// Brownian dynamics.
    Brownian,
}

impl Method {
    /// The name in case files and flags.
    pub fn name(&self) -> &'static str {
        self.inner().name()
    }

    pub(crate) fn averaging(&self) -> Averaging {
        self.inner().averaging()
    }

    /// Refuses what the problem asks for and the method does not have.
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        let (method, name) = (self.inner(), self.name());
        if let Some(output) =
            problem.outputs.iter().find(|output| !method.outputs().contains(output))
        {
            let key = match output {
                Output::Multipliers => "multipliers",
                Output::DefectNorm => "defect_norm",
                Output::ErrorEstimate => "error_estimate",
            };
            return Err(Error::invalid(
                key,
                format!("the {name} method has no {key}; drop the request, or use maxent"),
            ));
        }
        if !problem.snapshots.is_empty() && !method.has_snapshots() {
            let message = format!(
                "the {name} method gives no distributions; drop the snapshots, or use maxent"
            );
            return Err(Error::invalid("snapshots", message));
        }
        if problem.polymer.excluded_volume().is_some()
            && !matches!(self, Self::Brownian(_) | Self::Auto(_))
        {
            let message =
                format!("the {name} method has no excluded volume; drop it, or use brownian");
            return Err(Error::invalid("excluded_volume", message));
        }
        Ok(())
    }

    pub(crate) fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.check(problem)?;
        let method = self.inner();
        let mut solution = method.solve(problem)?;
        let last =
            problem.segments.last().filter(|segment| problem.flow.is_constant_within(segment));
        if solution.notes.iter().all(|note| note != UNBOUNDED)
            && last.is_some_and(|_| {
                crate::gaussian::is_unbounded(
                    &problem.polymer,
                    method.averaging(),
                    &problem.flow.kappa(problem.until()),
                )
            })
        {
            solution.notes.push(UNBOUNDED.into());
        }
        Ok(solution)
    }
}
