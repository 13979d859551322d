//! The fast map of order 1: tensor functions of the conformation, fitted for one spring.
//!
//! An isotropic function of c is α₀ I + α₁ A + α₂ A², with A = c/tr c. Each α is a polynomial in the
//! invariants of A and a Chebyshev series in the stretch, so no eigenvalue is ever computed.

use crate::error::{Error, Result};
use crate::numerics::simd::Real;
use crate::tensor::{Sym, symmetric_product};
use crate::{MaxEnt, Polymer};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::f64::consts::PI;

const STRETCHES: usize = 32;
/// Shapes along each side of the triangle of eigenvalues.
const SIDE: usize = 8;
const MAX_DEGREE: usize = 14;
/// The errors allowed in G, in each of the two steps of the fit, and in the tensor of the defect.
const TOLERANCES: [f64; 2] = [3e-5, 1e-2];

/// A^power (3 I₂)^second (27 I₃)^third, times a series in the stretch.
#[derive(Clone)]
struct Term {
    power: usize,
    second: usize,
    third: usize,
    series: Vec<f64>,
}

#[derive(Clone)]
pub struct Fit {
    terms: Vec<Term>,
    length: usize,
    /// The stretch r about which the coil gives way to a peak; the series crowds there.
    knee: f64,
}

/// The eigenvalues of G and of the defect's tensor, at the eigenvalues `c`.
fn exact(polymer: &Polymer, c: [f64; 3]) -> Result<[[f64; 3]; 2]> {
    const DIAGONAL: [usize; 3] = [0, 3, 5];
    let mut multipliers =
        MaxEnt::new(1)?.multipliers(polymer, &Sym { diag: c, off: [0.0; 3] }.components())?;
    let (trace, lambda) = (c.iter().sum::<f64>(), DIAGONAL.map(|k| multipliers[k]));
    multipliers.resize(12, 0.0);
    let (state, f) = (MaxEnt::new(2)?.state(polymer, &multipliers)?, polymer.stiffness(trace).0);
    // Δ = d⟨Q⁴⟩/dt − Cov(Q⁴, m)·C⁻¹·dM/dt under a unit strain rate along each axis.
    let covariance = DMatrix::from_fn(3, 3, |i, j| state.covariance[DIAGONAL[i]][DIAGONAL[j]]);
    let crossed = DVector::from_fn(3, |i, _| {
        DIAGONAL.iter().map(|k| state.covariance[6 + k][DIAGONAL[i]]).sum()
    });
    let regression = covariance.lu().solve(&crossed).unwrap_or_else(|| DVector::zeros(3));
    let fourth = DIAGONAL.map(|k| state.moments[6 + k]);
    let defect = |i: usize| {
        (4.0 * fourth[i] / c[i] - 2.0 * regression[i]) * trace / (fourth.iter().sum::<f64>() * f)
    };
    Ok([std::array::from_fn(|i| (2.0 * lambda[i] + c[i].recip()) / f), std::array::from_fn(defect)])
}

impl Fit {
    /// G with τ = f G·c − I, and H with the indicator |H:(c·κ − τ/2)|/tr c.
    pub fn of(polymer: &Polymer) -> Result<[Self; 2]> {
        let knee = 1.5 * polymer.b().powf(-0.25);
        let node = |index: usize, count: usize| {
            0.5 * (1.0 + (PI * (index as f64 + 0.5) / count as f64).cos())
        };
        let shape = |n: usize| {
            let (middle, last) = (
                node(n / SIDE, SIDE).powf(1.3),
                node(n / SIDE, SIDE).powf(1.3) * node(n % SIDE, SIDE).powf(1.3),
            );
            [1.0, middle, last].map(|share| share / (1.0 + middle + last))
        };
        let shapes: Vec<[f64; 3]> = (0..SIDE * SIDE).map(shape).collect();
        let sample = |n: usize| {
            let z = node(n / shapes.len(), STRETCHES);
            exact(
                polymer,
                shapes[n % shapes.len()]
                    .map(|share| share * polymer.b() * (z * knee / (1.0 + knee - z)).powi(2)),
            )
        };
        let samples: Vec<[[f64; 3]; 2]> =
            (0..STRETCHES * shapes.len()).into_par_iter().map(sample).collect::<Result<_>>()?;
        let fit = |which: usize| {
            let values = DMatrix::from_fn(3 * shapes.len(), STRETCHES, |row, stretch| {
                samples[stretch * shapes.len() + row / 3][which][row % 3]
            });
            Self::through(&shapes, &values, TOLERANCES[which], knee)
        };
        let unfit = || {
            Error::failed("order 1 has no fast map for this spring; use shells, or a b up to 1e4")
        };
        Ok([fit(0).ok_or_else(unfit)?, fit(1).ok_or_else(unfit)?])
    }

    /// The fit of the lowest degree and the shortest series that stays within `tolerance`.
    fn through(
        shapes: &[[f64; 3]],
        values: &DMatrix<f64>,
        tolerance: f64,
        knee: f64,
    ) -> Option<Self> {
        // An error in G counts for the stress in proportion to the axis' share.
        let weights = DVector::from_fn(values.nrows(), |row, _| {
            shapes[row / 3][row % 3] / shapes[row / 3][0]
        });
        let values = values.map_with_location(|row, _, value| value * weights[row]);
        let cosines = DMatrix::from_fn(STRETCHES, STRETCHES, |node, k| {
            (k as f64 * PI * (node as f64 + 0.5) / STRETCHES as f64).cos()
        });
        (2..=MAX_DEGREE).find_map(|degree| {
            let all = (0..=degree / 3).flat_map(|third| {
                (0..=degree / 2).flat_map(move |second| {
                    (0..3).map(move |power| Term { power, second, third, series: vec![] })
                })
            });
            let mut terms: Vec<Term> = all
                .filter(|term| term.power + 2 * term.second + 3 * term.third <= degree)
                .collect();
            let design = DMatrix::from_fn(values.nrows(), terms.len(), |row, column| {
                let ([a, b, c], term) = (shapes[row / 3], &terms[column]);
                weights[row]
                    * shapes[row / 3][row % 3].powi(term.power as i32)
                    * (3.0 * (a * b + a * c + b * c)).powi(term.second as i32)
                    * (27.0 * a * b * c).powi(term.third as i32)
            });
            let coefficients = design.clone().svd(true, true).solve(&values, 1e-9).ok()?;
            if (&design * &coefficients - &values).amax() > tolerance {
                return None;
            }
            let series = (coefficients * &cosines).map_with_location(|_, k, entry| {
                entry * if k == 0 { 1.0 } else { 2.0 } / STRETCHES as f64
            });
            let tail = |length: usize| {
                (&design
                    * series.columns(length, STRETCHES - length)
                    * cosines.columns(length, STRETCHES - length).transpose())
                .amax()
            };
            let length = (2..STRETCHES - 1).find(|length| tail(*length) < tolerance)?;
            terms
                .iter_mut()
                .zip(series.row_iter())
                .for_each(|(term, row)| term.series = row.iter().take(length).copied().collect());
            Some(Self { terms, length, knee })
        })
    }

    /// The tensor at `c`, whose stretch is `r`.
    #[inline(always)]
    pub fn at<T: Real>(&self, c: &Sym<T>, r: T) -> Sym<T> {
        let (one, zero) = (r.constant(1.0), r.constant(0.0));
        let mut chebyshev = [one; STRETCHES];
        chebyshev[1] = r * (2.0 * (1.0 + self.knee)) / (r + self.knee) - 1.0;
        for k in 2..self.length {
            chebyshev[k] = (chebyshev[1] * 2.0).mul_add(chebyshev[k - 1], -chebyshev[k - 2]);
        }
        let a = c.times(c.trace().recip());
        let square = symmetric_product(
            &a,
            &[
                [a.diag[0], a.off[2], a.off[1]],
                [a.off[2], a.diag[1], a.off[0]],
                [a.off[1], a.off[0], a.diag[2]],
            ],
        );
        let mut determinant =
            a.diag[0] * a.diag[1] * a.diag[2] + a.off[0] * a.off[1] * a.off[2] * 2.0;
        for m in 0..3 {
            determinant = determinant - a.diag[m] * a.off[m] * a.off[m];
        }
        let (mut seconds, mut thirds) = ([one; MAX_DEGREE / 2 + 1], [one; MAX_DEGREE / 2 + 1]);
        for k in 1..seconds.len() {
            (seconds[k], thirds[k]) =
                (seconds[k - 1] * (one - square.trace()) * 1.5, thirds[k - 1] * determinant * 27.0);
        }
        let mut alphas = [zero; 3];
        for term in &self.terms {
            let mut sums = [zero; 2];
            for (coefficients, polynomials) in term.series.chunks(2).zip(chebyshev.chunks_exact(2))
            {
                sums[0] = polynomials[0].mul_add(r.constant(coefficients[0]), sums[0]);
                sums[1] = polynomials[1]
                    .mul_add(r.constant(*coefficients.get(1).unwrap_or(&0.0)), sums[1]);
            }
            alphas[term.power] = (sums[0] + sums[1])
                .mul_add(seconds[term.second] * thirds[term.third], alphas[term.power]);
        }
        Sym::isotropic(alphas[0]).plus(alphas[1], &a).plus(alphas[2], &square)
    }
}
