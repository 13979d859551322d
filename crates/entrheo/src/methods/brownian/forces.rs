//! Forces of given configurations.

use super::vector::{Stored, Vector};
use crate::model::polymer::{ExcludedVolume, Polymer};
use crate::numerics::simd::{Real, dispatch, level};
use fearless_simd::Simd;

/// F = f Q for each spring.
pub fn spring_forces(polymer: &Polymer, springs: &[Stored], forces: &mut [Stored]) {
    dispatch!(level(), simd => spring_kernel(simd, polymer, springs, forces));
}

#[inline(always)]
fn spring_kernel<S: Simd>(simd: S, polymer: &Polymer, springs: &[Stored], forces: &mut [Stored]) {
    let law = polymer.spring();
    let inverse_b = polymer.b().recip();
    for (spring, force) in springs.iter().zip(forces) {
        let q = Vector::load(simd, spring);
        let r = (q.square() * inverse_b).sqrt();
        *force = (q * law.stiffness(r, -r + 1.0)).stored();
    }
}

/// Turns spring forces into tensions ∂U/∂Q_i: each repelling pair relieves the springs between.
pub fn add_repulsion(polymer: &Polymer, springs: &[Stored], tensions: &mut [Stored]) {
    if let Some(repulsion) = polymer.excluded_volume() {
        let count = polymer.beads() - 1;
        dispatch!(level(), simd => repulsion_kernel(simd, repulsion, count, springs, tensions));
    }
}

#[inline(always)]
fn repulsion_kernel<S: Simd>(
    simd: S,
    law: ExcludedVolume,
    count: usize,
    springs: &[Stored],
    tensions: &mut [Stored],
) {
    let groups = springs.len() / count;
    for first in 0..springs.len() {
        let onward = (first..springs.len()).step_by(groups);
        let (mut apart, mut push) = (Vector::zero(simd), Vector::zero(simd));
        for index in onward.clone() {
            apart = apart + Vector::load(simd, &springs[index]);
        }
        // From the far end back, `push` sums the pairs that span the spring at `index`.
        for index in onward.rev() {
            push = push + apart * law.repulsion(apart.square());
            tensions[index] = (Vector::load(simd, &tensions[index]) - push).stored();
            apart = apart - Vector::load(simd, &springs[index]);
        }
    }
}
