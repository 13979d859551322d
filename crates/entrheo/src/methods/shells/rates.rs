//! The rate equation of one shell, for a run and for the cells of a flow solver.
//!
//! For a monomial m(u) of rank n, with S = u·κ·u,
//!
//! ```text
//! d⟨m⟩/dt = ⟨(κ·u)·∇m⟩ − n ⟨S m⟩ + (d⊥/2Q²) ⟨∇²_u m⟩ − fluxes to the neighbours + theirs to it
//! ```

use super::closure::Closed;
use super::grid::{Hops, Shell};
use super::monomials::{POWERS, place};
use crate::numerics::simd::Real;
use crate::numerics::tensor::Tensor;

/// At rank 4: the extra diffusion of the departure from Bingham's moments, in spreads of the
/// drift. With 1, shear at Wi = 20 is unstable.
const MIXING: f64 = 3.0;

/// The terms of dM/dt that one shell's `K` moments give rise to.
pub struct Terms<T, const K: usize> {
    /// By rotation in the flow and by rotary diffusion.
    pub source: [T; K],
    pub inward_flux: [T; K],
    pub outward_flux: [T; K],
}

pub const fn rank(moments: usize) -> usize {
    if moments == 15 { 4 } else { 2 }
}

/// The powers of x, y and z in moment `index` of so many `moments`.
pub const fn powers(moments: usize, index: usize) -> [usize; 3] {
    let (b, c) = POWERS[index];
    [rank(moments) - b - c, b, c]
}

/// The moment that has `step` of the powers of axis `from` moved to axis `to`, if there is one.
const fn exchanged(
    moments: usize,
    index: usize,
    step: usize,
    from: usize,
    to: usize,
) -> Option<usize> {
    if index >= moments || powers(moments, index)[from] < step || (moments == 1 && to > 0) {
        return None;
    }
    let mut powers = powers(moments, index);
    powers[from] -= step;
    powers[to] += step;
    Some(place(powers[1], powers[2]))
}

/// Repeats `$body` for each listed value of the constant `$index`, so that its tables fold away.
macro_rules! unrolled {
    ($index:ident in [$($value:literal)*] $body:block) => {
        $({
            const $index: usize = $value;
            $body
        })*
    };
}

/// `damping` is the rate at which the rejected part of rank 4's departure decays.
#[inline(always)]
pub fn terms<T: Real, const K: usize>(
    shell: &Shell<T>,
    hops: &Hops<T>,
    kappa: &Tensor<T>,
    damping: f64,
    moments: &[T; K],
    closed: &Closed<T, K>,
) -> Terms<T, K> {
    let rank = rank(K) as f64;
    // Y knows the retained moments alone, so the flow must turn no others: the difference would leak
    // into the second moments.
    let mut retained = *moments;
    let mut out = Terms { source: *moments, inward_flux: *moments, outward_flux: *moments };
    for n in 0..K {
        out.source[n] = moments[n] * shell.rotary * -(rank * (rank + 1.0)) - closed.y[n] * rank;
        if K == 15 {
            let rejected = closed.rejected * closed.departure[n];
            retained[n] = moments[n] - rejected;
            out.source[n] = out.source[n] - rejected * damping;
        }
        let skew = closed.y[n] - closed.mean * retained[n];
        out.inward_flux[n] = hops.plain[0].mul_add(moments[n], hops.skewed[0] * skew);
        out.outward_flux[n] = hops.plain[1].mul_add(moments[n], hops.skewed[1] * skew);
        if K == 15 {
            // The departure travels faster than the hops allow for, so it diffuses more.
            let mixed = closed.departure[n] * shell.stretching * closed.spread * MIXING;
            out.inward_flux[n] = mixed.mul_add(shell.inward, out.inward_flux[n]);
            out.outward_flux[n] = mixed.mul_add(shell.outward, out.outward_flux[n]);
        }
    }
    unrolled!(N in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14] {
        unrolled!(I in [0 1 2] {
            if const { exchanged(K, N, 1, I, 0).is_some() } {
                let power = powers(K, N)[I] as f64;
                let mut turned = moments[0].constant(0.0);
                let mut diffused = turned;
                unrolled!(J in [0 1 2] {
                    if let Some(other) = const { exchanged(K, N, 1, I, J) } {
                        turned = kappa[I][J].mul_add(retained[other], turned);
                    }
                    if let Some(other) = const { exchanged(K, N, 2, I, J) } {
                        diffused = diffused + moments[other];
                    }
                });
                if const { exchanged(K, N, 2, I, 0).is_some() } {
                    turned = (shell.rotary * (power - 1.0)).mul_add(diffused, turned);
                }
                out.source[N] = turned.mul_add(turned.constant(power), out.source[N]);
            }
        });
    });
    out
}
