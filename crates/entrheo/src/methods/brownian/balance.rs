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
use crate::numerics::simd::{Block, Lanes, dispatch, level};
use crate::numerics::tensor::{self, Sym, Tensor, convected};
use crate::report::error::{Error, Result};
use crate::report::prose::Short;
use fearless_simd::Simd;
use std::ops::Range;

/// With fewer, the scatter says too little of the noise.
const FEWEST: f64 = 16.0;
/// The gap allowed beyond the noise, as a share of the stress. A sound step changes it by less.
const ALLOWED: f64 = 0.3;
/// Hydrodynamic interaction slows no relaxation by more than 1 + this · h*.
const SLOWING: f64 = 20.0;
/// Up to this strain in a step, its known error is taken out of the gap. A longer step is at fault.
const SOUND_STRAIN: f64 = 0.25;

/// One runaway molecule hides in its own standard error, but not from this ratio.
const RUNAWAY: f64 = 100.0;
/// The places in a [`Sample`] of Kramers' stress, of its gap to Giesekus', and of the latter's trace.
const STRESS: Range<usize> = observables::STRESS;
const GAP: Range<usize> = 6..12;
const TRACE: usize = 12;

#[inline(always)]
fn load<S: Simd>(simd: S, entries: &[Block]) -> Sym<Lanes<S>> {
    let mut lanes = [Lanes::splat(simd, 0.0); 6];
    for index in 0..6 {
        lanes[index] = Lanes::load(simd, &entries[index]);
    }
    Sym::from_array(lanes)
}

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
    // A step follows the flow to second order. That adds h² κ·K·(κ·κ)ᵀ, symmetrised, to the right
    // side, which outweighs the stress of slack springs in a very fast flow.
    let square = tensor::product(kappa, kappa);
    let is_sound = tensor::norm(&square) * step * step < SOUND_STRAIN * SOUND_STRAIN;
    let bend = tensor::scaled(&square, if is_sound { step * step } else { 0.0 });
    dispatch!(level(), simd => for (group, sample) in samples.iter_mut().enumerate() {
            let zero = Lanes::splat(simd, 0.0);
            let (early, late) = (load(simd, &early[group]), load(simd, &late[group]));
            let middle = early.plus(zero + 1.0, &late).times(zero + 0.5);
            let (rate, bend) = (tensor::splat(kappa, zero), tensor::splat(&bend, zero));
            let images = [early.apply(&bend[0]), early.apply(&bend[1]), early.apply(&bend[2])];
            let mut defect = rate;
            for i in 0..3 {
                for j in 0..3 {
                    defect[i][j] = tensor::dot(&rate[i], &images[j]);
                }
            }
            let giesekus = convected(&rate, &middle)
    .plus(zero - 1.0, &tensor::symmetric(&defect))
                .plus(zero - step.recip(), &late.plus(zero - 1.0, &early));
            let gap = load(simd, &sample[STRESS]).plus(zero - 1.0, &giesekus).components();
            for index in 0..6 {
                sample[GAP.start + index] = gap[index].block();
            }
            sample[TRACE] = giesekus.trace().block();
        });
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
        kramers.trace() > (most + tensor(&noise[STRESS]).trace()).min(RUNAWAY * most)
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
