//! Cuts a run into legs of equal steps, which end on every output time and segment end.

use super::approach::next_stop;
use super::step_rule::{PER_STIFFNESS, StepRule, most_steps};
use crate::model::flow::Segment;
use crate::numerics::tensor::{self, Tensor};
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;
use crate::run::recorder::OutputTime;

/// A change of κ within one step is abrupt from this share of the κ that would set that step.
const ABRUPT: f64 = 0.25;
/// The step rate that earlier flow left halves in this many of its steps.
const FADING_STEPS: f64 = 64.0;

/// How far a run has come.
#[derive(Clone, Copy)]
pub struct Clock {
    pub time: f64,
    pub steps: u64,
    /// The step rate that earlier flow still calls for, because it left the springs taut.
    pub lingering_rate: f64,
    /// Half of the step that made the scheme's carried term.
    pub carry_time: f64,
}

#[derive(Clone, Copy)]
struct Steps {
    /// What the rule allows.
    longest: f64,
    length: f64,
    count: usize,
    /// Where they end, if that is the stop that they were planned toward.
    stop: Option<f64>,
}

/// Steps that a block takes without a pause.
#[derive(Clone)]
pub struct Leg {
    pub start: Clock,
    pub end: Clock,
    pub step: f64,
    /// The mean of κ over each step; just one if κ is constant.
    pub gradients: Vec<Tensor>,
    /// Whether it ends on an output, where its last step is to check the stress.
    pub is_checked: bool,
}

impl Leg {
    pub fn count(&self) -> usize {
        (self.end.steps - self.start.steps) as usize
    }

    pub fn gradient(&self, index: usize) -> &Tensor {
        &self.gradients[index.min(self.gradients.len() - 1)]
    }

    /// The step over the one that made the carried term, if it is shorter.
    pub fn shortening(&self) -> f64 {
        (0.5 * self.step / self.start.carry_time).min(1.0)
    }
}

impl Clock {
    pub fn new(problem: &Problem) -> Self {
        let stiffness =
            problem.start.map_or(0.0, |start| problem.polymer.stiffness(start.trace()).0);
        Self { time: 0.0, steps: 0, lingering_rate: PER_STIFFNESS * stiffness, carry_time: 0.0 }
    }

    /// The next leg toward the output `dues[index]`.
    pub fn leg_to_output(self, rule: &StepRule, dues: &[OutputTime], index: usize) -> Result<Leg> {
        let limit = next_stop(rule, dues, index, self.time);
        let mut leg = self.leg(rule, limit, true)?;
        leg.is_checked = leg.end.time == dues[index].time;
        Ok(leg)
    }

    /// The next leg, which goes no further than `limit`. If it `finds_jumps`, a change of κ within
    /// one step counts as a jump, however it is written.
    pub fn leg(self, rule: &StepRule, limit: f64, finds_jumps: bool) -> Result<Leg> {
        let StepRule { problem, settings, .. } = rule;
        let segments = &problem.segments;
        let segment = &segments[segments.partition_point(|segment| segment.end <= self.time)];
        let kappa = |time| problem.flow.kappa_within(segment, time);
        let window = settings.average_from.filter(|&from| from > self.time);
        let action = rule.plan.map_or(limit, |plan| plan.next_stop(self.time));
        let stop = limit.min(segment.end).min(window.unwrap_or(limit)).min(action);
        let can_be_taut = !problem.polymer.is_hookean() && !problem.stepping.stays_slack;

        // When the load jumps, a taut spring responds in a time 1/f², not 1/f.
        let after_jump = |rate: f64| (rate * (1.0 + rate / 16.0)).min(1e12 / self.time.max(1.0));
        let is_jump = segment.after_jump && segment.start == self.time;
        let mut lingering = if problem.stepping.stays_slack { 0.0 } else { self.lingering_rate };
        if is_jump && can_be_taut {
            lingering = after_jump(lingering);
        }
        let mut steps = self.plan(rule, &kappa, stop, lingering);
        if finds_jumps && can_be_taut && !is_jump && settings.dt.is_none() {
            let is_abrupt = |index: &usize| {
                let time = self.time + (index + 1) as f64 * steps.length;
                let before = problem.flow.kappa((time - steps.longest).max(0.0));
                let change = tensor::difference(&kappa(time), &before);
                rule.for_strain(&change).min(rule.for_strain(&before)) * steps.longest > ABRUPT
            };
            // In a constant flow only the first step can look back to another.
            let watched = if problem.flow.is_constant_within(segment) { 1 } else { steps.count };
            match (0..watched).find(is_abrupt) {
                Some(0) => {
                    lingering = after_jump(lingering);
                    steps = self.plan(rule, &kappa, stop, lingering);
                }
                Some(index) => steps = Steps { count: index, stop: None, ..steps },
                None => {}
            }
        }
        self.take(rule, segment, steps, stop, lingering)
    }

    fn take(
        self,
        rule: &StepRule,
        segment: &Segment,
        steps: Steps,
        limit: f64,
        lingering: f64,
    ) -> Result<Leg> {
        let flow = &rule.problem.flow;
        let kappa = |time| flow.kappa_within(segment, time);
        let Steps { length: step, count, stop, .. } = steps;
        let edge = |index: usize| self.time + index as f64 * step;
        let time = stop.unwrap_or(edge(count).min(limit));
        if time <= self.time {
            let reason = "the step is below the resolution of time; weaken the flow, or set dt";
            return Err(Error::failed_at(self.time, reason));
        }
        let distinct = if flow.is_constant_within(segment) { 1 } else { count };
        let gradients = (0..distinct).map(|n| mean(&kappa, edge(n), edge(n + 1), 30)).collect();
        let faded = lingering / (1.0 + lingering * (time - self.time) / FADING_STEPS);
        let end = Self {
            time,
            steps: self.steps + count as u64,
            lingering_rate: faded.max(rule.for_flow(&kappa(time))),
            carry_time: 0.5 * step,
        };
        Ok(Leg { start: self, end, step, gradients, is_checked: false })
    }

    /// Equal steps toward `stop`.
    fn plan(
        &self,
        rule: &StepRule,
        kappa: &impl Fn(f64) -> Tensor,
        stop: f64,
        lingering: f64,
    ) -> Steps {
        let StepRule { problem, settings, .. } = rule;
        let most = most_steps(&problem.polymer);
        let onset = rule.plan.and_then(|plan| plan.window_at(self.time));
        let rate_at = |time| {
            let kappa = kappa(time);
            let usual = rule.at_rest() + rule.for_flow(&kappa).max(lingering);
            let usual = onset.map_or(usual, |onset| usual.max(rule.before_onset(onset, &kappa)));
            (settings.refinement * usual).max(problem.stepping.longest.recip())
        };
        let longest = settings.dt.unwrap_or_else(|| {
            // κ is monotone in a segment: look ahead as far as the rate stays within a factor of 2.
            let now = rate_at(self.time);
            let mut reach = (most / now).min(stop - self.time);
            // A jump at the very start of a segment would halve it for ever.
            let least = most * (1e-14 * self.time).max(1e-20);
            while reach > least && rate_at(self.time + reach) > 2.0 * now {
                reach *= 0.5;
            }
            let rate = now.max(rate_at(self.time + 0.5 * reach)).max(rate_at(self.time + reach));
            if reach < (most / now).min(stop - self.time) {
                rate.recip().min(reach / most)
            } else {
                rate.recip()
            }
        });
        let needed = ((stop - self.time) / longest * (1.0 - 1e-9)).ceil().max(1.0);
        Steps {
            longest,
            length: (stop - self.time) / needed,
            count: needed.min(most) as usize,
            stop: (needed <= most).then_some(stop),
        }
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
