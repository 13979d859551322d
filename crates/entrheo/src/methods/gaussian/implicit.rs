//! A chain's implicit step, by Newton's method and GMRES with no Jacobian stored.

use super::chain::{Chain, block};
use super::preconditioner::Preconditioner;
use crate::dumbbell::mean_field::{LONGEST, UNBOUNDED};
use crate::numerics::attempt::Attempt;
use crate::numerics::bdf::Dynamics;
use crate::numerics::dense::{add_scaled, long_dot};
use crate::numerics::krylov::gmres;
use crate::numerics::tensor::Tensor;
use nalgebra::DMatrix;

const NO_CONVERGENCE: &str = "the implicit step does not converge";

pub struct Stepper {
    pub chain: Chain,
    pub tolerance: f64,
}

impl Stepper {
    /// The size of each entry of σ that counts as one: √(σ_aa σ_bb), and less for the diagonal
    /// where the stiffness is sensitive to it.
    fn scales(&self, sigma: &DMatrix<f64>) -> DMatrix<f64> {
        let roots = sigma.diagonal().map(|variance| variance.abs().sqrt());
        let mut scales = &roots * roots.transpose();
        for a in 0..sigma.nrows() {
            let (stiffness, slope) =
                self.chain.polymer.stiffness(block(sigma, a / 3, a / 3).trace());
            scales[(a, a)] = scales[(a, a)].min((stiffness / slope).abs());
        }
        scales
    }
}

impl Dynamics for Stepper {
    fn moment_count(&self) -> usize {
        9 * self.chain.springs * self.chain.springs
    }

    fn rates(&mut self, kappa: &Tensor, state: &[f64], rates: &mut [f64]) -> Attempt {
        let sigma = self.chain.sigma(state);
        rates.copy_from_slice(self.chain.terms(&sigma)?.rates(kappa, &sigma).as_slice());
        Ok(())
    }

    fn solve(&mut self, kappa: &Tensor, gamma: f64, target: &[f64], state: &mut [f64]) -> Attempt {
        let chain = &self.chain;
        let size = 3 * self.chain.springs;
        let shaped = |entries: &[f64]| DMatrix::from_column_slice(size, size, entries);
        // Newton's steps are symmetric, so nothing else would stop rounding in the guess from growing.
        let guess = shaped(state);
        state.copy_from_slice(((guess.transpose() + guess) * 0.5).as_slice());
        for _ in 0..6 {
            let sigma = chain.sigma(state);
            let terms = chain.terms(&sigma)?;
            let scales = self.scales(&sigma);
            let rates = terms.rates(kappa, &sigma);
            let preconditioner = Preconditioner::new(chain, &sigma, &terms, kappa, gamma);
            let precondition = |right: DMatrix<f64>| -> Attempt<Vec<f64>> {
                Ok(preconditioner.solve(&right)?.component_div(&scales).data.into())
            };
            let system = |scaled: &[f64]| {
                const PROBE: f64 = 1e-6;
                let direction = shaped(scaled).component_mul(&scales);
                let probe = &sigma + &direction * PROBE;
                precondition(
                    direction
                        - (chain.terms(&probe)?.rates(kappa, &probe) - &rates) * (gamma / PROBE),
                )
            };
            let residual = precondition(shaped(target) - shaped(state) + &rates * gamma)?;
            let mut step = vec![0.0; state.len()];
            let enough = (0.03 * self.tolerance).max(1e-3 * long_dot(&residual, &residual).sqrt());
            let failed = || vec![f64::NAN; state.len()];
            gmres(
                |scaled| system(scaled).unwrap_or_else(|_| failed()),
                residual,
                enough,
                40,
                &mut step,
            )
            .ok_or(NO_CONVERGENCE)?;
            add_scaled(state, 1.0, shaped(&step).component_mul(&scales).as_slice());
            if enough <= 0.1 * self.tolerance && long_dot(&step, &step) < 0.1 * self.tolerance {
                return Ok(());
            }
        }
        Err(NO_CONVERGENCE)
    }

    fn error(&mut self, state: &[f64], change: &mut [f64]) -> f64 {
        change
            .iter_mut()
            .zip(self.scales(&self.chain.sigma(state)).iter())
            .for_each(|(change, scale)| *change /= scale);
        long_dot(change, change).sqrt() / self.tolerance
    }

    fn accept(&mut self, states: &mut [Vec<f64>]) -> Attempt {
        if states[0].iter().all(|entry| *entry < LONGEST) { Ok(()) } else { Err(UNBOUNDED) }
    }
}
