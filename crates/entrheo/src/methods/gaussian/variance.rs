//! The paper's variance Δ_σ: how fast the kinetic equation would make the chain non-Gaussian.
//!
//! From `def_defect`, with z = σ⁻¹·Q and Λ = ½ (F − σ⁻¹),
//!
//! ```text
//! Δ/Ψ = tr(D(Q)·Λ) − z·D(Q)·Λ·Q + z·B·Q − tr B − ½ z·⟨D⟩·z + ½ tr(σ⁻¹·⟨D⟩)
//! ```
//!
//! This is `varianceBeadSpring` with T = ½T⁰ + T¹. It vanishes if D does not depend on Q.

use super::Averaging;
use super::chain::{Chain, Terms, block, connector_diffusion, to_matrix};
use crate::model::polymer::Hydrodynamics;
use crate::model::polymer::hydrodynamics::{rpy_apart, rpy_overlapping};
use crate::numerics::philox::Stream;
use nalgebra::{DMatrix, DVector, Matrix3, Vector3};

/// Points times squared springs in an estimate of the norm.
const NORM_WORK: usize = 2_000_000;

pub struct Variance<'a> {
    chain: &'a Chain,
    sigma: &'a DMatrix<f64>,
    terms: &'a Terms,
    root: DMatrix<f64>,
    inverse: DMatrix<f64>,
    pub multipliers: DMatrix<f64>,
    pub log_determinant: f64,
}

/// ζΩ between two beads.
fn coupling(hydrodynamics: Hydrodynamics, r: Vector3<f64>) -> Matrix3<f64> {
    let distance = r.norm();
    let radius = hydrodynamics.bead_radius();
    let [along, across] = match hydrodynamics {
        // Oseen's tensor has no value at a single point.
        Hydrodynamics::Oseen(_) if distance < 1e-9 => [0.0; 2],
        Hydrodynamics::Oseen(_) => [1.5 * radius / distance, 0.75 * radius / distance],
        _ if hydrodynamics.overlaps(distance) => rpy_overlapping(distance / radius),
        _ => rpy_apart(radius / distance),
    };
    to_matrix(&crate::numerics::tensor::IDENTITY) * across
        + r * r.transpose() * ((along - across) / (distance * distance).max(1e-100))
}

impl<'a> Variance<'a> {
    /// Nothing, if σ is not positive definite.
    pub fn new(chain: &'a Chain, sigma: &'a DMatrix<f64>, terms: &'a Terms) -> Option<Self> {
        let factors = sigma.clone().cholesky()?;
        let inverse = factors.inverse();
        let multipliers = inverse.map_with_location(|a, b, entry| {
            0.5 * (if a == b { terms.stiffness[a / 3] } else { 0.0 } - entry)
        });
        Some(Self {
            chain,
            sigma,
            terms,
            log_determinant: factors.ln_determinant(),
            root: factors.unpack(),
            inverse,
            multipliers,
        })
    }

    /// D of the kinetic equation that this averaging solves or approximates.
    fn diffusion(&self, q: &DVector<f64>) -> DMatrix<f64> {
        if self.chain.averaging != Averaging::Fluctuating {
            return self.terms.diffusion.clone();
        }
        let mut mobility = DMatrix::identity(q.len() + 3, q.len() + 3);
        for mu in 0..self.chain.springs {
            let mut r = Vector3::zeros();
            for nu in mu + 1..=self.chain.springs {
                r += q.fixed_rows::<3>(3 * (nu - 1));
                let pair = coupling(self.chain.polymer.hydrodynamics(), r);
                mobility.fixed_view_mut::<3, 3>(3 * mu, 3 * nu).copy_from(&pair);
                mobility.fixed_view_mut::<3, 3>(3 * nu, 3 * mu).copy_from(&pair);
            }
        }
        connector_diffusion(&mobility, 3)
    }

    /// Δ/Ψ.
    fn ratio(&self, q: &DVector<f64>) -> f64 {
        let z = &self.inverse * q;
        let diffusion = self.diffusion(q);
        let terms = self.terms;
        let pull =
            &terms.drift * q - &diffusion * (&self.multipliers * q) - &terms.diffusion * &z * 0.5;
        diffusion.dot(&self.multipliers) + z.dot(&pull) - terms.drift.trace()
            + 0.5 * self.inverse.dot(&terms.diffusion)
    }

    /// Draws from Ψ. They are the same at all times, so results vary smoothly.
    fn draws(&self, count: usize) -> impl Iterator<Item = DVector<f64>> {
        let mut stream = Stream::new(0, [0, 0]);
        (0..count)
            .map(move |_| &self.root * DVector::from_fn(self.root.nrows(), |_, _| stream.normal()))
    }

    /// ‖Δ‖ = √⟨(Δ/Ψ)²⟩ by sampling, and its standard error.
    pub fn norm(&self) -> [f64; 2] {
        let count = (NORM_WORK / (self.chain.springs + 6).pow(2)).max(200);
        let squares =
            DVector::from_iterator(count, self.draws(count).map(|q| self.ratio(&q).powi(2)));
        let norm = squares.mean().sqrt();
        [norm, (squares.variance() / count as f64).sqrt() / (2.0 * norm).max(f64::MIN_POSITIVE)]
    }

    /// The mean of Δ/Ψ over the chains with a given end-to-end vector.
    pub fn ratio_at_ends(&self) -> impl Fn([f64; 3]) -> f64 {
        let springs = self.chain.springs;
        let sum = DMatrix::from_fn(3, 3 * springs, |i, a| f64::from(a % 3 == i));
        let ends: Matrix3<f64> =
            (0..springs * springs).map(|n| block(self.sigma, n / springs, n % springs)).sum();
        let regression = self.sigma * sum.transpose() * ends.try_inverse().unwrap_or_default();
        let count = if springs == 1 { 1 } else { (20_000 / (springs + 6).pow(2)).max(2) };
        let loops: Vec<DVector<f64>> =
            self.draws(count).map(|q| &q - &regression * (&sum * &q)).collect();
        move |r| {
            let mean = &regression * Vector3::from(r);
            loops
                .iter()
                .map(|closed| self.ratio(&(&mean + closed)) + self.ratio(&(&mean - closed)))
                .sum::<f64>()
                / (2 * count) as f64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::flow::Flow;
    use crate::model::polymer::{Polymer, Spring};

    #[test]
    fn the_variance_matches_its_definition_by_finite_differences() {
        const H: f64 = 1e-3;
        let kappa = Flow::shear(0.7).kappa(0.0);
        let factor = DMatrix::from_fn(9, 9, |i, j| {
            f64::from(i == j) + 0.25 * ((3 * i + j * j) as f64).sin()
        });
        let sigma = &factor * factor.transpose();
        let density = |sigma: &DMatrix<f64>, q: &DVector<f64>| {
            (-0.5 * q.dot(&sigma.clone().lu().solve(q).unwrap())).exp() / sigma.determinant().sqrt()
        };
        let slope = |f: &dyn Fn(&DVector<f64>) -> f64, q: &DVector<f64>, a: usize| {
            let step = DVector::from_fn(9, |b, _| H * f64::from(a == b));
            (f(&(q + &step)) - f(&(q - &step))) / (2.0 * H)
        };
        for hydrodynamics in [Hydrodynamics::Oseen(0.2), Hydrodynamics::Rpy(0.4)] {
            let polymer = Polymer::new(Spring::Fene, 20.0)
                .unwrap()
                .with_beads(4)
                .unwrap()
                .with_hydrodynamics(hydrodynamics)
                .unwrap();
            let chain = Chain::new(&polymer, Averaging::Fluctuating).unwrap();
            let terms = chain.terms(&sigma).unwrap();
            let variance = Variance::new(&chain, &sigma, &terms).unwrap();
            let rates = terms.rates(&kappa, &sigma);
            let flux = |q: &DVector<f64>, a: usize| {
                let force = DVector::from_fn(9, |b, _| {
                    terms.stiffness[b / 3] * q[b] * density(&sigma, q)
                        + slope(&|q| density(&sigma, q), q, b)
                });
                (0..3).map(|j| kappa[a % 3][j] * q[a / 3 * 3 + j]).sum::<f64>() * density(&sigma, q)
                    - 0.5 * (variance.diffusion(q) * force)[a]
            };
            for q in variance.draws(4) {
                let kinetic: f64 = (0..9).map(|a| -slope(&|q| flux(q, a), &q, a)).sum();
                let closed = (density(&(&sigma + &rates * 1e-5), &q)
                    - density(&(&sigma - &rates * 1e-5), &q))
                    / 2e-5;
                let want = (kinetic - closed) / density(&sigma, &q);
                let got = variance.ratio(&q);
                assert!((got - want).abs() < 1e-3 * (1.0 + want.abs()), "{got} {want}");
            }
            // The closure leaves no defect in its own variables.
            let moments = DVector::from_iterator(
                40_000,
                variance.draws(40_000).map(|q| variance.ratio(&q) * q[0] * q[4]),
            );
            assert!(moments.mean().abs() < 4.0 * (moments.variance() / 4e4).sqrt());
        }
    }
}
