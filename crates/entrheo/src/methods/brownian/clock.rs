//! Cuts a run into legs of equal steps, which end on every output time and segment end.

use super::Settings;
use super::approach::next_stop;
use super::step_rule::{flow_step_rate, most_steps, rest_step_rate, strain_step_rate};
use crate::numerics::tensor::{self, Tensor};
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;
use crate::run::recorder::{OutputTime, schedule};

/// A change of κ within one step is abrupt from this share of the κ that would set that step.
const ABRUPT: f64 = 0.25;

/// How far a run has come.
#[derive(Clone, Copy)]
pub struct Clock {
    pub time: f64,
    pub steps: u64,
    /// The [`flow_step_rate`] that earlier flow still calls for, because it left the springs taut.
    pub lingering_step_rate: f64,
    /// The time over which the scheme's carried term is to be spent: half of the step that made it.
    pub carry_time: f64,
}

#[derive(Clone, Copy)]
struct Steps {
    /// What the rule allows.
    longest: f64,
    length: f64,
    count: usize,
    reaches_stop: bool,
}

/// Steps that a block takes without a pause.
pub struct Leg {
    pub start: Clock,
    pub end: Clock,
    pub step: f64,
    /// The mean of κ over each step.
    pub gradients: Vec<Tensor>,
    /// Whether the last step is to check the stress.
    pub is_checked: bool,
}

impl Leg {
    /// The share of the carried term that step `index` spends.
    pub fn carried_share(&self, index: usize) -> f64 {
        self.step / (self.start.carry_time - index as f64 * self.step).max(self.step)
    }
}

impl Clock {
    pub fn new(problem: &Problem) -> Self {
        // A start with stiffness f is as taut as steady extension at the rate f/2.
        let stiffness =
            problem.start.map_or(0.0, |start| problem.polymer.stiffness(start.trace()).0);
        Self { time: 0.0, steps: 0, lingering_step_rate: 8.0 * stiffness, carry_time: 0.0 }
    }

    /// A checkpoint does not hold `carry_time`. The legs up to it give that again.
    pub fn with_carry_restored(self, problem: &Problem, settings: &Settings) -> Result<Self> {
        let mut replay = Self::new(problem);
        let dues = schedule(problem);
        for (index, due) in dues.iter().enumerate() {
            while replay.time < due.time.min(self.time) {
                replay = replay.leg_to_output(problem, settings, &dues, index)?.end;
            }
        }
        Ok(Self { carry_time: replay.carry_time, ..self })
    }

    /// The next leg toward the output `dues[index]`.
    pub fn leg_to_output(
        self,
        problem: &Problem,
        settings: &Settings,
        dues: &[OutputTime],
        index: usize,
    ) -> Result<Leg> {
        let due = dues[index].time;
        let limit = next_stop(problem, settings, dues, index, self.time);
        let mut leg = self.leg(problem, settings, limit)?;
        leg.is_checked = leg.end.time == due;
        Ok(leg)
    }

    /// The next leg, which goes no further than `limit`.
    pub fn leg(self, problem: &Problem, settings: &Settings, limit: f64) -> Result<Leg> {
        let polymer = &problem.polymer;
        let segments = &problem.segments;
        let segment = &segments[segments.partition_point(|segment| segment.end <= self.time)];
        let kappa = |time| problem.flow.kappa_within(segment, time);
        let window = settings.average_from.filter(|&from| from > self.time);
        let stop = limit.min(segment.end).min(window.unwrap_or(limit));
        let can_be_taut = !polymer.is_hookean() && !problem.stepping.stays_slack;

        // When the load jumps, a taut spring responds in a time 1/f², not 1/f.
        let after_jump =
            |step_rate: f64| (step_rate * (1.0 + step_rate / 16.0)).min(1e12 / self.time.max(1.0));
        let is_jump = segment.after_jump && segment.start == self.time;
        let mut lingering =
            if problem.stepping.stays_slack { 0.0 } else { self.lingering_step_rate };
        if is_jump && can_be_taut {
            lingering = after_jump(lingering);
        }
        let mut steps = self.plan(problem, settings, &kappa, stop, lingering);
        if can_be_taut && !is_jump && settings.dt.is_none() {
            // A change of κ within one step is a jump too, however it is written.
            let is_abrupt = |index: &usize| {
                let time = self.time + (index + 1) as f64 * steps.length;
                let now = kappa(time);
                let before = problem.flow.kappa((time - steps.longest).max(0.0));
                strain_step_rate(&tensor::difference(&now, &before)).min(strain_step_rate(&before))
                    * steps.longest
                    > ABRUPT
            };
            match (0..steps.count).find(is_abrupt) {
                Some(0) => {
                    lingering = after_jump(lingering);
                    steps = self.plan(problem, settings, &kappa, stop, lingering);
                }
                Some(index) => steps = Steps { count: index, reaches_stop: false, ..steps },
                None => {}
            }
        }

        let Steps { length: step, count, reaches_stop, .. } = steps;
        let edge = |index: usize| self.time + index as f64 * step;
        let time = if reaches_stop { stop } else { edge(count).min(stop) };
        if time <= self.time {
            let reason = "the step is below the resolution of time; weaken the flow, or set dt";
            return Err(Error::failed_at(self.time, reason));
        }
        let gradients = (0..count).map(|n| mean(&kappa, edge(n), edge(n + 1), 30)).collect();
        let faded = lingering / (1.0 + lingering * (time - self.time) / 64.0);
        let end = Self {
            time,
            steps: self.steps + count as u64,
            lingering_step_rate: faded.max(flow_step_rate(polymer, &kappa(time))),
            carry_time: (self.carry_time - (time - self.time)).max(0.5 * step),
        };
        Ok(Leg { start: self, end, step, gradients, is_checked: false })
    }

    /// Equal steps toward `stop`.
    fn plan(
        &self,
        problem: &Problem,
        settings: &Settings,
        kappa: &impl Fn(f64) -> Tensor,
        stop: f64,
        lingering: f64,
    ) -> Steps {
        let polymer = &problem.polymer;
        let most = most_steps(polymer);
        let step_rate_at = |time| {
            let usual =
                rest_step_rate(polymer) + flow_step_rate(polymer, &kappa(time)).max(lingering);
            (settings.refinement * usual).max(problem.stepping.longest.recip())
        };
        let longest = settings.dt.unwrap_or_else(|| {
            // κ is monotone in a segment: look ahead as far as the step rate stays within a factor of 2.
            let now = step_rate_at(self.time);
            let mut reach = (most / now).min(stop - self.time);
            // A jump at the very start of a segment would halve it for ever.
            let least = most * (1e-14 * self.time).max(1e-20);
            while reach > least && step_rate_at(self.time + reach) > 2.0 * now {
                reach *= 0.5;
            }
            let step_rate =
                now.max(step_rate_at(self.time + 0.5 * reach)).max(step_rate_at(self.time + reach));
            if reach < (most / now).min(stop - self.time) {
                step_rate.recip().min(reach / most)
            } else {
                step_rate.recip()
            }
        });
        let needed = ((stop - self.time) / longest * (1.0 - 1e-9)).ceil().max(1.0);
        Steps {
            longest,
            length: (stop - self.time) / needed,
            count: needed.min(most) as usize,
            reaches_stop: needed <= most,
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
