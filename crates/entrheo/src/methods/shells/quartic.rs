//! Rank 4: the quartic factor that gives a Bingham distribution the fourth moments of a shell.

use super::monomials::{POWERS, monomial_weights};
use super::orientation::Shape;
use crate::numerics::bingham::transverse_moments;
use crate::numerics::simd::Real;
use crate::numerics::tensor::Sym;

/// The least variance of the direction that widths are measured against. It must exceed the noise
/// of a step, but not the variance of a taut spring, about 0.1/b, or nothing there is rejected.
pub fn least_variance(b: f64) -> f64 {
    (0.1 / b).clamp(2e-4, 1e-3)
}

/// The mean square of the polynomial factor, less one, from which on the departure is cut back.
const LARGEST_DEPARTURE: f64 = 0.125;

impl<T: Real> Shape<T> {
    /// The share to retain of the `departure` of a shell with probability `mass` from the Bingham fourth
    /// moments. A polynomial factor holds only while its mean square is small, and the equations
    /// turn unstable beyond; for a Gaussian that mean square is the sum below.
    #[inline(always)]
    pub fn retained(&self, departure: &[T; 15], mass: T, thin: f64) -> T {
        const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
        let (one, mut sum) = (mass.constant(1.0), mass.constant(0.0));
        let inverse = [(self.shares[1] + thin).recip(), (self.shares[2] + thin).recip()];
        let mut powers = [[one; 5]; 2];
        for k in 1..5 {
            (powers[0][k], powers[1][k]) =
                (powers[0][k - 1] * inverse[0], powers[1][k - 1] * inverse[1]);
        }
        for n in 6..15 {
            let (b, c) = POWERS[n];
            sum = sum
                + departure[n]
                    * departure[n]
                    * powers[0][b]
                    * powers[1][c]
                    * (FACTORIALS[b] * FACTORIALS[c]).recip();
        }
        let size = sum / (mass * mass + 1e-200) * LARGEST_DEPARTURE.recip();
        (size * size + 1.0).sqrt().recip()
    }

    /// Y of rank 4 from the fourth moments, all in the principal frame.
    #[inline(always)]
    pub fn rank_four(&self, strain: &Sym<T>, own: &[T; 15], thin: f64) -> [T; 15] {
        let zero = strain.diag[0].constant(0.0);
        // table[b][c] = ⟨x^a y^b z^c⟩. Since x² + y² + z² = 1, a pass lowers a by two.
        let mut table = [[zero; 7]; 7];
        for n in 0..15 {
            table[POWERS[n].0][POWERS[n].1] = own[n];
        }
        for count in [6, 1] {
            for &(b, c) in &POWERS[..count] {
                table[b][c] = table[b][c] + table[b + 2][c] + table[b][c + 2];
            }
        }
        // The errors of a time step must stay small beside the fourth moments of the base.
        let base = transverse_moments::<T, 6>(
            self.gaps[0] / (self.gaps[0] * thin + 1.0),
            self.gaps[1] / (self.gaps[1] * thin + 1.0),
        );
        extend(
            &base,
            [(0, 0), (2, 0), (0, 2), (4, 0), (2, 2), (0, 4)],
            &[(6, 0), (4, 2), (2, 4), (0, 6)],
            &mut table,
        );
        for (b, c) in [(1, 0), (0, 1), (1, 1)] {
            extend(
                &base,
                [(b, c), (b + 2, c), (b, c + 2)],
                &[(b + 4, c), (b + 2, c + 2), (b, c + 4)],
                &mut table,
            );
        }
        for count in [1, 6, 15] {
            for &(b, c) in POWERS[..count].iter().rev() {
                table[b][c] = table[b][c] - table[b + 2][c] - table[b][c + 2];
            }
        }
        let weights = monomial_weights(strain);
        let mut out = *own;
        for n in 0..15 {
            out[n] = zero;
            for m in 0..6 {
                out[n] = weights[m]
                    .mul_add(table[POWERS[n].0 + POWERS[m].0][POWERS[n].1 + POWERS[m].1], out[n]);
            }
        }
        out
    }
}

/// Fills the `wanted` entries of one parity from its `known` ones, by least squares in `base`.
#[inline(always)]
fn extend<T: Real, const N: usize>(
    base: &[[T; 6]; 6],
    known: [(usize, usize); N],
    wanted: &[(usize, usize)],
    table: &mut [[T; 7]; 7],
) {
    let (mut gram, mut right) = ([[base[0][0]; N]; N], [base[0][0]; N]);
    for i in 0..N {
        right[i] = table[known[i].0][known[i].1];
        for j in i..N {
            gram[i][j] = overlap(base, known[i], known[j]);
        }
    }
    for i in 0..N {
        gram[i][i] = gram[i][i].recip();
        for j in i + 1..N {
            let factor = -gram[i][j] * gram[i][i];
            right[j] = factor.mul_add(right[i], right[j]);
            for k in j..N {
                gram[j][k] = factor.mul_add(gram[i][k], gram[j][k]);
            }
        }
    }
    for i in (0..N).rev() {
        for j in i + 1..N {
            right[i] = right[i] - gram[i][j] * right[j];
        }
        right[i] = right[i] * gram[i][i];
    }
    for &(b, c) in wanted {
        for i in 0..N {
            table[b][c] = right[i].mul_add(overlap(base, known[i], (b, c)), table[b][c]);
        }
    }
}

/// The mean product of two monomials of one parity. An odd b + c goes with one power of x.
#[inline(always)]
fn overlap<T: Real>(base: &[[T; 6]; 6], first: (usize, usize), second: (usize, usize)) -> T {
    let (j, k) = ((first.0 + second.0) / 2, (first.1 + second.1) / 2);
    if (first.0 + first.1) % 2 == 1 {
        base[j][k] - base[j + 1][k] - base[j][k + 1]
    } else {
        base[j][k]
    }
}
