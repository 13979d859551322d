//! The relaxation times of a Gaussian chain at rest.

use super::chain::{Chain, block};
use super::{Averaging, check_size};
use crate::model::polymer::{Hydrodynamics, Polymer};
use crate::numerics::tensor::ZERO;
use crate::report::column::Dimension;
use crate::report::error::{Error, Result};
use crate::report::solution::Solution;
use crate::report::table::Table;
use nalgebra::{DMatrix, DVector};

/// The times of the normal modes with ⟨D⟩ at rest, slowest first.
pub fn mode_times(chain: &Chain) -> Vec<f64> {
    let mut times: Vec<f64> =
        chain.rest_diffusion.symmetric_eigenvalues().iter().map(|rate| chain.rest / rate).collect();
    times.sort_by(|a, b| b.total_cmp(a));
    times
}

/// The rate at which the xy entries of σ decay near rest, if they have this `pattern`.
pub fn shear_decay(chain: &Chain, pattern: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    const PROBE: f64 = 1e-4;
    let shear = DMatrix::from_fn(3, 3, |i, j| f64::from(i + j == 1));
    let rates = |step: f64| {
        let sigma = chain.sigma((pattern.kronecker(&shear) * step).as_slice());
        chain.terms(&sigma).map(|terms| terms.rates(&ZERO, &sigma)).map_err(Error::failed)
    };
    let change = (rates(-PROBE)? - rates(PROBE)?) / (4.0 * PROBE);
    Ok(DMatrix::from_fn(chain.springs, chain.springs, |i, j| {
        block(&change, i, j)[(0, 1)] + block(&change, i, j)[(1, 0)]
    }))
}

/// The slowest decay of the xy components of σ, by Davidson's method. Near rest the equation is
/// linear and symmetric, and the normal modes nearly diagonalise it.
fn slowest_shear_time(chain: &Chain) -> Result<f64> {
    let size = chain.springs;
    let modes = chain.rest_diffusion.clone().symmetric_eigen();
    let vectors = &modes.eigenvectors;
    let slowest = modes.eigenvectors.column(modes.eigenvalues.imin());
    let mut next = slowest * slowest.transpose();
    let mut basis: Vec<DMatrix<f64>> = vec![];
    let mut images: Vec<DMatrix<f64>> = vec![];
    for count in 1..=60 {
        basis.iter().for_each(|known| next -= known * known.dot(&next));
        images.push(shear_decay(chain, basis.push_mut(next.normalize()))?);
        let small = DMatrix::from_fn(count, count, |a, b| {
            0.5 * (basis[a].dot(&images[b]) + basis[b].dot(&images[a]))
        })
        .symmetric_eigen();
        let (index, rate) = small.eigenvalues.argmin();
        let weights: DVector<f64> = small.eigenvectors.column(index).into();
        let residual = (0..count).fold(DMatrix::zeros(size, size), |sum, a| {
            sum + (&images[a] - &basis[a] * rate) * weights[a]
        });
        // The error of the rate is the square of this.
        if residual.norm() < 1e-4 * rate {
            return Ok(rate.recip());
        }
        let modal = (vectors.transpose() * residual * vectors)
            .map_with_location(|p, q, entry| entry / (modes.eigenvalues[p] + modes.eigenvalues[q]));
        next = vectors * modal * vectors.transpose();
    }
    Err(Error::failed("the longest relaxation time does not converge; lower h*"))
}

pub fn longest(polymer: &Polymer, averaging: Averaging) -> Result<f64> {
    let chain = Chain::new(polymer, averaging)?;
    if chain.averaging != Averaging::Fluctuating {
        // A change of ⟨D⟩ acts on Fσ − I, which is zero at rest: `consistent` has Zimm's times.
        return Ok(mode_times(&chain)[0]);
    }
    check_size(polymer)?;
    slowest_shear_time(&chain)
}

pub fn spectrum(polymer: &Polymer, count: usize) -> Result<Solution> {
    let count = count.min(polymer.beads() - 1);
    let times = |polymer: &Polymer| {
        Ok(mode_times(&Chain::new(polymer, Averaging::Equilibrium)?)[..count].to_vec())
    };
    let mut table = Table::default().with("mode", (1..=count).map(|mode| mode as f64).collect());
    table = table
        .with_quantity(
            "rouse_time",
            Dimension::TIME,
            times(&polymer.clone().with_hydrodynamics(Hydrodynamics::None)?)?,
        )
        .with_quantity("zimm_time", Dimension::TIME, times(polymer)?);
    for &averaging in Averaging::ALL {
        table = table.with_quantity(
            format!("longest_{}", averaging.name()),
            Dimension::TIME,
            vec![longest(polymer, averaging)?; count],
        );
    }
    Ok(Solution::of(table))
}
