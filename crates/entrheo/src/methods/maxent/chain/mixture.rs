//! A mixture of Gaussians that is even in y: fitted to weighted points, sampled by Sobol points.
//!
//! A taut chain has a peak for each way to fold it along its axis of stretch. Each fold has a lobe,
//! which it keeps however rare it gets, since the multipliers can bring it back within one step.

use crate::numerics::philox::Stream;
use nalgebra::{DMatrix, DVector, Matrix3};
use std::f64::consts::TAU;
use std::slice::from_ref;

/// A lobe's old shape counts as this many points in a fit, which keeps it regular.
const PRIOR_POINTS: f64 = 20.0;
/// Lobes are this much wider than their folds, whose tails are not Gaussian.
const WIDENING: f64 = 1.08;
/// The share of the lobes' points that is spread evenly over them.
const EVEN_SHARE: f64 = 0.25;
/// The effective share of the points from which the centred Gaussian serves alone.
const GOOD_EFFICIENCY: f64 = 0.7;
const LEAST_CENTRED_SHARE: f64 = 0.1;

/// The pair of Gaussians N(±mean, L Lᵀ).
#[derive(Clone)]
struct Lobe {
    share: f64,
    mean: DVector<f64>,
    root: DMatrix<f64>,
}

/// Points are the rows of a matrix.
#[derive(Clone)]
pub struct Mixture {
    lobes: Vec<Lobe>,
    /// The centred Gaussian with the second moments of the whole. The lobes divide among them
    /// the share of the points that it leaves.
    centred: Lobe,
}

fn root(covariance: DMatrix<f64>) -> Option<DMatrix<f64>> {
    covariance.cholesky().map(|factors| factors.unpack())
}

/// Σ weight · y yᵀ.
fn second_moments(points: &DMatrix<f64>, weights: &DVector<f64>) -> DMatrix<f64> {
    let mut weighted = points.clone();
    weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(weights));
    weighted.tr_mul(points)
}

/// Scrambled Sobol points of the standard normal distribution, with exact second moments.
fn normal_points(count: usize, dimension: usize, seed: u32) -> Option<DMatrix<f64>> {
    let mut points = DMatrix::zeros(count, dimension);
    for (index, mut point) in points.row_iter_mut().enumerate() {
        let uniform = |axis: usize| {
            f64::from(sobol_burley::sample(index as u32, axis as u32, seed)) + 0.5_f64.powi(24)
        };
        for axis in (0..dimension).step_by(2) {
            let radius = (-2.0 * uniform(axis).ln()).sqrt();
            let (sin, cos) = (TAU * uniform(axis + 1)).sin_cos();
            point[axis] = radius * cos;
            if axis + 1 < dimension {
                point[axis + 1] = radius * sin;
            }
        }
    }
    let whitening = root(points.tr_mul(&points) / count as f64)?.try_inverse()?;
    Some(points * whitening.transpose())
}

impl Lobe {
    /// The share times the density, up to a common constant.
    fn density(&self, points: &DMatrix<f64>) -> Option<DVector<f64>> {
        let whitening = self.root.clone().try_inverse()?;
        let white = points * whitening.transpose();
        let centre = whitening * &self.mean;
        let mut squares = DVector::zeros(points.nrows());
        let along = &white * &centre;
        white.column_iter().for_each(|column| squares.cmpy(1.0, &column, &column, 1.0));
        let level =
            (self.share / self.root.diagonal().product()).ln() - 0.5 * centre.norm_squared();
        Some(squares.zip_map(&along, |square, along| {
            (level - 0.5 * square + along).exp() + (level - 0.5 * square - along).exp()
        }))
    }

    /// Moves towards the moments of the points, as far as their effective number warrants.
    fn follow(&mut self, points: &DMatrix<f64>, weights: &DVector<f64>) -> Option<()> {
        self.share = weights.sum();
        if self.share > 0.0 {
            let weights = weights / self.share;
            let trust = (1.0 + PRIOR_POINTS * weights.norm_squared()).recip();
            let mean = points.tr_mul(&weights);
            let scatter = second_moments(points, &weights) - &mean * mean.transpose();
            self.root = root(scatter * trust + self.covariance() * (1.0 - trust))?;
            self.mean = mean;
        }
        Some(())
    }

    fn covariance(&self) -> DMatrix<f64> {
        &self.root * self.root.transpose()
    }
}

/// The number of points drawn, times their density.
fn density(parts: &[Lobe], points: &DMatrix<f64>) -> Option<DVector<f64>> {
    let floor = DVector::repeat(points.nrows(), f64::MIN_POSITIVE);
    parts.iter().try_fold(floor, |sum, part| Some(sum + part.density(points)?))
}

/// Points y and the density, times their number, that they are drawn from. Each stands for ±y.
pub struct Draw {
    pub points: DMatrix<f64>,
    pub density: DVector<f64>,
}

impl Mixture {
    pub fn standard(springs: usize) -> Self {
        let root = DMatrix::identity(3 * springs, 3 * springs);
        let centred = Lobe { share: 1.0, mean: DVector::zeros(3 * springs), root };
        Self { lobes: vec![centred.clone(); 1 << (springs - 1)], centred }
    }

    /// Fits the points, whose `weights` add up to one.
    pub fn fit(&mut self, draw: &Draw, weights: &DVector<f64>) -> Option<()> {
        let moments = second_moments(&draw.points, weights);
        let springs = moments.nrows() / 3;
        let gyration = (0..springs).map(|i| moments.fixed_view::<3, 3>(3 * i, 3 * i).into_owned());
        let axes = gyration.sum::<Matrix3<f64>>().symmetric_eigen();
        let axis = axes.eigenvectors.column(axes.eigenvalues.imax());
        self.centred.root = root(moments)?;

        // Kish's efficiency of the centred Gaussian alone, 1/⟨Ψ/density⟩.
        self.centred.share = 1.0;
        let ratios = draw.density.component_div(&density(from_ref(&self.centred), &draw.points)?);
        let efficiency = weights.component_mul(weights).dot(&ratios).recip();
        if efficiency < GOOD_EFFICIENCY {
            self.centred.share = efficiency.max(LEAST_CENTRED_SHARE);
        }

        // With the first spring turned forward, a fold is the set of springs that point back.
        let mut points = draw.points.clone();
        let mut folds = vec![];
        for mut y in points.row_iter_mut() {
            y *= y.fixed_columns::<3>(0).tr_dot(&axis).signum();
            let back = |i: &usize| y.fixed_columns::<3>(3 * i).tr_dot(&axis) < 0.0;
            folds.push((1..springs).filter(back).map(|i| 1 << (i - 1)).sum::<usize>());
        }
        for (fold, lobe) in self.lobes.iter_mut().enumerate() {
            let members: Vec<usize> = (0..folds.len()).filter(|&row| folds[row] == fold).collect();
            lobe.follow(&points.select_rows(&members), &weights.select_rows(&members))?;
        }
        Some(())
    }

    /// About `count` points.
    pub fn draw(&self, count: usize, seeds: &mut Stream) -> Option<Draw> {
        let left = 1.0 - self.centred.share;
        let even = EVEN_SHARE / self.lobes.len() as f64;
        let lobes = self.lobes.iter().filter(|_| left > 0.0).map(|lobe| Lobe {
            share: left * (even + (1.0 - EVEN_SHARE) * lobe.share),
            mean: lobe.mean.clone(),
            root: &lobe.root * WIDENING,
        });
        let dimension = self.centred.mean.len();
        let mut start = 0;
        let mut parts: Vec<Lobe> = lobes.chain([self.centred.clone()]).collect();
        for part in &mut parts {
            part.share = (part.share * count as f64).floor().max(3.0 * dimension as f64);
        }
        let count = parts.iter().map(|part| part.share as usize).sum();
        let mut points = DMatrix::zeros(count, dimension);
        for part in &parts {
            let seed = (seeds.uniform() * f64::from(u32::MAX)) as u32;
            let normal = normal_points(part.share as usize, dimension, seed)?;
            let mut block = points.rows_mut(start, normal.nrows());
            start += normal.nrows();
            block.copy_from(&(normal * part.root.transpose()));
            for (mut column, mean) in block.column_iter_mut().zip(&part.mean) {
                column.add_scalar_mut(*mean);
            }
        }
        Some(Draw { density: density(&parts, &points)?, points })
    }
}
