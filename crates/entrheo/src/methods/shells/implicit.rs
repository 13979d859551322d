//! The shells' implicit step: one block-tridiagonal solve, linearised at the forecast.
//!
//! The rates are homogeneous in each shell's moments, so the linearisation errs only by the square
//! of the change in shape, which the step control keeps small. Iterating would not help: shells
//! that hold nothing but noise have no shape to converge to.

use super::equations::{Equations, TermArrays};
use super::tridiagonal::{Blocks, Elimination};
use crate::numerics::attempt::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{add_scaled, long_dot};
use crate::numerics::simd::{dispatch, level};
use crate::numerics::tensor::Tensor;

/// In step tolerances: the probability below which the flux limiter takes a shell for noise,
const LIMITER_NOISE: f64 = 5.0;
/// and that below which a shell of rank 2 or 4 borrows the shape of the whole. Fourth moments are the
/// more delicate.
const FAINT_SHELL: [f64; 2] = [0.01, 0.3];

pub struct Stepper {
    pub equations: Equations,
    tolerance: f64,
    /// The limiter and the repair make the solution too rough for high orders.
    pub max_order: usize,
    pub steps_left: usize,
    /// The moments that the flow's symmetry does not keep at zero.
    active: Vec<usize>,
    /// How much each shell counts in an error.
    weights: Vec<f64>,
    /// Q² √f of each shell.
    loads: Vec<f64>,
    /// Over the `active` moments.
    jacobian: Blocks,
    elimination: Elimination,
    terms: [TermArrays; 2],
    work: [Vec<f64>; 3],
}

impl Stepper {
    pub fn new(equations: Equations, coupling: &[[bool; 3]; 3], tolerance: f64) -> Self {
        let is_active = |moment: &usize| {
            let powers = equations.powers(*moment);
            coupling.iter().all(|group| {
                (0..3).filter(|axis| group[*axis]).map(|axis| powers[axis]).sum::<usize>() % 2 == 0
            })
        };
        let active: Vec<usize> = (0..equations.moments).filter(is_active).collect();
        let count = equations.grid.nodes.len();
        let size = equations.stride * equations.moments;
        let blocks = vec![0.0; equations.stride * active.len().pow(2)];
        let states = || std::array::from_fn(|_| vec![0.0; size]);
        Self {
            tolerance,
            max_order: 3,
            steps_left: usize::MAX,
            weights: vec![0.0; equations.stride],
            jacobian: std::array::from_fn(|_| blocks.clone()),
            elimination: Elimination::new(count, active.len()),
            loads: equations
                .grid
                .nodes
                .iter()
                .map(|node| node.square * node.stiffness.sqrt())
                .collect(),
            terms: [states(), states()],
            work: states(),
            active,
            equations,
        }
    }

    /// By differences, on all shells at once, as each term depends on its own shell alone.
    #[inline(always)]
    fn differentiate(&mut self, state: &[f64]) {
        let stride = self.equations.stride;
        let size = self.active.len();
        let [probe, steps, scales] = &mut self.work;
        let (steps, scales) = (&mut steps[..stride], &mut scales[..stride]);
        steps.fill(1e-88);
        for moment in state.chunks_exact(stride) {
            steps.iter_mut().zip(moment).for_each(|(step, m)| *step = step.max(1e-8 * m.abs()));
        }
        scales.iter_mut().zip(&*steps).for_each(|(scale, step)| *scale = step.recip());
        for (column, moved) in self.active.iter().enumerate() {
            probe.copy_from_slice(state);
            add_scaled(&mut probe[moved * stride..][..stride], 1.0, steps);
            self.equations.terms(probe, &mut self.terms[1]);
            for (part, blocks) in self.jacobian.iter_mut().enumerate() {
                let rows = blocks[column * size * stride..].chunks_exact_mut(stride);
                for (row, moment) in rows.zip(&self.active) {
                    let before = &self.terms[0][part][moment * stride..][..stride];
                    let after = &self.terms[1][part][moment * stride..][..stride];
                    (0..stride).for_each(|i| row[i] = (after[i] - before[i]) * scales[i]);
                }
            }
        }
        // Turning keeps the probability. A long step would magnify the differences' error in that.
        let [own, inner, outer] = &mut self.jacobian;
        for column in own.chunks_exact_mut(size * stride) {
            let (first, others) = column.split_at_mut(stride);
            first.fill(0.0);
            for (row, moment) in others.chunks_exact(stride).zip(&self.active[1..]) {
                add_scaled(first, -self.equations.shares[*moment], row);
            }
        }
        add_scaled(own, -1.0, inner);
        add_scaled(own, -1.0, outer);
    }

    /// Adds to `state` the step for the residual in `work[0]`.
    #[inline(always)]
    fn correct(&mut self, gamma: f64, state: &mut [f64]) {
        let stride = self.equations.stride;
        let [residual, packed, _] = &mut self.work;
        let packed = &mut packed[..self.active.len() * stride];
        for (row, moment) in packed.chunks_exact_mut(stride).zip(&self.active) {
            row.copy_from_slice(&residual[moment * stride..][..stride]);
        }
        self.elimination.solve(&self.jacobian, gamma, packed);
        for (row, moment) in packed.chunks_exact(stride).zip(&self.active) {
            add_scaled(&mut state[moment * stride..], 1.0, row);
        }
    }

    /// An error counts for its probability, which may be stretched later, and for its stress.
    fn weigh(&mut self, state: &[f64]) {
        let masses = &mut self.work[0][..self.equations.stride];
        self.equations.masses(state, masses);
        let mean: f64 = self.loads.iter().zip(&*masses).map(|(load, mass)| load * mass.abs()).sum();
        for (weight, load) in self.weights.iter_mut().zip(&self.loads) {
            *weight = 0.5 * (1.0 + load / mean);
        }
    }

    /// Leaves the terms of `state`, with its limiter, in `terms[0]`.
    fn limit(&mut self, state: &[f64]) {
        self.equations.limit(
            state,
            |shell| LIMITER_NOISE * self.tolerance / self.weights[shell],
            &mut self.terms[0],
        );
    }

    /// Makes a forecast fit to linearise at: admissible, and with the shape of the whole on shells
    /// that hold less than the error of a step.
    #[inline(always)]
    fn settle(&mut self, state: &mut [f64]) {
        self.equations.mend(state);
        let faint = self.tolerance * FAINT_SHELL[usize::from(self.equations.rank() == 4)];
        let stride = self.equations.stride;
        let count = self.loads.len();
        let [masses, borrowed, _] = self.work.each_mut().map(|work| &mut work[..stride]);
        self.equations.masses(state, masses);
        let whole = long_dot(masses, &self.weights);
        for ((mass, borrowed), weight) in
            masses.iter_mut().zip(&mut *borrowed).zip(&self.weights[..count])
        {
            let noise = faint / weight;
            *borrowed = (1.0 + (*mass / noise).powi(4)).recip();
            *mass = mass.max(1e-6 * noise);
        }
        for moments in state.chunks_exact_mut(stride) {
            let shape = long_dot(moments, &self.weights) / whole;
            for ((moment, mass), borrowed) in
                moments[..count].iter_mut().zip(&*masses).zip(&*borrowed)
            {
                *moment += borrowed * (mass * shape - *moment);
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, gamma: f64, target: &[f64], state: &mut [f64]) {
        self.settle(state);
        self.limit(state);
        self.differentiate(state);
        self.equations.rates(&self.terms[0], &mut self.work[0]);
        self.work[0]
            .iter_mut()
            .zip(target.iter().zip(&*state))
            .for_each(|(rate, (target, now))| *rate = target + gamma * *rate - now);
        self.correct(gamma, state);
    }
}

impl Dynamics for Stepper {
    fn moment_count(&self) -> usize {
        self.equations.stride * self.equations.moments
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        self.weigh(state);
        self.equations.set_flow(kappa);
        self.limit(state);
        self.equations.rates(&self.terms[0], rates);
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        self.equations.set_flow(kappa);
        dispatch!(level(), _ => self.step(gamma, target, state));
        Ok(())
    }

    fn error(&mut self, _state: &[f64], change: &mut [f64]) -> f64 {
        for moment in change.chunks_exact_mut(self.equations.stride) {
            moment.iter_mut().zip(&self.weights).for_each(|(change, weight)| *change *= weight);
        }
        long_dot(change, change).sqrt() / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        self.steps_left = self.steps_left.checked_sub(1).ok_or("it takes too many steps")?;
        self.weigh(&states[0]);
        self.equations.repair(&mut states[0]);
        Ok(())
    }

    fn max_order(&self) -> usize {
        self.max_order
    }
}
