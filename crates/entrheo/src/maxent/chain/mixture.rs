//! Mixtures of Gaussians that are even in y: fitted to weighted points, sampled by Sobol points.

use crate::numerics::philox::Stream;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// The fewest points that a lobe draws.
const LEAST_POINTS: usize = 48;
/// A lobe's old covariance counts as this many points in a fit, which keeps it regular.
const PRIOR_POINTS: f64 = 20.0;
/// The share of one wide Gaussian over all lobes, which finds the regions that they miss.
const COVER_SHARE: f64 = 0.2;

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
    /// The centred Gaussian with the second moments of the whole.
    cover: Lobe,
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
    /// The share times the density of each of the two Gaussians, up to a common constant.
    fn densities(&self, points: &DMatrix<f64>) -> Option<[DVector<f64>; 2]> {
        let whitening = self.root.clone().try_inverse()?;
        let (white, centre) = (points * whitening.transpose(), whitening * &self.mean);
        let (mut squares, along) = (DVector::zeros(points.nrows()), &white * &centre);
        white.column_iter().for_each(|column| squares.cmpy(1.0, &column, &column, 1.0));
        let level =
            (self.share / self.root.diagonal().product()).ln() - 0.5 * centre.norm_squared();
        Some([1.0, -1.0].map(|sign| {
            squares.zip_map(&along, |square, along| (level - 0.5 * square + sign * along).exp())
        }))
    }

    fn covariance(&self) -> DMatrix<f64> {
        &self.root * self.root.transpose()
    }
}

fn total(densities: &[[DVector<f64>; 2]], count: usize) -> DVector<f64> {
    let floor = DVector::repeat(count, f64::MIN_POSITIVE);
    densities.iter().flatten().fold(floor, |sum, density| sum + density)
}

impl Mixture {
    pub fn standard(dimension: usize) -> Self {
        let root = DMatrix::identity(dimension, dimension);
        Self { lobes: vec![], cover: Lobe { share: 1.0, mean: DVector::zeros(dimension), root } }
    }

    pub fn lobes(&self) -> usize {
        self.lobes.len()
    }

    /// Parts the heaviest lobe, or else the cover, along its longest axis.
    pub fn split(&mut self) -> Option<()> {
        self.lobes.sort_by(|a, b| a.share.total_cmp(&b.share));
        let heaviest = self.lobes.pop();
        let parent = heaviest.as_ref().unwrap_or(&self.cover);
        let axes = parent.covariance().symmetric_eigen();
        let (longest, variance) = axes.eigenvalues.argmax();
        let shift = axes.eigenvectors.column(longest) * (0.8 * variance.sqrt());
        let root = root(parent.covariance() - &shift * shift.transpose())?;
        // The two halves of the cover are each other's mirror image, and so are one lobe.
        for sign in &[1.0, -1.0][..if heaviest.is_some() { 2 } else { 1 }] {
            let mean = &parent.mean + &shift * *sign;
            self.lobes.push(Lobe { share: 0.5 * parent.share, mean, root: root.clone() });
        }
        Some(())
    }

    /// One step of expectation–maximisation, for `weights` that add up to one.
    pub fn fit(&mut self, points: &DMatrix<f64>, weights: &DVector<f64>) -> Option<()> {
        self.cover.root = root(second_moments(points, weights))?;
        let densities: Vec<_> =
            self.lobes.iter().map(|lobe| lobe.densities(points)).collect::<Option<_>>()?;
        let scale = weights.component_div(&total(&densities, points.nrows()));
        let mut fitted = vec![];
        for (lobe, [plus, minus]) in self.lobes.iter().zip(densities) {
            let own = (&plus + &minus).component_mul(&scale);
            let share = own.sum();
            let effective = share * share / own.norm_squared();
            if share > 0.01 && effective > PRIOR_POINTS {
                let mean = points.tr_mul(&(plus - minus).component_mul(&scale)) / share;
                let scatter = second_moments(points, &own) / share - &mean * mean.transpose();
                let prior = PRIOR_POINTS / (PRIOR_POINTS + effective);
                let root = root(scatter * (1.0 - prior) + lobe.covariance() * prior)?;
                fitted.push(Lobe { share, mean, root });
            }
        }
        self.lobes = fitted;
        Some(())
    }

    /// About `count` points, each of which stands for ±y, and the density they are drawn from.
    pub fn draw(&self, count: usize, seeds: &mut Stream) -> Option<(DMatrix<f64>, DVector<f64>)> {
        let cover_share = if self.lobes.is_empty() { 1.0 } else { COVER_SHARE };
        let shares = self.lobes.iter().map(|lobe| (lobe, lobe.share * (1.0 - cover_share)));
        let parts: Vec<Lobe> = shares
            .chain([(&self.cover, cover_share)])
            .map(|(lobe, share)| Lobe {
                share: (share * count as f64).floor().max(LEAST_POINTS as f64),
                ..lobe.clone()
            })
            .collect();
        let (dimension, mut start) = (self.cover.mean.len(), 0);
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
        let densities: Vec<_> =
            parts.iter().map(|part| part.densities(&points)).collect::<Option<_>>()?;
        Some((points, total(&densities, count)))
    }
}
