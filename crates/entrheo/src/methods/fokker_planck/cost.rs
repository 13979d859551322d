//! The work of a trial, in seconds of the benchmarks' core, from fits to its timings.

use super::trial::{SETTLED, Setting, is_piecewise_constant};
use crate::run::problem::Problem;

/// A plan takes at least this many times the work of its smallest trial.
pub const TRIALS: f64 = 5.0;

/// A guess at the time steps of a trial. They follow the strain, and each kink or turning point.
pub fn steps(problem: &Problem) -> f64 {
    60.0 + 4.0 * problem.strain() + 10.0 * problem.segments.len() as f64
}

fn stepped(nodes: f64, modes: f64, steps: f64) -> f64 {
    steps * nodes * modes * 32e-9
}

pub fn trial(setting: &Setting, nodes: usize, modes: usize, steps: f64) -> f64 {
    let (nodes, modes) = (nodes as f64, modes as f64);
    if !setting.is_piecewise_constant() {
        return stepped(nodes, modes, steps);
    }
    // A steady state takes a few solves, and a start-up some dozens and a small exponential.
    let Problem { times, polymer, segments, .. } = setting.problem;
    let is_steady = times.get(1).is_some_and(|time| *time >= SETTLED * polymer.b());
    let (fixed, solves) = if is_steady { (0.0, 0.15e-6) } else { (0.3e-3, 0.5e-6) };
    segments.len() as f64 * (fixed + nodes * modes * (solves + modes * (8e-9 + 0.01e-9 * modes)))
}

/// A lower bound for a whole search, which needs no grid.
pub fn least(problem: &Problem) -> f64 {
    if is_piecewise_constant(problem) {
        return 0.0;
    }
    let modes = if problem.flow.has_one_shape() { 1.0 } else { 25.0 };
    TRIALS * stepped(14.0, modes, steps(problem))
}
