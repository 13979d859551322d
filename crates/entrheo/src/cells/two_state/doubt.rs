//! How far the closure is to be doubted in one cell.

use super::population::{Closure, State};
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Tensor, dot, narrow, norm, symmetric};

/// The least b and the largest ‖κ‖ λ_H of the fit. A larger b only makes the springs more Hookean.
const LEAST_B: f64 = 10.0;
const LARGEST_RATE: f64 = 1500.0;

impl Closure {
    /// It is 1 outside what was fitted. Within, it is the part of the stress that passes between the
    /// states in one time of the flow, as only that exchange is fitted.
    #[inline(always)]
    pub fn doubt<T: Real>(&self, state: &State<T>, kappa: &Tensor<T>) -> T {
        let (rate, zero) = (norm(kappa), state.taut.constant(0.0));
        let ((low, coiled), (high, taut)) = (self.population(state, 0), self.population(state, 1));
        let losses = self.losses(&[coiled, taut], &symmetric(&narrow(kappa)));
        let (mut passing, mut whole) = (zero, zero);
        for (springs, own, loss) in [(low, coiled, losses[0]), (high, taut, losses[1])] {
            let (tension, shape) = (T::widen(own.size) * (springs.wall() + 1.0), own.shape.rows());
            for i in 0..3 {
                passing = T::widen(dot(&loss.operator[i], &shape[i])).mul_add(tension, passing);
            }
            whole = whole + tension;
        }
        let share = passing / whole.mul_add(rate + 1.0, passing);
        let is_fitted = rate.below(zero + if self.b < LEAST_B { -1.0 } else { LARGEST_RATE });
        T::select(is_fitted, share, zero + 1.0)
    }
}
