//! The exponent of a canonical distribution on one sphere, φ = φ₀(s) + s u·A(s)·u with Q = √s u.

use super::basis::{Basis, DEGREES, Expansion};
use crate::canonical::family::Detail;
use crate::numerics::bingham::Moments;
use crate::numerics::eigen::{Eigen, eigen};
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, Tensor, dot};

/// One canonical distribution in one flow, in the frame of the basis.
pub struct Integrand {
    pub basis: Basis,
    pub exponent: Expansion,
    /// The multiple of s that φ has beyond `exponent`: ½ for a Hookean spring.
    pub offset: f64,
    pub one_dimensional: bool,
    pub kappa: Tensor,
    pub detail: Detail,
}

/// The exponent on one sphere.
pub struct Sphere<T> {
    pub square: T,
    pub polynomials: [T; DEGREES],
    pub slopes: [T; DEGREES],
    pub shape: Eigen<T>,
    /// The largest value of the exponent.
    pub peak: T,
    /// Bingham's p and q.
    pub gaps: [T; 2],
}

impl<T: Real> Sphere<T> {
    #[inline(always)]
    pub fn new(integrand: &Integrand, square: T) -> Self {
        let order = integrand.basis.order;
        let exponent = &integrand.exponent;
        let (polynomials, slopes) = integrand.basis.radial.values(square, order + 1);
        let (scalar, tensor) = series(exponent, order, &polynomials);
        let shape = eigen(tensor);
        let [a0, a1, a2] = shape.values;
        Self {
            square,
            polynomials,
            slopes,
            shape,
            peak: square.mul_add(a0, scalar),
            gaps: [square * (a0 - a1), square * (a0 - a2)],
        }
    }

    /// A, in its eigenframe.
    #[inline(always)]
    pub fn anisotropy(&self) -> Sym<T> {
        Sym { diag: self.shape.values, off: [self.square.constant(0.0); 3] }
    }

    /// Φ′.
    #[inline(always)]
    pub fn radial_slope(&self, integrand: &Integrand) -> Sym<T> {
        let (scalar, tensor) = series(&integrand.exponent, integrand.basis.order, &self.slopes);
        let mut slope = tensor.in_frame(&self.shape.axes).times(self.square);
        for m in 0..3 {
            slope.diag[m] = slope.diag[m] + self.shape.values[m] + (scalar + integrand.offset);
        }
        slope
    }

    /// κ, in the eigenframe.
    #[inline(always)]
    pub fn kappa(&self, integrand: &Integrand) -> Tensor<T> {
        let axes = &self.shape.axes;
        let kappa = &integrand.kappa;
        let mut out = *axes;
        for j in 0..3 {
            let mut image = axes[j];
            for i in 0..3 {
                image[i] =
                    axes[j][0] * kappa[i][0] + axes[j][1] * kappa[i][1] + axes[j][2] * kappa[i][2];
            }
            for i in 0..3 {
                out[i][j] = dot(&axes[i], &image);
            }
        }
        out
    }

    #[inline(always)]
    pub fn moments(&self, integrand: &Integrand) -> Moments<T> {
        if integrand.one_dimensional {
            Moments::aligned(self.square)
        } else {
            Moments::new(self.gaps[0], self.gaps[1], integrand.detail == Detail::Jacobian)
        }
    }

    #[inline(always)]
    pub fn importance(&self, order: usize) -> T {
        let mut sum = self.polynomials[0];
        for k in 1..=order + 1 {
            sum = self.polynomials[k].mul_add(self.polynomials[k], sum);
        }
        sum
    }
}

/// The scalar and tensor series of `function`, with `polynomials` in the place of P_k.
#[inline(always)]
pub fn series<T: Real>(
    function: &Expansion,
    order: usize,
    polynomials: &[T; DEGREES],
) -> (T, Sym<T>) {
    let mut scalar = polynomials[0].constant(0.0);
    let mut tensor = Sym::isotropic(scalar);
    for k in 0..order {
        scalar = scalar + polynomials[k + 1] * function.scalars[k + 1];
        tensor = tensor.plus(polynomials[k], &function.tensors[k].splat(scalar));
    }
    (scalar, tensor)
}
