//! One implicit stage for a conformation tensor: A·c + c·Aᵀ = R, with A = a I − K and a = ½ + w f(tr c).
//!
//! By the closed form of [`Lyapunov`], tr c is a rational function of a, so the nonlinear equation is
//! a scalar one. It has one root at which A is stable, and there c is positive definite with
//! tr c < b if R is positive.

use crate::model::polymer::Polymer;
use crate::numerics::dual::Dual;
use crate::numerics::lyapunov::Lyapunov;
use crate::numerics::simd::{Real, least};
use crate::numerics::tensor::{Sym, dot, symmetric};

impl<T: Real> Lyapunov<T> {
    /// c with a = ½ + `weight` f, by Newton's method on r = √(tr c/b), kept within a bracket.
    #[inline(never)]
    pub fn solve_finite(&self, polymer: &Polymer, weight: T, right: &Sym<T>, mut r: T) -> Sym<T> {
        weight.apart(
            #[inline(always)]
            || {
                let k = &self.k;
                let j = &self.adjugate;
                let zero = r.constant(0.0);
                let (mut kk, mut kj, mut jj) = (zero, zero, zero);
                for i in 0..3 {
                    let (with_k, with_j) = (right.apply(&k[i]), right.apply(&j[i]));
                    (kk, kj, jj) = (
                        kk + dot(&k[i], &with_k),
                        kj + dot(&j[i], &with_k),
                        jj + dot(&j[i], &with_j),
                    );
                }
                let plain = fixed(right.trace());
                let k1 = fixed(self.stretching(right));
                let j1 = fixed(right.contract(&symmetric(j)));
                let invariants = [
                    fixed(self.invariants[0]),
                    fixed(self.invariants[1]),
                    fixed(self.invariants[2]),
                ];
                let (mut low, mut high) = (zero, zero + 1.0);
                for iteration in 0.. {
                    let x = Dual::variable(r);
                    let a = polymer.spring().stiffness(x, -x + 1.0) * fixed(weight) + 0.5;
                    let [first, second, third] = Self::invariants(a, invariants);
                    let shift = a - invariants[0];
                    let routh = first * second - third;
                    let (p, q) = (a * shift, a + shift);
                    let with_j = p * plain + a * k1 + j1;
                    let outer = p * (with_j + a * k1 + j1)
                        + a * (a * fixed(kk) + fixed(kj) * 2.0)
                        + fixed(jj);
                    let inner =
                        q * (q * plain + k1 * 2.0) + fixed(kk) + second * plain - with_j * 2.0;
                    // b r²/tr c − 1, which rises through its root and has no pole where A turns unstable.
                    let (above, below) = (
                        x * x * routh * third * (2.0 * polymer.b()),
                        first * outer + third * inner,
                    );
                    // Its value and slope, times the square of the denominator.
                    let excess = Dual {
                        value: (above.value - below.value) * below.value,
                        slope: above.slope * below.value - above.value * below.slope,
                    };
                    let is_stable = zero.below(least(least(first.value, third.value), routh.value));
                    let is_short = T::select(is_stable, excess.value, zero - 1.0).below(zero);
                    (low, high) = (T::select(is_short, r, low), T::select(is_short, high, r));
                    let step = T::select(is_stable, excess.value / excess.slope, zero + 2.0);
                    let next = r - step;
                    let room = least(r, -r + 1.0);
                    let is_outside = (least(next - low, high - next) + 1e-15).below(zero);
                    // The error left is the square of this, 1e-10 in each step.
                    let is_done = step.abs().below(room * 1e-5 + 1e-15);
                    r = T::select(
                        is_done,
                        next,
                        T::select(
                            is_outside,
                            (low + high) * 0.5,
                            T::select(next.below(high), next, (low + high) * 0.5),
                        ),
                    );
                    if !T::any(zero.below(T::select(is_done, zero, zero + 1.0))) || iteration == 80
                    {
                        break;
                    }
                }
                // Near full stretch tr c is far more sensitive to a than r is.
                let c = self.shape(polymer.spring().stiffness(r, -r + 1.0) * weight + 0.5, right);
                c.times(r * r * polymer.b() / c.trace())
            },
        )
    }
}

#[inline(always)]
fn fixed<T: Real>(value: T) -> Dual<T> {
    Dual { value, slope: value.constant(0.0) }
}
