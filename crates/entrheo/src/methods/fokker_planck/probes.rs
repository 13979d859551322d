//! Unreported rows just before the last row of a short, fast extension.
//!
//! While the first springs turn taut, the error of a coarse radial grid swings about zero in time.
//! At a single row three grids may then agree by chance, and all be 10% off.

use crate::numerics::eigen::eigen;
use crate::numerics::tensor::Sym;
use crate::run::problem::Problem;

/// The Hencky strains by which they precede their row. Together they cover a swing.
const STRAINS: [f64; 3] = [0.4, 0.25, 0.12];
/// Below this rate of stretching, springs turn taut gently.
const FAST: f64 = 8.0;
/// So much strain beyond ln √b makes most springs taut.
const PASSED: f64 = 1.0;

/// Their times, in ascending order.
pub fn times(problem: &Problem) -> Vec<f64> {
    let Problem { polymer, flow, segments, times, .. } = problem;
    let segment = |time: f64| &segments[segments.partition_point(|it| it.end < time)];
    let rate = |time: f64| eigen(Sym::of(&flow.kappa_within(segment(time), time))).values[0];
    let mut probes = Vec::new();
    for (row, &time) in times.iter().enumerate().filter(|(_, time)| **time > 0.0) {
        let own = rate(time);
        let is_last = || times.get(row + 1).is_none_or(|next| rate(*next) <= FAST);
        let strain = own * (time - segment(time).start);
        if own > FAST && strain < 0.5 * polymer.b().ln() + PASSED && is_last() {
            let before = row.checked_sub(1).map_or(0.0, |row| times[row]);
            probes.extend(STRAINS.iter().map(|it| time - it / own).filter(|it| *it > before));
        }
    }
    probes
}
