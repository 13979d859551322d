//! The spread of a molecule's middle spring along the flow, as long as it is Hookean, and so the
//! share of the springs that have reached the wall.

use super::rouse::Rouse;
use crate::model::polymer::Polymer;
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::{self, Sym, Tensor, dot};
use crate::run::problem::Problem;

/// Hydrodynamics and excluded volume are left out, so the width may be larger by this factor.
const WIDTH_MARGIN: f64 = 1.1;
/// Once all springs were taut, the length that they relax to is known only to this share.
const MEAN_MARGIN: f64 = 0.3;
/// Q²/b of springs that count as taut, and of those that no longer do.
const TAUT: f64 = 0.98;
const SLACK: f64 = 0.5;

/// The deformation gradient of a step, to second order in its strain.
pub fn deformation(kappa: &Tensor, step: f64) -> Tensor {
    let strain = tensor::scaled(kappa, step);
    let square = tensor::product(&strain, &strain);
    tensor::build(|i, j| f64::from(i == j) + strain[i][j] + 0.5 * square[i][j])
}

/// The share of a normal distribution beyond ±k, within 6% (Mills' ratio, by Birnbaum's bound).
pub fn beyond(k: f64) -> f64 {
    let density = (-0.5 * k * k).exp() / std::f64::consts::TAU.sqrt();
    4.0 * density / (k + (k * k + 4.0).sqrt())
}

pub struct Spread<'a> {
    polymer: &'a Polymer,
    rouse: &'a Rouse,
    /// The covariance at rest.
    pub unit: Sym,
    /// That of each Rouse mode, about ± the mean.
    modes: Vec<Sym>,
    /// Zero until the springs have been taut; they then relax together.
    mean: [f64; 3],
    pub is_taut: bool,
    /// The f of a spring at the wall.
    pub stiffness: f64,
}

/// The tail at one time.
pub struct Tail {
    pub covariance: Sym,
    /// Its largest eigenvalue.
    pub variance: f64,
    /// The square length of the bulk.
    pub bulk: f64,
    /// How many standard deviations the wall is away, at least and at most.
    pub distances: [f64; 2],
}

impl<'a> Spread<'a> {
    pub fn new(problem: &'a Problem, rouse: &'a Rouse) -> Self {
        let polymer = &problem.polymer;
        let across = f64::from(polymer.dimensions() == 3);
        let unit = Sym { diag: [1.0, across, across], off: [0.0; 3] };
        let modes = vec![problem.start.unwrap_or(unit); rouse.rates.len()];
        Self { polymer, rouse, unit, modes, mean: [0.0; 3], is_taut: false, stiffness: 0.0 }
    }

    fn covariance(&self) -> Sym {
        let parts = self.modes.iter().zip(&self.rouse.shares);
        parts.fold(Sym::default(), |sum, (mode, share)| sum.plus(*share, mode))
    }

    /// The direction in which the springs are longest.
    fn axis(&self, covariance: &Sym) -> [f64; 3] {
        eigen(covariance.plus(1.0, &Sym::dyad(&self.mean, &self.mean))).axes[0]
    }

    pub fn advance(&mut self, kappa: &Tensor, step: f64) {
        let b = self.polymer.b();
        let gradient = deformation(kappa, step);
        let square = dot(&self.mean, &self.mean);
        let pull = if self.is_taut { self.polymer.stiffness(square).0 } else { 1.0 };
        let kept = (1.0 + 0.5 * step * pull * self.rouse.rates[0]).recip();
        self.mean = gradient.map(|row| kept * dot(&row, &self.mean));
        let square = dot(&self.mean, &self.mean);
        if self.is_taut {
            self.is_taut = square > SLACK * b;
            self.mean = self.mean.map(|it| it * (TAUT * b / square).sqrt().min(1.0));
            return;
        }
        for (mode, rate) in self.modes.iter_mut().zip(&self.rouse.rates) {
            // Half a step of relaxation on either side of the deformation.
            let renewed = 0.5 * step * rate / (1.0 + 0.25 * step * rate);
            let relaxed = |mode: &Sym| mode.times(1.0 - renewed).plus(renewed, &self.unit);
            *mode = relaxed(&relaxed(mode).in_frame(&gradient));
        }
        // At the wall df/dt = −f³ once the flow lets go.
        self.stiffness /= (1.0 + 2.0 * step * self.stiffness.powi(2)).sqrt();
        let covariance = self.covariance();
        let reach = covariance.trace().sqrt() + (1.0 - MEAN_MARGIN) * square.sqrt();
        // A short spring's coil is as wide as that, and still far from taut.
        if reach * reach > b + self.unit.trace() {
            self.mean = self.axis(&covariance).map(|it| it * (TAUT * b).sqrt());
            self.modes.fill(self.unit);
            self.is_taut = true;
        }
    }

    /// Takes the load that `kappa` puts on a spring at the wall: f = 2 e·κ·e along its axis e.
    pub fn load(&mut self, kappa: &Tensor) {
        let axis = self.axis(&self.covariance());
        let held = 2.0 * dot(&axis, &Sym::of(kappa).apply(&axis));
        self.stiffness = if self.is_taut { held } else { held.max(self.stiffness) };
    }

    pub fn tail(&self) -> Tail {
        let b = self.polymer.b();
        let covariance = self.covariance();
        let axis = self.axis(&covariance);
        let variance = dot(&axis, &covariance.apply(&axis));
        let mean = dot(&self.mean, &axis).abs();
        // A spring reaches the wall if it began with this length, whose energy is k²/2.
        let distance = |mean: f64, width: f64| match (b.sqrt() - mean).max(0.0) / width {
            length if length * length < b => (2.0 * self.polymer.energy(length * length)).sqrt(),
            _ => f64::INFINITY,
        };
        // A small strain's margin is a share of that strain.
        let width = variance.sqrt();
        let widest = width + (WIDTH_MARGIN - 1.0) * (width - 1.0).max(0.0);
        let distances = [
            distance((1.0 + MEAN_MARGIN) * mean, widest),
            distance((1.0 - MEAN_MARGIN) * mean, width),
        ];
        let variance = eigen(covariance).values[0];
        Tail { covariance, variance, bulk: (variance + mean * mean).min(b), distances }
    }
}
