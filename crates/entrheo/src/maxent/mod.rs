//! The maximum-entropy closure of Ilg, Karlin and Öttinger, in dual variables.

mod closure;
mod dumbbell;
mod family;
mod general;
mod stepping;

pub(crate) use dumbbell::start_multiplier;
pub use family::CanonicalState;
pub use general::{General, Variable};

use crate::error::{Error, Result, within};
use crate::method::Solve;
use crate::{Output, Polymer, Problem, Solution};
use stepping::Stepping;

/// The closure of order n: the variables are ⟨QQ (Q²)^k⟩ for k = 0 … n − 1.
///
/// Its columns are `entropy`, `entropy_production` and `defect_moment`, the paper's Δ_ℓ for the
/// first omitted moment ⟨|Q|^(2n+2)⟩.
#[derive(Clone, Debug)]
pub struct MaxEnt {
    order: usize,
    stepping: Stepping,
}

impl MaxEnt {
    /// An order from 1 to 8, with the adaptive implicit integrator.
    pub fn new(order: usize) -> Result<Self> {
        Ok(Self {
            order: within("order", order, 1, dumbbell::MAX_ORDER)?,
            stepping: Stepping::default(),
        })
    }

    /// The error allowed in each adaptive step, in standard deviations of any observable.
    pub fn with_step_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { stepping: Stepping::adaptive(tolerance)?, ..self })
    }

    /// The paper's explicit first-order scheme, with steps of at most `dt`.
    pub fn with_fixed_step(self, dt: f64) -> Result<Self> {
        Ok(Self { stepping: Stepping::fixed(dt)?, ..self })
    }

    /// The dumbbell's canonical distribution Ψ_eq exp(Λ·m − G).
    ///
    /// The variables m are Q_xQ_x, Q_xQ_y, Q_xQ_z, Q_yQ_y, Q_yQ_z, Q_zQ_z (the first alone in one
    /// dimension), then the same times Q², and so on. The multiplier of Q_xQ_y is thus 2Λ_xy.
    pub fn state(&self, polymer: &Polymer, multipliers: &[f64]) -> Result<CanonicalState> {
        self.check_values(polymer, "multipliers", multipliers)?;
        dumbbell::state(polymer, self.order, multipliers).map_err(Error::failed)
    }

    /// The inverse map: the multipliers of the distribution with these moments, in the order of
    /// [`Self::state`].
    pub fn multipliers(&self, polymer: &Polymer, moments: &[f64]) -> Result<Vec<f64>> {
        self.check_values(polymer, "moments", moments)?;
        dumbbell::multipliers(polymer, self.order, moments).map_err(|trouble| {
            Error::failed(trouble)
                .with_advice("check that a distribution of this spring has these moments")
        })
    }

    fn check_values(&self, polymer: &Polymer, name: &'static str, values: &[f64]) -> Result<()> {
        self.check(polymer)?;
        check_count(name, values, self.order * polymer.components())
    }

    fn check(&self, polymer: &Polymer) -> Result<()> {
        if polymer.beads() > 2 {
            return Err(Error::invalid("beads", "maxent is for dumbbells; use 2 beads"));
        }
        if polymer.is_hookean() && self.order > 1 {
            let message = "a Hookean spring has no order above 1, as the distributions cannot be normalised; use order 1";
            return Err(Error::invalid("order", message));
        }
        polymer.refuse_oseen("maxent")
    }
}

fn check_count(name: &'static str, values: &[f64], count: usize) -> Result<()> {
    if values.len() != count || values.iter().any(|value| !value.is_finite()) {
        return Err(Error::invalid(
            name,
            format!("give {count} finite {name}, one for each variable"),
        ));
    }
    Ok(())
}

impl Solve for MaxEnt {
    fn name(&self) -> &'static str {
        "maxent"
    }

    fn outputs(&self) -> &'static [Output] {
        &[Output::Multipliers, Output::DefectNorm]
    }

    fn has_snapshots(&self) -> bool {
        true
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        self.check(&problem.polymer)?;
        dumbbell::solve(problem, self.order, self.stepping).map_err(|error| match self.stepping {
            Stepping::Adaptive(_) if self.order > 1 => error.with_advice("try a lower order"),
            Stepping::Adaptive(_) if problem.polymer.is_hookean() => error.with_advice(
                "a Hookean spring stretches without bound in strong flow, so try a finite one",
            ),
            _ => error,
        })
    }
}
