//! The last steps before an output.
//!
//! A taut spring's tension settles within 1/f². After longer steps it has the mean κ of the last one,
//! it rings, and only its mean is right, which a short step would then spoil. So unless κ and the
//! steps are even, the last steps shrink to below that time.

use super::Settings;
use super::step_rule::{flow_step_rate, rest_step_rate, strain_step_rate};
use crate::numerics::tensor::difference;
use crate::run::problem::Problem;
use crate::run::recorder::OutputTime;

/// A taut spring rings for about so many steps.
const RINGING_STEPS: f64 = 8.0;
/// κ is uneven if it moves by this share in that time.
const CHANGING: f64 = 0.05;
/// Each of the last steps is shorter by this factor. At 3 a taut chain is still 7% off.
const SHRINKING: f64 = 1.5;
/// The last one is this share of 1/f², or of the usual step over the second number.
const SHORTEST: f64 = 0.07;
const MAX_SHRINKING: f64 = 1e5;

/// The usual step and the step rate of the flow before `dues[index]`, if κ or the steps are uneven there.
fn unevenness(
    problem: &Problem,
    settings: &Settings,
    dues: &[OutputTime],
    index: usize,
) -> Option<[f64; 2]> {
    let polymer = &problem.polymer;
    let due = dues[index].time;
    let kappa = |time: f64| problem.flow.kappa(time.max(0.0));
    let step_at =
        |step_rate: f64| settings.dt.unwrap_or((rest_step_rate(polymer) + step_rate).recip());
    let now = kappa(due);
    let before = kappa(due - RINGING_STEPS * step_at(flow_step_rate(polymer, &now)));
    let is_changing =
        strain_step_rate(&difference(&now, &before)) > CHANGING * strain_step_rate(&now);
    let step_rate = flow_step_rate(polymer, &now).max(flow_step_rate(polymer, &before));

    let edge =
        problem.segments[problem.segments.partition_point(|segment| segment.end < due)].start;
    let edge_step_rate = step_rate.max(flow_step_rate(polymer, &kappa(edge.next_down())));
    if edge > 0.0 && due - edge < RINGING_STEPS * step_at(edge_step_rate) {
        return Some([step_at(edge_step_rate), edge_step_rate]);
    }
    let step = step_at(step_rate);
    let pairs = dues[..dues.len().min(index + 2)].windows(2).rev();
    let mut recent = pairs.take_while(|pair| pair[1].time > due - RINGING_STEPS * step);
    (is_changing || recent.any(|pair| pair[1].time - pair[0].time < 0.5 * step))
        .then_some([step, step_rate])
}

/// Where the steps from `time` toward `dues[index]` are to end next.
pub fn next_stop(
    problem: &Problem,
    settings: &Settings,
    dues: &[OutputTime],
    index: usize,
    time: f64,
) -> f64 {
    let due = dues[index].time;
    let Some([step, step_rate]) = unevenness(problem, settings, dues, index) else { return due };
    // The stiffness f is about an eighth of the step rate.
    let settling = (8.0 / step_rate).powi(2);
    if step <= 2.0 * settling || problem.polymer.is_hookean() {
        return due;
    }
    let shortest = (SHORTEST * settling).max(step / MAX_SHRINKING);
    let gaps = std::iter::successors(Some(step / (SHRINKING - 1.0)), |gap| Some(gap / SHRINKING));
    let gap =
        gaps.take_while(|gap| *gap > shortest).find(|gap| SHRINKING.sqrt() * gap < due - time);
    gap.map(|gap| due - gap).filter(|stop| *stop > time).unwrap_or(due)
}
