//! The shells' implicit step: one block-tridiagonal solve, linearised at the forecast.
//!
//! The rates are homogeneous in each shell's moments, so the linearisation errs only by the square
//! of the change in shape, which the step control keeps small. Iterating would not help: shells
//! that hold nothing but noise have no shape to converge to.

use super::equations::{Causes, Equations};
use crate::Tensor;
use crate::error::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{Lu, add_scaled, dot};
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
    /// The derivatives of the three causes: for each shell a matrix over `active`, by columns.
    jacobian: [Vec<f64>; 3],
    pivots: Vec<Lu>,
    /// Each pivot's inverse times γ times the block from the next shell, by columns.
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
            pivots: vec![Lu::new(active.len()); count],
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
                    for (entry, moment) in block[column * size..].iter_mut().zip(&self.active) {
                        *entry =
                            (after[moment * stride + i] - before[moment * stride + i]) / steps[i];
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

    /// Block elimination of I − γJ.
    fn factorise(&mut self, gamma: f64) -> Attempt {
        let (size, area, [own, inner, outer]) =
            (self.active.len(), self.active.len().pow(2), &self.jacobian);
        for (i, pivot) in self.pivots.iter_mut().enumerate() {
            for column in 0..size {
                let mut entries = [0.0; 15];
                entries[..size].copy_from_slice(&own[i * area + column * size..][..size]);
                if i > 0 {
                    for (from, factor) in outer[(i - 1) * area..]
                        .chunks_exact(size)
                        .zip(&self.carried[(i - 1) * area + column * size..][..size])
                    {
                        add_scaled(&mut entries, *factor, from);
                    }
                }
                (0..size).for_each(|row| {
                    pivot.matrix[row * size + column] =
                        f64::from(row == column) - gamma * entries[row]
                });
            }
            pivot.factorise().then_some(()).ok_or("the implicit step is singular")?;
            for (carried, next) in self.carried[i * area..][..area]
                .chunks_exact_mut(size)
                .zip(inner[(i + 1) * area..].chunks_exact(size))
            {
                carried.iter_mut().zip(next).for_each(|(carried, next)| *carried = gamma * next);
                pivot.solve(carried);
            }
        }
        Ok(())
    }

    /// Turns the residual in `work[0]` into Newton's step.
    fn substitute(&mut self, gamma: f64) {
        let (size, area, stride, [vector, packed, _]) =
            (self.active.len(), self.active.len().pow(2), self.equations.stride, &mut self.work);
        for (i, pivot) in self.pivots.iter().enumerate() {
            let (done, own) = packed[..(i + 1) * size].split_at_mut(i * size);
            own.iter_mut()
                .zip(&self.active)
                .for_each(|(own, moment)| *own = vector[moment * stride + i]);
            if i > 0 {
                for (from, value) in self.jacobian[2][(i - 1) * area..]
                    .chunks_exact(size)
                    .zip(&done[(i - 1) * size..])
                {
                    add_scaled(own, gamma * value, from);
                }
            }
            pivot.solve(own);
        }
        vector.fill(0.0);
        for i in (0..self.pivots.len()).rev() {
            let (own, next) = packed[i * size..self.pivots.len() * size].split_at_mut(size);
            for (from, value) in self.carried[i * area..][..area].chunks_exact(size).zip(&*next) {
                add_scaled(own, *value, from);
            }
            own.iter()
                .zip(&self.active)
                .for_each(|(own, moment)| vector[moment * stride + i] = *own);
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
        for shell in 0..self.pivots.len() {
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
        self.factorise(gamma)?;
        self.equations.rates(&self.causes[0], &mut self.work[0]);
        self.work[0]
            .iter_mut()
            .zip(target.iter().zip(&*state))
            .for_each(|(rate, (target, now))| *rate = target + gamma * *rate - now);
        self.substitute(gamma);
        add_scaled(state, 1.0, &self.work[0]);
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
