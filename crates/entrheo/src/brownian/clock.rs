//! Cuts a run into legs of equal steps, which end on every output time and segment end.

use super::Settings;
use crate::error::{Error, Result, Short};
use crate::flow::Segment;
use crate::numerics::eigen::eigen;
use crate::tensor::{self, Sym, Tensor};
use crate::{Polymer, Problem};

const MAX_STEPS: f64 = 1e9;

/// How far a run has come.
#[derive(Clone, Copy)]
pub struct Clock {
    pub time: f64,
    pub steps: u64,
    /// The [`flow_pace`] that earlier flow still calls for, because it left the springs taut.
    pub lingering_pace: f64,
}

/// Steps that a block takes without a pause.
pub struct Leg {
    pub start: Clock,
    pub end: Clock,
    pub step: f64,
    /// The mean of κ over each step.
    pub gradients: Vec<Tensor>,
}

/// The steps per unit time that a polymer needs at rest.
fn rest_pace(polymer: &Polymer) -> f64 {
    let springs = (10.0 + 200.0 / polymer.b()) * if polymer.beads() > 2 { 1.5 } else { 1.0 };
    let repulsion = polymer.excluded_volume().map_or(0.0, |law| {
        let contact = law.energy(0.0);
        10.0 * contact.min(10.0 * contact.ln_1p()) / law.range.powi(2)
    });
    (springs + repulsion) * first_order_penalty(polymer)
}

/// The further steps per unit time that a gradient calls for.
fn flow_pace(polymer: &Polymer, kappa: &Tensor) -> f64 {
    let norm = kappa.as_flattened().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    // The middle of a stretched chain has the stiffness f = N²/2 times the rate of stretching.
    let stiffness = match polymer.beads() {
        beads if beads == 2 || polymer.is_hookean() => 0.0,
        beads => eigen(Sym::of(kappa)).values[0].max(0.0) * 0.5 * (beads * beads) as f64,
    };
    (16.0 * norm * first_order_penalty(polymer)).max(4.0 * stiffness)
}

/// A mobility that is frozen over a step leaves a bias of order h · h*.
fn first_order_penalty(polymer: &Polymer) -> f64 {
    1.0 + 5.0 * polymer.hydrodynamics().h_star()
}

/// The longest leg, so that a block is never busy for much more than 50 ms.
fn most_steps(polymer: &Polymer) -> f64 {
    let beads = polymer.beads() as f64;
    let hydrodynamics = if polymer.is_free_draining() { 0.0 } else { 2.0 * beads.powi(3) };
    let repulsion = polymer.excluded_volume().map_or(0.0, |_| 20.0 * beads * beads);
    (5e7 / (300.0 * beads + hydrodynamics + repulsion)).clamp(1.0, 256.0).floor()
}

/// Refuses a run of too many steps, and warns of a `dt` far above the default.
pub fn review(problem: &Problem, dt: Option<f64>) -> Result<Option<String>> {
    let steps = |segment: &Segment| {
        let kappa = problem.flow.kappa_within(segment, 0.5 * (segment.start + segment.end));
        (segment.end - segment.start)
            * (rest_pace(&problem.polymer) + flow_pace(&problem.polymer, &kappa))
    };
    let usual: f64 = problem.segments.iter().map(steps).sum();
    let taken = dt.map_or(usual, |dt| problem.until() / dt);
    if taken > MAX_STEPS {
        let message = format!(
            "the run needs {} steps, and {MAX_STEPS:e} is the limit; shorten it, or set a larger dt",
            Short(taken)
        );
        return Err(Error::invalid(if dt.is_some() { "dt" } else { "until" }, message));
    }
    Ok((taken.max(problem.times.len() as f64) < 0.25 * usual).then(|| {
        let usual = Short(problem.until() / usual);
        format!("warning: the default step here is about {usual}; halve dt to check its bias")
    }))
}

impl Clock {
    pub fn new(problem: &Problem) -> Self {
        // A start with stiffness f is as taut as steady extension at the rate f/2.
        let stiffness =
            problem.start.map_or(0.0, |start| problem.polymer.stiffness(start.trace()).0);
        Self { time: 0.0, steps: 0, lingering_pace: 8.0 * stiffness }
    }

    /// The next leg, which goes no further than `limit`.
    pub fn leg(self, problem: &Problem, settings: &Settings, limit: f64) -> Result<Leg> {
        let (polymer, segments) = (&problem.polymer, &problem.segments);
        let segment = &segments[segments.partition_point(|segment| segment.end <= self.time)];
        let kappa = |time| problem.flow.kappa_within(segment, time);
        let window = settings.average_from.filter(|&from| from > self.time);
        let (stop, most) =
            (limit.min(segment.end).min(window.unwrap_or(limit)), most_steps(polymer));

        let mut lingering = self.lingering_pace;
        if segment.after_jump && segment.start == self.time && !polymer.is_hookean() {
            // When the load jumps, a taut spring responds in a time 1/f², not 1/f.
            lingering = (lingering * (1.0 + lingering / 16.0)).min(1e12 / self.time.max(1.0));
        }
        let pace_at = |time| rest_pace(polymer) + flow_pace(polymer, &kappa(time)).max(lingering);
        let longest = settings.dt.unwrap_or_else(|| {
            // κ is monotone in a segment: look ahead as far as the pace stays within a factor of 2.
            let now = pace_at(self.time);
            let mut reach = (most / now).min(stop - self.time);
            while pace_at(self.time + reach) > 2.0 * now {
                reach *= 0.5;
            }
            let pace = now.max(pace_at(self.time + 0.5 * reach)).max(pace_at(self.time + reach));
            if reach < (most / now).min(stop - self.time) {
                pace.recip().min(reach / most)
            } else {
                pace.recip()
            }
        });

        let needed = ((stop - self.time) / longest * (1.0 - 1e-9)).ceil().max(1.0);
        let (step, count) = ((stop - self.time) / needed, needed.min(most));
        let time = if count == needed { stop } else { (self.time + count * step).min(stop) };
        if time <= self.time {
            let reason = "the step is below the resolution of time; weaken the flow, or set dt";
            return Err(Error::failed_at(self.time, reason));
        }
        let edge = |index: usize| self.time + index as f64 * step;
        let gradients =
            (0..count as usize).map(|n| mean(&kappa, edge(n), edge(n + 1), 30)).collect();
        let faded = lingering / (1.0 + lingering * (time - self.time) / 64.0);
        let lingering_pace = faded.max(flow_pace(polymer, &kappa(time)));
        let end = Self { time, steps: self.steps + count as u64, lingering_pace };
        Ok(Leg { start: self, end, step, gradients })
    }
}

/// The mean of κ by adaptive Simpson's rule, so that a pulse shorter than a step has its strain.
fn mean(kappa: &impl Fn(f64) -> Tensor, from: f64, to: f64, depth: usize) -> Tensor {
    let middle = 0.5 * (from + to);
    let [first, centre, last] = [from, middle, to].map(kappa);
    let bend = tensor::build(|i, j| first[i][j] + last[i][j] - 2.0 * centre[i][j]);
    let size = tensor::largest(&first).max(tensor::largest(&last));
    if depth == 0 || tensor::largest(&bend) <= 0.1 * size + 1e-20 {
        return tensor::build(|i, j| centre[i][j] + bend[i][j] / 6.0);
    }
    let (left, right) = (mean(kappa, from, middle, depth - 1), mean(kappa, middle, to, depth - 1));
    tensor::build(|i, j| 0.5 * (left[i][j] + right[i][j]))
}
