//! A fluid's longest time and zero-shear viscosity.

use super::rheometer::Rheometer;
use crate::methods::gaussian::{Averaging, Gaussian};
use crate::model::flow::Flow;
use crate::model::fluid::{Fluid, Mode};
use crate::model::polymer::Polymer;
use crate::report::error::Result;
use crate::run::progress::Progress;
use crate::select::auto::Auto;
use crate::select::method::Method;

/// G″/ω is η₀ at this ω λ_H.
const SLOW: f64 = 1e-8;
/// The fluctuating Gaussian closure's time takes too long beyond this many beads.
const FLUCTUATING_BEADS: usize = 100;

pub struct Rest {
    pub longest_time: f64,
    pub viscosity: f64,
    pub viscosity_error: f64,
}

/// That of the Gaussian closure, on which Weissenberg numbers are based.
pub fn longest_time(fluid: &Fluid) -> Result<f64> {
    let time = |mode: &Mode| {
        let is_short = mode.polymer().beads() <= FLUCTUATING_BEADS;
        let averaging = if is_short { Averaging::default() } else { Averaging::Equilibrium };
        Ok(mode.relaxation_time()
            * Gaussian::new().with_averaging(averaging).longest_time(mode.polymer())?)
    };
    fluid
        .defining_modes()
        .iter()
        .map(time)
        .try_fold(0.0_f64, |longest, time: Result<f64>| Ok(longest.max(time?)))
}

/// η₀/(nkT λ_H) and its error: the mean field's for a Gaussian `method`, and else the kinetic one.
fn viscosity(polymer: &Polymer, method: &Method, progress: Progress) -> Result<[f64; 2]> {
    let linear = |polymer: Polymer, method: Method, factor: f64| {
        let moduli = Rheometer::new(polymer, method)?.moduli(&[SLOW])?;
        Ok(["g_double_prime", "g_double_prime_error"].map(|name| factor * moduli[name][0] / SLOW))
    };
    let beads = polymer.beads() as f64;
    match method {
        _ if method.is_mean_field() => linear(polymer.clone(), method.clone(), 1.0),
        _ if polymer.is_plain_dumbbell() || !Method::from(Auto::new()).is_noisy(polymer) => {
            linear(polymer.clone(), Auto::new().into(), 1.0)
        }
        // By Giesekus' formula, it goes as R_g² at rest, where the springs are independent.
        _ if polymer.is_free_draining() && polymer.excluded_volume().is_none() => {
            linear(polymer.clone().with_beads(2)?, Auto::new().into(), (beads * beads - 1.0) / 3.0)
        }
        _ => {
            let auto = method.solver().chooser().cloned().unwrap_or_default();
            let rheometer = Rheometer::new(polymer.clone(), auto)?.with_progress(progress);
            let limit =
                rheometer.sweep(&Flow::shear(1.0), &[0.0]).map_err(|it| it.without_partial())?;
            Ok([limit["eta"][0], limit["eta_error"][0]])
        }
    }
}

pub fn at_rest(fluid: &Fluid, method: &Method, progress: Progress) -> Result<Rest> {
    let mut rest = Rest {
        longest_time: longest_time(fluid)?,
        viscosity: fluid.added_viscosity(),
        viscosity_error: 0.0,
    };
    for mode in fluid.modes() {
        let [value, error] = viscosity(mode.polymer(), method, progress.clone())?;
        let unit = mode.modulus() * mode.relaxation_time();
        rest.viscosity += unit * value;
        rest.viscosity_error += unit * error;
    }
    Ok(rest)
}
