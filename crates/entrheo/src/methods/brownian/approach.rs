//! The last steps before an output.
//!
//! A taut spring's tension settles within 1/f². After longer steps it has the mean κ of the last one,
//! it rings, and only its mean is right, which a short step would then spoil. So unless κ and the
//! steps are even, the last steps shrink to below that time.

use super::step_rule::{PER_STIFFNESS, StepRule};
use crate::numerics::tensor::{difference, norm};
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

/// The usual step and the flow's step rate before `dues[index]`, if κ or the steps are uneven there.
fn unevenness(rule: &StepRule, dues: &[OutputTime], index: usize) -> Option<[f64; 2]> {
    let problem = rule.problem;
    let due = dues[index].time;
    let kappa = |time: f64| problem.flow.kappa(time.max(0.0));
    let step_at = |rate: f64| rule.settings.dt.unwrap_or((rule.at_rest() + rate).recip());
    let now = kappa(due);
    let before = kappa(due - RINGING_STEPS * step_at(rule.for_flow(&now)));
    let is_changing = norm(&difference(&now, &before)) > CHANGING * norm(&now);
    let rate = rule.for_flow(&now).max(rule.for_flow(&before));

    let edge =
        problem.segments[problem.segments.partition_point(|segment| segment.end < due)].start;
    let edge_rate = rate.max(rule.for_flow(&kappa(edge.next_down())));
    if edge > 0.0 && due - edge < RINGING_STEPS * step_at(edge_rate) {
        return Some([step_at(edge_rate), edge_rate]);
    }
    let step = step_at(rate);
    let pairs = dues[..dues.len().min(index + 2)].windows(2).rev();
    let mut recent = pairs.take_while(|pair| pair[1].time > due - RINGING_STEPS * step);
    (is_changing || recent.any(|pair| pair[1].time - pair[0].time < 0.5 * step))
        .then_some([step, rate])
}

/// Where the steps from `time` toward `dues[index]` are to end next.
pub fn next_stop(rule: &StepRule, dues: &[OutputTime], index: usize, time: f64) -> f64 {
    let due = dues[index].time;
    if rule.problem.polymer.is_hookean() || rule.problem.stepping.stays_slack {
        return due;
    }
    let Some([step, rate]) = unevenness(rule, dues, index) else { return due };
    let settling = (PER_STIFFNESS / rate).powi(2);
    if step <= 2.0 * settling {
        return due;
    }
    let shortest = (SHORTEST * settling).max(step / MAX_SHRINKING);
    let gaps = std::iter::successors(Some(step / (SHRINKING - 1.0)), |gap| Some(gap / SHRINKING));
    let gap =
        gaps.take_while(|gap| *gap > shortest).find(|gap| SHRINKING.sqrt() * gap < due - time);
    gap.map(|gap| due - gap).filter(|stop| *stop > time).unwrap_or(due)
}
