//! Backward differentiation formulas of variable step and order for dM(x)/dt = R(x, κ).
//!
//! The formulas act on the moments M, which are smooth in time, while the model solves for its
//! own coordinates x, in which every state is admissible. General ODE libraries offer neither
//! this form, nor an error norm and a basis that follow the state.

use super::attempt::{Attempt, Trouble};
use super::dense::add_scaled;
use super::simd::{dispatch, level};
use super::tensor::Tensor;

/// Equations of motion. A state holds the moments, then any coordinates.
pub trait Dynamics {
    /// How many entries of a state are moments.
    fn moment_count(&self) -> usize;

    /// Writes R.
    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt;

    /// Solves M − γ R = `target`, starting from the guess in `state`.
    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt;

    /// The size of a change of the moments near `state`, in units of the tolerated error of a
    /// step. It may overwrite `change`.
    fn error(&mut self, state: &[f64], change: &mut [f64]) -> f64;

    /// Follows an accepted step. `states` are newest first; a model may change the basis of all.
    fn accept(&mut self, _states: &mut [Vec<f64>]) -> Attempt {
        Ok(())
    }

    /// The highest order to use.
    fn max_order(&self) -> usize {
        MAX_ORDER
    }
}

const MAX_ORDER: usize = 5;
const KEPT: usize = MAX_ORDER + 2;
/// The highest order that is stable at any step.
const STABLE_ORDER: usize = 2;
/// A step that moves the state by fewer tolerances than this shows only noise.
const QUIET: f64 = 30.0;

/// The integrator. Its clock starts at zero on each [`Bdf::restart`], so that it can resolve a
/// fast transient late in a run.
pub struct Bdf {
    times: [f64; KEPT],
    states: Vec<Vec<f64>>,
    known: usize,
    order: usize,
    steps_at_order: usize,
    /// Steps since the order was last at most [`STABLE_ORDER`].
    risky_steps: usize,
    /// Whether the order is held at [`STABLE_ORDER`].
    is_calming: bool,
    next_step: f64,
    trial: Vec<f64>,
    work: Vec<f64>,
}

/// The weights at `time` of the polynomial through `nodes`.
fn lagrange(nodes: &[f64], time: f64) -> [f64; KEPT] {
    let mut weights = [0.0; KEPT];
    for (j, node) in nodes.iter().enumerate() {
        let (mut above, mut below) = (1.0, 1.0);
        for (k, other) in nodes.iter().enumerate() {
            above *= if k == j { 1.0 } else { time - other };
            below *= if k == j { 1.0 } else { node - other };
        }
        weights[j] = above / below;
    }
    weights
}

/// out = Σ weights·states, for weights that add up to one. Differences keep constants exact.
fn combine(weights: &[f64], states: &[Vec<f64>], out: &mut [f64]) {
    out.copy_from_slice(&states[0][..out.len()]);
    dispatch!(level(), _ => for (weight, state) in weights.iter().zip(states).skip(1) {
        for ((out, old), newest) in out.iter_mut().zip(state).zip(&states[0]) {
            *out += weight * (old - newest);
        }
    });
}

impl Bdf {
    pub fn new(dynamics: &impl Dynamics, state: Vec<f64>) -> Self {
        Self {
            times: [0.0; KEPT],
            states: vec![state.clone(); KEPT],
            known: 1,
            order: 1,
            steps_at_order: 0,
            risky_steps: 0,
            is_calming: false,
            next_step: 0.0,
            trial: state,
            work: vec![0.0; dynamics.moment_count()],
        }
    }

    pub fn time(&self) -> f64 {
        self.times[0]
    }

    /// Forgets the past, as a jump of κ requires. The first step is at most `span`.
    pub fn restart(&mut self, dynamics: &mut impl Dynamics, kappa: &Tensor, span: f64) -> Attempt {
        dynamics.rates(kappa, &self.states[0], &mut self.work)?;
        self.trial[..self.work.len()].copy_from_slice(&self.work);
        let speed = dynamics.error(&self.states[0], &mut self.work);
        self.next_step = (100.0 / speed).min(span);
        // A point on the tangent stands in for the past.
        let (now, past) = self.states.split_at_mut(1);
        past[0].copy_from_slice(&now[0]);
        add_scaled(&mut past[0], -self.next_step, &self.trial[..self.work.len()]);
        (self.times[0], self.times[1]) = (0.0, -self.next_step);
        (self.known, self.order, self.steps_at_order, self.is_calming) = (2, 1, 0, false);
        Ok(())
    }

    /// The state at a time within the last step.
    pub fn interpolate(&self, time: f64, state: &mut [f64]) {
        let points = (self.order + 1).min(self.known);
        combine(&lagrange(&self.times[..points], time)[..points], &self.states, state);
    }

    /// Takes one step that ends at `limit` or before. Returns how many tries it rejected.
    pub fn step(
        &mut self,
        dynamics: &mut impl Dynamics,
        kappa: impl Fn(f64) -> Tensor,
        limit: f64,
    ) -> Attempt<usize> {
        let mut trouble: Trouble = "the time step has become too small";
        for rejected in 0..60 {
            let now = self.time();
            let wanted = self.next_step;
            let time = match (limit - now) / wanted {
                ..=1.05 => limit,
                ..2.0 => 0.5 * (now + limit),
                _ => now + wanted,
            };
            if time.is_nan() || time <= now {
                break;
            }
            let shrink = match self.try_step(dynamics, &kappa(time), time) {
                Ok(error) if error <= 1.0 => {
                    self.plan(dynamics, time, error, rejected > 0);
                    self.keep(time);
                    return dynamics.accept(&mut self.states[..self.known]).map(|()| rejected);
                }
                Ok(error) => growth(error, self.order).max(0.1),
                Err(reason) => {
                    trouble = reason;
                    0.25
                }
            };
            self.next_step = (time - now) * shrink;
            if rejected > 0 && self.order > 1 {
                (self.order, self.steps_at_order) = (self.order - 1, 0);
            }
        }
        Err(trouble)
    }

    /// Solves for the state at `time`, and returns its error.
    fn try_step(
        &mut self,
        dynamics: &mut impl Dynamics,
        kappa: &Tensor,
        time: f64,
    ) -> Attempt<f64> {
        let order = self.order;
        let nodes = &self.times[..self.order];
        combine(&lagrange(&self.times[..=order], time)[..=order], &self.states, &mut self.trial);
        // The slope at `time` of the polynomial through M and `nodes` is (M − target)/γ.
        let gamma = nodes.iter().map(|node| (time - node).recip()).sum::<f64>().recip();
        let mut weights = lagrange(nodes, time);
        for (weight, node) in weights.iter_mut().zip(nodes) {
            *weight *= gamma / (time - node);
        }
        combine(&weights[..order], &self.states, &mut self.work);
        dynamics.solve(kappa, gamma, &self.work, &mut self.trial)?;
        let error = self.error(dynamics, time, order);
        if error.is_finite() { Ok(error) } else { Err("the state is no longer finite") }
    }

    /// The local error of a formula of `order`, from the gap between the trial and its forecast.
    fn error(&mut self, dynamics: &mut impl Dynamics, time: f64, order: usize) -> f64 {
        combine(&lagrange(&self.times[..=order], time)[..=order], &self.states, &mut self.work);
        add_scaled(&mut self.work, -1.0, &self.trial);
        // A short step earns no discount: a kink in κ may lie just behind it.
        let share = (time - self.times[0]) / (time - self.times[order]);
        dynamics.error(&self.trial, &mut self.work) * share.max(0.8 / (order + 1) as f64)
    }

    /// Chooses the next order and step.
    fn plan(&mut self, dynamics: &mut impl Dynamics, time: f64, error: f64, cautious: bool) {
        let order = self.order;
        let step = time - self.time();
        let mut best = growth(error, order);
        self.steps_at_order += 1;
        // At orders 4 and 5 a damped oscillation can hold the step at the edge of stability for ever.
        self.risky_steps = if order > STABLE_ORDER { self.risky_steps + 1 } else { 0 };
        if self.is_calming || (order > 3 && self.risky_steps > 30) {
            self.is_calming = self.error(dynamics, time, 0) < QUIET;
        }
        let highest = if self.is_calming { STABLE_ORDER } else { dynamics.max_order() };
        if order > highest {
            best = growth(self.error(dynamics, time, highest), highest);
            (self.order, self.steps_at_order) = (highest, 0);
        } else if self.steps_at_order > order {
            for other in [order - 1, order + 1] {
                if (1..=highest.min(self.known - 1)).contains(&other) {
                    let factor = growth(self.error(dynamics, time, other), other);
                    if factor > best {
                        (best, self.order, self.steps_at_order) = (factor, other, 0);
                    }
                }
            }
        }
        // High orders are stable only if the step grows slowly.
        let most = if cautious { 1.0 } else { [5.0, 2.0, 1.6, 1.4, 1.25][self.order - 1] };
        if !self.is_sliver(step) {
            self.next_step = step * best.min(most);
        }
    }

    /// Whether a limit cut the step to a sliver of the one before.
    fn is_sliver(&self, step: f64) -> bool {
        step < 0.02 * self.next_step.min(self.times[0] - self.times[1])
    }

    fn keep(&mut self, time: f64) {
        // A sliver replaces the newest point: nearly equal nodes would amplify rounding.
        if !self.is_sliver(time - self.time()) {
            self.times.rotate_right(1);
            self.states.rotate_right(1);
            self.known = (self.known + 1).min(KEPT);
        }
        self.times[0] = time;
        std::mem::swap(&mut self.states[0], &mut self.trial);
    }
}

/// The factor on the step that would bring `error` safely under one.
fn growth(error: f64, order: usize) -> f64 {
    (3.0 * error).powf(-1.0 / (order + 1) as f64)
}
