//! Metropolis sweeps for chains with excluded volume, whose equilibrium cannot be drawn directly.
//!
//! A move changes one spring and carries the rest of the chain along, so the size of the coil
//! relaxes in a few sweeps where the dynamics would need a time of order N².

use super::start::SpringSampler;
use crate::model::polymer::{ExcludedVolume, Polymer};
use crate::numerics::philox::Stream;
use crate::numerics::tensor::dot;
use crate::report::error::Result;
use std::array::from_fn;

const SWEEPS: usize = 40;

/// `poll` may end the work early.
pub fn equilibrate(
    polymer: &Polymer,
    sampler: &SpringSampler,
    chain: &mut [[f64; 3]],
    stream: &mut Stream,
    poll: &dyn Fn() -> Result<()>,
) -> Result<()> {
    let Some(law) = polymer.excluded_volume().filter(|_| chain.len() > 1) else {
        return Ok(());
    };
    let own_energy = |q: &[f64; 3]| match dot(q, q) {
        square if square < polymer.b() => polymer.energy(square) + law.energy(square),
        _ => f64::INFINITY,
    };
    for sweep in 0..SWEEPS {
        poll()?;
        for spring in 0..chain.len() {
            let old = chain[spring];
            // Fresh draws carry the spring's own weight. Small moves reach stretches that they miss.
            let (new, own_change) = if sweep % 2 == 0 {
                (sampler.draw(stream), 0.0)
            } else {
                let new = old.map(|component| component + 0.7 * stream.normal());
                (new, own_energy(&new) - own_energy(&old))
            };
            if stream.uniform() < (-own_change - distant_change(law, chain, spring, new)).exp() {
                chain[spring] = new;
            }
        }
    }
    Ok(())
}

/// The change in energy of the pairs across `spring`, its own two beads aside, if it becomes `new`.
fn distant_change(law: ExcludedVolume, chain: &[[f64; 3]], spring: usize, new: [f64; 3]) -> f64 {
    let sum = |a: [f64; 3], b: [f64; 3]| from_fn(|i| a[i] + b[i]);
    // Beyond nine ranges the Gaussian is below rounding.
    let energy = |r: [f64; 3]| match dot(&r, &r) {
        square if square < 81.0 * law.range * law.range => law.energy(square),
        _ => 0.0,
    };
    let pair = |rest| energy(sum(rest, new)) - energy(sum(rest, chain[spring]));
    let mut change = 0.0;
    let mut before = [0.0; 3];
    for first in (0..=spring).rev() {
        if first < spring {
            before = sum(before, chain[first]);
            change += pair(before);
        }
        let mut rest = before;
        for &later in &chain[spring + 1..] {
            rest = sum(rest, later);
            change += pair(rest);
        }
    }
    change
}
