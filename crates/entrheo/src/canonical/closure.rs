//! The closed equations dM(Λ)/dt = R(Λ, κ) of any family, solved for Λ by Newton's method.
//!
//! Errors are measured in the Fisher metric, |δM|² = δM·C⁻¹·δM. An error ε then moves the mean of
//! any observable by at most ε standard deviations, whatever the basis.

use super::family::{Averages, Detail, Family};
use crate::numerics::attempt::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{Cholesky, Lu, add_scaled, dot, multiply};
use crate::numerics::tensor::{Tensor, ZERO};

const NO_CONVERGENCE: &str = "the multipliers do not converge";

pub struct Closure<F> {
    pub family: F,
    /// The averages at the multipliers evaluated last.
    pub averages: Averages,
    /// Λ̇, after [`Self::observe`].
    pub multiplier_rates: Vec<f64>,
    pub tolerance: f64,
    trial: Averages,
    /// C at the last accepted state, and that state.
    metric: Cholesky,
    accepted: Vec<f64>,
    factors: Cholesky,
    newton: Lu,
    step: Vec<f64>,
    work: [Vec<f64>; 4],
}

/// M − γ R = target.
struct Equation<'a> {
    kappa: &'a Tensor,
    gamma: f64,
    target: &'a [f64],
}

impl Equation<'_> {
    fn residual(&self, averages: &Averages, out: &mut [f64]) {
        for (k, out) in out.iter_mut().enumerate() {
            *out = self.target[k] + self.gamma * averages.rates[k] - averages.means[k];
        }
    }
}

/// Whitens `change` and returns its length.
fn length(metric: &Cholesky, change: &mut [f64]) -> f64 {
    metric.whiten(change);
    dot(change, change).sqrt()
}

impl<F: Family> Closure<F> {
    pub fn new(family: F, tolerance: f64) -> Self {
        let averages = family.averages();
        let size = averages.size;
        Self {
            family,
            trial: averages.clone(),
            averages,
            multiplier_rates: vec![0.0; size],
            tolerance,
            metric: Cholesky::new(size),
            accepted: vec![0.0; 2 * size],
            factors: Cholesky::new(size),
            newton: Lu::new(size),
            step: vec![0.0; size],
            work: std::array::from_fn(|_| vec![0.0; size]),
        }
    }

    pub fn size(&self) -> usize {
        self.averages.size
    }

    pub fn evaluate(&mut self, state: &[f64], kappa: &Tensor, detail: Detail) -> Attempt {
        self.family.evaluate(&state[self.averages.size..], kappa, detail, &mut self.averages)
    }

    /// The state with these multipliers, in a basis that fits it.
    pub fn state(&mut self, multipliers: &[f64]) -> Attempt<Vec<f64>> {
        let size = self.size();
        let mut states = [multipliers.repeat(2)];
        self.evaluate(&states[0], &ZERO, Detail::Basic)?;
        // A basis fitted far from the distribution is rough; the next fit mends that.
        for _ in 0..3 {
            if self.family.adapt(&self.averages, &mut states) {
                self.evaluate(&states[0], &ZERO, Detail::Basic)?;
            }
        }
        states[0][..size].copy_from_slice(&self.averages.means[..size]);
        self.accept(&mut states)?;
        Ok(std::mem::take(&mut states[0]))
    }

    /// The inverse map: finds the multipliers of `state` from its moments, however far they are.
    pub fn invert(&mut self, state: Vec<f64>) -> Attempt<Vec<f64>> {
        let mut states = [state];
        self.evaluate(&states[0], &ZERO, Detail::Basic)?;
        for _ in 0..500 {
            self.accept(&mut states)?;
            let target = states[0][..self.size()].to_vec();
            if self.iterate(
                &Equation { kappa: &ZERO, gamma: 0.0, target: &target },
                &mut states[0],
                Detail::Basic,
            )? {
                return Ok(std::mem::take(&mut states[0]));
            }
        }
        Err(NO_CONVERGENCE)
    }

    /// Evaluates everything at an interpolated state, whose multipliers it corrects if need be.
    pub fn observe(&mut self, kappa: &Tensor, state: &mut [f64]) -> Attempt {
        let fits = self.evaluate(state, kappa, Detail::Observables).is_ok()
            && self.misfit(state) < 10.0 * self.tolerance;
        if !fits {
            let mut target = std::mem::take(&mut self.multiplier_rates);
            target.copy_from_slice(&state[..self.size()]);
            let solved = self.converge(
                &Equation { kappa, gamma: 0.0, target: &target },
                state,
                Detail::Basic,
                200,
            );
            self.multiplier_rates = target;
            solved?;
            self.evaluate(state, kappa, Detail::Observables)?;
        }
        self.averages.multiplier_rates(&mut self.factors, &mut self.multiplier_rates)
    }

    /// The distance from `moments` to the means evaluated last.
    pub fn misfit(&mut self, moments: &[f64]) -> f64 {
        let gap = &mut self.work[0];
        gap.copy_from_slice(&moments[..self.averages.size]);
        add_scaled(gap, -1.0, &self.averages.means);
        length(&self.metric, gap)
    }

    fn converge(
        &mut self,
        equation: &Equation,
        state: &mut [f64],
        detail: Detail,
        iterations: usize,
    ) -> Attempt {
        let size = self.size();
        // Extrapolated multipliers can raise a false peak far out. The last state has none.
        let gap = &mut self.work[0];
        gap.copy_from_slice(&state[..size]);
        add_scaled(gap, -1.0, &self.accepted);
        let advance = length(&self.metric, gap) + self.tolerance;
        if !(self.evaluate(state, equation.kappa, detail).is_ok() && self.misfit(state) < advance) {
            state[size..].copy_from_slice(&self.accepted[size..]);
            self.evaluate(state, equation.kappa, detail)?;
        }
        for _ in 0..iterations {
            if self.iterate(equation, state, detail)? {
                return Ok(());
            }
        }
        Err(NO_CONVERGENCE)
    }

    /// One Newton step from the multipliers evaluated last. True when `state` is the solution.
    fn iterate(&mut self, equation: &Equation, state: &mut [f64], detail: Detail) -> Attempt<bool> {
        let size = self.size();
        let averages = &self.averages;
        self.newton.matrix.copy_from_slice(&averages.covariance[..size * size]);
        if detail == Detail::Jacobian {
            add_scaled(&mut self.newton.matrix, -equation.gamma, &averages.jacobian);
        }
        if !self.newton.factorise() {
            return Err(NO_CONVERGENCE);
        }
        equation.residual(averages, &mut self.step);
        self.newton.solve(&mut self.step);
        multiply(&averages.covariance, &self.step, &mut self.work[0]);
        let distance = length(&self.metric, &mut self.work[0]);
        let (moments, multipliers) = state.split_at_mut(size);

        // The step is linear up to a relative error of about its reach, and then needs no check.
        let reach = self.family.reach(&self.step);
        if distance * reach.min(1.0) > (0.03 * self.tolerance).max(1e-13)
            || (reach > 0.5 && distance > self.tolerance)
        {
            if let Some(share) = self.search(equation, multipliers, distance, detail) {
                add_scaled(multipliers, share, &self.step);
                std::mem::swap(&mut self.averages, &mut self.trial);
                return Ok(false);
            }
            // Rounding may keep a step that is already within tolerance from improving.
            if distance > self.tolerance {
                return Err(NO_CONVERGENCE);
            }
            // The family must hold this distribution again, not the last trial.
            self.family.evaluate(multipliers, equation.kappa, detail, &mut self.averages)?;
        }
        multiply(&self.averages.covariance, &self.step, moments);
        add_scaled(moments, 1.0, &self.averages.means);
        if reach <= 0.5 {
            add_scaled(multipliers, 1.0, &self.step);
        }
        Ok(distance.is_finite())
    }

    /// The share of the Newton step to take, with its averages in `trial`.
    ///
    /// Past some share a far peak may grow exponentially. Bisection finds the share at which it
    /// is just felt, so that the next Jacobian knows of it.
    fn search(
        &mut self,
        equation: &Equation,
        multipliers: &[f64],
        distance: f64,
        detail: Detail,
    ) -> Option<f64> {
        let mut linear = 0.0;
        let mut too_far = 1.0;
        let mut share = 1.0;
        let bisections = if distance < self.tolerance { 1 } else { 50 };
        for bisection in 0..=bisections {
            let [direction, probe, correction, remaining] = &mut self.work;
            probe.copy_from_slice(multipliers);
            add_scaled(probe, share, &self.step);
            let mut improves =
                self.family.evaluate(probe, equation.kappa, detail, &mut self.trial).is_ok();
            if improves {
                equation.residual(&self.trial, correction);
                self.newton.solve(correction);
                multiply(&self.averages.covariance, correction, remaining);
                improves = length(&self.metric, remaining) < (1.0 - 0.1 * share) * distance;
                add_scaled(remaining, share - 1.0, direction);
            }
            let bends = dot(remaining, remaining).sqrt() > 0.02 * share * distance;
            if improves && (share == 1.0 || bends || bisection == bisections) {
                return Some(share);
            }
            *(if improves { &mut linear } else { &mut too_far }) = share;
            share = if bisection + 1 == bisections && linear > 0.0 {
                linear
            } else {
                0.5 * (linear + too_far)
            };
        }
        None
    }
}

impl<F: Family> Dynamics for Closure<F> {
    fn moment_count(&self) -> usize {
        self.size()
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        self.evaluate(state, kappa, Detail::Basic)?;
        rates.copy_from_slice(&self.averages.rates[..self.size()]);
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        self.converge(&Equation { kappa, gamma, target }, state, Detail::Jacobian, 25)
    }

    fn error(&mut self, _state: &[f64], change: &mut [f64]) -> f64 {
        length(&self.metric, change) / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        if self.family.adapt(&self.averages, states) {
            self.evaluate(&states[0], &ZERO, Detail::Basic)?;
        }
        self.accepted.copy_from_slice(&states[0]);
        self.averages.factorise(&mut self.metric)
    }
}
