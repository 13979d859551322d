//! Closures on the Gaussian manifold.

mod chain;
mod coupled;
mod dumbbell;
mod implicit;
mod modal;
mod output;
mod pair;
mod preconditioner;
mod response;
mod taylor;
mod times;
mod variance;

pub(crate) use coupled::MAX_BEADS;
pub(crate) use dumbbell::{convected, most_stretched};
pub(crate) use response::relaxation_modes;
pub(crate) use times::spectrum;

use crate::error::{Error, Result};
use crate::method::Solve;
use crate::tensor::{self, Tensor};
use crate::{Output, Polymer, Problem, Solution};
use chain::Chain;
use nalgebra::DMatrix;

/// A Hookean model is stopped at this mean square length, before rounding swamps its width.
pub(crate) const LONGEST: f64 = 1e15;
const UNBOUNDED: &str = "the stress grows without bound, as a Hookean spring's does above the coil–stretch transition; use a finitely extensible spring";

/// How the hydrodynamic interaction is averaged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Averaging {
    /// Over the model's own state of rest, as Zimm did.
    Equilibrium,
    /// Over the current distribution.
    Consistent,
    /// Together with the forces that it multiplies: the Gaussian approximation.
    #[default]
    Fluctuating,
}

impl Averaging {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Equilibrium, Self::Consistent, Self::Fluctuating];

    /// The name in case files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equilibrium => "equilibrium",
            Self::Consistent => "consistent",
            Self::Fluctuating => "fluctuating",
        }
    }
}

/// The Gaussian closure, in which a spring's stiffness follows its mean square length: Oldroyd-B,
/// FENE-P, Rouse, Zimm and the Gaussian approximation.
///
/// Its columns are `entropy` and `entropy_production`. Chains add `gyration_radius`, and the field
/// `stretch` with the root-mean-square length of each spring.
#[derive(Clone, Debug, Default)]
pub struct Gaussian {
    averaging: Averaging,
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

/// Whether a steady `kappa` stretches a Hookean polymer without bound: Routh and Hurwitz's test
/// for an eigenvalue of κ above 1/2λ, with the longest time λ at rest.
pub(crate) fn is_unbounded(polymer: &Polymer, averaging: Averaging, kappa: &Tensor) -> bool {
    let Some(longest) =
        polymer.is_hookean().then(|| times::longest(polymer, averaging).ok()).flatten()
    else {
        return false;
    };
    let decay =
        chain::to_matrix(&tensor::build(|i, j| f64::from(i == j) / (2.0 * longest) - kappa[i][j]));
    let (first, third) = (decay.trace(), decay.determinant());
    let second = 0.5 * (first * first - (decay * decay).trace());
    if polymer.dimensions() == 1 {
        decay[(0, 0)] <= 0.0
    } else {
        !(first > 0.0 && third > 0.0 && first * second > third)
    }
}

impl Solve for Gaussian {
    fn name(&self) -> &'static str {
        "gaussian"
    }

    fn outputs(&self) -> &'static [Output] {
        &[Output::Multipliers, Output::DefectNorm]
    }

    fn has_snapshots(&self) -> bool {
        true
    }

    fn averaging(&self) -> Averaging {
        self.averaging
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
