//! A quick step of FENE-P for small strains: the flow is explicit, and the springs are implicit.
//!
//! It is the scheme (2, 2, 2) of Ascher, Ruuth and Spiteri, whose implicit part is the L-stable SDIRK of
//! the longer steps. Its last stage is taken twice, which makes the flow's part of third order. Each
//! stage is a quadratic equation for tr c, and a steady state is kept exactly.

use crate::dumbbell::fene_p::{GAMMA, WEIGHT, shrinking};
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, Tensor, convected};

/// Up to this |κ| dt, it is as accurate as the fully implicit step.
pub const SMALL_STRAIN: f64 = 0.25;

/// The explicit weights of the stages at 0, γ dt and dt: in the forecast, and in the result.
const FORECAST: [f64; 2] = [1.0 - 0.5 / GAMMA, 0.5 / GAMMA];
const RESULT: [f64; 3] = [2.0 / 3.0 - 1.0 / (6.0 * GAMMA), 1.0 / (6.0 * GAMMA), 1.0 / 3.0];

/// The c of a stage that has the explicit part `start` + `strain` on `stretched`.
#[inline(always)]
fn stage<T: Real>(
    start: &Sym<T>,
    strain: &Tensor<T>,
    stretched: &Sym<T>,
    w: T,
    inverse_b: T,
) -> Sym<T> {
    let right = start.plus(w.constant(1.0), &convected(strain, stretched));
    right.times(shrinking(right.trace(), w, inverse_b))
}

/// c after the `strain` κ dt and the time `decay` λ. It may fail to be positive definite.
#[inline(always)]
pub fn small_step<T: Real>(c: &Sym<T>, strain: &Tensor<T>, decay: T, inverse_b: T) -> Sym<T> {
    let w = decay * GAMMA;
    let mut start = *c;
    for entry in &mut start.diag {
        *entry = *entry + w;
    }
    let first = stage(&start, strain, &c.times(w.constant(GAMMA)), w, inverse_b);
    // The springs' share of the first stage is its change, less the flow's share.
    let start = start.plus(w.constant(WEIGHT), &first.plus(w.constant(-1.0), c));
    let early =
        c.times(w.constant(FORECAST[0] + GAMMA - 1.0)).plus(w.constant(FORECAST[1]), &first);
    let whole = c.times(w.constant(RESULT[0] + GAMMA - 1.0)).plus(w.constant(RESULT[1]), &first);
    let forecast = stage(&start, strain, &early, w, inverse_b);
    stage(&start, strain, &whole.plus(w.constant(RESULT[2]), &forecast), w, inverse_b)
}
