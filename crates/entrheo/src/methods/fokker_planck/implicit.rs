//! Time steps in a flow that changes: GMRES, with whichever preconditioner is cheaper.

use super::factors::BlockFactors;
use super::operator::Operator;
use super::resting::RestFactors;
use crate::numerics::attempt::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{add_scaled, long_dot};
use crate::numerics::krylov::gmres;
use crate::numerics::tensor::{self, Tensor};
use std::cell::Cell;

const MAX_ITERATIONS: usize = 60;
/// Block factors that need more iterations than this are renewed.
const STALE: usize = 5;

pub struct Implicit<'a> {
    pub operator: Operator<'a>,
    frame: Tensor,
    tolerance: f64,
    /// How much each unknown counts in the error of a step.
    weights: Vec<f64>,
    factors: Option<BlockFactors>,
    /// The iterations per γ·strain rate that the preconditioner at rest took last.
    hardness: f64,
    proceed: &'a dyn Fn() -> bool,
    /// The work that is left, in seconds. The steps fail once it is used up.
    allowance: &'a Cell<f64>,
}

impl<'a> Implicit<'a> {
    pub fn new(
        operator: Operator<'a>,
        frame: Tensor,
        tolerance: f64,
        proceed: &'a dyn Fn() -> bool,
        allowance: &'a Cell<f64>,
    ) -> Self {
        let weight = |laplacian: f64| {
            operator.nodes.iter().map(move |node| (1.0 + node.square) / (1.0 + laplacian / 16.0))
        };
        let weights =
            operator.angular.modes.iter().flat_map(|mode| weight(mode.laplacian)).collect();
        Self {
            operator,
            frame,
            tolerance,
            weights,
            factors: None,
            hardness: 0.0,
            proceed,
            allowance,
        }
    }

    /// Whether block factors, renewed every few steps, beat this many cheap iterations.
    fn factors_pay(&self, iterations: f64) -> bool {
        let size = self.operator.angular.size() as f64;
        iterations > MAX_ITERATIONS as f64
            || cheap_work(iterations) > factored_work(4.0, size) + factoring_work(size) / 4.0
    }

    /// The weighted size of a state.
    fn size_of(&self, state: &[f64]) -> f64 {
        long_dot(&self.weights[..self.operator.nodes.len()], &state[..self.operator.nodes.len()])
            .abs()
    }
}

impl Dynamics for Implicit<'_> {
    fn moment_count(&self) -> usize {
        self.operator.size()
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        self.operator.set_flow(&tensor::in_frame(kappa, &self.frame));
        rates.copy_from_slice(&self.operator.apply(state));
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        if self.allowance.get() < 0.0 {
            return Err("the grid takes more work than it was given");
        }
        self.operator.set_flow(&tensor::in_frame(kappa, &self.frame));
        let strength = gamma * tensor::largest(kappa);
        let exact = self.factors_pay(self.hardness * strength);
        let operator = &self.operator;
        let modes = operator.angular.size() as f64;
        let spend = |work: f64| self.allowance.update(|left| left - work * operator.size() as f64);
        if !exact {
            self.factors = None;
        } else if self.factors.is_none() {
            spend(factoring_work(modes));
            let all = |_| operator.angular.size();
            self.factors = Some(BlockFactors::new(operator, gamma, all, self.proceed)?);
        }
        let rest = RestFactors::new(operator, gamma);
        let precondition = |x: Vec<f64>| match &self.factors {
            Some(factors) => factors.solve(operator, &x),
            None => rest.solve(operator, x),
        };
        let system = |x: &[f64]| {
            let mut image = operator.apply(x);
            image.iter_mut().zip(x).for_each(|(image, x)| *image = x - gamma * *image);
            image
        };
        let mut residual = target.to_vec();
        add_scaled(&mut residual, -1.0, &system(state));
        let most = if exact { 4 * STALE } else { MAX_ITERATIONS };
        let iterations = gmres(
            |x| precondition(system(x)),
            precondition(residual),
            0.02 * self.tolerance,
            most,
            state,
        );
        // The residual takes one more.
        let count = iterations.unwrap_or(most) as f64 + 1.0;
        spend(if exact { factored_work(count, modes) } else { cheap_work(count) });
        if !exact {
            self.hardness = iterations.unwrap_or(4 * MAX_ITERATIONS) as f64 / strength.max(1e-3);
        } else if iterations.is_none_or(|iterations| iterations > STALE) {
            self.factors = None;
        }
        iterations.map(|_| ()).ok_or("the implicit step does not converge")
    }

    fn error(&mut self, state: &[f64], change: &mut [f64]) -> f64 {
        change.iter_mut().zip(&self.weights).for_each(|(change, weight)| *change *= weight);
        long_dot(change, change).sqrt() / (self.tolerance * self.size_of(state))
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        if long_dot(&states[0], &states[0]) < 1e8 { Ok(()) } else { Err("a spurious mode grows") }
    }

    /// Advection puts eigenvalues near the imaginary axis, where order 5 is unstable.
    fn max_order(&self) -> usize {
        4
    }
}

/// The work for each unknown, in the units of `cost.rs`: so many iterations of an implicit step,
/// with the preconditioner at rest.
fn cheap_work(count: f64) -> f64 {
    count * (10.0 + 0.2 * count) * 1e-9
}

/// The same with block factors.
fn factored_work(count: f64, modes: f64) -> f64 {
    count * (25.0 + 0.5 * modes) * 1e-9
}

/// For each unknown: making those factors.
fn factoring_work(modes: f64) -> f64 {
    0.08e-9 * modes * modes
}
