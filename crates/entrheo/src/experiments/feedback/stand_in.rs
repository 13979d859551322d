//! Independent dumbbells that stand in for any fluid, exactly or roughly.

use crate::methods::gaussian::{Averaging, relaxation_modes};
use crate::model::fluid::{Fluid, Mode};
use crate::model::polymer::{Polymer, Spring};
use crate::report::error::Result;
use crate::select::method::Method;
use crate::select::route::{is_gaussian, is_plain_dumbbell};

/// Normal mode p of N beads gets b = this · N b/p², which gives the taut chain's viscosity.
const CHAIN_EXTENT: f64 = 0.76;
const LEAST_B: f64 = 4.0;

/// The normal modes of a mode as free-draining dumbbells, the slowest first.
pub fn normal_modes(mode: &Mode) -> Result<Vec<Mode>> {
    let polymer = mode.polymer();
    if is_plain_dumbbell(polymer) && polymer.is_free_draining() {
        return Ok(vec![mode.clone()]);
    }
    let linear =
        polymer.with_spring(Spring::Hookean, f64::INFINITY)?.with_excluded_volume(0.0, 1.0)?;
    let mut rates: Vec<f64> =
        relaxation_modes(&linear, Averaging::Equilibrium)?.0.iter().map(|it| it.rate).collect();
    rates.sort_by(f64::total_cmp);
    let whole = polymer.b() * (CHAIN_EXTENT * polymer.beads() as f64).min(rates.len() as f64);
    let dumbbell = |(rate, index): (&f64, i32)| {
        let b = (whole / f64::from(index * index)).clamp(LEAST_B, 1e12);
        Mode::new(Polymer::new(polymer.spring(), b)?, mode.modulus(), mode.relaxation_time() / rate)
    };
    rates.iter().zip(1..).map(dumbbell).collect()
}

/// Whether `method` gives the stress of the mean field of the normal modes.
pub fn is_mean_field(polymer: &Polymer, method: &Method) -> bool {
    let averaging = match method {
        Method::Gaussian(_) if polymer.excluded_volume().is_none() => method.averaging(),
        Method::Auto(_) if is_gaussian(polymer) => Averaging::default(),
        _ => return false,
    };
    match polymer.is_free_draining() {
        true => polymer.beads() == 2 || polymer.is_hookean(),
        false => polymer.is_hookean() && averaging == Averaging::Equilibrium,
    }
}

/// Whether shells take the polymer as it is.
pub fn has_shells(polymer: &Polymer) -> bool {
    is_plain_dumbbell(polymer) && polymer.require_finite_dumbbell("shells").is_ok()
}

/// The modes for the mean field and those for shells. If `is_kinetic`, the slowest of each has shells.
pub fn stand_ins(fluid: &Fluid, is_kinetic: bool) -> Result<[Vec<Mode>; 2]> {
    let [mut mean_field, mut kinetic] = [vec![], vec![]];
    for mode in fluid.modes() {
        if is_kinetic && has_shells(mode.polymer()) {
            kinetic.push(mode.clone());
            continue;
        }
        let mut parts = normal_modes(mode)?;
        if is_kinetic && !mode.polymer().is_hookean() {
            kinetic.push(parts.remove(0));
        }
        mean_field.append(&mut parts);
    }
    Ok([mean_field, kinetic])
}
