//! The layout of the moments ⟨x^a y^b z^c⟩ of a direction, and their rotation.

use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, Tensor};

/// The place of ⟨x^a y^b z^c⟩ among the moments of its rank. Rank 2 is xx, xy, xz, yy, yz, zz.
pub const fn place(b: usize, c: usize) -> usize {
    (b + c) * (b + c + 1) / 2 + c
}

/// The powers b and c at each place.
pub const POWERS: [(usize, usize); 15] = {
    let mut powers = [(0, 0); 15];
    let mut n = 0;
    while n < 25 {
        if n / 5 + n % 5 <= 4 {
            powers[place(n / 5, n % 5)] = (n / 5, n % 5);
        }
        n += 1;
    }
    powers
};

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
pub fn monomial_weights<T: Real>(e: &Sym<T>) -> [T; 6] {
    [e.diag[0], e.off[2] * 2.0, e.off[1] * 2.0, e.diag[1], e.off[0] * 2.0, e.diag[2]]
}

/// Fourth moments in the frame whose axes are the rows of `axes`.
#[inline(always)]
pub fn rotated<T: Real>(moments: &[T; 15], axes: &Tensor<T>) -> [T; 15] {
    const AXES: [(usize, usize); 6] = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];
    let zero = moments[0].constant(0.0);
    let mut quadratics = [[zero; 6]; 6];
    let mut half = [[zero; 6]; 6];
    let mut out = [zero; 15];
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
