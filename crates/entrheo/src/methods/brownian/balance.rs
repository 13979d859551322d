//! A run's check of itself. Without hydrodynamic interaction, whatever the forces,
//!
//! ```text
//! τ = κ·K + K·κᵀ − dK/dt,    K = 2 Σ ⟨R_μ R_μ⟩
//! ```
//!
//! with the beads' places R_μ about their centre (Giesekus). For a dumbbell K is the conformation.
//! The last step before a row gives the right side, and the row's own stress must agree with it.

use super::means::Means;
use super::observables::{self, COUNT, Sample};
use super::vector::Stored;
use crate::model::polymer::Polymer;
use crate::numerics::simd::LANES;
use crate::numerics::tensor::{Sym, Tensor, convected};
use crate::report::error::{Error, Result};
use crate::report::prose::Short;
use std::ops::Range;

/// Only the first trajectories are checked, so that a large ensemble pays nothing.
pub const CHECKED: usize = 1024;
/// With fewer, the scatter says too little of the noise.
const FEWEST: f64 = 16.0;
/// The gap allowed beyond the noise, as a share of the stress. A sound step changes it by less.
const ALLOWED: f64 = 0.3;
/// Hydrodynamic interaction slows no relaxation by more than 1 + this · h*.
const SLOWING: f64 = 20.0;

/// The places in a [`Sample`] of Kramers' stress, of its gap to Giesekus', and of the latter's trace.
const STRESS: Range<usize> = observables::STRESS;
const GAP: Range<usize> = 6..12;
const TRACE: usize = 12;

/// Both stresses of `count` trajectories, over a `step` in `kappa` from `before` to `after`.
pub fn measure(
    polymer: &Polymer,
    [before, after, forces]: [&[Stored]; 3],
    step: f64,
    kappa: &Tensor,
    count: usize,
) -> Means {
    let groups = after.len() / (polymer.beads() - 1);
    let mut samples = vec![Sample::default(); groups];
    observables::accumulate(polymer, after, forces, &[1.0; COUNT], &mut samples);
    let [early, late] = [before, after].map(|springs| observables::giesekus(springs, groups));
    for (group, sample) in samples.iter_mut().enumerate() {
        for lane in 0..LANES {
            let [early, late] = [&early[group], &late[group]]
                .map(|tensor| Sym::from_array(tensor.each_ref().map(|entry| entry.0[lane])));
            let giesekus = convected(kappa, &early.plus(1.0, &late).times(0.5))
                .plus(-step.recip(), &late.plus(-1.0, &early));
            for (index, value) in giesekus.components().into_iter().enumerate() {
                sample[GAP.start + index].0[lane] = sample[STRESS.start + index].0[lane] - value;
            }
            sample[TRACE].0[lane] = giesekus.trace();
        }
    }
    Means::of(&samples, count)
}

/// Fails if the two stresses contradict each other.
pub fn check(polymer: &Polymer, both: &Means, time: f64) -> Result<()> {
    if both.count < FEWEST {
        return Ok(());
    }
    // So many standard errors that a million rows raise no false alarm.
    let noise = both.standard_errors().map(|error| 6.0 * (1.0 + FEWEST / both.count) * error);
    let tensor = |values: &[f64]| Sym::from_components(&values[..polymer.components()]);
    let kramers = tensor(&both.means[STRESS]);
    let giesekus = kramers.plus(-1.0, &tensor(&both.means[GAP]));
    let is_contradicted = if polymer.is_free_draining() {
        let allowed = ALLOWED * kramers.largest().max(giesekus.largest());
        GAP.take(polymer.components()).any(|at| both.means[at].abs() > allowed + noise[at])
    } else {
        // What remains true is that tension makes a molecule contract.
        let slowing = 1.0 + SLOWING * polymer.hydrodynamics().h_star();
        let thermal = 3.0 * (polymer.beads() - 1) as f64;
        let most = slowing * (both.means[TRACE] + noise[TRACE]).max(0.0) + thermal;
        kramers.trace() > most + tensor(&noise[STRESS]).trace()
    };
    if is_contradicted {
        let reason = format!(
            "the springs' stress is {} nkT, but the change of the conformation gives {}",
            Short(kramers.largest()),
            Short(giesekus.largest())
        );
        return Err(Error::failed_at(time, reason));
    }
    Ok(())
}
