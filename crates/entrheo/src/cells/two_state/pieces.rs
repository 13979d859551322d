//! A host's step of any length, as pieces that are short enough.

use super::population::{Closure, State};
use super::repair::is_any_not_positive;
use super::step::Limits;
use crate::cells::kernel::times;
use crate::numerics::simd::{Arithmetic, Real, least};
use crate::numerics::tensor::{Sym, Tensor, lane_product, narrow, norm};

/// A piece has at most this strain, and this length in λ_H. The exchange is explicit, and has false steady
/// states in much longer pieces. Below these values of b it is stiffer, and the limits shrink.
const PIECE_STRAIN: f64 = 0.2;
const LONGEST_PIECE: f64 = 0.25;
const STIFF_B: [f64; 2] = [50.0, 200.0];
const LEAST_SHRINKING: f64 = 0.25;
/// Where the wall asks for shorter pieces, it gets up to so many in the place of one.
const PIECES_AT_WALL: f64 = 2.0;
/// A state is steady when a piece changes it by no more than rounding does: that of the state, and that
/// of the change for each unit of strain. Or else after so many pieces.
const STATE_ROUNDING: f64 = 1e-13;
const CHANGE_ROUNDING: f64 = 2e-7;
const MAX_PIECES: usize = 100_000;
/// The fourth power of a faster rate would overflow in single precision. Such a flow counts as this one,
/// in which a strain takes no time either.
const FASTEST: f64 = 1e9;

/// √‖κ²‖, the rate at which a flow stretches or turns. Shear does neither for long, as it aligns molecules.
#[inline(always)]
fn pace<T: Real>(kappa: &Tensor<T>) -> T {
    norm(&lane_product(kappa, kappa)).sqrt()
}

impl Closure {
    /// The `state` after a step of κ dt = `strain` and dt/λ_H = `decay`.
    #[inline(always)]
    pub fn advanced<T: Real>(&self, state: State<T>, strain: &Tensor<T>, decay: T) -> State<T> {
        let (zero, size) = (decay.constant(0.0), norm(strain));
        let decay = decay.max(size * FASTEST.recip() + f64::MIN_POSITIVE);
        let kappa = narrow(&times(*strain, decay.recip()));
        let strain = PIECE_STRAIN * (self.b / STIFF_B[0]).clamp(LEAST_SHRINKING, 1.0);
        let mut longest = least(
            zero + LONGEST_PIECE * (self.b / STIFF_B[1]).sqrt().clamp(LEAST_SHRINKING, 1.0),
            decay,
        );
        // The pace is at most ‖κ‖.
        if is_any_not_positive(-size + strain) {
            longest = least(T::widen(pace(&kappa).recip()) * strain, longest);
        }
        let mut limits = Limits { longest, at_wall: longest * PIECES_AT_WALL.recip(), strain };
        let (mut state, length) = self.step(&state, &kappa, &limits);
        let mut left = decay - length;
        for _ in 0..MAX_PIECES {
            if !T::any(zero.below(left)) {
                break;
            }
            limits.longest = least(longest, left);
            let (next, length) = self.step(&state, &kappa, &limits);
            let (is_running, mut change) = (zero.below(left), zero);
            for n in 0..2 {
                let gap = next.moments[n].plus(zero - 1.0, &state.moments[n]);
                change = change.max(gap.contract(&gap).sqrt() / next.moments[n].trace());
                state.moments[n] = Sym::select(is_running, &next.moments[n], state.moments[n]);
            }
            state.taut = T::select(is_running, next.taut, state.taut);
            let rate = size / decay;
            let rounding =
                least(rate * length, zero + 1.0) * least(rate, zero + 1.0) * CHANGE_ROUNDING;
            left = T::select((rounding + STATE_ROUNDING).below(change), left - length, zero);
        }
        state
    }
}
