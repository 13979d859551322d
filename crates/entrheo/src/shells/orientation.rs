//! The closure in direction on one shell: Y = ⟨(u·κ·u) u…u⟩ from the moments ⟨u…u⟩ of rank 2 or 4.
//!
//! Directions follow a Bingham distribution times the polynomial, of degree up to the rank, that
//! gives it these moments. Its exponents are an explicit fit to the inverse of the second moments,
//! and the polynomial makes up for the fit's error to second order. So rank 2 is the Bingham
//! closure without an iteration, and rank 4 is the first correction to it.

use crate::numerics::bingham::{Moments, transverse_moments};
use crate::numerics::eigen::quick_eigen;
use crate::numerics::simd::Real;
use crate::tensor::{OTHERS, Sym};

/// The Bingham distribution is at least this wide; its polynomial factor does the rest.
const THINNEST: f64 = 1e-6;

/// At rank 4, widths are measured against a variance of at least about this.
const THIN: f64 = 1e-3;

/// The mean square of the polynomial factor, less one, at which trust starts to fall.
const TRUSTED: f64 = 0.125;

/// The place of ⟨x^a y^b z^c⟩ among the moments of its rank. Rank 2 is xx, xy, xz, yy, yz, zz.
pub const fn place(b: usize, c: usize) -> usize {
    (b + c) * (b + c + 1) / 2 + c
}

/// The powers b and c at each place.
pub const POWERS: [(usize, usize); 15] = {
    let (mut powers, mut n) = ([(0, 0); 15], 0);
    while n < 25 {
        if n / 5 + n % 5 <= 4 {
            powers[place(n / 5, n % 5)] = (n / 5, n % 5);
        }
        n += 1;
    }
    powers
};

/// The principal frame of a shell, and the Bingham distribution that nearly has its moments.
pub struct Shape<T> {
    pub axes: [[T; 3]; 3],
    /// The eigenvalues of ⟨uu⟩, made admissible.
    pub shares: [T; 3],
    /// The same as they are. A step's error can make them negative, and the closure goes on
    /// smoothly there: a kink would stall Newton's method.
    raw: [T; 3],
    /// The probability, or a stand-in if the shell holds only noise.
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
        let (scale, mass) = (total.recip(), (first + middle + last).max(total * 0.5));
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
        let (mean, mut sum) = (y.trace(), self.mass.constant(0.0));
        let inverse = [
            self.shares[0].recip(),
            (self.raw[1].abs() + THINNEST).recip(),
            (self.raw[2].abs() + THINNEST).recip(),
        ];
        for m in 0..3 {
            let (along, (i, j)) = ((y.diag[m] - mean * self.raw[m]) * inverse[m], OTHERS[m]);
            sum = sum + along * along + y.off[m] * y.off[m] * inverse[i] * inverse[j] * 2.0;
        }
        sum.sqrt()
    }

    /// How much to trust the `departure` of a shell with probability `mass` from the Bingham fourth
    /// moments. A polynomial factor holds only while its mean square is small, and the equations
    /// turn unstable beyond; for a Gaussian that mean square is the sum below.
    #[inline(always)]
    pub fn trust(&self, departure: &[T; 15], mass: T) -> T {
        const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
        let (one, mut sum) = (mass.constant(1.0), mass.constant(0.0));
        let (inverse, mut powers) =
            ([(self.shares[1] + THIN).recip(), (self.shares[2] + THIN).recip()], [[one; 5]; 2]);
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
        let size = sum / (mass * mass + 1e-200) * TRUSTED.recip();
        (size * size + 1.0).sqrt().recip()
    }

    /// Y of rank 4 from the fourth moments, all in the principal frame.
    #[inline(always)]
    pub fn rank_four(&self, strain: &Sym<T>, own: &[T; 15]) -> [T; 15] {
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
            self.gaps[0] / (self.gaps[0] * THIN + 1.0),
            self.gaps[1] / (self.gaps[1] * THIN + 1.0),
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
        let (weights, mut out) = (monomial_weights(strain), *own);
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

/// The fourth moments of a distribution in its own frame, from its ⟨u_i² u_j²⟩.
#[inline(always)]
pub fn even_moments<T: Real>(fourth: &Sym<T>) -> [T; 15] {
    let mut out = [fourth.diag[0].constant(0.0); 15];
    for n in 0..6 {
        out[place(2 * POWERS[n].0, 2 * POWERS[n].1)] = fourth.components()[n];
    }
    out
}

/// The coefficients of u·E·u.
#[inline(always)]
fn monomial_weights<T: Real>(e: &Sym<T>) -> [T; 6] {
    [e.diag[0], e.off[2] * 2.0, e.off[1] * 2.0, e.diag[1], e.off[0] * 2.0, e.diag[2]]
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

/// Fourth moments in the frame whose axes are the rows of `axes`.
#[inline(always)]
pub fn rotated<T: Real>(moments: &[T; 15], axes: &[[T; 3]; 3]) -> [T; 15] {
    const AXES: [(usize, usize); 6] = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];
    let zero = moments[0].constant(0.0);
    let (mut quadratics, mut half, mut out) = ([[zero; 6]; 6], [[zero; 6]; 6], [zero; 15]);
    for a in 0..6 {
        quadratics[a] = monomial_weights(&Sym::dyad(&axes[AXES[a].0], &axes[AXES[a].1]));
        for m in 0..6 {
            for n in 0..6 {
                half[a][m] = quadratics[a][n].mul_add(
                    moments[place(POWERS[m].0 + POWERS[n].0, POWERS[m].1 + POWERS[n].1)],
                    half[a][m],
                );
            }
        }
    }
    for n in 0..15 {
        let (b, c) = POWERS[n];
        let first = (b.min(2), c.min(2 - b.min(2)));
        for m in 0..6 {
            out[n] = half[place(first.0, first.1)][m]
                .mul_add(quadratics[place(b - first.0, c - first.1)][m], out[n]);
        }
    }
    out
}

/// The second moments within the moments of rank 2 or 4.
#[inline(always)]
pub fn second_moments<T: Real>(moments: &[T]) -> Sym<T> {
    let mut entries = [moments[0]; 6];
    for n in 0..6 {
        let (b, c) = POWERS[n];
        entries[n] = if moments.len() == 6 {
            moments[n]
        } else {
            moments[n] + moments[place(b + 2, c)] + moments[place(b, c + 2)]
        };
    }
    Sym::from_array(entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::gauss::sphere;

    #[test]
    fn both_ranks_reproduce_a_bingham_distribution() {
        let strain = Sym::from_components(&[0.3, 1.0, -0.2, 0.4, 0.5, -0.7]);
        for scale in [0.0, 0.5, 2.0, 5.0, 20.0] {
            let exponent = Sym::from_components(&[1.0, 0.4, 0.2, 0.1, -0.3, -0.8]).times(scale);
            let (mut fourth, mut exact, mut total) = ([0.0; 15], [0.0; 15], 0.0);
            for (u, weight) in sphere(48) {
                let (uu, [x, y, z]) = (Sym::dyad(&u, &u), u);
                let weight = weight * exponent.contract(&uu).exp();
                total += weight;
                for (n, (b, c)) in POWERS.into_iter().enumerate() {
                    let monomial =
                        weight * x.powi((4 - b - c) as i32) * y.powi(b as i32) * z.powi(c as i32);
                    (fourth[n], exact[n]) =
                        (fourth[n] + monomial, exact[n] + monomial * strain.contract(&uu));
                }
            }
            let (fourth, exact) =
                (fourth.map(|moment| moment / total), exact.map(|moment| moment / total));
            let shape = Shape::new(second_moments(&fourth));
            let own = strain.in_frame(&shape.axes);
            let two = shape
                .bingham()
                .weighted(&own)
                .out_of_frame(&shape.axes)
                .plus(-1.0, &second_moments(&exact))
                .largest();
            let four = shape
                .rank_four(&own, &rotated(&fourth, &shape.axes))
                .iter()
                .zip(rotated(&exact, &shape.axes))
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max);
            assert!(two < 2e-4 && four < 1e-4, "{scale}: {two:e} {four:e}");
        }
    }
}
