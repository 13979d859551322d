//! How many steps a polymer and a flow call for, and the bias that they leave.

use super::Settings;
use crate::model::flow::Segment;
use crate::model::polymer::Polymer;
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::{self, Sym, Tensor};
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::prose::Short;
use crate::run::problem::Problem;

const MAX_STEPS: f64 = 1e9;

/// The step rate that follows a size of κ.
pub fn strain_step_rate(kappa: &Tensor) -> f64 {
    16.0 * tensor::contract(kappa, kappa).sqrt()
}

/// The steps per unit time that a polymer needs at rest.
pub fn rest_step_rate(polymer: &Polymer) -> f64 {
    let springs = (10.0 + 200.0 / polymer.b()) * if polymer.beads() > 2 { 1.5 } else { 1.0 };
    let repulsion = polymer.excluded_volume().map_or(0.0, |law| {
        let contact = law.energy(0.0);
        10.0 * contact.min(10.0 * contact.ln_1p()) / law.range.powi(2)
    });
    (springs + repulsion) * first_order_penalty(polymer)
}

/// The further steps per unit time that a gradient calls for.
pub fn flow_step_rate(polymer: &Polymer, kappa: &Tensor) -> f64 {
    // The middle of a stretched chain has the stiffness f = N²/2 times the rate of stretching.
    let stiffness = match polymer.beads() {
        beads if beads == 2 || polymer.is_hookean() => 0.0,
        beads => eigen(Sym::of(kappa)).values[0].max(0.0) * 0.5 * (beads * beads) as f64,
    };
    (strain_step_rate(kappa) * first_order_penalty(polymer)).max(4.0 * stiffness)
}

/// A mobility that is frozen over a step leaves a bias of order h · h*.
fn first_order_penalty(polymer: &Polymer) -> f64 {
    1.0 + 5.0 * polymer.hydrodynamics().h_star()
}

/// The longest leg, so that a block is never busy for much more than 50 ms.
pub fn most_steps(polymer: &Polymer) -> f64 {
    let beads = polymer.beads() as f64;
    let hydrodynamics = if polymer.is_free_draining() { 0.0 } else { 2.0 * beads.powi(3) };
    let repulsion = polymer.excluded_volume().map_or(0.0, |_| 20.0 * beads * beads);
    (5e7 / (300.0 * beads + hydrodynamics + repulsion)).clamp(1.0, 256.0).floor()
}

/// The power of the step that the bias goes as.
pub fn weak_order(polymer: &Polymer) -> f64 {
    if polymer.is_free_draining() { 2.0 } else { 1.0 }
}

/// A bound on the relative bias of the default step, from runs against Fokker–Planck and finer steps.
pub fn usual_bias(polymer: &Polymer) -> f64 {
    if polymer.is_free_draining() { 0.005 } else { 0.008 }
}

/// The same for the steps that a run takes. A `dt` counts where it is longest beside the default.
pub fn bias(problem: &Problem, settings: &Settings) -> f64 {
    let coarseness = settings.dt.map_or(settings.refinement.recip(), |dt| {
        let own = |segment: &Segment| {
            dt.min(segment.end - segment.start) * usual_step_rate(problem, segment)
        };
        problem.segments.iter().map(own).fold(0.0, f64::max)
    });
    usual_bias(&problem.polymer) * coarseness.powf(weak_order(&problem.polymer))
}

/// About how many steps the default rule takes in a unit of time.
fn usual_step_rate(problem: &Problem, segment: &Segment) -> f64 {
    let step_rate = |share: f64| {
        let time = segment.start + share * (segment.end - segment.start);
        flow_step_rate(&problem.polymer, &problem.flow.kappa_within(segment, time))
    };
    // Between two turning points κ may pass through zero.
    rest_step_rate(&problem.polymer) + 0.5 * (step_rate(0.2) + step_rate(0.8))
}

/// Refuses a run of too many steps, and warns of a `dt` far above the default.
pub fn review(problem: &Problem, settings: &Settings) -> Result<Option<Note>> {
    let steps =
        |segment: &Segment| (segment.end - segment.start) * usual_step_rate(problem, segment);
    let usual: f64 = problem.segments.iter().map(steps).sum();
    let taken = settings.dt.map_or(settings.refinement * usual, |dt| problem.until() / dt);
    if taken > MAX_STEPS {
        let message = format!(
            "the run needs {} steps, and {MAX_STEPS:e} is the limit; shorten it, or set a larger dt",
            Short(taken)
        );
        return Err(Error::invalid(if settings.dt.is_some() { "dt" } else { "until" }, message));
    }
    Ok((taken.max(problem.times.len() as f64) < 0.25 * usual).then(|| {
        let usual = Short(problem.until() / usual);
        Note::warning(format!("the default step here is about {usual}; halve dt to check its bias"))
    }))
}
