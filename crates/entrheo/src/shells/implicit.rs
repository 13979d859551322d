//! The shells' implicit step: one block-tridiagonal solve, linearised at the forecast.
//!
//! The rates are homogeneous in each shell's moments, so the linearisation errs only by the square
//! of the change in shape, which the step control keeps small. Iterating would not help: shells
//! that hold nothing but noise have no shape to converge to.

use super::equations::{Causes, Equations};
use super::tridiagonal::{self, Blocks};
use crate::Tensor;
use crate::error::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{add_scaled, dot};
use crate::numerics::krylov::long_dot;

pub struct Stepper {
    pub equations: Equations,
    tolerance: f64,
    /// The limiter and the repair make the solution too rough for high orders.
    pub max_order: usize,
    /// The moments that the flow's symmetry does not keep at zero.
    active: Vec<usize>,
    /// How much each shell counts in an error.
    weights: Vec<f64>,
    /// Over the `active` moments.
    jacobian: Blocks,
    carried: Vec<f64>,
    causes: [Causes; 2],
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
        let (count, size) = (equations.grid.nodes.len(), equations.stride * equations.moments);
        let (blocks, states) =
            (vec![0.0; count * active.len().pow(2)], || std::array::from_fn(|_| vec![0.0; size]));
        Self {
            tolerance,
            max_order: 3,
            weights: vec![0.0; equations.stride],
            jacobian: std::array::from_fn(|_| blocks.clone()),
            carried: blocks,
            causes: [states(), states()],
            work: states(),
            active,
            equations,
        }
    }

    /// By differences, on all shells at once, as each cause depends on its own shell alone.
    fn differentiate(&mut self, state: &[f64]) {
        let (stride, size, [probe, steps, _]) =
            (self.equations.stride, self.active.len(), &mut self.work);
        for i in 0..stride {
            steps[i] = 1e-8
                * state[i..]
                    .iter()
                    .step_by(stride)
                    .fold(1e-80, |most, moment| moment.abs().max(most));
        }
        for (column, moved) in self.active.iter().enumerate() {
            probe.copy_from_slice(state);
            add_scaled(&mut probe[moved * stride..][..stride], 1.0, steps);
            self.equations.causes(probe, &mut self.causes[1]);
            for (part, blocks) in self.jacobian.iter_mut().enumerate() {
                let (before, after) = (&self.causes[0][part], &self.causes[1][part]);
                for (i, block) in blocks.chunks_exact_mut(size * size).enumerate() {
                    let scale = steps[i].recip();
                    for (entry, moment) in block[column * size..].iter_mut().zip(&self.active) {
                        *entry = (after[moment * stride + i] - before[moment * stride + i]) * scale;
                    }
                }
            }
        }
        // Turning keeps the probability. A long step would magnify the differences' error in that.
        let mut shares = [0.0; 15];
        for (share, moment) in shares.iter_mut().zip(&self.active) {
            *share = self.equations.tensor_of(|n| f64::from(n == *moment)).trace();
        }
        let [own, inner, outer] = &mut self.jacobian;
        own.chunks_exact_mut(size).for_each(|column| column[0] -= dot(column, &shares));
        add_scaled(own, -1.0, inner);
        add_scaled(own, -1.0, outer);
    }

    /// Adds to `state` the step for the residual in `work[0]`.
    fn correct(&mut self, gamma: f64, state: &mut [f64]) {
        let (size, stride, [residual, packed, _]) =
            (self.active.len(), self.equations.stride, &mut self.work);
        let packed = &mut packed[..size * self.equations.grid.nodes.len()];
        for (k, moment) in self.active.iter().enumerate() {
            packed[k..]
                .iter_mut()
                .step_by(size)
                .zip(&residual[moment * stride..])
                .for_each(|(entry, residual)| *entry = *residual);
        }
        tridiagonal::solve(size, &self.jacobian, gamma, &mut self.carried, packed);
        for (k, moment) in self.active.iter().enumerate() {
            state[moment * stride..]
                .iter_mut()
                .zip(packed[k..].iter().step_by(size))
                .for_each(|(entry, step)| *entry += step);
        }
    }

    /// An error counts for its probability, which may be stretched later, and for its stress.
    fn weigh(&mut self, state: &[f64]) {
        let (nodes, load) = (&self.equations.grid.nodes, |node: &crate::radial::Node| {
            node.square * node.stiffness.sqrt()
        });
        let mean: f64 = nodes
            .iter()
            .enumerate()
            .map(|(i, node)| load(node) * self.equations.tensor(state, i).trace().abs())
            .sum();
        self.weights
            .iter_mut()
            .zip(nodes)
            .for_each(|(weight, node)| *weight = 0.5 * (1.0 + load(node) / mean));
    }

    fn limit(&mut self, state: &[f64]) {
        self.equations.limit(
            state,
            |shell| 5.0 * self.tolerance / self.weights[shell],
            &mut self.causes[0],
        );
    }

    /// The weighted sum of each moment over the shells.
    fn sums(&self, state: &[f64]) -> impl Iterator<Item = f64> {
        state.chunks_exact(self.equations.stride).map(|moment| dot(moment, &self.weights))
    }

    /// Makes a forecast fit to linearise at: admissible, and with the shape of the whole on shells
    /// that hold less than the error of a step.
    fn settle(&self, state: &mut [f64]) {
        self.equations.mend(state);
        // Fourth moments are the more delicate.
        let faint = if self.equations.rank() == 4 { 0.3 } else { 0.01 };
        let mut sums = [0.0; 15];
        sums.iter_mut().zip(self.sums(state)).for_each(|(entry, sum)| *entry = sum);
        let (whole, stride) =
            (self.equations.tensor_of(|n| sums[n]).trace(), self.equations.stride);
        for shell in 0..self.equations.grid.nodes.len() {
            let (noise, mass) = (
                faint * self.tolerance / self.weights[shell],
                self.equations.tensor(state, shell).trace(),
            );
            let borrowed = (1.0 + (mass / noise).powi(4)).recip();
            for (moment, sum) in state[shell..].iter_mut().step_by(stride).zip(sums) {
                *moment += borrowed * (mass.max(1e-6 * noise) * sum / whole - *moment);
            }
        }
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
        self.equations.causes(state, &mut self.causes[0]);
        self.equations.rates(&self.causes[0], rates);
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        self.equations.set_flow(kappa);
        self.settle(state);
        self.limit(state);
        self.equations.causes(state, &mut self.causes[0]);
        self.differentiate(state);
        self.equations.rates(&self.causes[0], &mut self.work[0]);
        self.work[0]
            .iter_mut()
            .zip(target.iter().zip(&*state))
            .for_each(|(rate, (target, now))| *rate = target + gamma * *rate - now);
        self.correct(gamma, state);
        Ok(())
    }

    fn error(&mut self, _state: &[f64], change: &mut [f64]) -> f64 {
        change
            .iter_mut()
            .zip(self.weights.iter().cycle())
            .for_each(|(change, weight)| *change *= weight);
        long_dot(change, change).sqrt() / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        self.weigh(&states[0]);
        self.equations.repair(&mut states[0]);
        Ok(())
    }

    fn max_order(&self) -> usize {
        self.max_order
    }
}
