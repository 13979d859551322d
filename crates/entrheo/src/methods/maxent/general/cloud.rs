//! Quadrature points in the space of conformations.

use crate::model::polymer::Polymer;
use crate::numerics::gauss;

/// The longest Hookean spring that the rule covers.
const HOOKEAN_REACH: f64 = 60.0;

/// Points Q, and the logarithms of their weights in an integral over Q.
pub struct Cloud {
    /// The components of a point: those of all its connectors.
    pub dimension: usize,
    pub points: Vec<f64>,
    pub log_weights: Vec<f64>,
}

impl Cloud {
    /// A product of Gauss rules in length and direction.
    pub fn product(polymer: &Polymer, lengths: usize, rings: usize) -> Self {
        // |Q| = limit · (1 − e^(−ξ)) and ξ = core · (e^y − 1) crowd the nodes at the wall and at rest.
        let limit = if polymer.is_hookean() { HOOKEAN_REACH } else { polymer.b().sqrt() };
        let core = (3.0 / limit).min(1.0);
        let place = |xi: f64| (xi / core).ln_1p();
        let last = place(6.0 + 60.0 / polymer.b());
        let touching = place(-(-2.0 * polymer.hydrodynamics().bead_radius() / limit).ln_1p());
        let radial: Vec<(f64, f64)> = if touching > 0.0 && touching < last {
            gauss::interval(lengths / 4, 0.0, touching)
                .chain(gauss::interval(lengths, touching, last))
                .collect()
        } else {
            gauss::interval(lengths, 0.0, last).collect()
        };
        let dimension = polymer.dimensions();
        let directions: Vec<([f64; 3], f64)> = if dimension == 1 {
            vec![([1.0, 0.0, 0.0], 0.5), ([-1.0, 0.0, 0.0], 0.5)]
        } else {
            gauss::sphere(rings).collect()
        };
        let mut cloud = Self { dimension, points: vec![], log_weights: vec![] };
        for (y, weight) in radial {
            let xi = core * y.exp_m1();
            let length = -limit * (-xi).exp_m1();
            let stretch = limit * (-xi).exp() * core * y.exp();
            for (direction, share) in &directions {
                cloud.points.extend(direction[..dimension].iter().map(|u| u * length));
                cloud
                    .log_weights
                    .push((weight * share * stretch * length.powi(dimension as i32 - 1)).ln());
            }
        }
        cloud
    }
}
