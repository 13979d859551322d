//! A quick step of FENE-P, dc/dt = κ·c + c·κᵀ − (f c − I)/λ with f = 1/(1 − tr c/b), for small strains.
//!
//! It is the L-stable two-stage SDIRK in the frame that deforms with the fluid (Lawson's method). The
//! flow then enters only as F·c·Fᵀ with F = exp(κ dt), which keeps the thinnest c positive definite,
//! and each stage is a quadratic equation for tr c.

use crate::numerics::simd::Real;
use crate::numerics::tensor::{self, Sym, Tensor, column, dot, lane_product};

pub const GAMMA: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
pub const WEIGHT: f64 = (1.0 - GAMMA) / GAMMA;

/// What a step needs of the flow. All modes share it.
#[derive(Clone, Copy)]
pub struct Deformation<T = f64> {
    /// F over the whole step.
    whole: Tensor<T>,
    /// Fᵀ·F of the first stage, and F·Fᵀ of the time after it.
    early: Sym<T>,
    late: Sym<T>,
}

/// The products of each two of these vectors.
#[inline(always)]
fn gram<T: Real>([x, y, z]: &Tensor<T>) -> Sym<T> {
    Sym { diag: [dot(x, x), dot(y, y), dot(z, z)], off: [dot(y, z), dot(x, z), dot(x, y)] }
}

/// exp(`share` A) to third order, from A, A² and A³. It is exact in shear.
#[inline(always)]
fn exponential<T: Real>([first, second, third]: [&Tensor<T>; 3], share: f64) -> Tensor<T> {
    let linear = first[0][0].constant(share);
    let factors = [linear, linear * (share / 2.0), linear * (share * share / 6.0)];
    let mut out = *first;
    for i in 0..3 {
        for j in 0..3 {
            out[i][j] = dot(&[first[i][j], second[i][j], third[i][j]], &factors);
        }
        out[i][i] = out[i][i] + 1.0;
    }
    out
}

impl<T: Real> Deformation<T> {
    /// From κ dt.
    #[inline(always)]
    pub fn new(strain: &Tensor<T>) -> Self {
        let square = lane_product(strain, strain);
        let powers = [strain, &square, &lane_product(&square, strain)];
        let early = exponential(powers, GAMMA);
        Self {
            whole: exponential(powers, 1.0),
            early: gram(&[column(&early, 0), column(&early, 1), column(&early, 2)]),
            late: gram(&exponential(powers, 1.0 - GAMMA)),
        }
    }

    /// c after the step, whose length is `decay` λ. Oldroyd-B has `inverse_b` = 0. Also the share of
    /// the old c in it: where that is not negative, the new one is positive definite.
    #[inline(always)]
    pub fn step(&self, c: &Sym<T>, decay: T, inverse_b: T) -> (Sym<T>, T) {
        let w = decay * GAMMA;
        let first = shrinking(self.early.contract(c) + w * 3.0, w, inverse_b);
        let kept = first * WEIGHT + (1.0 - WEIGHT);
        let right = Sym::isotropic(w)
            .plus(kept, &c.in_frame(&self.whole))
            .plus(first * w * WEIGHT, &self.late);
        (right.times(shrinking(right.trace(), w, inverse_b)), kept)
    }
}

impl Deformation {
    /// The same in every lane of `like`.
    #[inline(always)]
    pub fn splat<T: Real>(&self, like: T) -> Deformation<T> {
        Deformation {
            whole: tensor::splat(&self.whole, like),
            early: self.early.splat(like),
            late: self.late.splat(like),
        }
    }
}

/// 1/(1 + w f) for the c that solves (1 + w f) c = R, from the `trace` of R.
#[inline(always)]
pub fn shrinking<T: Real>(trace: T, w: T, inverse_b: T) -> T {
    let r = trace * inverse_b;
    let gap = w - r + 1.0;
    w.constant(2.0) / (w + r + 1.0 + gap.mul_add(gap, w * r * 4.0).sqrt())
}

/// f c − I.
#[inline(always)]
pub fn stress<T: Real>(c: &Sym<T>, inverse_b: T) -> Sym<T> {
    Sym::isotropic(inverse_b.constant(-1.0)).plus((-c.trace() * inverse_b + 1.0).recip(), c)
}
