//! Second-rank tensors in three dimensions.

use super::simd::{Real, least};
use std::array::from_fn;

/// A tensor by rows: `kappa[i][j]` is ∂v_i/∂x_j.
pub type Tensor<T = f64> = [[T; 3]; 3];

pub(crate) const ZERO: Tensor = [[0.0; 3]; 3];
pub(crate) const IDENTITY: Tensor = diagonal([1.0; 3]);

/// The components of a symmetric tensor in the order of every table.
pub(crate) const COMPONENTS: [(&str, usize, usize); 6] =
    [("xx", 0, 0), ("xy", 0, 1), ("xz", 0, 2), ("yy", 1, 1), ("yz", 1, 2), ("zz", 2, 2)];

/// The two axes other than 0, 1 and 2.
pub(crate) const OTHERS: [(usize, usize); 3] = [(1, 2), (0, 2), (0, 1)];

pub(crate) const fn diagonal([x, y, z]: [f64; 3]) -> Tensor {
    [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
}

pub(crate) fn build(entry: impl Fn(usize, usize) -> f64) -> Tensor {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

pub(crate) fn scaled(a: &Tensor, factor: f64) -> Tensor {
    build(|i, j| a[i][j] * factor)
}

pub(crate) fn difference(a: &Tensor, b: &Tensor) -> Tensor {
    build(|i, j| a[i][j] - b[i][j])
}

pub(crate) fn transposed(a: &Tensor) -> Tensor {
    build(|i, j| a[j][i])
}

pub(crate) fn product(a: &Tensor, b: &Tensor) -> Tensor {
    build(|i, j| a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j])
}

/// The components of `a` in the frame whose axes are the rows of `axes`.
pub(crate) fn in_frame(a: &Tensor, axes: &Tensor) -> Tensor {
    product(&product(axes, a), &transposed(axes))
}

pub(crate) fn trace(a: &Tensor) -> f64 {
    a[0][0] + a[1][1] + a[2][2]
}

/// a : bᵀ, the sum of the products of like entries.
pub(crate) fn contract(a: &Tensor, b: &Tensor) -> f64 {
    crate::numerics::dense::dot(a.as_flattened(), b.as_flattened())
}

pub(crate) fn largest(a: &Tensor) -> f64 {
    a.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most))
}

pub(crate) fn is_finite(a: &Tensor) -> bool {
    a.as_flattened().iter().all(|entry| entry.is_finite())
}

/// A symmetric tensor of scalars or of SIMD lanes. `off[m]` couples the axes `OTHERS[m]`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sym<T = f64> {
    pub diag: [T; 3],
    pub off: [T; 3],
}

// Kernels use loops: a closure that is not inlined would lose the SIMD instruction set.
impl<T: Real> Sym<T> {
    #[inline(always)]
    pub fn isotropic(value: T) -> Self {
        Self { diag: [value; 3], off: [value.constant(0.0); 3] }
    }

    #[inline(always)]
    pub fn from_array([xx, xy, xz, yy, yz, zz]: [T; 6]) -> Self {
        Self { diag: [xx, yy, zz], off: [yz, xz, xy] }
    }

    /// From the first six of `values`.
    #[inline(always)]
    pub fn from_slice(values: &[T]) -> Self {
        let v = &values[..6];
        Self::from_array([v[0], v[1], v[2], v[3], v[4], v[5]])
    }

    #[inline(always)]
    pub fn narrow(&self) -> Sym<T::Single> {
        let mut out = Sym::isotropic(self.diag[0].narrow());
        for m in 0..3 {
            (out.diag[m], out.off[m]) = (self.diag[m].narrow(), self.off[m].narrow());
        }
        out
    }

    /// self + a tensor in single precision.
    #[inline(always)]
    pub fn plus_single(mut self, other: &Sym<T::Single>) -> Self {
        for m in 0..3 {
            self.diag[m] = self.diag[m] + T::widen(other.diag[m]);
            self.off[m] = self.off[m] + T::widen(other.off[m]);
        }
        self
    }

    /// `yes` in the lanes of `mask`, and `no` in the others.
    #[inline(always)]
    pub fn select(mask: T::Mask, yes: &Self, mut no: Self) -> Self {
        for m in 0..3 {
            (no.diag[m], no.off[m]) =
                (T::select(mask, yes.diag[m], no.diag[m]), T::select(mask, yes.off[m], no.off[m]));
        }
        no
    }

    #[inline(always)]
    pub fn rows(&self) -> Tensor<T> {
        let [xx, yy, zz] = self.diag;
        let [yz, xz, xy] = self.off;
        [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
    }

    #[inline(always)]
    pub fn components(&self) -> [T; 6] {
        [self.diag[0], self.off[2], self.off[1], self.diag[1], self.off[0], self.diag[2]]
    }

    /// (ab + ba)/2.
    #[inline(always)]
    pub fn dyad(a: &[T; 3], b: &[T; 3]) -> Self {
        let mut out = Self::isotropic(a[0]);
        for m in 0..3 {
            let (i, j) = OTHERS[m];
            out.diag[m] = a[m] * b[m];
            out.off[m] = a[i].mul_add(b[j], a[j] * b[i]) * 0.5;
        }
        out
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> T {
        if i == j { self.diag[i] } else { self.off[3 - i - j] }
    }

    #[inline(always)]
    pub fn trace(&self) -> T {
        self.diag[0] + self.diag[1] + self.diag[2]
    }

    /// self : other.
    #[inline(always)]
    pub fn contract(&self, other: &Self) -> T {
        dot(&self.diag, &other.diag) + dot(&self.off, &other.off) * 2.0
    }

    #[inline(always)]
    pub fn times(mut self, factor: T) -> Self {
        for m in 0..3 {
            self.diag[m] = self.diag[m] * factor;
            self.off[m] = self.off[m] * factor;
        }
        self
    }

    /// self + factor · other.
    #[inline(always)]
    pub fn plus(mut self, factor: T, other: &Self) -> Self {
        for m in 0..3 {
            self.diag[m] = factor.mul_add(other.diag[m], self.diag[m]);
            self.off[m] = factor.mul_add(other.off[m], self.off[m]);
        }
        self
    }

    /// The adjugate and the determinant.
    #[inline(always)]
    pub fn adjugate(&self) -> (Self, T) {
        let d = &self.diag;
        let o = &self.off;
        let mut out = *self;
        for m in 0..3 {
            let (i, j) = OTHERS[m];
            (out.diag[m], out.off[m]) = (d[i] * d[j] - o[m] * o[m], o[i] * o[j] - d[m] * o[m]);
        }
        (out, dot(&self.rows()[0], &out.rows()[0]))
    }

    #[inline(always)]
    pub fn apply(&self, v: &[T; 3]) -> [T; 3] {
        let d = &self.diag;
        let o = &self.off;
        [dot(&[d[0], o[2], o[1]], v), dot(&[o[2], d[1], o[0]], v), dot(&[o[1], o[0], d[2]], v)]
    }

    /// The components in the frame whose axes are the rows of `axes`.
    #[inline(always)]
    pub fn in_frame(&self, axes: &Tensor<T>) -> Self {
        let images = [self.apply(&axes[0]), self.apply(&axes[1]), self.apply(&axes[2])];
        let mut out = *self;
        for m in 0..3 {
            let (i, j) = OTHERS[m];
            out.diag[m] = dot(&axes[m], &images[m]);
            out.off[m] = dot(&axes[i], &images[j]);
        }
        out
    }

    /// The inverse of [`Self::in_frame`].
    #[inline(always)]
    pub fn out_of_frame(&self, axes: &Tensor<T>) -> Self {
        self.in_frame(&[column(axes, 0), column(axes, 1), column(axes, 2)])
    }
}

impl Sym {
    /// The symmetric part of `a`.
    pub fn of(a: &Tensor) -> Self {
        Self { diag: from_fn(|i| a[i][i]), off: OTHERS.map(|(i, j)| 0.5 * (a[i][j] + a[j][i])) }
    }

    /// From xx, xy, xz, yy, yz, zz, or from xx alone.
    pub fn from_components(values: &[f64]) -> Self {
        Self::from_array(from_fn(|index| values.get(index).copied().unwrap_or(0.0)))
    }

    pub fn largest(&self) -> f64 {
        self.diag.iter().chain(&self.off).fold(0.0, |most, entry| entry.abs().max(most))
    }

    pub fn tensor(&self) -> Tensor {
        build(|i, j| self.at(i, j))
    }

    /// The same tensor in every lane of `like`.
    #[inline(always)]
    pub fn splat<T: Real>(&self, like: T) -> Sym<T> {
        let mut out = Sym::isotropic(like);
        for m in 0..3 {
            out.diag[m] = like.constant(self.diag[m]);
            out.off[m] = like.constant(self.off[m]);
        }
        out
    }
}

#[inline(always)]
pub(crate) fn dot<T: Real>(a: &[T; 3], b: &[T; 3]) -> T {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// The same tensor in every lane of `like`.
#[inline(always)]
pub(crate) fn splat<T: Real>(a: &Tensor, like: T) -> Tensor<T> {
    let mut out = [[like; 3]; 3];
    for (lanes, entry) in out.as_flattened_mut().iter_mut().zip(a.as_flattened()) {
        *lanes = like.constant(*entry);
    }
    out
}

#[inline(always)]
pub(crate) fn narrow<T: Real>(a: &Tensor<T>) -> Tensor<T::Single> {
    let mut out = [[a[0][0].narrow(); 3]; 3];
    for (single, entry) in out.as_flattened_mut().iter_mut().zip(a.as_flattened()) {
        *single = entry.narrow();
    }
    out
}

/// a·b in each lane.
#[inline(always)]
pub(crate) fn lane_product<T: Real>(a: &Tensor<T>, b: &Tensor<T>) -> Tensor<T> {
    let mut out = *a;
    for j in 0..3 {
        let column = column(b, j);
        for i in 0..3 {
            out[i][j] = dot(&a[i], &column);
        }
    }
    out
}

/// Whether κ² = 0, as in simple shear along any axes.
pub(crate) fn is_shear(kappa: &Tensor) -> bool {
    product(kappa, kappa) == ZERO
}

/// √(A : A).
#[inline(always)]
pub(crate) fn norm<T: Real>(a: &Tensor<T>) -> T {
    (dot(&a[0], &a[0]) + dot(&a[1], &a[1]) + dot(&a[2], &a[2])).sqrt()
}

#[inline(always)]
pub(crate) fn column<T: Copy>(a: &Tensor<T>, j: usize) -> [T; 3] {
    [a[0][j], a[1][j], a[2][j]]
}

/// The symmetric part of `a`.
#[inline(always)]
pub(crate) fn symmetric<T: Real>(a: &Tensor<T>) -> Sym<T> {
    let mut out = Sym::isotropic(a[0][0]);
    for m in 0..3 {
        let (i, j) = OTHERS[m];
        (out.diag[m], out.off[m]) = (a[m][m], (a[i][j] + a[j][i]) * 0.5);
    }
    out
}

/// The symmetric part of e·k.
#[inline(always)]
pub(crate) fn symmetric_product<T: Real>(e: &Sym<T>, k: &Tensor<T>) -> Sym<T> {
    symmetric(&[e.apply(&column(k, 0)), e.apply(&column(k, 1)), e.apply(&column(k, 2))])
}

/// κ·c + c·κᵀ.
#[inline(always)]
pub(crate) fn convected<T: Real>(kappa: &Tensor<T>, c: &Sym<T>) -> Sym<T> {
    symmetric(&[c.apply(&kappa[0]), c.apply(&kappa[1]), c.apply(&kappa[2])])
        .times(c.diag[0].constant(2.0))
}

/// Positive if `c` is positive definite.
#[inline(always)]
pub(crate) fn definiteness<T: Real>(c: &Sym<T>) -> T {
    let minor = c.diag[0] * c.diag[1] - c.off[2] * c.off[2];
    let u = c.diag[0] * c.off[0] - c.off[2] * c.off[1];
    let v = c.diag[0] * c.diag[2] - c.off[1] * c.off[1];
    least(least(c.diag[0], minor), minor * v - u * u)
}
