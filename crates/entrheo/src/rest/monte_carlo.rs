//! Equilibrium averages of a chain with excluded volume, by Metropolis' method.
//!
//! A move takes all beads beyond one spring along as a rigid body. A pivot move reflects them, which
//! renews the coil's shape in a few steps, and a spring move shifts them.

use crate::dumbbell::response::square_moments;
use crate::model::polymer::{ExcludedVolume, Polymer};
use crate::numerics::philox::Stream;
use nalgebra::Vector3;
use std::f64::consts::{PI, TAU};

/// The work of one average, in energies of a pair. It leaves a standard error of about 0.3% in the
/// ⟨R_g²⟩ of 20 beads.
const WORK: usize = 60_000_000;
/// The work of a move beside its pairs, which are N²/6 on average.
const MOVE_WORK: usize = 60;
/// The batches whose scatter gives the error. Another goes before them, to forget the start.
const BATCHES: usize = 32;
/// The standard errors in the bound.
const COVERAGE: f64 = 3.0;
/// Beyond this many ranges the repulsion is under 10⁻¹⁰ of its peak.
const CUTOFF: f64 = 7.0;

#[derive(Clone, Copy)]
pub struct Averages {
    /// ⟨R_g²⟩, and a bound on its error.
    pub gyration_square: f64,
    pub gyration_error: f64,
    /// ⟨X²⟩ and ⟨X⁴⟩ of the slowest Rouse mode.
    pub mode_square: f64,
    pub mode_fourth: f64,
}

/// The v_i of the slowest Rouse mode X = Σ v_i Q_i, with Σ v_i² = 1.
pub fn slowest_mode(beads: usize) -> impl Iterator<Item = f64> {
    let count = beads as f64;
    (1..beads).map(move |spring| (2.0 / count).sqrt() * (PI * spring as f64 / count).sin())
}

struct Chain<'a> {
    polymer: &'a Polymer,
    law: ExcludedVolume,
    positions: Vec<Vector3<f64>>,
    /// The repulsion of the beads i < j, at i N + j.
    energies: Vec<f64>,
    /// Both after the move that is being tried.
    trial_positions: Vec<Vector3<f64>>,
    trial_energies: Vec<f64>,
}

impl<'a> Chain<'a> {
    /// A straight chain, which no repulsion can trap.
    fn new(polymer: &'a Polymer, law: ExcludedVolume, beads: usize, length: f64) -> Self {
        let positions: Vec<_> =
            (0..beads).map(|bead| Vector3::x() * length * bead as f64).collect();
        let energy =
            |pair: usize| repulsion(law, positions[pair / beads] - positions[pair % beads]);
        let energies: Vec<f64> = (0..beads * beads).map(energy).collect();
        let (trial_positions, trial_energies) = (positions.clone(), energies.clone());
        Self { polymer, law, positions, energies, trial_positions, trial_energies }
    }

    /// Moves the beads from `first` on, if the energy rises by less than the `allowance`.
    fn try_move(
        &mut self,
        first: usize,
        mut allowance: f64,
        moved: impl Fn(Vector3<f64>) -> Vector3<f64>,
    ) {
        let beads = self.positions.len();
        for bead in first..beads {
            self.trial_positions[bead] = moved(self.positions[bead]);
        }
        let [old, new] = [&self.positions, &self.trial_positions]
            .map(|positions| (positions[first] - self.positions[first - 1]).norm_squared());
        if new >= self.polymer.b() {
            return;
        }
        let pairs = |fixed: usize| fixed * beads + first..(fixed + 1) * beads;
        allowance += self.polymer.energy(old) - self.polymer.energy(new);
        allowance += (0..first).flat_map(|fixed| &self.energies[pairs(fixed)]).sum::<f64>();
        // Repulsion only adds, so the nearest beads often settle a refusal.
        for fixed in (0..first).rev() {
            let others = &self.trial_positions[first..];
            for (energy, other) in self.trial_energies[pairs(fixed)].iter_mut().zip(others) {
                *energy = repulsion(self.law, other - self.positions[fixed]);
                allowance -= *energy;
            }
            if allowance < 0.0 {
                return;
            }
        }
        self.positions[first..].copy_from_slice(&self.trial_positions[first..]);
        for fixed in 0..first {
            self.energies[pairs(fixed)].copy_from_slice(&self.trial_energies[pairs(fixed)]);
        }
    }

    /// R_g², X² and X⁴.
    fn observe(&self, mode: &[f64]) -> Vector3<f64> {
        let count = self.positions.len() as f64;
        let centre = self.positions.iter().sum::<Vector3<f64>>() / count;
        let spread: f64 = self.positions.iter().map(|bead| (bead - centre).norm_squared()).sum();
        let springs = self.positions.windows(2).map(|ends| ends[1] - ends[0]);
        let slowest: Vector3<f64> =
            springs.zip(mode).map(|(spring, weight)| spring * *weight).sum();
        let square = slowest.norm_squared();
        Vector3::new(spread / count, square, square * square)
    }
}

fn repulsion(law: ExcludedVolume, separation: Vector3<f64>) -> f64 {
    let square = separation.norm_squared();
    if square < (CUTOFF * law.range).powi(2) { law.energy(square) } else { 0.0 }
}

fn direction(stream: &mut Stream) -> Vector3<f64> {
    let height = 2.0 * stream.uniform() - 1.0;
    let (sin, cos) = (TAU * stream.uniform()).sin_cos();
    let radius = (1.0 - height * height).sqrt();
    Vector3::new(radius * cos, radius * sin, height)
}

/// For a chain of so many `beads` with the springs of `polymer`. The seed is fixed.
pub fn averages(polymer: &Polymer, law: ExcludedVolume, beads: usize) -> Averages {
    let length = square_moments(polymer)[0].sqrt();
    let mut chain = Chain::new(polymer, law, beads, length);
    let mut stream = Stream::new(0, [0, 0]);
    let mode: Vec<f64> = slowest_mode(beads).collect();
    let rounds = WORK / (2 * BATCHES * (MOVE_WORK + beads * beads / 6));
    let mut batch = || {
        let mut sum = Vector3::zeros();
        for _ in 0..rounds {
            for is_pivot in [true, false] {
                let first = 1 + (stream.uniform() * (beads - 1) as f64) as usize;
                let (allowance, axis) = (-stream.uniform().ln(), direction(&mut stream));
                if is_pivot {
                    let pivot = chain.positions[first - 1];
                    chain
                        .try_move(first, allowance, |at| at - axis * 2.0 * axis.dot(&(at - pivot)));
                } else {
                    let shift = axis * length * stream.uniform();
                    chain.try_move(first, allowance, |at| at + shift);
                }
            }
            sum += chain.observe(&mode);
        }
        sum / rounds as f64
    };
    batch();
    let batches: Vec<Vector3<f64>> = (0..BATCHES).map(|_| batch()).collect();
    let mean = batches.iter().sum::<Vector3<f64>>() / BATCHES as f64;
    let scatter: f64 = batches.iter().map(|batch| (batch.x - mean.x).powi(2)).sum();
    Averages {
        gyration_square: mean.x,
        gyration_error: COVERAGE * (scatter / (BATCHES * (BATCHES - 1)) as f64).sqrt(),
        mode_square: mean.y,
        mode_fourth: mean.z,
    }
}
