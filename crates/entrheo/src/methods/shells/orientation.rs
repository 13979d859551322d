//! The closure in direction on one shell: Y = ⟨(u·κ·u) u…u⟩ from the moments ⟨u…u⟩ of rank 2 or 4.
//!
//! Directions follow a Bingham distribution times the polynomial, of degree up to the rank, that
//! gives it these moments. Its exponents are an explicit fit to the inverse of the second moments,
//! and the polynomial makes up for the fit's error to second order. So rank 2 is the Bingham
//! closure without an iteration, and rank 4 is the first correction to it.

use crate::numerics::bingham::Moments;
use crate::numerics::eigen::quick_eigen;
use crate::numerics::simd::Real;
use crate::numerics::tensor::{OTHERS, Sym, Tensor};

/// The Bingham distribution is at least this wide; its polynomial factor does the rest.
const THINNEST: f64 = 1e-6;

/// The principal frame of a shell, and the Bingham distribution that nearly has its moments.
pub struct Shape<T> {
    pub axes: Tensor<T>,
    /// The eigenvalues of ⟨uu⟩, made admissible.
    pub shares: [T; 3],
    /// The same as they are. A step's error can make them negative, and the closure goes on
    /// smoothly there: a kink would stall Newton's method.
    raw: [T; 3],
    /// The probability, or a substitute if the shell holds only noise.
    pub mass: T,
    /// Bingham's p and q.
    pub gaps: [T; 2],
}

impl<T: Real> Shape<T> {
    #[inline(always)]
    pub fn new(second: Sym<T>) -> Self {
        let sign = second.diag[0].constant(1.0).copysign(second.trace());
        let solved = quick_eigen(second.times(sign));
        let [first, middle, last] = solved.values;
        let floor = first * THINNEST + 1e-100;
        let mut shares = [first.max(floor), middle.max(floor), last.max(floor)];
        let total = shares[0] + shares[1] + shares[2];
        let scale = total.recip();
        let mass = (first + middle + last).max(total * 0.5);
        let raw = [-(middle + last) / mass + 1.0, middle / mass, last / mass];
        let mut exponents = shares;
        for i in 0..3 {
            shares[i] = shares[i] * scale;
            // Exact in slope at isotropy and on a uniform ring, and in the limit of alignment.
            exponents[i] = shares[i].polynomial(&[0.0, 3.0, 2.0, -4.0]) - shares[i].recip() * 0.5;
        }
        Self {
            axes: solved.axes,
            raw,
            mass: mass * sign,
            shares,
            gaps: [exponents[0] - exponents[1], exponents[0] - exponents[2]],
        }
    }

    /// The Bingham distribution's moments up to the fourth.
    #[inline(always)]
    pub fn bingham(&self) -> Moments<T> {
        let mut moments = Moments::new(self.gaps[0], self.gaps[1], true);
        moments.correct_to(&self.raw);
        moments
    }

    /// A bound on how far u·κ·u, weighted by any (u·e)², lies from its mean: the Frobenius norm of
    /// ⟨uu⟩^(−½) Cov(uu, u·κ·u) ⟨uu⟩^(−½). `y` is of rank 2, in the principal frame.
    #[inline(always)]
    pub fn spread(&self, y: &Sym<T>) -> T {
        let mean = y.trace();
        let mut sum = self.mass.constant(0.0);
        let inverse = [
            self.shares[0].recip(),
            (self.raw[1].abs() + THINNEST).recip(),
            (self.raw[2].abs() + THINNEST).recip(),
        ];
        for m in 0..3 {
            let along = (y.diag[m] - mean * self.raw[m]) * inverse[m];
            let (i, j) = OTHERS[m];
            sum = sum + along * along + y.off[m] * y.off[m] * inverse[i] * inverse[j] * 2.0;
        }
        sum.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::shells::monomials::{POWERS, rotated, second_moments};
    use crate::numerics::gauss::sphere;

    #[test]
    fn both_ranks_reproduce_a_bingham_distribution() {
        let strain = Sym::from_components(&[0.3, 1.0, -0.2, 0.4, 0.5, -0.7]);
        for scale in [0.0, 0.5, 2.0, 5.0, 20.0] {
            let exponent = Sym::from_components(&[1.0, 0.4, 0.2, 0.1, -0.3, -0.8]).times(scale);
            let mut fourth = [0.0; 15];
            let mut exact = [0.0; 15];
            let mut total = 0.0;
            for (u, weight) in sphere(48) {
                let uu = Sym::dyad(&u, &u);
                let [x, y, z] = u;
                let weight = weight * exponent.contract(&uu).exp();
                total += weight;
                for (n, (b, c)) in POWERS.into_iter().enumerate() {
                    let monomial =
                        weight * x.powi((4 - b - c) as i32) * y.powi(b as i32) * z.powi(c as i32);
                    (fourth[n], exact[n]) =
                        (fourth[n] + monomial, exact[n] + monomial * strain.contract(&uu));
                }
            }
            let fourth = fourth.map(|moment| moment / total);
            let exact = exact.map(|moment| moment / total);
            let shape = Shape::new(second_moments(&fourth));
            let own = strain.in_frame(&shape.axes);
            let two = shape
                .bingham()
                .weighted(&own)
                .out_of_frame(&shape.axes)
                .plus(-1.0, &second_moments(&exact))
                .largest();
            let four = shape
                .rank_four(&own, &rotated(&fourth, &shape.axes), 1e-3)
                .iter()
                .zip(rotated(&exact, &shape.axes))
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max);
            assert!(two < 2e-4 && four < 1e-4, "{scale}: {two:e} {four:e}");
        }
    }
}
