//! The paper's `dotQQ_BeadSpring` for σ_ij = ⟨Q_i Q_j⟩, a matrix of 3×3 blocks:
//!
//! ```text
//! dσ/dt = (κ − B)·σ + σ·(κ − B)ᵀ + ⟨D⟩,    B = ½ ⟨D F QQ⟩·σ⁻¹
//! ```
//!
//! F holds the springs' stiffnesses f(tr σ_kk). B is ½ ⟨D⟩ F, plus a term from each pair of beads
//! if D fluctuates. Running sums over the beads make it O(N²); the product with σ is O(N³).

use super::Averaging;
use super::pair::PairAverage;
use crate::dumbbell::mean_field::{OVERSTRETCHED, rest_variance};
use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::tensor::{Sym, Tensor};
use crate::report::error::{Error, Result};
use crate::report::prose::Short;
use nalgebra::{DMatrix, DVector, Matrix3};

pub struct Chain {
    pub polymer: Polymer,
    pub averaging: Averaging,
    pub springs: usize,
    /// σ at rest is this multiple of the identity.
    pub rest: f64,
    /// ⟨D⟩ at rest, which has isotropic blocks, one number for each.
    pub rest_diffusion: DMatrix<f64>,
}

/// The terms of the equation at one σ.
pub struct Terms {
    pub stiffness: DVector<f64>,
    pub diffusion: DMatrix<f64>,
    pub drift: DMatrix<f64>,
}

pub fn block(matrix: &DMatrix<f64>, i: usize, j: usize) -> Matrix3<f64> {
    matrix.fixed_view::<3, 3>(3 * i, 3 * j).into()
}

pub fn to_matrix(tensor: &Tensor) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| tensor[i][j])
}

pub fn to_tensor(matrix: &Matrix3<f64>) -> Tensor {
    matrix.transpose().into()
}

/// The trace of each block.
pub fn traces(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows() / 3, matrix.nrows() / 3, |i, j| block(matrix, i, j).trace())
}

/// D_ij = ½ (H_ij + H_(i+1)(j+1) − H_i(j+1) − H_(i+1)j) from the beads' mobility H, in blocks of `size`.
pub fn connector_diffusion(beads: &DMatrix<f64>, size: usize) -> DMatrix<f64> {
    let entry = |i: usize, j: usize| {
        0.5 * (beads[(i, j)] + beads[(i + size, j + size)]
            - beads[(i, j + size)]
            - beads[(i + size, j)])
    };
    DMatrix::from_fn(beads.nrows() - size, beads.nrows() - size, entry)
}

impl Chain {
    pub fn new(polymer: &Polymer, averaging: Averaging) -> Result<Self> {
        let beads = polymer.beads();
        let rest = rest_variance(polymer);
        let mobility = |apart: usize| match apart {
            0 => 1.0,
            _ => PairAverage::new(polymer.hydrodynamics(), Sym::isotropic(apart as f64 * rest))
                .map_or(f64::NAN, |pair| pair.mean().diag[0]),
        };
        let mobilities: Vec<f64> = (0..beads).map(mobility).collect();
        let rest_diffusion = connector_diffusion(
            &DMatrix::from_fn(beads, beads, |i, j| mobilities[i.abs_diff(j)]),
            1,
        );
        if rest_diffusion.clone().cholesky().is_none() {
            let h_star = Short(polymer.hydrodynamics().h_star());
            let message = format!(
                "at h* = {h_star} the averaged diffusion matrix is not positive definite; lower h*, or use rpy hydrodynamics"
            );
            return Err(Error::invalid("h_star", message));
        }
        let averaging = if polymer.is_free_draining() { Averaging::Equilibrium } else { averaging };
        Ok(Self { polymer: polymer.clone(), averaging, springs: beads - 1, rest, rest_diffusion })
    }

    /// σ from a state, which is its departure from rest.
    pub fn sigma(&self, state: &[f64]) -> DMatrix<f64> {
        let mut sigma = DMatrix::from_column_slice(3 * self.springs, 3 * self.springs, state);
        (0..3 * self.springs).for_each(|i| sigma[(i, i)] += self.rest);
        sigma
    }

    pub fn terms(&self, sigma: &DMatrix<f64>) -> Attempt<Terms> {
        let squares = DVector::from_fn(self.springs, |k, _| block(sigma, k, k).trace());
        if !squares.iter().all(|square| *square > 0.0 && *square < self.polymer.b()) {
            return Err(OVERSTRETCHED);
        }
        let stiffness = squares.map(|square| self.polymer.stiffness(square).0);
        let (diffusion, mut drift) = match self.averaging {
            Averaging::Equilibrium => (
                self.rest_diffusion.kronecker(&DMatrix::identity(3, 3)),
                DMatrix::zeros(sigma.nrows(), sigma.nrows()),
            ),
            _ => self.interaction(sigma, &stiffness)?,
        };
        for (j, mut column) in drift.column_iter_mut().enumerate() {
            column.axpy(0.5 * stiffness[j / 3], &diffusion.column(j), 1.0);
        }
        Ok(Terms { stiffness, diffusion, drift })
    }

    /// ⟨D⟩, and the part of B that its fluctuations make.
    fn interaction(
        &self,
        sigma: &DMatrix<f64>,
        stiffness: &DVector<f64>,
    ) -> Attempt<(DMatrix<f64>, DMatrix<f64>)> {
        let (springs, beads) = (self.springs, self.springs + 1);
        // ⟨Q_k r_μ⟩, with the bead positions r_μ measured from the first.
        let mut reach = vec![Matrix3::zeros(); springs * beads];
        for (k, mu) in (0..springs).flat_map(|k| (1..beads).map(move |mu| (k, mu))) {
            reach[k * beads + mu] = reach[k * beads + mu - 1] + block(sigma, k, mu - 1);
        }
        let tension = |k: usize, from: usize, to: usize| {
            if k < springs {
                (reach[k * beads + to] - reach[k * beads + from]) * stiffness[k]
            } else {
                Matrix3::zeros()
            }
        };
        let mut mobility = DMatrix::identity(3 * beads, 3 * beads);
        // The extra velocity of bead μ is Σ_ν responses[μ][ν]·r_ν.
        let mut responses = vec![Matrix3::zeros(); beads * beads];
        for mu in 0..beads {
            let mut separation = Matrix3::zeros();
            for nu in mu + 1..beads {
                let crossed = reach[(nu - 1) * beads + nu - 1] - reach[(nu - 1) * beads + mu];
                separation += crossed + crossed.transpose() + block(sigma, nu - 1, nu - 1);
                let pair = PairAverage::new(
                    self.polymer.hydrodynamics(),
                    Sym::of(&to_tensor(&separation)),
                )
                .ok_or(OVERSTRETCHED)?;
                let mean = to_matrix(&pair.mean().tensor());
                for (moved, pulled) in [(mu, nu), (nu, mu)] {
                    mobility.fixed_view_mut::<3, 3>(3 * moved, 3 * pulled).copy_from(&mean);
                    if self.averaging == Averaging::Fluctuating {
                        let correlation =
                            tension(pulled, mu, nu) - tension(pulled.wrapping_sub(1), mu, nu);
                        let response = to_matrix(&pair.response(&to_tensor(&correlation)));
                        responses[moved * beads + nu] += response;
                        responses[moved * beads + mu] -= response;
                    }
                }
            }
        }
        let mut drift = DMatrix::zeros(3 * springs, 3 * springs);
        for i in 0..springs {
            let mut sum = Matrix3::zeros();
            for k in (0..springs).rev() {
                sum += responses[i * beads + k + 1] - responses[(i + 1) * beads + k + 1];
                drift.fixed_view_mut::<3, 3>(3 * i, 3 * k).copy_from(&(sum * 0.25));
            }
        }
        Ok((connector_diffusion(&mobility, 3), drift))
    }
}

impl Terms {
    /// dσ/dt.
    pub fn rates(&self, kappa: &Tensor, sigma: &DMatrix<f64>) -> DMatrix<f64> {
        let mut velocity = -&self.drift;
        for k in 0..self.stiffness.len() {
            let mut own = velocity.fixed_view_mut::<3, 3>(3 * k, 3 * k);
            own += to_matrix(kappa);
        }
        let half = velocity * sigma;
        half.transpose() + half + &self.diffusion
    }
}
