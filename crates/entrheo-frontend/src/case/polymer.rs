//! From the keys to a polymer, and its properties at rest.

use super::entries::{Case, missing};
use super::keys::{
    B, BEADS, DIMENSIONS, EXCLUDED_RANGE, EXCLUDED_VOLUME, H_STAR, HYDRODYNAMICS, SPRING,
};
use super::kinds::Interaction;
use crate::base::{Failure, Outcome};
use crate::units::UnitSystem;
use entrheo::{Flow, Gaussian, Hydrodynamics, MaxEnt, Note, Polymer, Problem, Rheometer, Spring};

/// ⟨Q_x²⟩ of one spring at rest.
struct RestVariance {
    /// That of the Gaussian closure.
    mean_field: f64,
    /// The factor from that to the case's method.
    correction: f64,
}

impl Case {
    pub(super) fn polymer(&self, notes: &mut Vec<Note>) -> Outcome<Polymer> {
        self.review_fluid(notes)?;
        let mut polymer = match (self.value(SPRING)?, self.extensibility()?) {
            (Spring::Hookean, b) => {
                notes
                    .extend(b.map(|_| Note::remark("a Hookean spring has no b, so b is not used")));
                Polymer::hookean()
            }
            (spring, Some(b)) => self.check(Polymer::new(spring, b))?,
            (_, None) => {
                let what = "the spring's extensibility, such as 50, or choose --spring hookean";
                let in_table = Failure::invalid(
                    "b is missing; give the spring's extensibility, or spring = \"hookean\"",
                );
                return Err(if self.is_mode { in_table } else { missing(B, what) });
            }
        };
        let hydrodynamics = self.hydrodynamics(notes)?;
        let range = self.value(EXCLUDED_RANGE)?;
        if let Some(strength) = self.get(EXCLUDED_VOLUME)? {
            polymer = self.check(polymer.with_excluded_volume(strength, range))?;
        } else if self.has(EXCLUDED_RANGE) {
            return Err(missing(EXCLUDED_VOLUME, "the strength of the repulsion, such as 1"));
        }
        polymer = self.check(polymer.with_beads(self.value(BEADS)?))?;
        polymer = self.check(polymer.with_hydrodynamics(hydrodynamics))?;
        self.check(polymer.with_dimensions(self.value(DIMENSIONS)?))
    }

    fn hydrodynamics(&self, notes: &mut Vec<Note>) -> Outcome<Hydrodynamics> {
        let Interaction(tensor) = self.value(HYDRODYNAMICS)?;
        let h_star = self.get(H_STAR)?;
        if let Some(tensor) = tensor {
            let what = "the strength of the interaction, such as 0.25";
            return h_star.map(tensor).ok_or_else(|| missing(H_STAR, what));
        }
        if h_star.is_some_and(|h_star| h_star != 0.0) {
            if !self.has(HYDRODYNAMICS) {
                let message = "h* needs a tensor; set --hydrodynamics to rpy or oseen";
                return Err(self.refuse(H_STAR, message));
            }
            // A fluid may take its time scale from the size of the beads.
            if self.units() == UnitSystem::Reduced {
                notes.push(Note::remark("without hydrodynamics, h* is not used"));
            }
        }
        Ok(Hydrodynamics::None)
    }

    /// The longest relaxation time in λ_H: that of the Gaussian closure, whatever the method.
    pub(crate) fn longest_time(&self, polymer: &Polymer) -> Outcome<f64> {
        self.check(self.gaussian()?.longest_time(polymer))
    }

    fn rest_variance(&self, polymer: &Polymer) -> Outcome<RestVariance> {
        let spring =
            Polymer::new(polymer.spring(), polymer.b())?.with_dimensions(polymer.dimensions())?;
        let rest = Problem::new(spring, Flow::uniaxial(0.0), 1.0)?.with_samples(1)?;
        let mean_field = rest.solve(Gaussian::new())?["c_xx"][0];
        // At rest, order 1 is the Boltzmann distribution.
        let exact = match polymer.spring() {
            _ if self.is_mean_field()? => mean_field,
            Spring::Fene => 1.0 / (1.0 + (polymer.dimensions() + 2) as f64 / polymer.b()),
            _ => rest.solve(MaxEnt::new(1)?)?["c_xx"][0],
        };
        Ok(RestVariance { mean_field, correction: exact / mean_field })
    }

    /// η₀/(nkT λ_H) of the case's model: exact without hydrodynamics, else that of the Gaussian
    /// closure.
    pub(crate) fn reduced_viscosity(&self, polymer: &Polymer) -> Outcome<f64> {
        let RestVariance { mean_field, correction } = self.rest_variance(polymer)?;
        if polymer.hydrodynamics() == Hydrodynamics::None {
            return Ok(mean_field * correction * (polymer.beads().pow(2) - 1) as f64 / 3.0);
        }
        let chain = Polymer::new(polymer.spring(), polymer.b())?
            .with_beads(polymer.beads())?
            .with_hydrodynamics(polymer.hydrodynamics())?;
        let rheometer = self.check(Rheometer::new(chain, self.gaussian()?))?;
        Ok(self.check(rheometer.sweep(&Flow::shear(1.0), &[0.0]))?["eta"][0] * correction)
    }

    /// √⟨R_g²⟩ at rest, in reduced units.
    pub(crate) fn reduced_size(&self, polymer: &Polymer) -> Outcome<f64> {
        let RestVariance { mean_field, correction } = self.rest_variance(polymer)?;
        let square_length = polymer.dimensions() as f64 * (mean_field * correction);
        let beads = polymer.beads() as f64;
        Ok((square_length * (beads * beads - 1.0) / (6.0 * beads)).sqrt())
    }
}
