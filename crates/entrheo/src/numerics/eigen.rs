//! Eigenvalues and axes of symmetric 3×3 tensors, in every lane at once.

use super::simd::Real;
use super::tensor::{OTHERS, Sym, Tensor, dot};

/// Eigenvalues, largest first, and the eigenvectors as rows.
#[derive(Clone, Copy)]
pub struct Eigen<T> {
    pub values: [T; 3],
    pub axes: Tensor<T>,
}

/// Below this, squares underflow.
const TINY: f64 = 1e-140;

/// Cyclic Jacobi rotations. They keep exact zeros, so a planar tensor takes one rotation and a
/// diagonal one none, and they stay accurate for equal and for very unequal eigenvalues.
#[inline(always)]
pub fn eigen<T: Real>(mut a: Sym<T>) -> Eigen<T> {
    let (zero, one) = (a.diag[0].constant(0.0), a.diag[0].constant(1.0));
    let mut axes = [[one, zero, zero], [zero, one, zero], [zero, zero, one]];
    for _ in 0..10 {
        if !(rotate::<2, T>(&mut a, &mut axes)
            | rotate::<1, T>(&mut a, &mut axes)
            | rotate::<0, T>(&mut a, &mut axes))
        {
            break;
        }
    }
    Eigen::sorted(a.diag, axes)
}

/// Three times as fast for a skew tensor, but accurate only relative to its largest eigenvalue: the
/// axis that stands apart comes from the characteristic cubic, and one rotation gives the others.
#[inline(always)]
pub fn quick_eigen<T: Real>(mut a: Sym<T>) -> Eigen<T> {
    let (zero, one) = (a.diag[0].constant(0.0), a.diag[0].constant(1.0));
    let mut axes = [[one, zero, zero], [zero, one, zero], [zero, zero, one]];
    if T::any(zero.below(a.off[0].abs() + a.off[1].abs())) {
        let [x, y, z] = isolated_axis(&a);
        // Duff and others' basis around a unit vector.
        let sign = one.copysign(z);
        let scale = -(sign + z).recip();
        let (along, mixed) = (x * x * scale + sign, x * y * scale);
        axes = [[along, mixed, -x], [mixed, y * y * scale + sign, -y], [x, y, z]];
        a = a.in_frame(&axes);
    }
    rotate::<2, T>(&mut a, &mut axes);
    Eigen::sorted(a.diag, axes)
}

/// The axis whose eigenvalue lies farthest from the middle one.
#[inline(always)]
fn isolated_axis<T: Real>(a: &Sym<T>) -> [T; 3] {
    let identity = Sym::isotropic(a.diag[0].constant(1.0));
    let deviator = a.plus(a.trace() * (-1.0 / 3.0), &identity);
    let unit = deviator.times(((deviator.contract(&deviator) * (1.0 / 6.0)).sqrt() + TINY).recip());
    // Its eigenvalues solve x³ − 3x = det. The outermost is simple, and smooth in |det| ≤ 2.
    let determinant = unit.adjugate().1;
    let mut root = determinant.abs().polynomial(&[1.732_05, 1.0 / 6.0, -0.021_26, 0.002_457]);
    for _ in 0..2 {
        root = (root * root * root * 2.0 + determinant.abs()) / (root * root * 3.0 - 3.0);
    }
    // This adjugate is a positive multiple of the axis' dyad.
    let rows = unit.plus(-root.copysign(determinant), &identity).adjugate().0.rows();
    let (mut axis, mut largest) = (rows[0], rows[0][0]);
    for m in 1..3 {
        for i in 0..3 {
            axis[i] = T::select(largest.below(rows[m][m]), rows[m][i], axis[i]);
        }
        largest = largest.max(rows[m][m]);
    }
    let scale = dot(&axis, &axis).sqrt().recip();
    [axis[0] * scale, axis[1] * scale, axis[2] * scale]
}

/// Rotates about axis `M` so that `off[M]` vanishes; false if it was negligible already.
#[inline(always)]
fn rotate<const M: usize, T: Real>(a: &mut Sym<T>, axes: &mut Tensor<T>) -> bool {
    let (p, q) = OTHERS[M];
    let coupling = a.off[M];
    if !T::any(((a.diag[p].abs() + a.diag[q].abs()) * 1e-16 + TINY).below(coupling.abs())) {
        return false;
    }
    let half_gap = (a.diag[q] - a.diag[p]) * 0.5;
    let radius = half_gap.mul_add(half_gap, coupling * coupling).sqrt() + TINY;
    let tan = coupling / (half_gap + radius.copysign(half_gap));
    let cos = (tan * tan + 1.0).sqrt().recip();
    let sin = tan * cos;
    a.diag[p] = a.diag[p] - tan * coupling;
    a.diag[q] = a.diag[q] + tan * coupling;
    a.off[M] = coupling.constant(0.0);
    (a.off[q], a.off[p]) = (cos * a.off[q] - sin * a.off[p], sin * a.off[q] + cos * a.off[p]);
    for i in 0..3 {
        (axes[p][i], axes[q][i]) =
            (cos * axes[p][i] - sin * axes[q][i], sin * axes[p][i] + cos * axes[q][i]);
    }
    true
}

impl<T: Real> Eigen<T> {
    #[inline(always)]
    fn sorted(values: [T; 3], axes: Tensor<T>) -> Self {
        let mut out = Self { values, axes };
        out.order(0, 1);
        out.order(1, 2);
        out.order(0, 1);
        out
    }

    #[inline(always)]
    fn order(&mut self, first: usize, second: usize) {
        let swap = self.values[first].below(self.values[second]);
        let (a, b) = (self.values[first], self.values[second]);
        (self.values[first], self.values[second]) = (T::select(swap, b, a), T::select(swap, a, b));
        for i in 0..3 {
            let (a, b) = (self.axes[first][i], self.axes[second][i]);
            (self.axes[first][i], self.axes[second][i]) =
                (T::select(swap, b, a), T::select(swap, a, b));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_diagonalise_the_tensor() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut tensors = vec![
            [1.0, 1e-9, 1e-9, 1.0, 1e-9, 1.0],
            [1.0, 0.0, 1e-200, 1.0, 0.0, 1.0],
            [1.0, 0.0, 0.0, 3.0, 0.0, 2.0],
            [1.0; 6],
            [2.0, -1.0, -1.0, 2.0, -1.0, 2.0],
        ];
        tensors.extend((0..1000).map(|_| [(); 6].map(|()| random.f64() - 0.5)));
        for a in tensors.into_iter().map(Sym::from_array) {
            for (Eigen { values, axes }, allowed) in [(eigen(a), 1e-14), (quick_eigen(a), 1e-12)] {
                let rebuilt = Sym { diag: values, off: [0.0; 3] }.out_of_frame(&axes);
                let unit = Sym::isotropic(1.0);
                assert!(rebuilt.plus(-1.0, &a).largest() < allowed, "{a:?}");
                assert!(unit.in_frame(&axes).plus(-1.0, &unit).largest() < 1e-14, "{a:?}");
                assert!(values[0] >= values[1] && values[1] >= values[2]);
            }
        }
    }
}
