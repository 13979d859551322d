//! The Rouse modes of a chain's springs. A dumbbell has one, whose rate is 1.

use std::f64::consts::PI;

pub struct Rouse {
    beads: usize,
    /// The rate at which each mode's variance relaxes, from the slowest on.
    pub rates: Vec<f64>,
    /// Each mode's share of the variance of the middle spring, which turns taut first.
    pub shares: Vec<f64>,
}

/// Mode p at spring i, both counted from 1.
fn shape(beads: usize, p: usize, i: usize) -> f64 {
    (2.0 / beads as f64).sqrt() * (PI * (p * i) as f64 / beads as f64).sin()
}

impl Rouse {
    pub fn new(beads: usize) -> Self {
        let rate = |p: usize| 2.0 * (0.5 * PI * p as f64 / beads as f64).sin().powi(2);
        let shares = (1..beads).map(|p| shape(beads, p, beads / 2).powi(2)).collect();
        Self { beads, rates: (1..beads).map(rate).collect(), shares }
    }

    /// Row i holds what each spring now adds to spring i after relaxing for a `time`.
    pub fn memory(&self, time: f64) -> Vec<Vec<f64>> {
        let beads = self.beads;
        let mut rows = vec![vec![0.0; beads - 1]; beads - 1];
        for (p, rate) in (1..).zip(&self.rates) {
            let mode: Vec<f64> = (1..beads).map(|i| shape(beads, p, i)).collect();
            let decay = (-0.5 * rate * time).exp();
            for (row, own) in rows.iter_mut().zip(&mode) {
                row.iter_mut().zip(&mode).for_each(|(entry, other)| *entry += decay * own * other);
            }
        }
        rows
    }
}
