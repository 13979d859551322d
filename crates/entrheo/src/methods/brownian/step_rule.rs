//! How many steps a polymer and a flow call for, and the bias that they leave.
//!
//! A *step rate* is a number of steps per unit time.

use super::settings::Settings;
use super::weighting::plan::{Plan, Window};
use crate::model::flow::Segment;
use crate::model::polymer::Polymer;
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::{self, Sym, Tensor, norm};
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::prose::{Short, Time};
use crate::run::problem::Problem;

const MAX_STEPS: f64 = 1e9;
/// The steps for each unit of strain. They keep exponential growth over a strain of 5 within 0.5%.
const PER_STRAIN: f64 = 16.0;
/// A taut spring of stiffness f asks for about this many times f as its step rate.
pub const PER_STIFFNESS: f64 = 8.0;
/// √‖κ·κ‖ times this is at least ‖κ‖ in every pure extension.
const SQUARE_TO_NORM: f64 = 1.2;
/// With hydrodynamics, at least this share of a shear counts, as it sweeps the beads past each other.
const PASSING_SHARE: [f64; 2] = [0.1, 0.25];

/// Before an onset, steps are this much finer. A tail k standard deviations out feels an error of
/// the stretch k² times, and k² is about 16.
const ONSET_REFINEMENT: f64 = 4.0;

/// The default steps of one problem.
#[derive(Clone, Copy)]
pub struct StepRule<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// That of a run whose molecules have weights.
    pub plan: Option<&'a Plan>,
    /// The share of κ that changes the molecules' lengths.
    effective_share: f64,
}

/// Shear turns a molecule into the flow, where only its width feels the gradient: it stretches at
/// about ‖κ‖ times width over contour length, and the step is exact for the rest, as κ·κ = 0.
/// That holds only from rest and while the axes of the flow stay put.
fn effective_share(problem: &Problem) -> f64 {
    let polymer = &problem.polymer;
    let is_aligned = problem.start.is_none() && problem.flow.has_one_shape();
    let shape = problem.flow.generators().find(|kappa| norm(kappa) > 0.0);
    let Some(shape) = shape.filter(|_| is_aligned && polymer.excluded_volume().is_none()) else {
        return 1.0;
    };
    let unit = tensor::scaled(shape, norm(shape).recip());
    let exponential = SQUARE_TO_NORM * norm(&tensor::product(&unit, &unit)).sqrt();
    let slenderness = (polymer.b() * (polymer.beads() - 1) as f64).sqrt().recip();
    let share = match polymer.is_free_draining() {
        true => slenderness,
        false => (2.0 * slenderness).max(PASSING_SHARE[usize::from(polymer.beads() > 2)]),
    };
    (exponential + share).min(1.0)
}

/// A mobility that is frozen over a step leaves a bias of order h · h*.
fn first_order_penalty(polymer: &Polymer) -> f64 {
    1.0 + 5.0 * polymer.hydrodynamics().h_star()
}

impl<'a> StepRule<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings) -> Self {
        Self { problem, settings, plan: None, effective_share: effective_share(problem) }
    }

    pub fn following(self, plan: &'a Plan) -> Self {
        Self { plan: Some(plan), ..self }
    }

    /// The step rate in the `window` of an onset. Shear stretches the first taut springs at f/2.
    pub fn before_onset(&self, window: &Window, kappa: &Tensor) -> f64 {
        let stretching = PER_STRAIN * norm(kappa).min(0.5 * window.stiffness);
        ONSET_REFINEMENT * (self.at_rest() + self.for_strain(kappa).max(stretching))
    }

    /// The step rate at rest.
    pub fn at_rest(&self) -> f64 {
        let polymer = &self.problem.polymer;
        let springs = (10.0 + 200.0 / polymer.b()) * if polymer.beads() > 2 { 1.5 } else { 1.0 };
        let repulsion = polymer.excluded_volume().map_or(0.0, |law| {
            let contact = law.energy(0.0);
            10.0 * contact.min(10.0 * contact.ln_1p()) / law.range.powi(2)
        });
        (springs + repulsion) * first_order_penalty(polymer)
    }

    /// The part of a step rate for the whole of κ that is needed.
    fn effective(&self, whole: f64) -> f64 {
        (self.effective_share * whole).max(whole.min(self.settings.cautious_rate))
    }

    /// The step rate that follows a size of κ.
    pub fn for_strain(&self, kappa: &Tensor) -> f64 {
        self.effective(PER_STRAIN * tensor::contract(kappa, kappa).sqrt())
    }

    /// What a gradient adds to the step rate.
    pub fn for_flow(&self, kappa: &Tensor) -> f64 {
        let polymer = &self.problem.polymer;
        // The middle of a stretched chain has the stiffness f = N²/2 times the rate of stretching.
        let stiffness = match polymer.beads() {
            beads if beads == 2 || polymer.is_hookean() => 0.0,
            beads => eigen(Sym::of(kappa)).values[0].max(0.0) * 0.5 * (beads * beads) as f64,
        };
        let strain = PER_STRAIN * tensor::contract(kappa, kappa).sqrt();
        self.effective((strain * first_order_penalty(polymer)).max(4.0 * stiffness))
    }

    /// About the step rate in a segment.
    fn in_segment(&self, segment: &Segment) -> f64 {
        let at = |share: f64| {
            let time = segment.start + share * (segment.end - segment.start);
            self.for_flow(&self.problem.flow.kappa_within(segment, time))
        };
        // Between two turning points κ may pass through zero.
        self.at_rest() + 0.5 * (at(0.2) + at(0.8))
    }

    fn usual_steps(&self, segment: &Segment) -> f64 {
        (segment.end - segment.start) * self.in_segment(segment)
    }

    /// About the steps that the run takes in a segment.
    pub fn steps(&self, segment: &Segment) -> f64 {
        let Settings { dt, refinement, .. } = self.settings;
        dt.map_or(refinement * self.usual_steps(segment), |dt| (segment.end - segment.start) / dt)
    }

    pub fn total_steps(&self) -> f64 {
        self.problem.segments.iter().map(|segment| self.steps(segment)).sum()
    }

    /// A bound on the relative bias. A `dt` counts where it is longest beside the default.
    pub fn bias(&self) -> f64 {
        let coarseness = self.settings.dt.map_or(self.settings.refinement.recip(), |dt| {
            let own =
                |segment: &Segment| dt.min(segment.end - segment.start) * self.in_segment(segment);
            self.problem.segments.iter().map(own).fold(0.0, f64::max)
        });
        usual_bias(&self.problem.polymer) * coarseness.powf(weak_order(&self.problem.polymer))
    }

    /// Refuses a run of too many steps, and warns of a `dt` far above the default.
    pub fn review(&self) -> Result<Option<Note>> {
        let problem = self.problem;
        let usual: f64 = problem.segments.iter().map(|segment| self.usual_steps(segment)).sum();
        let taken = self.total_steps();
        if taken > MAX_STEPS {
            let message = format!(
                "the run needs {} steps, and {MAX_STEPS:e} is the limit; shorten it, or set a larger dt",
                Short(taken)
            );
            let key = if self.settings.dt.is_some() { "dt" } else { "until" };
            return Err(Error::invalid(key, message));
        }
        Ok((taken.max(problem.times.len() as f64) < 0.25 * usual).then(|| {
            let usual = Time(problem.until() / usual);
            Note::warning(format!(
                "the default step here is about {usual}; halve dt to check its bias"
            ))
        }))
    }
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
