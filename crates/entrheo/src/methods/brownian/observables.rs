//! What is measured on each trajectory.

use super::forces::add_repulsion;
use super::vector::{Stored, Vector};
use crate::model::polymer::Polymer;
use crate::numerics::simd::{Block, Lanes, dispatch, level};
use crate::numerics::tensor::{COMPONENTS, Sym};
use fearless_simd::Simd;
use std::borrow::Cow;
use std::ops::Range;

pub const STRESS: Range<usize> = 0..6;
pub const CONFORMATION: Range<usize> = 6..12;
/// R_g².
pub const GYRATION: usize = 12;
pub const COUNT: usize = 13;

/// Every observable of one group.
pub type Sample = [Block; COUNT];

/// Adds each observable, times its weight, to the sample of each group.
pub fn accumulate(
    polymer: &Polymer,
    springs: &[Stored],
    forces: &[Stored],
    weights: &[f64; COUNT],
    samples: &mut [Sample],
) {
    let mut tensions = Cow::from(forces);
    if polymer.excluded_volume().is_some() {
        add_repulsion(polymer, springs, tensions.to_mut());
    }
    dispatch!(level(), simd => kernel(simd, springs, &tensions, weights, samples));
}

#[inline(always)]
fn kernel<S: Simd>(
    simd: S,
    springs: &[Stored],
    tensions: &[Stored],
    weights: &[f64; COUNT],
    samples: &mut [Sample],
) {
    let groups = samples.len();
    let zero = Lanes::splat(simd, 0.0);
    let count = springs.len() / groups;
    let per_bead = ((count + 1) as f64).recip();
    for (group, sample) in samples.iter_mut().enumerate() {
        // Kramers' τ = Σ Q_i T_i − (N − 1) I. Positions count from the first bead.
        let mut stress = Sym::isotropic(zero - count as f64);
        let mut end = Vector::zero(simd);
        let mut positions = Vector::zero(simd);
        let mut squares = zero;
        for spring in 0..count {
            let q = Vector::load(simd, &springs[spring * groups + group]);
            let tension = Vector::load(simd, &tensions[spring * groups + group]);
            stress = stress.plus(zero + 1.0, &Sym::dyad(&q.0, &tension.0));
            end = end + q;
            (positions, squares) = (positions + end, squares + end.square());
        }
        let mut values = [(squares - positions.square() * per_bead) * per_bead; COUNT];
        for component in 0..6 {
            let (_, i, j) = COMPONENTS[component];
            values[STRESS.start + component] = stress.at(i, j);
            values[CONFORMATION.start + component] = end.0[i] * end.0[j];
        }
        for index in 0..COUNT {
            values[index].add_product_to(Lanes::splat(simd, weights[index]), &mut sample[index]);
        }
    }
}

/// K = 2 Σ R_μ R_μ of each group, with the beads' places R_μ about their centre.
pub fn giesekus(springs: &[Stored], groups: usize) -> Vec<[Block; 6]> {
    let mut tensors = vec![[Block::default(); 6]; groups];
    dispatch!(level(), simd => giesekus_kernel(simd, springs, &mut tensors));
    tensors
}

#[inline(always)]
fn giesekus_kernel<S: Simd>(simd: S, springs: &[Stored], tensors: &mut [[Block; 6]]) {
    let groups = tensors.len();
    let zero = Lanes::splat(simd, 0.0);
    let beads = (springs.len() / groups + 1) as f64;
    for (group, tensor) in tensors.iter_mut().enumerate() {
        let (mut place, mut places) = (Vector::zero(simd), Vector::zero(simd));
        let mut sum = Sym::isotropic(zero);
        for spring in springs[group..].iter().step_by(groups) {
            place = place + Vector::load(simd, spring);
            places = places + place;
            sum = sum.plus(zero + 2.0, &Sym::dyad(&place.0, &place.0));
        }
        let centred = sum.plus(zero - 2.0 / beads, &Sym::dyad(&places.0, &places.0)).components();
        for index in 0..6 {
            tensor[index] = centred[index].block();
        }
    }
}

/// The means at rest without excluded volume, where springs are independent and have this ⟨Q²⟩.
pub fn at_rest(polymer: &Polymer, mean_square: f64) -> [f64; COUNT] {
    let beads = polymer.beads() as f64;
    let mut means = [0.0; COUNT];
    let conformation = Sym::isotropic((beads - 1.0) * mean_square / polymer.dimensions() as f64);
    means[CONFORMATION].copy_from_slice(&conformation.components());
    means[GYRATION] = mean_square * (beads * beads - 1.0) / (6.0 * beads);
    means
}
