//! The canonical distributions of a chain, on a cloud of points that follows them.
//!
//! Points are drawn in coordinates y without a wall, Q_i ∥ y_i and Q_i² = b (1 − exp(−y_i²/b)),
//! from a mixture fitted to the distribution. A taut chain has a peak for each way to fold it.

use super::mixture::Mixture;
use crate::error::{Attempt, Error, Result};
use crate::maxent::family::{Averages, Detail, Family};
use crate::maxent::general::{Cloud, Sampled, Variable};
use crate::numerics::dense::{Cholesky, add_scaled, dot, multiply};
use crate::numerics::philox::Stream;
use crate::tensor::ZERO;
use crate::{Polymer, Tensor};
use nalgebra::{DMatrix, DVector};

/// The effective share of the points below which the mixture gets another lobe.
const GOOD_EFFICIENCY: f64 = 0.55;
/// The effective points for each variable below which averages are refused.
const LEAST_EFFECTIVE: f64 = 4.0;
const POINTS_PER_LOBE: usize = 300;
const MAX_LOBES: usize = 8;
const TOO_FEW: &str = "too few quadrature points carry weight";

/// What is averaged: `size` macroscopic variables, then the further moments.
#[derive(Clone, Copy)]
pub struct Integrands<'a> {
    pub variables: &'a [&'a Variable],
    pub size: usize,
    /// Whether all are even in Q, so that a point serves for its mirror image too.
    pub even: bool,
}

pub struct Following<'a> {
    pub sampled: Sampled,
    polymer: &'a Polymer,
    integrands: Integrands<'a>,
    count: usize,
    seeds: Stream,
    mixture: Mixture,
    /// y, a row for each point or mirrored pair.
    unbounded: DMatrix<f64>,
    /// Λ when the cloud was drawn.
    fitted: Vec<f64>,
}

/// The connectors of the points y, weighted by |∂Q/∂y| over the density.
fn cloud(polymer: &Polymer, unbounded: &DMatrix<f64>, density: &DVector<f64>, even: bool) -> Cloud {
    let mut cloud = Cloud { dimension: unbounded.ncols(), points: vec![], log_weights: vec![] };
    for (y, density) in unbounded.transpose().column_iter().zip(density) {
        for sign in &[1.0, -1.0][..if even { 1 } else { 2 }] {
            let mut log_weight = -density.ln();
            for y in y.as_slice().chunks_exact(3) {
                let depth = dot(y, y) / polymer.b();
                // Deeper points, which have no weight, would be rounded onto the wall.
                let filled = -(-depth.min(30.0)).exp_m1();
                let shrink = if depth > 0.0 { (filled / depth).sqrt() } else { 1.0 };
                cloud.points.extend(y.iter().map(|y| sign * shrink * y));
                log_weight += shrink.ln() - depth;
            }
            cloud.log_weights.push(log_weight);
        }
    }
    cloud
}

impl<'a> Following<'a> {
    /// A cloud of `count` points for the state of rest.
    pub fn new(
        polymer: &'a Polymer,
        integrands: Integrands<'a>,
        count: usize,
        mut seeds: Stream,
    ) -> Result<Self> {
        let Integrands { variables, size, even } = integrands;
        let mixture = Mixture::standard(3 * (polymer.beads() - 1));
        let (unbounded, density) =
            mixture.draw(count, &mut seeds).ok_or_else(|| Error::failed(TOO_FEW))?;
        let sampled =
            Sampled::new(polymer, cloud(polymer, &unbounded, &density, even), variables, size)?;
        let fitted = vec![0.0; size];
        let mut family =
            Self { sampled, polymer, integrands, count, seeds, mixture, unbounded, fitted };
        let mut averages = family.averages();
        for _ in 0..3 {
            let rest = family.fitted.clone();
            family
                .sampled
                .evaluate(&rest, &ZERO, Detail::Basic, &mut averages)
                .map_err(Error::failed)?;
            family.redraw(false).ok_or_else(|| Error::failed(TOO_FEW))?;
        }
        Ok(family)
    }

    /// The weight of each y in the distribution evaluated last.
    fn weights(&self) -> DVector<f64> {
        let (shares, count) = (self.sampled.shares(), self.unbounded.nrows());
        let images = shares.chunks_exact(shares.len() / count);
        DVector::from_iterator(count, images.map(|shares| shares.iter().sum()))
    }

    /// Kish's effective sample size.
    fn effective_points(&self) -> f64 {
        self.weights().norm_squared().recip()
    }

    /// Draws a new cloud for the distribution evaluated last. Its scrambling is new too: points
    /// that had shaped the mixture would give biased averages.
    fn redraw(&mut self, with_new_lobe: bool) -> Option<()> {
        let (weights, mut mixture) = (self.weights(), self.mixture.clone());
        if with_new_lobe {
            mixture.split()?;
        }
        for _ in 0..if with_new_lobe { 8 } else { 2 } {
            mixture.fit(&self.unbounded, &weights)?;
        }
        let (unbounded, density) = mixture.draw(self.count, &mut self.seeds)?;
        let Integrands { variables, size, even } = self.integrands;
        let cloud = cloud(self.polymer, &unbounded, &density, even);
        self.sampled = Sampled::new(self.polymer, cloud, variables, size).ok()?;
        (self.mixture, self.unbounded) = (mixture, unbounded);
        Some(())
    }

    /// Whether the distribution has left the cloud behind, by δΛ·C·δΛ.
    fn is_due(&self, averages: &Averages, multipliers: &[f64]) -> bool {
        let (mut change, mut moved) = (multipliers.to_vec(), multipliers.to_vec());
        add_scaled(&mut change, -1.0, &self.fitted);
        multiply(&averages.covariance, &change, &mut moved);
        let distance = if super::is_rouse(self.polymer) { 0.02 } else { 0.5 };
        dot(&change, &moved) > distance * distance
    }
}

impl Family for Following<'_> {
    fn averages(&self) -> Averages {
        self.sampled.averages()
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        kappa: &Tensor,
        detail: Detail,
        out: &mut Averages,
    ) -> Attempt {
        self.sampled.evaluate(multipliers, kappa, detail, out)?;
        let least = (LEAST_EFFECTIVE * out.size as f64).max(0.02 * self.count as f64);
        if self.effective_points() < least { Err(TOO_FEW) } else { Ok(()) }
    }

    fn reach(&self, change: &[f64]) -> f64 {
        self.sampled.reach(change)
    }

    /// M is kept and Λ moves, so that the errors of successive clouds do not add up.
    fn adapt(&mut self, averages: &Averages, states: &mut [Vec<f64>]) -> bool {
        let size = averages.size;
        let (moments, multipliers) = states[0].split_at(size);
        if !self.is_due(averages, multipliers) || self.redraw(false).is_none() {
            return false;
        }
        let (mut now, mut factors) = (averages.clone(), Cholesky::new(size));
        let mut sound = self.sampled.evaluate(multipliers, &ZERO, Detail::Basic, &mut now).is_ok();
        if sound
            && self.effective_points() < GOOD_EFFICIENCY * self.count as f64
            && self.mixture.lobes() < (self.count / POINTS_PER_LOBE).min(MAX_LOBES)
            && self.redraw(true).is_some()
        {
            sound = self.sampled.evaluate(multipliers, &ZERO, Detail::Basic, &mut now).is_ok();
        }
        if sound && now.factorise(&mut factors).is_ok() {
            let mut shift = moments.to_vec();
            add_scaled(&mut shift, -1.0, &now.means);
            factors.solve(&mut shift);
            states.iter_mut().for_each(|state| add_scaled(&mut state[size..], 1.0, &shift));
        }
        self.fitted.copy_from_slice(&states[0][size..]);
        true
    }
}
