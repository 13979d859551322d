//! One step of second order, whose steady states are those of the equations.
//!
//! Each state obeys dm/dt = A·m + m·Aᵀ + S with a positive S. With A and S from the middle of the step,
//!
//! ```text
//! (I − hA/2)·m′·(I − hA/2)ᵀ = (I + hA/2)·m·(I + hA/2)ᵀ + h S
//! ```
//!
//! keeps m positive. The wall is stiff, but acts on tr m alone. So the trace is then solved for
//! implicitly, which keeps it below b w.

use super::exchange::Loss;
use super::population::{Closure, Population, SEED, State};
use super::weights::Weight;
use crate::numerics::simd::{Real, least};
use crate::numerics::tensor::{Sym, Tensor, column, dot, symmetric};

/// Rounding must leave 1 − x above zero.
const TAUTEST: f64 = 1.0 - 1e-12;

/// The equations at one state. Each A is without the wall.
#[derive(Clone, Copy)]
pub struct Rates<T> {
    populations: [Population<T>; 2],
    pub losses: [Loss<T>; 2],
    generators: [Tensor<T>; 2],
    sources: [Sym<T>; 2],
}

/// The root between 0 and 1 of x (`linear` + `wall` x/(1 − x)) = `right`.
#[inline(always)]
fn implicit_stretch<T: Real>(linear: T, wall: T, right: T) -> T {
    let (sum, gap) = (linear + right, linear - right);
    let root = gap.mul_add(gap, wall * right * 4.0).sqrt();
    // Of its two forms, the one that does not cancel.
    let is_plain = sum.constant(0.0).below(sum);
    let stretch = T::select(is_plain, right * 2.0, root - sum)
        / T::select(is_plain, sum + root, (wall - linear) * 2.0);
    least(stretch, stretch.constant(TAUTEST))
}

impl<T: Real> Rates<T> {
    /// The taut share after `h`, by a rational form of its exponential approach.
    #[inline(always)]
    fn taut_after(&self, taut: T, h: T) -> T {
        let [rise, fall] = [self.losses[0].rate, self.losses[1].rate];
        let z = (rise + fall) * h;
        let span = h * (z * 0.5 + 1.0) / z.polynomial(&[1.0, 1.0, 0.5]);
        (rise - (rise + fall) * taut).mul_add(span, taut)
    }

    /// A state's `moment` after `h`, with the `wall`'s stiffness held.
    #[inline(always)]
    fn moved(&self, state: usize, moment: &Sym<T>, wall: T, h: T) -> Sym<T> {
        // With h′ = (4/g) tanh(g h/4), a decay at the rate g would be exact.
        let decay = (wall + 1.0) * h;
        let h = h / (decay * decay * (1.0 / 24.0) + 1.0).sqrt();
        let (mut forward, mut backward) = (self.generators[state], self.generators[state]);
        for i in 0..3 {
            forward[i][i] = forward[i][i] - wall * 0.5;
            for j in 0..3 {
                forward[i][j] = forward[i][j] * (h * 0.5);
                backward[i][j] = -forward[i][j];
            }
            (forward[i][i], backward[i][i]) = (forward[i][i] + 1.0, backward[i][i] + 1.0);
        }
        let mut adjugate = backward;
        for i in 0..3 {
            for j in 0..3 {
                let (a, b) = (&backward[(j + 1) % 3], &backward[(j + 2) % 3]);
                adjugate[i][j] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
            }
        }
        let determinant = dot(&backward[0], &column(&adjugate, 0));
        let right = moment.in_frame(&forward).plus(h, &self.sources[state]);
        right.in_frame(&adjugate).times((determinant * determinant).recip())
    }
}

impl<W> Closure<'_, W> {
    #[inline(never)]
    pub fn rates<T: Real>(&self, state: &State<T>, kappa: &Tensor<T>) -> Rates<T>
    where
        W: Weight<T>,
    {
        state.taut.apart(
            #[inline(always)]
            || {
                let populations = self.populations(state);
                let losses = self.losses(&populations, &symmetric(kappa));
                let (mut generators, mut sources) = ([*kappa; 2], state.moments);
                for (own, other) in [(0, 1), (1, 0)] {
                    let Population { share, stretch, beta, dimensions, shape, .. } =
                        populations[own];
                    let along = beta * stretch;
                    let mut springs = shape.times(along * dimensions).rows();
                    for i in 0..3 {
                        springs[i][i] = springs[i][i] - along + 1.0;
                        for j in 0..3 {
                            let sink = springs[i][j] + losses[own].operator[i][j];
                            generators[own][i][j] = kappa[i][j] - sink * 0.5;
                        }
                    }
                    let (moment, operator) = (&state.moments[other], &losses[other].operator);
                    sources[own] = symmetric(&[
                        moment.apply(&operator[0]),
                        moment.apply(&operator[1]),
                        moment.apply(&operator[2]),
                    ]);
                    // Brownian motion, and the seed that makes up for what of it leaves.
                    let supply = share + losses[own].rate * (SEED * self.variance());
                    for entry in &mut sources[own].diag {
                        *entry = *entry + supply;
                    }
                }
                Rates { populations, losses, generators, sources }
            },
        )
    }

    /// The state after `h`, where `first` are the rates at its `start`.
    #[inline(never)]
    pub fn step<T: Real>(
        &self,
        start: &State<T>,
        first: &Rates<T>,
        kappa: &Tensor<T>,
        h: T,
    ) -> State<T>
    where
        W: Weight<T>,
    {
        h.apart(
            #[inline(always)]
            || {
                // To the middle, with the trace by backward Euler.
                let half = h * 0.5;
                let mut middle = State { taut: first.taut_after(start.taut, half), ..*start };
                for n in 0..2 {
                    let (own, length) = (&first.populations[n], middle.shares()[n] * self.b);
                    let growth = own.shape.contract(&symmetric(&first.generators[n])) * 2.0;
                    let right = half.mul_add(first.sources[n].trace(), own.size) / length;
                    let stretch = implicit_stretch(-growth * half + 1.0, own.alpha * half, right);
                    let wall = own.alpha * stretch / (-stretch + 1.0);
                    let moment = first.moved(n, &start.moments[n], wall, half);
                    middle.moments[n] = moment.times(stretch * length / moment.trace());
                }
                let second = self.rates(&middle, kappa);
                let mut end = State { taut: second.taut_after(start.taut, h), ..*start };
                for n in 0..2 {
                    let (before, own) = (&first.populations[n], &second.populations[n]);
                    let moment = second.moved(n, &start.moments[n], own.wall(), h);
                    // The wall's stiffness at the end is forecast from the middle, as far as it is not
                    // stiff. Its difference from that forecast acts implicitly.
                    let z = (before.wall() * before.stiffness).max(own.wall() * own.stiffness) * h;
                    let rise = own.wall() - own.alpha * before.stretch * before.stiffness;
                    let forecast = own.wall() + rise / z.polynomial(&[1.0, 1.0 / 3.0, 1.0 / 12.0]);
                    let free = moment.trace() / (end.shares()[n] * self.b);
                    let stretch = implicit_stretch(-forecast * h + 1.0, own.alpha * h, free);
                    end.moments[n] = moment.times(stretch / free);
                }
                end
            },
        )
    }
}
