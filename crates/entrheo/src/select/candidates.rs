//! Which methods may serve a purpose. Every choice of `auto` starts here.

use super::auto::Auto;
use super::method::Method;
use crate::cells::CellModel;
use crate::methods::brownian::Brownian;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::{self, Averaging, Gaussian};
use crate::methods::maxent::MaxEnt;
use crate::methods::shells::Shells;
use crate::model::polymer::{Hydrodynamics, Polymer, Spring};
use crate::report::error::Result;
use crate::run::solve::{Solve, USUAL_TOLERANCE};

/// The share of the tolerance that is left to the bias of Brownian steps.
const BIAS_SHARE: f64 = 0.3;
/// Below this b a spring has no stiffer one, of b/3, to show the Gaussian closure's error.
const LEAST_COMPARED_B: f64 = 9.0;
/// A FENE spring of this b stands for a Hookean one on a grid.
const NEARLY_HOOKEAN: f64 = 1e10;
/// From this shear stress on, in moduli, sampling is quicker than shells of rank 4.
const STRONG_SHEAR: f64 = 5.5;
/// The trajectories that give a stress to the usual tolerance. A chain averages over its springs.
const DUMBBELLS: f64 = 16000.0;
const CHAINS: f64 = 4000.0;
/// A filament's radius feels a third of the noise in its stress, and so needs this share of them.
const FILAMENT_SHARE: f64 = 0.25;

/// What a method is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Any flow that is given in advance.
    GivenFlow,
    /// The steady state of a potential flow or a pure rotation.
    Boltzmann,
    /// The linear moduli.
    Rest,
    /// A start-up in a fit, for which the method must not jump with the parameters.
    Fit { is_shear: bool, weissenberg: f64 },
    /// A flow that answers to the stress, whose largest is so many moduli.
    Feedback { is_shear: bool, is_filament: bool, stress: f64 },
}

pub struct Candidates {
    /// The method to take without a race, if there is one.
    pub sole: Option<Method>,
    /// If that has an error of closure: another one, whose distance from it shows that error.
    pub rival: Option<Method>,
    /// Closures for a run, where their error can be shown to be small.
    pub gaussian: Option<Gaussian>,
    pub shells: Option<Shells>,
    /// The two ways to solve the kinetic equation, which race.
    pub grid: Option<FokkerPlanck>,
    pub sampling: Brownian,
}

/// Whether the Gaussian closure is exact, or else is the classical meaning of Hookean springs with
/// Oseen's tensor, which have no kinetic equation.
fn is_gaussian(polymer: &Polymer) -> bool {
    polymer.is_hookean()
        && polymer.excluded_volume().is_none()
        && !matches!(polymer.hydrodynamics(), Hydrodynamics::Rpy(_))
}

/// The polymer that `auto` solves. RPY's tensor is Oseen's, made positive where beads come close.
pub fn solvable(polymer: &Polymer) -> Result<Polymer> {
    match polymer.hydrodynamics() {
        Hydrodynamics::Oseen(h_star) if !is_gaussian(polymer) => {
            polymer.clone().with_hydrodynamics(Hydrodynamics::Rpy(h_star))
        }
        _ => Ok(polymer.clone()),
    }
}

/// The dumbbell as a grid takes it, with a finite spring.
pub fn on_grid(polymer: &Polymer) -> Result<Polymer> {
    match polymer.is_hookean() {
        true => polymer.with_spring(Spring::Fene, NEARLY_HOOKEAN),
        false => Ok(polymer.clone()),
    }
}

/// For `polymers` that are [`solvable`], and are to have one method.
pub fn candidates(auto: &Auto, polymers: &[&Polymer], purpose: Purpose) -> Result<Candidates> {
    let all = |test: &dyn Fn(&Polymer) -> bool| polymers.iter().all(|polymer| test(polymer));
    let has_shells = |polymer: &Polymer| Shells::new().takes(polymer).is_ok();
    let is_hookean_cell = |it: &Polymer| it.is_hookean() && CellModel::Gaussian.holds(it).is_ok();
    let sampling = Brownian::new()
        .with_seed(auto.seed)
        .with_bias_below(polymers[0], BIAS_SHARE * auto.tolerance);
    let sole: Option<Method> = match purpose {
        _ if all(&is_gaussian) => Some(Gaussian::new().into()),
        // Every order has the exact state, but only order 1 is sure to get there.
        Purpose::Boltzmann if all(&|it| has_shells(it) && it.is_free_draining()) => {
            Some(MaxEnt::new(1)?.into())
        }
        Purpose::Rest if all(&|it| it.beads() == 2) => Some(FokkerPlanck::new().into()),
        Purpose::GivenFlow | Purpose::Boltzmann | Purpose::Rest => None,
        Purpose::Fit { is_shear, .. } if all(&has_shells) => {
            Some(Shells::new().with_rank(if is_shear { 4 } else { 2 })?.into())
        }
        Purpose::Fit { weissenberg, .. } => {
            Some(sampling.clone().with_variance_reduction(weissenberg < 1.0).into())
        }
        // In extension the shells close next to nothing.
        Purpose::Feedback { is_shear: false, .. }
            if all(&|it| has_shells(it) || is_hookean_cell(it)) =>
        {
            Some(CellModel::Shells(0.0).into())
        }
        Purpose::Feedback { stress, .. } if all(&has_shells) && stress < STRONG_SHEAR => {
            Some(Shells::new().with_rank(4)?.into())
        }
        Purpose::Feedback { is_filament, stress, .. } => {
            let ensemble = if all(&has_shells) { DUMBBELLS } else { CHAINS }
                * if is_filament { FILAMENT_SHARE } else { 1.0 }
                * (USUAL_TOLERANCE / auto.tolerance).powi(2);
            let method = sampling.clone().with_variance_reduction(stress < 1.0);
            Some(method.with_ensemble(ensemble.max(100.0) as usize)?.into())
        }
    };
    let is_averaged = all(&is_gaussian) && !all(&Polymer::is_free_draining);
    let is_compared = |it: &Polymer| {
        (3..=gaussian::MAX_BEADS).contains(&it.beads())
            && it.excluded_volume().is_none()
            && it.b() > LEAST_COMPARED_B
    };
    Ok(Candidates {
        sole,
        rival: is_averaged.then(|| Gaussian::new().with_averaging(Averaging::Consistent).into()),
        gaussian: all(&is_compared).then(Gaussian::new),
        shells: all(&has_shells).then(Shells::new),
        grid: all(&Polymer::is_plain_dumbbell).then(FokkerPlanck::new),
        sampling,
    })
}

impl Method {
    /// The method that will run: that of `auto`'s choice if it needs no race, and else itself.
    pub(crate) fn resolved(&self, polymers: &[&Polymer], purpose: Purpose) -> Result<Self> {
        let Some(auto) = self.solver().chooser() else { return Ok(self.clone()) };
        Ok(candidates(auto, polymers, purpose)?.sole.unwrap_or_else(|| self.clone()))
    }

    /// The polymer that it solves for this one.
    pub(crate) fn polymer_for(&self, polymer: &Polymer) -> Result<Polymer> {
        if self.is_automatic() { solvable(polymer) } else { Ok(polymer.clone()) }
    }
}
