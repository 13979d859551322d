//! Takes a model through a problem's flow with adaptive steps.

use super::problem::Problem;
use super::recorder::{OutputTime, schedule};
use crate::numerics::attempt::Trouble;
use crate::numerics::bdf::{Bdf, Dynamics};
use crate::report::error::{Error, Result};

/// Tries within one segment after which a run counts as stalled, if they gained it nothing.
const MAX_TRIES: usize = 20_000;
/// After so many of the longest steps from a jump, a tail has fallen below rounding.
pub const CAPPED_STEPS: f64 = 600.0;

/// Calls `observe` with the state at each time of the schedule. Returns the number of steps.
pub(crate) fn march<D: Dynamics>(
    problem: &Problem,
    model: &mut D,
    mut state: Vec<f64>,
    mut observe: impl FnMut(&mut D, OutputTime, &mut [f64]) -> Result<()>,
) -> Result<usize> {
    let mut bdf = Bdf::new(model, state.clone());
    let mut pending = schedule(problem).into_iter().peekable();
    if let Some(due) = pending.next_if(|due| due.time == 0.0) {
        observe(model, due, &mut state)?;
    }
    let mut origin = 0.0;
    let mut steps = 0;
    for segment in problem.segments.iter() {
        if segment.after_jump {
            origin = segment.start;
            let kappa = problem.flow.kappa_within(segment, origin);
            let span = (segment.end - origin).clamp(1e-12, 1e-2);
            bdf.restart(model, &kappa, span)
                .map_err(|trouble| Error::failed_at(origin, trouble))?;
        }
        let limit = segment.end - origin;
        let mut tries = 0;
        let mut mark = bdf.time();
        while bdf.time() < limit {
            let now = origin + bdf.time();
            let stopped = |trouble: Trouble| Error::failed_at(now, trouble);
            problem.report(now / problem.until())?;
            let longest = problem.stepping.longest;
            let is_capped =
                bdf.time() < CAPPED_STEPS * longest && limit - bdf.time() > 2.0 * longest;
            let reach = if is_capped { bdf.time() + longest } else { limit };
            tries += 1 + bdf
                .step(model, |time| problem.flow.kappa_within(segment, origin + time), reach)
                .map_err(stopped)?;
            steps += 1;
            if tries > MAX_TRIES {
                if bdf.time() - mark < 0.01 * (segment.end - segment.start) {
                    return Err(stopped("the time steps have become too small to reach the end"));
                }
                (tries, mark) = (0, bdf.time());
            }
            while let Some(due) = pending.next_if(|due| due.time - origin <= bdf.time()) {
                bdf.interpolate(due.time - origin, &mut state);
                observe(model, due, &mut state)?;
                problem.report(due.time / problem.until())?;
            }
        }
    }
    Ok(steps)
}
