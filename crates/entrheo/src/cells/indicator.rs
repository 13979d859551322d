//! The expected error of order 1's stress, from one cell's state and gradient alone.
//!
//! The distribution of order 1 is steady in the flow κ = Λ and turns with a rotation. So its defect
//! is driven by S = sym κ − Λ, through the part of the spring that is not linear. The defect of any one
//! moment can vanish, as that of ⟨Q⁴⟩ does in every steady state. The root-mean-square of Q·S·Q cannot.

use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, Tensor, column, dot, symmetric};

/// Fitted to the kinetic equation in 260 seeded flows; the manual gives the scatter on others.
const SCALE: f64 = 3.0;

/// 3 r² u/(1 + u) with u = √tr(S·c·S·c)/(f tr c), for the stretch r and the stiffness f.
#[inline(always)]
pub fn expected_error<T: Real>(
    c: &Sym<T>,
    stress: &Sym<T>,
    kappa: &Tensor<T>,
    [r, f]: [T; 2],
) -> T {
    // S·c, since Λ·c = τ/2.
    let strain = symmetric(kappa).rows();
    let mut drive = strain;
    for i in 0..3 {
        drive[i] = c.apply(&strain[i]);
        for j in 0..3 {
            drive[i][j] = drive[i][j] - stress.at(i, j) * 0.5;
        }
    }
    let mut square = r.constant(0.0);
    for i in 0..3 {
        square = square + dot(&drive[i], &column(&drive, i));
    }
    let size = square.abs().sqrt();
    r * r * size * SCALE / (size + f * c.trace())
}
