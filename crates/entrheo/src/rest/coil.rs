//! The coil at equilibrium, and what follows from it for a free-draining chain.
//!
//! Giesekus' formula gives η₀ from the size, and Rayleigh and Ritz's quotient for X_x X_y gives the
//! longest time from the slowest Rouse mode X:
//!
//! ```text
//! η₀ = 2N ⟨R_g²⟩/3,    τ = τ_Rouse ⟨X⁴⟩/(5 ⟨X²⟩)
//! ```

use super::memo::Memo;
use super::monte_carlo::{self, Averages, slowest_mode};
use crate::dumbbell::response::square_moments;
use crate::model::polymer::{ExcludedVolume, Polymer, Spring};
use std::f64::consts::PI;

/// A Monte Carlo move costs N², so longer chains are scaled up from one of this length.
const SAMPLED_BEADS: usize = 48;
/// Flory's ν in a good solvent.
const GOOD_SOLVENT: f64 = 0.588;
/// The error of that scaling, as a share of the logarithm of the factor that it gives. CALIBRATE
const SCALING_ERROR: f64 = 0.25;
/// That of the quadrature of one spring, and of rounding.
const QUADRATURE_ERROR: f64 = 1e-9;

/// Both variances are 1 for a Hookean chain.
#[derive(Clone, Copy)]
pub struct Coil {
    beads: usize,
    /// The ⟨Q_x²⟩ of the Gaussian chain that has the same ⟨R_g²⟩,
    size_variance: f64,
    /// and of the one that has the same longest time.
    time_variance: f64,
    /// A bound on the relative error of ⟨R_g²⟩.
    pub error: f64,
}

impl Coil {
    pub fn gaussian(beads: usize, variance: f64) -> Self {
        Self { beads, size_variance: variance, time_variance: variance, error: QUADRATURE_ERROR }
    }

    /// That of Boltzmann's distribution.
    pub fn real(polymer: &Polymer) -> Self {
        match polymer.excluded_volume().filter(|_| polymer.beads() > 2) {
            Some(law) => Self::sampled(polymer, law).scaled_to(polymer),
            None => Self::of_independent_springs(polymer, polymer.beads()),
        }
    }

    /// With X = Σ v_i Q_i, ⟨X⁴⟩ is that of a Gaussian, plus Σ v_i⁴ times a spring's cumulant.
    fn of_independent_springs(polymer: &Polymer, beads: usize) -> Self {
        let dimensions = polymer.dimensions() as f64;
        let [square, fourth] = square_moments(polymer);
        let variance = square / dimensions;
        let excess = fourth / (dimensions * (dimensions + 2.0) * variance * variance) - 1.0;
        let share: f64 = slowest_mode(beads).map(|weight| weight.powi(4)).sum();
        Self { time_variance: variance * (1.0 + share * excess), ..Self::gaussian(beads, variance) }
    }

    fn sampled(polymer: &Polymer, law: ExcludedVolume) -> Self {
        static AVERAGES: Memo<(Spring, f64, ExcludedVolume, usize), Averages> = Memo::new();
        let beads = polymer.beads().min(SAMPLED_BEADS);
        let key = (polymer.spring(), polymer.b(), law, beads);
        let averages = AVERAGES.get(key, || monte_carlo::averages(polymer, law, beads));
        let hookean = 3.0 * Self::gaussian(beads, 1.0).gyration_variance();
        Self {
            beads,
            size_variance: averages.gyration_square / hookean,
            time_variance: averages.mode_fourth / (5.0 * averages.mode_square),
            error: averages.gyration_error / averages.gyration_square,
        }
    }

    /// The swelling α² = (1 + k √N)^(4ν − 2) goes as √N while it is weak, and as N^(2ν − 1) once it
    /// is strong. This coil gives k.
    fn scaled_to(self, polymer: &Polymer) -> Self {
        let beads = polymer.beads();
        if beads == self.beads {
            return self;
        }
        let power = 4.0 * GOOD_SOLVENT - 2.0;
        let spring = polymer.without_excluded_volume();
        let swelling = self.size_variance / Self::of_independent_springs(&spring, 2).size_variance;
        let strength = swelling.max(1.0).powf(power.recip()) - 1.0;
        let root = (beads as f64 / self.beads as f64).sqrt();
        let longer = strength * root;
        let growth = ((1.0 + longer) / (1.0 + strength)).powf(power);
        // The sample's error enters k too.
        let magnified = (root + longer) / (1.0 + longer);
        Self {
            beads,
            size_variance: growth * self.size_variance,
            time_variance: growth * self.time_variance,
            error: magnified * self.error + SCALING_ERROR * growth.ln(),
        }
    }

    /// ⟨R_g²⟩ along one axis.
    pub fn gyration_variance(&self) -> f64 {
        self.viscosity() / (2 * self.beads) as f64
    }

    /// η₀/(nkT λ_H).
    pub fn viscosity(&self) -> f64 {
        self.size_variance * (self.beads.pow(2) - 1) as f64 / 3.0
    }

    /// In λ_H.
    pub fn longest_time(&self) -> f64 {
        0.5 * self.time_variance / (0.5 * PI / self.beads as f64).sin().powi(2)
    }
}
