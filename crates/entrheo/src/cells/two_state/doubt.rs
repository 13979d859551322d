//! How far the closure is to be doubted in one cell.

use super::exchange::Drive;
use super::population::{Closure, State};
use crate::numerics::simd::{Real, least};
use crate::numerics::tensor::{Tensor, narrow, norm, symmetric};

/// The least b and the largest ‖κ‖ λ_H of the fit. A larger b only makes the springs more Hookean.
const LEAST_B: f64 = 10.0;
const LARGEST_RATE: f64 = 1500.0;
/// Its flows keep their volume. This share of ‖κ‖ + 1 in tr κ is more than a mesh's error.
const LARGEST_TRACE: f64 = 0.3;
/// In them, coiled molecules with this share of the tension hardly ever had this stretch.
const NOTABLE_TENSION: f64 = 0.3;
const LARGEST_COILED_STRETCH: f64 = 0.95;

/// The expected error in calm flow, and what each cause adds. They are from a regression on the
/// fitted flows.
const CALM: f64 = 0.012;
const TURNING: f64 = 0.64;
const HITTING: f64 = 0.135;

impl Closure {
    /// The expected error, as a share of the stress, or 1 outside what was fitted. One taut state stands
    /// poorly for molecules that the flow turns over, or that are hitting the wall.
    #[inline(always)]
    pub fn doubt<T: Real>(&self, state: &State<T>, kappa: &Tensor<T>) -> T {
        let (rate, zero) = (norm(kappa), state.taut.constant(0.0));
        let ((low, coiled), (high, taut)) = (self.population(state, 0), self.population(state, 1));
        let strain_rate = symmetric(kappa);
        let pace = strain_rate.contract(&strain_rate).sqrt() + 1.0;
        let drive = Drive::new(&taut, &symmetric(&narrow(kappa)));
        let slack = T::widen(coiled.size) * (low.wall() + 1.0);
        let tight = T::widen(taut.size) * (high.wall() + 1.0);
        let (share, stiffness) = (tight / (slack + tight), T::widen(taut.stiffness));
        let turning = state.taut * T::widen(drive.spread) / pace;
        let hitting = share * (T::widen(drive.growth) - stiffness).max(zero) / (pace + stiffness);
        let expected = least(turning * TURNING + hitting * HITTING + CALM, zero + 1.0);

        let margins = [
            -rate + if self.b < LEAST_B { -1.0 } else { LARGEST_RATE },
            (rate + 1.0) * LARGEST_TRACE - strain_rate.trace().abs(),
            (share + (NOTABLE_TENSION - 1.0))
                .max(-T::widen(coiled.stretch) + LARGEST_COILED_STRETCH),
        ];
        T::select(
            zero.below(least(least(margins[0], margins[1]), margins[2])),
            expected,
            zero + 1.0,
        )
    }
}
