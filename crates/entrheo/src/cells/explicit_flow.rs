//! A quick step of FENE-P for small strains: the flow is explicit, and the springs are implicit.
//!
//! It is the scheme (2, 2, 2) of Ascher, Ruuth and Spiteri, whose implicit part is the L-stable SDIRK of
//! the longer steps. Its last stage is taken twice, with the weight that keeps a rotation from growing
//! and gives the flow's part the error of that SDIRK. A stage is a quadratic equation for tr c, and a steady state is kept exactly.

use crate::dumbbell::fene_p::{GAMMA, WEIGHT, shrinking};
use crate::numerics::simd::Real;
use crate::numerics::tensor::{OTHERS, Sym, Tensor, dot};

/// Up to this |κ| dt, it is as accurate as the fully implicit step.
pub const SMALL_STRAIN: f64 = 0.25;

/// The explicit weights of the stages at 0, γ dt and dt: in the forecast, and in the result.
const FORECAST: [f64; 2] = [1.0 - 0.5 / GAMMA, 0.5 / GAMMA];
const RESULT: [f64; 3] = [0.75 - 0.25 / GAMMA, 0.25 / GAMMA, 0.25];

/// `sum` + K·c + c·Kᵀ, with no product that is not fused.
#[inline(always)]
fn plus_convected<T: Real>(mut sum: Sym<T>, k: &Tensor<T>, c: &Sym<T>) -> Sym<T> {
    let rows = c.rows();
    for m in 0..3 {
        let (i, j) = OTHERS[m];
        let half = dot(&k[m], &rows[m]);
        sum.diag[m] = half.mul_add(half.constant(2.0), sum.diag[m]);
        for n in 0..3 {
            sum.off[m] = k[i][n].mul_add(rows[j][n], k[j][n].mul_add(rows[i][n], sum.off[m]));
        }
    }
    sum
}

/// c after the `strain` κ dt and the time `decay` λ. It may fail to be positive definite.
#[inline(always)]
pub fn explicit_flow<T: Real>(c: &Sym<T>, strain: &Tensor<T>, decay: T, inverse_b: T) -> Sym<T> {
    let w = decay * GAMMA;
    let mut start = *c;
    for entry in &mut start.diag {
        *entry = *entry + w;
    }
    // The first stage is `shrink` times this.
    let first = plus_convected(start, strain, &c.times(w.constant(GAMMA)));
    let shrink = shrinking(first.trace(), w, inverse_b);
    // The springs' share of that stage is its change, less the flow's share.
    let start = start.plus(w.constant(-WEIGHT), c).plus(shrink * WEIGHT, &first);
    let early = c.times(w.constant(FORECAST[0] + GAMMA - 1.0)).plus(shrink * FORECAST[1], &first);
    let whole = c.times(w.constant(RESULT[0] + GAMMA - 1.0)).plus(shrink * RESULT[1], &first);
    // The forecast needs only first order, so it keeps the first stage's stiffness.
    let forecast = plus_convected(start, strain, &early);
    let last = plus_convected(start, strain, &whole.plus(shrink * RESULT[2], &forecast));
    last.times(shrinking(last.trace(), w, inverse_b))
}
