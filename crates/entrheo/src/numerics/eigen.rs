//! Eigenvalues and axes of symmetric 3×3 tensors, in every lane at once.

use super::simd::Real;
use crate::tensor::{OTHERS, Sym};

/// Eigenvalues, largest first, and the eigenvectors as rows.
#[derive(Clone, Copy)]
pub struct Eigen<T> {
    pub values: [T; 3],
    pub axes: [[T; 3]; 3],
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
    let mut out = Eigen { values: a.diag, axes };
    out.order(0, 1);
    out.order(1, 2);
    out.order(0, 1);
    out
}

/// Rotates about axis `M` so that `off[M]` vanishes; false if it was negligible already.
#[inline(always)]
fn rotate<const M: usize, T: Real>(a: &mut Sym<T>, axes: &mut [[T; 3]; 3]) -> bool {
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
        for components in [
            [2.0, 0.3, -1.0, 1.0, 0.7, -4.0],
            [1.0, 1e-9, 1e-9, 1.0, 1e-9, 1.0],
            [1.0, 0.0, 0.0, 3.0, 0.0, 2.0],
        ] {
            let a = Sym::from_components(&components);
            let Eigen { values, axes } = eigen(a);
            let gap = a.in_frame(&axes).plus(-1.0, &Sym { diag: values, off: [0.0; 3] });
            assert!(gap.contract(&gap).sqrt() < 1e-14);
            assert!(values[0] >= values[1] && values[1] >= values[2]);
        }
    }
}
