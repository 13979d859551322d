//! The error of a number, and the one rule that prints it.

use serde::{Deserialize, Serialize};

/// The standard errors in a stated error. Chance exceeds three in one number of 370.
pub const COVERAGE: f64 = 3.0;

/// What is known of a number's error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Uncertainty {
    /// The standard error of sampling.
    pub noise: f64,
    /// A bound on all else: steps, grids, closures and transients.
    pub bound: f64,
}

impl Uncertainty {
    /// Without noise.
    pub fn within(bound: f64) -> Self {
        Self { noise: 0.0, bound }
    }

    /// From the scatter of so many `samples`. The bound makes Student's factor of the coverage.
    pub fn sampled(noise: f64, samples: usize) -> Self {
        let freedom = (samples - 1) as f64;
        let student = 7.5 / freedom + 25.0 / freedom.powi(2) + 200.0 / freedom.powi(4);
        Self { noise, bound: student * noise }
    }

    /// The error that is printed.
    pub fn stated(self) -> f64 {
        COVERAGE * self.noise + self.bound
    }

    /// That of a multiple.
    pub fn times(self, factor: f64) -> Self {
        Self { noise: self.noise * factor.abs(), bound: self.bound * factor.abs() }
    }

    /// With a further `bound`.
    pub fn widened(self, bound: f64) -> Self {
        Self { bound: self.bound + bound, ..self }
    }

    /// That of a sum of numbers with their own random draws.
    pub fn plus_independent(self, other: Self) -> Self {
        Self { noise: self.noise.hypot(other.noise), bound: self.bound + other.bound }
    }

    /// That of a sum of numbers from the same trajectories, whose correlation is not known.
    pub fn plus_correlated(self, other: Self) -> Self {
        Self { noise: self.noise + other.noise, bound: self.bound + other.bound }
    }
}
