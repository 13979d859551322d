//! Any method, and what is done alike before and after each.

use super::auto::Auto;
use super::estimate;
use super::superposition::{Superposition, add_viscous_stress};
use crate::methods::public::*;
use crate::methods::{gaussian, with_methods};
use crate::numerics::tensor::{self, ZERO};
use crate::report::error::{Error, Result, amended};
use crate::report::note::Note;
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};
use crate::run::solve::Solve;

const UNBOUNDED: &str = "the flow is above the coil–stretch transition, where the stress of Hookean springs grows without bound";

macro_rules! define_method {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        /// A way to solve a [`Problem`]. Each method converts into this.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Method {
            /// The method that meets a tolerance soonest.
            Auto(Auto),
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
                    Self::Auto(method) => method,
                    $(Self::$name(method) => method),*
                }
            }
        }
    };
}

with_methods!(define_method);

impl From<Auto> for Method {
    fn from(method: Auto) -> Self {
        Self::Auto(method)
    }
}

impl Method {
    /// The name in case files and flags.
    pub fn name(&self) -> &'static str {
        self.inner().name()
    }

    /// See [`Solve::number`].
    pub(crate) fn number(&self) -> usize {
        self.inner().number()
    }

    /// The averaging whose longest time is nearest to the method's own.
    pub(crate) fn averaging(&self) -> Averaging {
        match self {
            Self::Gaussian(method) => method.averaging,
            _ => Averaging::Equilibrium,
        }
    }

    /// The method for mode `index` of `count`, whose λ_H is `time_unit`: its times are in that unit, and
    /// its random numbers are its own.
    pub(crate) fn for_mode(&self, index: usize, count: usize, time_unit: f64) -> Self {
        // Far from the seeds that users pick for further runs.
        let shift = (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        match self.clone() {
            Self::Auto(auto) => Auto { seed: auto.seed.wrapping_add(shift), ..auto }.into(),
            Self::MaxEnt(method) => method.for_mode(shift, time_unit).into(),
            Self::General(method) => method.for_mode(shift, time_unit).into(),
            Self::Brownian(method) => method.for_mode(shift, time_unit, (index, count)).into(),
            method => method,
        }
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
                Output::Shares => "shares",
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
        if problem.polymer.excluded_volume().is_some() && !method.has_excluded_volume() {
            let message =
                format!("the {name} method has no excluded volume; drop it, or use brownian");
            return Err(Error::invalid("excluded_volume", message));
        }
        Ok(())
    }

    /// Whether the last, steady part of the flow stretches the polymer without bound.
    fn ends_unbounded(&self, problem: &Problem) -> bool {
        let kappa = problem.flow.kappa(problem.until());
        problem.segments.last().is_some_and(|segment| problem.flow.is_constant_within(segment))
            && gaussian::is_unbounded(&problem.polymer, self.averaging(), &kappa)
    }
}

impl Problem {
    /// Runs `method`. If it fails, the error holds the rows so far.
    pub fn solve(&self, method: impl Into<Method>) -> Result<Solution> {
        self.superposed(&method.into(), solve)
    }

    /// The sum over the modes of what `solve` gives for each.
    pub(crate) fn superposed(
        &self,
        method: &Method,
        solve: fn(&Problem, &Method) -> Result<Solution>,
    ) -> Result<Solution> {
        let fluid = &*self.fluid;
        let has_shares = self.wants(Output::Shares);
        let sum = Superposition { fluid, method, progress: &self.progress, has_shares };
        let outcome =
            sum.of(|mode, method, progress| solve(&self.for_mode(mode, progress)?, method));
        amended(outcome, |solution| {
            // Before the flow begins, there is rest.
            let gradient =
                |row: usize| if row == 0 { ZERO } else { self.flow.kappa(self.times[row]) };
            add_viscous_stress(&mut solution.table, fluid.added_viscosity(), gradient);
            for (_, average) in solution.fields.iter_mut().filter(|field| field.0 == "average") {
                let window =
                    self.times.partition_point(|time| *time <= average["t"][0])..self.times.len();
                let sum =
                    |i: usize, j: usize| window.clone().map(|row| gradient(row)[i][j]).sum::<f64>();
                let mean = tensor::build(|i, j| sum(i, j) / window.len() as f64);
                add_viscous_stress(average, fluid.added_viscosity(), |_| mean);
            }
            solution.add_notes(fluid.range_warning(self.extreme_gradients()));
        })
    }
}

fn solve(problem: &Problem, method: &Method) -> Result<Solution> {
    method.check(problem)?;
    let solution = method.inner().solve(problem)?;
    let mut solution = match method {
        Method::MaxEnt(_) => estimate::attach(problem, &Shells::new(), solution)?,
        Method::Shells(shells) => estimate::attach(problem, shells, solution)?,
        _ => solution,
    };
    let warning = Note::warning(UNBOUNDED);
    if !solution.remarks.contains(&warning) && method.ends_unbounded(problem) {
        solution.add_notes([warning]);
    }
    Ok(solution)
}
