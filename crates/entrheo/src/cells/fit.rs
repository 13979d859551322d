//! The fast map of order 1: a tensor function of the conformation, fitted for one spring.
//!
//! An isotropic function of c is α₀ I + α₁ A + α₂ A², with A = c/tr c. Each α is a short sum of
//! polynomials in the invariants of A times Chebyshev series in the stretch, so no eigenvalue is
//! ever computed.

use super::principal::Principal;
use crate::model::polymer::Polymer;
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, symmetric_product};
use crate::report::error::{Error, Result};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::PI;

const STRETCHES: usize = 32;
/// Shapes along each side of the triangle of eigenvalues, and their least ratio to the largest.
const SIDE: usize = 9;
const THINNEST: f64 = 1e-4;
const MAX_MODES: usize = 16;
const MAX_DEGREE: usize = 14;
/// The error allowed in the stress from G.
const TOLERANCE: f64 = 7e-5;
/// It keeps the coefficients of nearly dependent polynomials small.
const RIDGE: f64 = 1e-9;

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

/// Least squares on the leading columns of a design, however many: one QR serves them all.
struct Nested {
    design: DMatrix<f64>,
    q: DMatrix<f64>,
    r: DMatrix<f64>,
}

impl Nested {
    fn new(design: DMatrix<f64>) -> Self {
        let (rows, columns) = design.shape();
        let mut damped = design.clone().insert_rows(rows, columns, 0.0);
        damped.rows_mut(rows, columns).fill_diagonal(RIDGE);
        let (q, r) = damped.qr().unpack();
        Self { design, q: q.rows(0, rows).into(), r }
    }

    /// The coefficients of the fewest columns, in groups of `group`, that give `target` within
    /// `tolerance`, or else of all. Also the values that they give.
    fn shortest(
        &self,
        group: usize,
        target: &DVector<f64>,
        tolerance: f64,
    ) -> Option<[DVector<f64>; 2]> {
        let shares = self.q.tr_mul(target);
        let mut rest = target.clone();
        let mut count = 0;
        while count < shares.len() && (count == 0 || rest.amax() >= tolerance) {
            rest -= self.q.columns(count, group) * shares.rows(count, group);
            count += group;
        }
        let coefficients =
            self.r.view((0, 0), (count, count)).solve_upper_triangular(&shares.rows(0, count))?;
        let values = self.design.columns(0, count) * &coefficients;
        Some([coefficients, values])
    }
}

/// The eigenvalues of G at each of the `shapes` of this `trace`. Each is the guess for the next.
fn exact(polymer: &Polymer, trace: f64, shapes: &[[f64; 3]]) -> Option<Vec<f64>> {
    let f = polymer.stiffness(trace).0;
    let mut principal = Principal::new(polymer, trace);
    let mut values: Vec<f64> = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        let c = shape.map(|share| share * trace);
        let near = if index % SIDE == 0 { index.checked_sub(SIDE) } else { Some(index - 1) };
        let g = |axis: usize| near.map_or(1.0, |near| values[3 * near + axis]);
        let lambda =
            principal.multipliers(c, std::array::from_fn(|i| 0.5 * (f * g(i) - c[i].recip())))?;
        values.extend((0..3).map(|i| (2.0 * lambda[i] + c[i].recip()) / f));
    }
    Some(values)
}

impl Fit {
    /// G with τ = f G·c − I.
    pub fn of(polymer: &Polymer) -> Result<Self> {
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
        let samples: Option<Vec<_>> =
            traces.iter().map(|trace| exact(polymer, *trace, &shapes)).collect();
        // A tight coil carries little stress, so its G counts for less.
        let weights = traces.map(|trace| (trace * polymer.stiffness(trace).0).min(1.0));
        let values =
            samples.map(|samples| DMatrix::from_vec(3 * shapes.len(), STRETCHES, samples.concat()));
        let modes = values.and_then(|values| Self::separate(&shapes, &weights, &values));
        modes
            .map(|modes| Self { modes, knee })
            .ok_or_else(|| Error::failed("order 1 has no fast map for this spring; use shells"))
    }

    /// The fewest singular modes of `values`, each with its shortest fits, that meet the tolerance.
    fn separate(
        shapes: &[[f64; 3]],
        stretch_weights: &[f64],
        values: &DMatrix<f64>,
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
        let [polynomials, cosines] = [polynomials, cosines].map(Nested::new);
        let mut modes = Vec::new();
        while modes.len() < MAX_MODES {
            let svd = rest.clone().svd(true, true);
            let u = svd.u?.column(0) * svd.singular_values[0];
            let v = svd.v_t?.row(0).transpose();
            let [shape, across] = polynomials.shortest(3, &u, 0.2 * TOLERANCE / v.amax())?;
            let [series, along] = cosines.shortest(2, &v, 0.2 * TOLERANCE / u.amax())?;
            rest -= across * along.transpose();
            modes.push(Mode {
                shape: shape.as_slice().as_chunks().0.into(),
                series: series.as_slice().into(),
            });
            if rest.amax() < TOLERANCE {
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
