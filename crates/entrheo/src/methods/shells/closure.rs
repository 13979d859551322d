//! Closes the flow's term of one shell, at either rank.

use super::monomials::{even_moments, rotated, second_moments};
use super::orientation::Shape;
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, column};

/// What the flow does to a shell.
#[derive(Clone, Copy)]
pub struct Closed<T, const K: usize> {
    /// Y = ⟨S m⟩, and the mean and the spread of S.
    pub y: [T; K],
    pub mean: T,
    pub spread: T,
    /// At rank 4: the moments less Bingham's, and the share of that which is not used.
    pub departure: [T; K],
    pub rejected: T,
}

impl<T: Copy, const K: usize> Closed<T, K> {
    #[inline(always)]
    pub fn zero(zero: T) -> Self {
        Self { y: [zero; K], mean: zero, spread: zero, departure: [zero; K], rejected: zero }
    }
}

/// Only rank 4 uses `thin`, the [`least_variance`](super::quartic::least_variance).
#[inline(always)]
pub fn close<T: Real, const K: usize>(
    moments: &[T; K],
    strain: &Sym<T>,
    thin: f64,
) -> Closed<T, K> {
    let zero = moments[0].constant(0.0);
    let mut out = Closed { mean: strain.diag[0], ..Closed::zero(zero) };
    if K == 1 || !T::any(zero.below(strain.contract(strain))) {
        for n in 0..K {
            out.y[n] = moments[n] * strain.diag[0];
        }
        return out;
    }
    let shape = Shape::new(second_moments(moments));
    let mass = shape.mass;
    let own_strain = strain.in_frame(&shape.axes);
    let bingham = shape.bingham();
    let unit = bingham.weighted(&own_strain);
    (out.mean, out.spread) = (unit.trace(), shape.spread(&unit));
    if K == 6 {
        out.y.copy_from_slice(&unit.times(mass).out_of_frame(&shape.axes).components());
        return out;
    }
    let mut fourth = [zero; 15];
    fourth.copy_from_slice(moments);
    let mut departure = rotated(&fourth, &shape.axes);
    let mut used = even_moments(&bingham.fourth.times(mass));
    for n in 0..15 {
        departure[n] = departure[n] - used[n];
    }
    let retained = shape.retained(&departure, mass, thin);
    for n in 0..15 {
        used[n] = retained.mul_add(departure[n], used[n]);
    }
    let back = [column(&shape.axes, 0), column(&shape.axes, 1), column(&shape.axes, 2)];
    out.y.copy_from_slice(&rotated(&shape.rank_four(&own_strain, &used, thin), &back));
    out.departure.copy_from_slice(&rotated(&departure, &back));
    out.rejected = -retained + 1.0;
    out
}
