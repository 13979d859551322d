//! Closures on the Gaussian manifold. With σ_ij = ⟨Q_i Q_j⟩,
//!
//! ```text
//! dσ/dt = (κ − B)·σ + σ·(κ − B)ᵀ + ⟨D⟩,    B = ½ ⟨D F QQ⟩·σ⁻¹
//! ```
//!
//! where F holds the springs' stiffnesses at their mean square lengths (Peterlin's closure). This is
//! the bead–spring chain of Ilg, Karlin and Öttinger, with the variables σ.

mod chain;
mod coupled;
mod implicit;
mod modal;
mod output;
mod pair;
mod preconditioner;
mod response;
mod taylor;
mod times;
mod variance;

pub use crate::model::polymer::hydrodynamics::Averaging;
pub(crate) use coupled::MAX_BEADS;
pub(crate) use response::relaxation_modes;
pub(crate) use times::spectrum;

use crate::dumbbell::response::MaxwellMode;
use crate::model::polymer::Polymer;
use crate::numerics::lyapunov::Lyapunov;
use crate::numerics::tensor::Tensor;
use crate::report::error::{Error, Result};
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};
use crate::run::solve::{Facts, Fidelity, LinearResponse, Solve};
use chain::Chain;
use nalgebra::DMatrix;

/// The Gaussian closure, in which a spring's stiffness follows its mean square length: Oldroyd-B,
/// FENE-P, Rouse, Zimm and the Gaussian approximation.
///
/// Its columns are `entropy` and `entropy_production`. Chains add `gyration_radius`, and the field
/// `stretch` with the root-mean-square length of each spring.
#[derive(Clone, Debug, Default)]
pub struct Gaussian {
    pub(crate) averaging: Averaging,
}

impl Gaussian {
    /// The closure with fluctuating hydrodynamic interaction, if the polymer has any.
    pub fn new() -> Self {
        Self::default()
    }

    /// Another averaging.
    pub fn with_averaging(self, averaging: Averaging) -> Self {
        Self { averaging }
    }

    /// The longest relaxation time of the stress near rest, in units of λ_H.
    pub fn longest_time(&self, polymer: &Polymer) -> Result<f64> {
        times::longest(polymer, self.averaging)
    }
}

/// Kramers' matrix: ⟨R_g²⟩ = Σ C_ij ⟨Q_i·Q_j⟩/N.
fn kramers(springs: usize) -> DMatrix<f64> {
    DMatrix::from_fn(springs, springs, |i, j| {
        (i.min(j) + 1) as f64 - ((i + 1) * (j + 1)) as f64 / (springs + 1) as f64
    })
}

fn check_size(polymer: &Polymer) -> Result<()> {
    if polymer.beads() > MAX_BEADS {
        let message = format!(
            "this Gaussian model takes up to {} beads; use fewer, or Hookean springs with equilibrium averaging, or the brownian method",
            MAX_BEADS
        );
        return Err(Error::invalid("beads", message));
    }
    Ok(())
}

/// Whether a steady `kappa` stretches a Hookean polymer without bound: whether κ has an
/// eigenvalue above 1/2λ, with the longest time λ at rest.
pub(crate) fn is_unbounded(polymer: &Polymer, averaging: Averaging, kappa: &Tensor) -> bool {
    let Some(longest) =
        polymer.is_hookean().then(|| times::longest(polymer, averaging).ok()).flatten()
    else {
        return false;
    };
    let decay = 0.5 / longest;
    if polymer.dimensions() == 1 {
        return kappa[0][0] >= decay;
    }
    Lyapunov::new(*kappa).stability(decay) <= 0.0
}

impl Solve for Gaussian {
    fn facts(&self) -> Facts {
        Facts {
            fidelity: Fidelity::MeanField(self.averaging),
            outputs: &[Output::Multipliers, Output::DefectNorm],
            has_snapshots: true,
            remedy: "rounding limits them",
            ..Facts::closure("gaussian", 1)
        }
    }

    fn takes(&self, polymer: &Polymer) -> Result<()> {
        polymer.refuse_excluded_volume("gaussian")
    }

    fn at_rest(&self, polymer: &Polymer, frequencies: &[f64]) -> Result<LinearResponse> {
        let (modes, error) = relaxation_modes(polymer, self.averaging)?;
        Ok(LinearResponse::Moduli(MaxwellMode::moduli(&modes, frequencies), error))
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let polymer = &problem.polymer;
        let is_fixed = polymer.is_free_draining() || self.averaging == Averaging::Equilibrium;
        if is_fixed && (polymer.is_hookean() || polymer.beads() == 2) {
            return modal::solve(problem, &Chain::new(polymer, self.averaging)?);
        }
        check_size(polymer)?;
        coupled::solve(problem, Chain::new(polymer, self.averaging)?)
    }
}
