//! An approximate inverse of the Jacobian of a chain's implicit step, in O(N³).
//!
//! With isotropic blocks of ⟨D⟩ and fixed stiffnesses the step is a Lyapunov equation, which the
//! normal modes split into 3×3 ones. Near full stretch the stiffnesses respond sharply to σ; that
//! is added for the mode that carries the stretch.

use super::chain::{Chain, Terms, block, to_matrix, to_tensor, traces};
use crate::numerics::attempt::Attempt;
use crate::numerics::lyapunov::Lyapunov;
use crate::numerics::tensor::{self, Tensor};
use nalgebra::{DMatrix, DVector, Dyn, LU, Matrix3};

pub struct Preconditioner {
    gamma: f64,
    /// The equation of each block, with K = γ κ.
    blocks: Lyapunov<f64>,
    /// ½ ⟨D⟩ F = modes · diag(rates) · inverse.
    rates: DVector<f64>,
    modes: DMatrix<f64>,
    inverse: DMatrix<f64>,
    stiffening: Option<Stiffening>,
}

struct Stiffening {
    sigma: DMatrix<f64>,
    diffusion: DMatrix<f64>,
    slopes: DVector<f64>,
    system: LU<f64, Dyn, Dyn>,
}

/// (left ⊗ I) · matrix.
fn mix(left: &DMatrix<f64>, matrix: &DMatrix<f64>) -> DMatrix<f64> {
    // Side by side, the three columns of a block are one column of a taller matrix.
    let size = matrix.nrows();
    let tall = matrix.transpose().reshape_generic(Dyn(3 * size), Dyn(size / 3));
    (tall * left.transpose()).reshape_generic(Dyn(size), Dyn(size)).transpose()
}

impl Preconditioner {
    pub fn new(
        chain: &Chain,
        sigma: &DMatrix<f64>,
        terms: &Terms,
        kappa: &Tensor,
        gamma: f64,
    ) -> Self {
        let diffusion = traces(&terms.diffusion) / 3.0;
        let roots = terms.stiffness.map(f64::sqrt);
        let size = chain.springs;
        let solved =
            DMatrix::from_fn(size, size, |i, j| 0.5 * roots[i] * diffusion[(i, j)] * roots[j])
                .symmetric_eigen();
        let (rates, vectors) = (solved.eigenvalues, solved.eigenvectors);
        let modes = DMatrix::from_fn(size, size, |i, p| vectors[(i, p)] / roots[i]);
        let inverse = DMatrix::from_fn(size, size, |p, i| vectors[(i, p)] * roots[i]);
        let blocks = Lyapunov::new(tensor::scaled(kappa, gamma));
        let kappa = to_matrix(kappa);
        let stiffening = (!chain.polymer.is_hookean()).then(|| {
            // A change δf turns σ by −γ G δf from each side. The slow mode q relaxes as fast as the
            // flow stretches it, so G has 1 + γ (λ_p + λ_q − 2 stretching) ≈ 1 + γ (λ_p − λ_q) + γ slack.
            let stretch = traces(sigma);
            let total: Matrix3<f64> = (0..size).map(|k| block(sigma, k, k)).sum();
            let slowest = rates.min();
            let stretching = (kappa * total).trace() / total.trace();
            let slack = (2.0 * (slowest - stretching)).max(0.02 * slowest);
            let damped = inverse.map_with_location(|p, _, entry| {
                entry / (1.0 + gamma * (rates[p] - slowest + slack))
            });
            let slopes = stretch.diagonal().map(|square| chain.polymer.stiffness(square).1);
            let coupling = (&modes * damped * &diffusion).component_mul(&stretch);
            let system = DMatrix::from_fn(size, size, |k, l| {
                f64::from(k == l) + gamma * slopes[k] * coupling[(k, l)]
            })
            .lu();
            Stiffening { sigma: sigma.clone(), diffusion, slopes, system }
        });
        Self { gamma, blocks, rates, modes, inverse, stiffening }
    }

    /// Solves X − γ ((κ − B)·X + X·(κ − B)ᵀ) = R, for a symmetric R.
    fn at_fixed_stiffness(&self, right: &DMatrix<f64>) -> Attempt<DMatrix<f64>> {
        let mut x = mix(&self.inverse, &mix(&self.inverse, right).transpose());
        for (p, q) in (0..self.rates.len()).flat_map(|p| (0..=p).map(move |q| (p, q))) {
            let decay = 0.5 * (1.0 + self.gamma * (self.rates[p] + self.rates[q]));
            let solved = self.blocks.solve_general(decay, &to_tensor(&block(&x, p, q)));
            let solved = tensor::is_finite(&solved).then(|| to_matrix(&solved));
            let solved = solved.ok_or("the implicit step is singular")?;
            x.fixed_view_mut::<3, 3>(3 * p, 3 * q).copy_from(&solved);
            x.fixed_view_mut::<3, 3>(3 * q, 3 * p).copy_from(&solved.transpose());
        }
        Ok(mix(&self.modes, &mix(&self.modes, &x).transpose()))
    }

    pub fn solve(&self, right: &DMatrix<f64>) -> Attempt<DMatrix<f64>> {
        let mut x = self.at_fixed_stiffness(right)?;
        if let Some(Stiffening { sigma, diffusion, slopes, system }) = &self.stiffening {
            let change = system
                .solve(&traces(&x).diagonal().component_mul(slopes))
                .ok_or("the implicit step is singular")?;
            let half = mix(
                &diffusion.map_with_location(|_, l, entry| 0.5 * self.gamma * entry * change[l]),
                sigma,
            );
            x -= self.at_fixed_stiffness(&(half.transpose() + half))?;
        }
        Ok((x.transpose() + x) * 0.5)
    }
}
