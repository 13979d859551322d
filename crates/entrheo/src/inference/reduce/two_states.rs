//! A fluid as one mode of two states, with FENE-P modes beside it.

use super::{Reduction, mode_of};
use crate::cells::CellModel;
use crate::cells::two_state::FIRST_WEIGHTS;
use crate::inference::check::Reference;
use crate::inference::mode_fit::{FittedMode, ModeFit};
use crate::inference::two_state_fit::TwoStateFit;
use crate::model::fluid::{Fluid, Mode};
use crate::model::polymer::Fitted;
use crate::report::error::Result;
use crate::rest::fluid::Rest;
use crate::select::surrogate::normal_modes;

fn fitted_as(mode: &Mode, closure: Fitted) -> Result<Mode> {
    Mode::new(
        mode.polymer().clone().with_fitted(Some(closure)),
        mode.modulus(),
        mode.relaxation_time(),
    )
}

impl Reduction {
    /// The built-in weights were fitted to a FENE dumbbell on far more flows than a reduction has. Only
    /// tracks can improve them.
    pub(super) fn needs_fit(&self) -> bool {
        let is_own = |mode: &Mode| {
            CellModel::TwoState.holds(mode.polymer()).is_ok() && mode.polymer().fitted().is_none()
        };
        !(self.has_two_states
            && matches!(self.fluid.modes(), [mode] if is_own(mode))
            && self.tracks.is_empty()
            && self.tolerance.is_none()
            && self.count.unwrap_or(1) == 1)
    }

    /// The normal modes, with the slowest first.
    fn spectrum(&self, rest: &Rest) -> Result<Vec<FittedMode>> {
        let modes =
            self.fluid.modes().iter().map(normal_modes).collect::<Result<Vec<_>>>()?.concat();
        let viscosity = |mode: &Mode| mode.modulus() * mode.relaxation_time();
        let whole: f64 = modes.iter().map(viscosity).sum();
        let relative = |mode: &Mode| FittedMode {
            share: viscosity(mode) / whole,
            time: mode.relaxation_time() / rest.longest_time,
            b: mode.polymer().b(),
        };
        let mut spectrum: Vec<_> = modes.iter().map(relative).collect();
        spectrum.sort_by(|a, b| b.time.total_cmp(&a.time));
        Ok(spectrum)
    }

    /// `count` modes in all. `plain` is the fit that FENE-P modes alone would have.
    pub(super) fn two_states(
        &self,
        flows: &[Reference],
        plain: &ModeFit,
        count: usize,
        rest: &Rest,
    ) -> Result<Fluid> {
        if !self.needs_fit() {
            let closure = Fitted::TwoState(FIRST_WEIGHTS[..].into());
            let fluid = Fluid::new(vec![fitted_as(&self.fluid.modes()[0], closure)?])?;
            return fluid.with_added_viscosity(self.fluid.added_viscosity());
        }
        let example = |flow: &Reference| flow.example(rest, plain.extensibility);
        let fit = TwoStateFit {
            examples: &flows.iter().map(example).collect::<Result<Vec<_>>>()?,
            spectrum: &self.spectrum(rest)?,
            plain,
        };
        let (found, added, weights) = fit.solve(count)?;
        let mut modes =
            vec![fitted_as(&mode_of(&found[0], 5.0, rest)?, Fitted::TwoState(weights.into()))?];
        for mode in &found[1..] {
            modes.push(fitted_as(&mode_of(mode, 3.0, rest)?, Fitted::MeanField)?);
        }
        Fluid::new(modes)?.with_added_viscosity(added * rest.viscosity)
    }
}
