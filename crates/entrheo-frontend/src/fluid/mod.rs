//! The `[fluid]` table: what λ_H and nkT are in seconds and pascals.

mod convert;
mod info;
mod plausible;
pub(crate) mod units;

pub use info::info;

use crate::case::{Case, KEYS};
use crate::{Failure, Outcome};
use entrheo::{Flow, Gaussian, MaxEnt, Polymer, Problem, Rheometer, Spring};
use std::f64::consts::PI;
use units::Units;

const BOLTZMANN: f64 = 1.380_649e-23;
const AVOGADRO: f64 = 6.022_140_76e23;

/// The reduced units in SI.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// λ_H.
    time: f64,
    /// nkT.
    stress: f64,
    /// √(kT/H), if the chain's size is known.
    length: Option<f64>,
    solvent_viscosity: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Convention {
    RheoTool,
    Basilisk,
}

/// ⟨Q_x²⟩ of one of the polymer's springs at rest: real, and in the mean field.
fn rest_variances(polymer: &Polymer) -> entrheo::Result<[f64; 2]> {
    let rest = Problem::new(
        Polymer::new(polymer.spring(), polymer.b())?.with_dimensions(polymer.dimensions())?,
        Flow::uniaxial(0.0),
        1.0,
    )?
    .with_samples(1)?;
    Ok([rest.solve(MaxEnt::new(1)?)?["c_xx"][0], rest.solve(Gaussian::new())?["c_xx"][0]])
}

impl Case {
    /// A positive quantity in SI.
    fn quantity(&self, key: &str, units: Units) -> Outcome<Option<f64>> {
        let read = |text: &str| {
            match units::parse(text, units) {
            Ok(value) if key == "temperature" && value < 150.0 && text.parse::<f64>().is_ok() => {
                Err(self.refuse(key, format!("a bare temperature is in kelvin; write \"{text} °C\", or \"{text} K\" if that is meant")))
            }
            Ok(value) if value > 0.0 || (value == 0.0 && key == "solvent_viscosity") => Ok(value),
            Ok(_) => Err(self.refuse(key, format!("{key} must be above 0"))),
            Err(message) => Err(self.refuse(key, message)),
        }
        };
        self.text(key).map(read).transpose()
    }

    /// Whether the case is in SI units.
    pub fn has_fluid(&self) -> bool {
        KEYS.iter().any(|key| key.table == "fluid" && self.has(key.name))
    }

    fn convention(&self) -> Outcome<Option<Convention>> {
        self.choice(
            "convention",
            &[("rheotool", Convention::RheoTool), ("basilisk", Convention::Basilisk)],
        )
    }

    fn exclusive(&self, keys: &[&str]) -> Outcome<()> {
        match keys.iter().filter(|key| self.has(key)).collect::<Vec<_>>()[..] {
            [first, second, ..] => {
                Err(self
                    .refuse(second, format!("{first} and {second} set the same thing; keep one")))
            }
            _ => Ok(()),
        }
    }

    /// b as given, or as it follows from another code's L2 or from the chain's lengths.
    pub(crate) fn extensibility(&self) -> Outcome<Option<f64>> {
        self.exclusive(&["b", "l2", "contour_length"])?;
        let lengths = (
            self.quantity("contour_length", units::LENGTH)?,
            self.quantity("kuhn_length", units::LENGTH)?,
        );
        match (self.number("l2")?, self.convention()?, lengths) {
            (Some(_), None, _) => Err(self
                .refuse("l2", "L2 differs between codes; set convention to rheotool or basilisk")),
            (Some(l2), Some(code), _) => {
                Ok(Some(if code == Convention::RheoTool { l2 - 3.0 } else { l2 }))
            }
            (_, _, (Some(contour), Some(kuhn))) => Ok(Some(
                3.0 * contour / kuhn / (self.count("beads")?.unwrap_or(2).max(2) - 1) as f64,
            )),
            (_, _, (None, None)) => self.number("b"),
            _ => Err(Failure::invalid("contour_length and kuhn_length go together; give both")),
        }
    }

    /// The factor from the Gaussian closure's sizes and viscosity at rest to those of the method.
    fn spring_correction(&self, polymer: &Polymer) -> Outcome<f64> {
        let [real, mean_field] = rest_variances(polymer)?;
        Ok(if self.is_mean_field()? { 1.0 } else { real / mean_field })
    }

    /// η₀/(nkT λ_H) of the case's model: exact without hydrodynamics, else that of the Gaussian closure.
    fn reduced_viscosity(&self, polymer: &Polymer) -> Outcome<f64> {
        if polymer.dimensions() == 1 {
            return Ok(rest_variances(polymer)?[1] * self.spring_correction(polymer)?);
        }
        let chain = Polymer::new(polymer.spring(), polymer.b())?
            .with_beads(polymer.beads())?
            .with_hydrodynamics(polymer.hydrodynamics())?;
        let curve = self.check(
            Rheometer::new(chain, self.gaussian()?)
                .and_then(|rheometer| rheometer.sweep(&Flow::shear(1.0), &[0.0])),
        )?;
        Ok(curve["eta"][0] * self.spring_correction(polymer)?)
    }

    /// √⟨R_g²⟩ at rest, in reduced units.
    fn reduced_size(&self, polymer: &Polymer) -> Outcome<f64> {
        let (beads, variance) = (
            polymer.beads() as f64,
            rest_variances(polymer)?[1] * self.spring_correction(polymer)?,
        );
        Ok((polymer.dimensions() as f64 * variance * (beads * beads - 1.0) / (6.0 * beads)).sqrt())
    }

    /// The scales, if the case has a `[fluid]`.
    pub(crate) fn scales(&self, polymer: &Polymer) -> Outcome<Option<Scales>> {
        if !self.has_fluid() {
            return Ok(None);
        }
        for keys in [
            ["relaxation_time", "longest_time"],
            ["polymer_viscosity", "concentration"],
            ["contour_length", "gyration_radius"],
            ["convention", "longest_time"],
            ["convention", "concentration"],
        ] {
            self.exclusive(&keys)?;
        }
        let energy = self
            .quantity("temperature", units::TEMPERATURE)?
            .map(|temperature| BOLTZMANN * temperature);
        let solvent_viscosity = self.quantity("solvent_viscosity", units::VISCOSITY)?;
        let length = match (
            self.quantity("gyration_radius", units::LENGTH)?,
            self.quantity("contour_length", units::LENGTH)?,
            self.extensibility()?,
        ) {
            (Some(radius), ..) => Some(radius / self.reduced_size(polymer)?),
            (_, Some(contour), Some(b)) => Some(contour / (polymer.beads() - 1) as f64 / b.sqrt()),
            _ => None,
        };
        let molecular = (energy, solvent_viscosity, length, self.number("h_star")?);
        let time = match (
            self.quantity("relaxation_time", units::TIME)?,
            self.quantity("longest_time", units::TIME)?,
            molecular,
        ) {
            (Some(time), ..) => time,
            (_, Some(longest), _) => longest / self.longest_time(polymer)?,
            // λ_H = ζ/4H, with Stokes' ζ = 6π η a and a = √π h* √(kT/H).
            (_, _, (Some(energy), Some(viscosity), Some(length), Some(h_star)))
                if h_star * viscosity > 0.0 =>
            {
                1.5 * PI.powf(1.5) * h_star * viscosity * length.powi(3) / energy
            }
            _ => {
                return Err(Failure::invalid(
                    "the fluid has no time scale; give relaxation_time (λ_H) or longest_time, or else temperature, solvent_viscosity, h_star and the chain's size",
                ));
            }
        };
        let amount = (
            self.quantity("concentration", units::CONCENTRATION)?,
            self.quantity("molar_mass", units::MOLAR_MASS)?,
            energy,
        );
        let stress = match (
            self.quantity("polymer_viscosity", units::VISCOSITY)?,
            self.convention()?,
            amount,
        ) {
            (Some(viscosity), Some(Convention::RheoTool), _)
                if polymer.spring() != Spring::Hookean =>
            {
                (1.0 + 3.0 / polymer.b()) * viscosity / time
            }
            (Some(viscosity), Some(_), _) => viscosity / time,
            (Some(viscosity), None, _) => viscosity / (time * self.reduced_viscosity(polymer)?),
            (_, _, (Some(concentration), Some(mass), Some(energy))) => {
                concentration / mass * AVOGADRO * energy
            }
            _ => {
                return Err(Failure::invalid(
                    "the fluid has no stress scale; give polymer_viscosity, or else concentration, molar_mass and temperature",
                ));
            }
        };
        Ok(Some(Scales { time, stress, length, solvent_viscosity }))
    }
}
