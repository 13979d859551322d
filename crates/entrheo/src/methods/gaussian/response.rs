//! The linear response of a Gaussian chain. A step of shear makes the xy entries of σ a multiple of
//! the identity, and their trace is the stress, so G(t) = I : exp(−A t) I with the decay A at rest.

use super::chain::Chain;
use super::times::{mode_times, shear_decay};
use super::{Averaging, check_size};
use crate::dumbbell::response::MaxwellMode;
use crate::model::polymer::Polymer;
use crate::report::error::Result;
use nalgebra::{DMatrix, DVector};

/// The residual at which a frequency counts as solved, in the norm of the energy.
const TOLERANCE: f64 = 1e-6;
const MAX_BASIS: usize = 200;

/// The modes of G(t), and a bound on the relative error of the moduli.
pub fn relaxation_modes(
    polymer: &Polymer,
    averaging: Averaging,
) -> Result<(Vec<MaxwellMode>, f64)> {
    let chain = Chain::new(polymer, averaging)?;
    if chain.averaging != Averaging::Fluctuating {
        let mode = |time: f64| MaxwellMode { weight: 1.0, rate: time.recip() };
        return Ok((mode_times(&chain).into_iter().map(mode).collect(), 1e-9));
    }
    check_size(polymer)?;
    // Galerkin's method in a space that grows until it holds (s + A)⁻¹ I for rates s over the whole
    // spectrum. The normal modes nearly diagonalise A, and precondition the residuals.
    let normal = chain.rest_diffusion.clone().symmetric_eigen();
    let vectors = &normal.eigenvectors;
    let rates = &normal.eigenvalues / chain.rest;
    let ladder = std::iter::successors(Some(rates.min()), |shift| Some(3.0 * shift));
    let shifts: Vec<f64> =
        [0.0].into_iter().chain(ladder.take_while(|shift| *shift < 9.0 * rates.max())).collect();
    let identity = DMatrix::identity(chain.springs, chain.springs);
    let mut basis: Vec<DMatrix<f64>> = vec![];
    let mut images: Vec<DMatrix<f64>> = vec![];
    let mut decay = DMatrix::zeros(0, 0);
    let mut next = identity.clone();
    loop {
        for known in basis.iter().chain(&basis) {
            next -= known * known.dot(&next);
        }
        images.push(shear_decay(&chain, basis.push_mut(next.normalize()))?);
        let (size, last) = (basis.len(), basis.len() - 1);
        decay.resize_mut(size, size, 0.0);
        for a in 0..size {
            decay[(a, last)] = 0.5 * (basis[a].dot(&images[last]) + basis[last].dot(&images[a]));
            decay[(last, a)] = decay[(a, last)];
        }
        let source = DVector::from_fn(size, |a, _| basis[a].trace());
        let correction = |&shift: &f64| {
            let weights = (&decay + DMatrix::identity(size, size) * shift).lu().solve(&source)?;
            let residual = (0..size).fold(identity.clone(), |rest, a| {
                rest - (&images[a] + &basis[a] * shift) * weights[a]
            });
            let modal = (vectors.transpose() * &residual * vectors)
                .map_with_location(|p, q, entry| entry / (shift + 0.5 * (rates[p] + rates[q])));
            let correction = vectors * modal * vectors.transpose();
            Some(((correction.dot(&residual) / weights.dot(&source)).sqrt(), correction))
        };
        let worst = shifts.iter().filter_map(correction).max_by(|a, b| a.0.total_cmp(&b.0));
        match worst {
            Some((error, correction)) if error > TOLERANCE && size < MAX_BASIS => next = correction,
            _ => {
                let error = worst.map_or(1.0, |worst| worst.0.max(0.1 * TOLERANCE));
                return Ok((MaxwellMode::of(decay, &source), 3.0 * error));
            }
        }
    }
}
