//! One time step: a predictor–corrector that is implicit in each spring's own force.
//!
//! With the drift v, the increment W, the step h and a = h/4:
//!
//! ```text
//! Q̄  + a F(Q̄)  = Q + h v(Q)             + a F(Q) + W
//! Q' + a F(Q') = Q + h (v(Q) + v(Q̄))/2  + a F(Q̄) + W
//! ```
//!
//! The mobility is that of Q throughout, as Itô's calculus asks; RPY's has no divergence. If it is
//! constant, the weak order is 2. For a plain dumbbell F(Q̄) cancels, so Q̄ can be explicit.

use super::forces::{add_repulsion, spring_forces};
use super::implicit;
use super::mobility::Mobility;
use super::noise::Noise;
use super::vector::{Stored, Vector, zeros};
use crate::Polymer;
use crate::numerics::simd::{Arithmetic, Lanes, Real, level};
use crate::tensor::{self, Tensor};
use fearless_simd::{Simd, dispatch};

pub struct Stepper<'a> {
    polymer: &'a Polymer,
    springs: &'a mut [Stored],
    forces: Vec<Stored>,
    /// The right-hand sides.
    targets: Vec<Stored>,
    noise: Noise,
    coupled: Option<Coupled>,
}

/// What all but a plain dumbbell need besides.
struct Coupled {
    mobility: Mobility,
    tensions: Vec<Stored>,
    predicted: Vec<Stored>,
    predicted_forces: Vec<Stored>,
    tension_changes: Vec<Stored>,
}

impl<'a> Stepper<'a> {
    pub fn new(
        polymer: &'a Polymer,
        springs: &'a mut [Stored],
        seed: u64,
        first_trajectory: usize,
    ) -> Self {
        let (count, beads) = (springs.len(), polymer.beads());
        let (groups, mut forces) = (count / (beads - 1), zeros(count));
        spring_forces(polymer, springs, &mut forces);
        let plain = beads == 2 && polymer.is_free_draining() && polymer.excluded_volume().is_none();
        let coupled = (!plain).then(|| Coupled {
            mobility: Mobility::new(polymer, groups),
            tensions: zeros(count),
            predicted: zeros(count),
            predicted_forces: zeros(count),
            tension_changes: zeros(count),
        });
        let vectors = if plain { 1 } else { beads };
        let noise = Noise::new(seed, first_trajectory, groups, vectors, polymer.dimensions());
        Self { polymer, springs, forces, targets: zeros(count), noise, coupled }
    }

    pub fn springs(&self) -> &[Stored] {
        self.springs
    }

    pub fn forces(&self) -> &[Stored] {
        &self.forces
    }

    /// Takes step number `index`, of length `h`, in the mean gradient `kappa`.
    pub fn step(&mut self, index: u64, h: f64, kappa: &Tensor) {
        let Self { polymer, springs, forces, targets, noise, coupled } = self;
        let (a, half_strain) = (0.25 * h, tensor::scaled(kappa, 0.5 * h));
        if let Some(coupled) = coupled {
            let Coupled { mobility, tensions, predicted, predicted_forces, tension_changes } =
                coupled;
            noise.draw(index, 0.5 * h);
            mobility.update(springs);
            tensions.copy_from_slice(forces);
            add_repulsion(polymer, springs, tensions);
            let strain = tensor::scaled(kappa, h);
            dispatch!(level(), simd => predict(simd, a, strain, springs, forces, targets));
            mobility.displace(a, tensions, Some(&noise.increments), targets);
            implicit::solve(polymer, a, targets, predicted, predicted_forces);

            tension_changes.copy_from_slice(predicted_forces);
            add_repulsion(polymer, predicted, tension_changes);
            dispatch!(level(), simd => {
                subtract(simd, tension_changes, tensions);
                subtract(simd, predicted, springs);
                subtract(simd, predicted_forces, forces);
                correct(simd, a, half_strain, predicted, predicted_forces, targets);
            });
            mobility.displace(0.5 * a, tension_changes, None, targets);
        } else {
            noise.draw(index, h);
            let inputs = [&**springs, forces, &noise.increments];
            dispatch!(level(), simd => dumbbell(simd, a, half_strain, polymer.b(), inputs, targets));
        }
        implicit::solve(polymer, a, targets, springs, forces);
    }
}

/// R = Q + h κ·(Q + Q̄)/2 − a F + W, with Euler's Q̄.
#[inline(always)]
fn dumbbell<S: Simd>(
    simd: S,
    a: f64,
    half_strain: Tensor,
    b: f64,
    [springs, forces, noise]: [&[Stored]; 3],
    targets: &mut [Stored],
) {
    for (((q, force), noise), target) in springs.iter().zip(forces).zip(noise).zip(targets) {
        let (q, noise) = (Vector::load(simd, q), Vector::load(simd, noise));
        let half_drift = Vector::load(simd, force) * q.0[0].constant(-a);
        let half_drift = half_drift.plus_image(&half_strain, q);
        let known = q + noise + half_drift;
        let mut predicted = known + half_drift;
        // Beyond the wall, Q̄ would feed an instability when steps are long.
        let (square, wall) = (predicted.square(), q.0[0].constant(b));
        if Lanes::<S>::any(wall.below(square)) {
            predicted = predicted * (wall / square.max(wall)).sqrt();
        }
        *target = known.plus_image(&half_strain, predicted).stored();
    }
}

/// R = Q + strain·Q + a F.
#[inline(always)]
fn predict<S: Simd>(
    simd: S,
    a: f64,
    strain: Tensor,
    springs: &[Stored],
    forces: &[Stored],
    targets: &mut [Stored],
) {
    for ((q, force), target) in springs.iter().zip(forces).zip(targets) {
        let q = Vector::load(simd, q);
        *target = q.plus_image(&strain, q).plus(a, Vector::load(simd, force)).stored();
    }
}

/// R += half_strain·(Q̄ − Q) + a (F̄ − F).
#[inline(always)]
fn correct<S: Simd>(
    simd: S,
    a: f64,
    half_strain: Tensor,
    spring_changes: &[Stored],
    force_changes: &[Stored],
    targets: &mut [Stored],
) {
    for ((q, force), target) in spring_changes.iter().zip(force_changes).zip(targets) {
        let sum = Vector::load(simd, target).plus_image(&half_strain, Vector::load(simd, q));
        *target = sum.plus(a, Vector::load(simd, force)).stored();
    }
}

#[inline(always)]
fn subtract<S: Simd>(simd: S, from: &mut [Stored], these: &[Stored]) {
    for (from, this) in from.iter_mut().zip(these) {
        *from = (Vector::load(simd, from) - Vector::load(simd, this)).stored();
    }
}
