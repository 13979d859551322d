//! The same for a whole fluid, in its own units.

use super::model::{FLUCTUATING_BEADS, Model};
use crate::model::fluid::{Fluid, Mode};
use crate::model::polymer::hydrodynamics::Averaging;
use crate::report::error::Result;

pub struct Rest {
    pub longest_time: f64,
    pub viscosity: f64,
    pub viscosity_error: f64,
}

impl Model {
    /// The time in a Weissenberg number: that of the slowest mode, or of a distribution's typical chain.
    pub(crate) fn slowest_time(self, fluid: &Fluid) -> Result<f64> {
        let time = |mode: &Mode| {
            let model = match fluid.timing_closure() {
                None => self,
                Some(_) if mode.polymer().beads() > FLUCTUATING_BEADS => {
                    Self::MeanField(Averaging::Equilibrium)
                }
                Some(averaging) => Self::MeanField(averaging),
            };
            Ok(mode.relaxation_time() * model.longest_time(mode.polymer())?)
        };
        fluid
            .defining_modes()
            .iter()
            .try_fold(0.0_f64, |longest, mode| time(mode).map(|time: f64| longest.max(time)))
    }

    pub(crate) fn at_rest(self, fluid: &Fluid) -> Result<Rest> {
        let mut rest = Rest {
            longest_time: self.slowest_time(fluid)?,
            viscosity: fluid.added_viscosity(),
            viscosity_error: 0.0,
        };
        for mode in fluid.modes() {
            let [value, error] = self.viscosity(mode.polymer())?;
            let unit = mode.modulus() * mode.relaxation_time();
            rest.viscosity += unit * value;
            rest.viscosity_error += unit * error;
        }
        Ok(rest)
    }
}
