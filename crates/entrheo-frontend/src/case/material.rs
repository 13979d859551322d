//! From the keys to a fluid of one mode or several, with its units.

use super::entries::{Case, missing};
use super::keys::{ADDED_VISCOSITY, FITTED_TIME, FITTED_WI, MODE, SOLVENT_VISCOSITY};
use crate::base::{Failure, Outcome, number};
use crate::units::{Scales, UnitSystem};
use entrheo::{Fluid, Mode, Note, Polymer, Solution};

/// What a case says of the liquid.
#[derive(Clone)]
pub struct Material {
    /// In the units of its first mode, whose λ_H and nkT are 1.
    pub fluid: Fluid,
    /// Those units in the case's, and the solvent's whole viscosity.
    pub scales: Scales,
    /// Each mode as a case, with its own scales.
    pub(crate) modes: Vec<(Case, Scales)>,
    pub(crate) units: UnitSystem,
}

impl Material {
    /// That of the first mode. All have the same dimensions.
    pub(crate) fn polymer(&self) -> &Polymer {
        self.fluid.modes()[0].polymer()
    }

    pub(crate) fn polymers(&self) -> impl Iterator<Item = &Polymer> {
        self.fluid.modes().iter().map(Mode::polymer)
    }

    /// The time in a Weissenberg number, in the case's units. Fitted modes keep that of their original.
    pub(crate) fn longest_time(&self) -> Outcome<f64> {
        if let Some((_, time)) = self.fluid.fitted_range() {
            return Ok(time * self.scales.time);
        }
        let mut longest = 0.0_f64;
        for ((case, scales), polymer) in self.modes.iter().zip(self.polymers()) {
            longest = longest.max(scales.time * case.longest_time(polymer)?);
        }
        Ok(longest)
    }

    /// The fluid in the case's own units.
    pub fn in_case_units(&self) -> Outcome<Fluid> {
        let Scales { time, stress, .. } = self.scales;
        let scaled = |mode: &Mode| {
            Mode::new(
                mode.polymer().clone(),
                stress * mode.modulus(),
                time * mode.relaxation_time(),
            )
        };
        let mut fluid =
            Fluid::new(self.fluid.modes().iter().map(scaled).collect::<Result<_, _>>()?)?;
        if let Some((weissenberg, longest)) = self.fluid.fitted_range() {
            fluid = fluid.with_fitted_range(weissenberg, time * longest)?;
        }
        Ok(fluid.with_added_viscosity(stress * time * self.fluid.added_viscosity())?)
    }

    /// Puts a solution into the case's units.
    pub(crate) fn convert(&self, solution: &mut Solution) {
        self.scales.convert(solution);
        if self.units == UnitSystem::Si {
            let [time, stress] =
                [self.scales.time, self.scales.stress].map(|scale| number(scale, 6));
            let scales = if self.modes.len() == 1 {
                format!(", with λ_H = {time} s and nkT = {stress} Pa")
            } else {
                String::new()
            };
            solution.remarks.push(Note::info(format!(
                "units are SI{scales}; tau is the polymer's stress alone"
            )));
        }
    }
}

impl Case {
    /// The modes of a model for cells, in its own units. A kinetic model is refused: as FENE-P, its
    /// numbers would mean something else.
    pub fn mean_field_modes(&self) -> Outcome<Fluid> {
        let material = self.material(&mut vec![])?;
        if !self.is_mean_field()? {
            return Err(Failure::invalid(
                "this case is not one of FENE-P modes; give the file that `entrheo reduce` makes of it, or name the method fene-p in it",
            ));
        }
        material.in_case_units()
    }

    /// The fluid and its units.
    pub fn material(&self, notes: &mut Vec<Note>) -> Outcome<Material> {
        let mut found = Vec::new();
        let mut modes = Vec::new();
        let mut polymers = Vec::new();
        // As in rheoTool, the modes' solvents add up.
        let mut solvent_viscosity = self.get(SOLVENT_VISCOSITY)?;
        for (index, mode) in self.mode_cases(&mut found)?.into_iter().enumerate() {
            let mut build = || {
                let case = mode.case.with_model_name_expanded(&mut found)?;
                let polymer = case.polymer(&mut found)?;
                let scales = case.scales(&polymer)?;
                Ok((case, polymer, scales))
            };
            let (case, polymer, scales) =
                build().map_err(|failure| self.in_mode(index, failure))?;
            if mode.own.iter().any(|key| key.is(SOLVENT_VISCOSITY)) {
                *solvent_viscosity.get_or_insert(0.0) += scales.solvent_viscosity.unwrap_or(0.0);
            }
            modes.push((case, scales));
            polymers.push(polymer);
        }
        for note in found {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        let scales = Scales { solvent_viscosity, ..modes[0].1 };
        let relative = polymers.into_iter().zip(&modes).map(|(polymer, (_, own))| {
            Mode::new(polymer, own.stress / scales.stress, own.time / scales.time)
        });
        let fluid = relative.collect::<Result<_, _>>().and_then(Fluid::new);
        let fluid = fluid.map_err(|error| self.point_at(MODE, error.into()))?;
        let added =
            self.get(ADDED_VISCOSITY)?.map(|viscosity| viscosity / (scales.stress * scales.time));
        let fluid = self.apply(fluid, added, Fluid::with_added_viscosity)?;
        let fluid = match (self.get(FITTED_WI)?, self.get(FITTED_TIME)?) {
            (Some(weissenberg), Some(time)) => {
                self.check(fluid.with_fitted_range(weissenberg, time / scales.time))?
            }
            (Some(_), None) => return Err(missing(FITTED_TIME, "the time in fitted_wi")),
            (None, Some(_)) => {
                return Err(missing(FITTED_WI, "the largest Weissenberg number of the fit"));
            }
            (None, None) => fluid,
        };
        Ok(Material { fluid, scales, modes, units: self.units() })
    }
}
