//! Hydrodynamic interaction between two beads.

use crate::numerics::simd::Arithmetic;
use std::f64::consts::PI;

/// How a bead's motion is felt by another. The bead radius is a = √π h*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Hydrodynamics {
    /// Free draining.
    None,
    /// The Oseen tensor with this h*. Only its averages are positive definite.
    Oseen(f64),
    /// The Rotne–Prager–Yamakawa tensor with this h*.
    Rpy(f64),
}

impl Hydrodynamics {
    /// h*, which is zero for free draining.
    pub fn h_star(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Oseen(h_star) | Self::Rpy(h_star) => h_star,
        }
    }

    pub(crate) fn bead_radius(self) -> f64 {
        PI.sqrt() * self.h_star()
    }

    /// The eigenvalues of a dumbbell's D = I − ζΩ along and across Q, with the RPY tensor.
    #[inline(always)]
    pub(crate) fn dumbbell_diffusion<T: Arithmetic>(self, length: T, overlapping: bool) -> [T; 2] {
        let radius = self.bead_radius();
        if radius == 0.0 {
            return [length.constant(1.0); 2];
        }
        let [along, across] = if overlapping {
            rpy_overlapping(length * radius.recip())
        } else {
            rpy_apart(length.recip() * radius)
        };
        [-along + 1.0, -across + 1.0]
    }

    /// Whether beads at this distance overlap.
    pub(crate) fn overlaps(self, distance: f64) -> bool {
        distance < 2.0 * self.bead_radius()
    }
}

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

/// The eigenvalues of ζΩ along and across r, from a/r ≤ ½.
#[inline(always)]
pub(crate) fn rpy_apart<T: Arithmetic>(closeness: T) -> [T; 2] {
    let cube = closeness * closeness * closeness;
    [closeness * 1.5 - cube, closeness * 0.75 + cube * 0.5]
}

/// The eigenvalues of ζΩ along and across r, from r/a ≤ 2.
#[inline(always)]
pub(crate) fn rpy_overlapping<T: Arithmetic>(distance: T) -> [T; 2] {
    [distance * (-6.0 / 32.0) + 1.0, distance * (-9.0 / 32.0) + 1.0]
}
