//! How tensions and noise move the beads of a chain.

use super::rpy::Factor;
use super::vector::{Stored, Vector, zeros};
use crate::model::polymer::Polymer;
use crate::numerics::simd::{dispatch, level};
use fearless_simd::Simd;

pub struct Mobility {
    groups: usize,
    /// One for every two groups; none if the chain drains freely.
    factors: Vec<Factor>,
    /// The force on each bead, then its displacement.
    beads: Vec<Stored>,
}

impl Mobility {
    pub fn new(polymer: &Polymer, groups: usize) -> Self {
        let radius = polymer.hydrodynamics().bead_radius();
        // Smaller beads have no effect in single precision, and their distances would overflow.
        let pairs = (0..groups).step_by(2).filter(|_| radius > 1e-9);
        let factors = pairs.map(|group| Factor::new(radius, polymer.beads(), group, groups));
        Self { groups, factors: factors.collect(), beads: zeros(polymer.beads() * groups) }
    }

    /// Takes the mobility M = LLᵀ of these configurations.
    pub fn update(&mut self, springs: &[Stored]) {
        self.factors.iter_mut().for_each(|factor| factor.update(springs));
    }

    /// A bound on the eigenvalues of M.
    pub fn largest(&self) -> f64 {
        self.factors.iter().map(Factor::largest_mobility).fold(1.0, f64::max)
    }

    /// Moves the beads by Mφ + L · noise, with φ_μ = T_μ − T_(μ−1), and adds the change
    /// of each spring to `targets`.
    pub fn displace(
        &mut self,
        tensions: &[Stored],
        noise: Option<&[Stored]>,
        targets: &mut [Stored],
    ) {
        let direct_noise = noise.filter(|_| self.factors.is_empty());
        dispatch!(level(), simd => self.load_beads(simd, tensions, direct_noise));
        self.factors.iter_mut().for_each(|factor| factor.apply(&mut self.beads, noise));
        dispatch!(level(), simd => self.stretch(simd, targets));
    }

    #[inline(always)]
    fn load_beads<S: Simd>(&mut self, simd: S, tensions: &[Stored], noise: Option<&[Stored]>) {
        for (index, bead) in self.beads.iter_mut().enumerate() {
            let mut sum = match noise {
                Some(noise) => Vector::load(simd, &noise[index]),
                None => Vector::zero(simd),
            };
            if let Some(ahead) = tensions.get(index) {
                sum = sum + Vector::load(simd, ahead);
            }
            if index >= self.groups {
                sum = sum - Vector::load(simd, &tensions[index - self.groups]);
            }
            *bead = sum.stored();
        }
    }

    #[inline(always)]
    fn stretch<S: Simd>(&self, simd: S, targets: &mut [Stored]) {
        let ends = self.beads.iter().zip(&self.beads[self.groups..]);
        for (target, (tail, head)) in targets.iter_mut().zip(ends) {
            let change = Vector::load(simd, head) - Vector::load(simd, tail);
            *target = (Vector::load(simd, target) + change).stored();
        }
    }
}
