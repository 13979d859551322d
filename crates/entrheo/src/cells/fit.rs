//! The fast map of order 1: tensor functions of the conformation, fitted for one spring.
//!
//! An isotropic function of c is α₀ I + α₁ A + α₂ A², with A = c/tr c. Each α is a short sum of
//! polynomials in the invariants of A times Chebyshev series in the stretch, so no eigenvalue is
//! ever computed.

use crate::methods::maxent::MaxEnt;
use crate::model::polymer::Polymer;
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, symmetric_product};
use crate::report::error::{Error, Result};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::f64::consts::PI;

const STRETCHES: usize = 32;
/// Shapes along each side of the triangle of eigenvalues, and their least ratio to the largest.
const SIDE: usize = 9;
const THINNEST: f64 = 1e-4;
const MAX_MODES: usize = 16;
const MAX_DEGREE: usize = 14;
/// The errors allowed in the stress from G, and in the tensor of the defect.
const TOLERANCES: [f64; 2] = [7e-5, 2e-2];

/// A polynomial in the shape times a series in the stretch.
#[derive(Clone)]
struct Mode {
    /// For each of the first [`INVARIANTS`], the factors of I, A and A².
    shape: Vec<[f64; 3]>,
    series: Vec<f64>,
}

#[derive(Clone)]
pub struct Fit {
    modes: Vec<Mode>,
    /// The stretch r about which the coil gives way to a peak; the series crowds there.
    knee: f64,
}

/// The powers of 3 I₂ and 27 I₃, in the order of their degree in A.
const INVARIANTS: [(usize, usize); 24] = {
    let mut powers = [(0, 0); 24];
    let mut count = 0;
    let mut n = 0;
    while n < 5 * (MAX_DEGREE + 1) {
        let (degree, third) = (n / 5, n % 5);
        if degree >= 3 * third && (degree - 3 * third) % 2 == 0 {
            powers[count] = ((degree - 3 * third) / 2, third);
            count += 1;
        }
        n += 1;
    }
    powers
};

/// The coefficients of the fewest leading columns, in groups of `group`, that give `target` within
/// `tolerance`, or else of all.
fn shortest_fit(
    design: &DMatrix<f64>,
    group: usize,
    target: &DVector<f64>,
    tolerance: f64,
) -> DVector<f64> {
    let mut coefficients = DVector::zeros(0);
    for count in (group..=design.ncols()).step_by(group) {
        let columns = design.columns(0, count);
        coefficients = columns.svd(true, true).solve(target, 1e-9).unwrap_or(coefficients);
        if coefficients.len() == count && (columns * &coefficients - target).amax() < tolerance {
            break;
        }
    }
    coefficients
}

/// The eigenvalues of G and of the defect's tensor, at the eigenvalues `c`.
fn exact(polymer: &Polymer, c: [f64; 3]) -> Result<[[f64; 3]; 2]> {
    const DIAGONAL: [usize; 3] = [0, 3, 5];
    let mut multipliers =
        MaxEnt::new(1)?.multipliers(polymer, &Sym { diag: c, off: [0.0; 3] }.components())?;
    let trace = c.iter().sum::<f64>();
    let lambda = DIAGONAL.map(|k| multipliers[k]);
    multipliers.resize(12, 0.0);
    let state = MaxEnt::new(2)?.state(polymer, &multipliers)?;
    let f = polymer.stiffness(trace).0;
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
            let middle = (1.0 - THINNEST) * node(n / SIDE, SIDE).powf(1.3);
            let ratios =
                [1.0, THINNEST + middle, THINNEST + middle * node(n % SIDE, SIDE).powf(1.3)];
            ratios.map(|ratio| ratio / ratios.iter().sum::<f64>())
        };
        let shapes: Vec<[f64; 3]> = (0..SIDE * SIDE).map(shape).collect();
        let traces: [f64; STRETCHES] = std::array::from_fn(|index| {
            let z = node(index, STRETCHES);
            polymer.b() * (z * knee / (1.0 + knee - z)).powi(2)
        });
        let sample = |n: usize| {
            exact(polymer, shapes[n % shapes.len()].map(|share| share * traces[n / shapes.len()]))
        };
        let samples: Vec<[[f64; 3]; 2]> =
            (0..STRETCHES * shapes.len()).into_par_iter().map(sample).collect::<Result<_>>()?;
        // A tight coil carries little stress, so its G counts for less.
        let weights = traces.map(|trace| (trace * polymer.stiffness(trace).0).min(1.0));
        let fit = |which: usize| {
            let values = DMatrix::from_fn(3 * shapes.len(), STRETCHES, |row, stretch| {
                samples[stretch * shapes.len() + row / 3][which][row % 3]
            });
            let modes = Self::separate(&shapes, &weights, &values, TOLERANCES[which]);
            modes.map(|modes| Self { modes, knee }).ok_or_else(|| {
                Error::failed(
                    "order 1 has no fast map for this spring; use shells, or a b from 4 to 1e4",
                )
            })
        };
        Ok([fit(0)?, fit(1)?])
    }

    /// The fewest singular modes of `values`, each with its shortest fits, that meet `tolerance`.
    fn separate(
        shapes: &[[f64; 3]],
        stretch_weights: &[f64],
        values: &DMatrix<f64>,
        tolerance: f64,
    ) -> Option<Vec<Mode>> {
        // An error counts for the stress in proportion to the axis' share.
        let share = |row: usize| shapes[row / 3][row % 3] / shapes[row / 3][0];
        let polynomials = DMatrix::from_fn(values.nrows(), 3 * INVARIANTS.len(), |row, column| {
            let [a, b, c] = shapes[row / 3];
            let (second, third) = INVARIANTS[column / 3];
            share(row)
                * shapes[row / 3][row % 3].powi(column as i32 % 3)
                * (3.0 * (a * b + a * c + b * c)).powi(second as i32)
                * (27.0 * a * b * c).powi(third as i32)
        });
        let cosines = DMatrix::from_fn(STRETCHES, STRETCHES - 2, |node, k| {
            stretch_weights[node] * (k as f64 * PI * (node as f64 + 0.5) / STRETCHES as f64).cos()
        });
        let mut rest =
            values.map_with_location(|row, node, value| value * share(row) * stretch_weights[node]);
        let mut modes = Vec::new();
        while modes.len() < MAX_MODES {
            let svd = rest.clone().svd(true, true);
            let u = svd.u?.column(0) * svd.singular_values[0];
            let v = svd.v_t?.row(0).transpose();
            let shape = shortest_fit(&polynomials, 3, &u, 0.2 * tolerance / v.amax());
            let series = shortest_fit(&cosines, 2, &v, 0.2 * tolerance / u.amax());
            rest -= (polynomials.columns(0, shape.len()) * &shape)
                * (cosines.columns(0, series.len()) * &series).transpose();
            modes.push(Mode {
                shape: shape.as_slice().as_chunks().0.into(),
                series: series.as_slice().into(),
            });
            if rest.amax() < tolerance {
                return Some(modes);
            }
        }
        None
    }

    /// The tensor at `c`, whose stretch is `r`.
    #[inline(never)]
    pub fn at<T: Real>(&self, c: &Sym<T>, r: T) -> Sym<T> {
        r.apart(
            #[inline(always)]
            || {
                let (one, zero) = (r.constant(1.0), r.constant(0.0));
                let mut chebyshev = [one; STRETCHES];
                chebyshev[1] = r * (2.0 * (1.0 + self.knee)) / (r + self.knee) - 1.0;
                // T_(m+n) = 2 T_m T_n − T_(m−n) with m ≈ n keeps the chain of dependence short.
                for k in 2..STRETCHES - 2 {
                    chebyshev[k] =
                        (chebyshev[k / 2] * 2.0).mul_add(chebyshev[k - k / 2], -chebyshev[k % 2]);
                }
                let a = c.times(c.trace().recip());
                let square = symmetric_product(&a, &a.rows());
                let determinant = a.adjugate().1;
                let mut seconds = [one; MAX_DEGREE / 2 + 1];
                let mut thirds = [one; MAX_DEGREE / 2 + 1];
                for k in 1..seconds.len() {
                    (seconds[k], thirds[k]) = (
                        seconds[k - 1] * (one - square.trace()) * 1.5,
                        thirds[k - 1] * determinant * 27.0,
                    );
                }
                let mut monomials = [one; INVARIANTS.len()];
                for (monomial, (second, third)) in monomials.iter_mut().zip(INVARIANTS) {
                    *monomial = seconds[second] * thirds[third];
                }
                let mut alphas = [zero; 3];
                for mode in &self.modes {
                    let (mut series, mut shape) = ([zero; 2], [zero; 3]);
                    for (factors, values) in
                        mode.series.chunks_exact(2).zip(chebyshev.chunks_exact(2))
                    {
                        for n in 0..2 {
                            series[n] = values[n].mul_add(r.constant(factors[n]), series[n]);
                        }
                    }
                    for (factors, monomial) in mode.shape.iter().zip(&monomials) {
                        for n in 0..3 {
                            shape[n] = monomial.mul_add(r.constant(factors[n]), shape[n]);
                        }
                    }
                    for n in 0..3 {
                        alphas[n] = (series[0] + series[1]).mul_add(shape[n], alphas[n]);
                    }
                }
                Sym::isotropic(alphas[0]).plus(alphas[1], &a).plus(alphas[2], &square)
            },
        )
    }
}
