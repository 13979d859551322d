//! Repulsion between beads in a good solvent.

use crate::numerics::simd::Real;

/// The energy (z/d³) exp(−r²/2d²) between every two beads, with strength z and range d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ExcludedVolume {
    pub strength: f64,
    pub range: f64,
}

impl ExcludedVolume {
    /// U/kT at the squared distance `square`.
    #[inline(always)]
    pub fn energy<T: Real>(self, square: T) -> T {
        (square * (-0.5 / self.range.powi(2))).exp() * (self.strength / self.range.powi(3))
    }

    /// The repulsive force over the distance.
    #[inline(always)]
    pub fn repulsion<T: Real>(self, square: T) -> T {
        self.energy(square) * self.range.powi(-2)
    }
}
