//! Experiments by Brownian dynamics: long enough to have settled, with as many trajectories as the
//! quantities need.

use super::experiment::{Effort, Experiment, Protocol};
use super::measurement::Measurement;
use super::pool::{Estimates, Pool};
use crate::methods::brownian::Brownian;
use crate::methods::brownian::batches::{ALIGNMENT, BATCHES};
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::solution::Solution;
use crate::run::goal::Priority;
use crate::run::recorder::flow_warning;
use crate::run::solve::Solve;

/// The first ensemble, of chains and of dumbbells.
const PILOTS: [usize; 2] = [128, 1024];
/// Up to this ensemble, at least so much work is done, whatever the errors say.
const ENOUGH: f64 = 2048.0;
const LEAST_WORK: f64 = 1e8;
const MAX_ENSEMBLE: f64 = 2e7;
/// The work for leading quantities, as [`Brownian::step_cost`] counts it: about two minutes.
pub const BUDGET: f64 = 1.5e10;
/// The share of it that a dumbbell gets at a loose tolerance: only small harmonics and tails would take more.
const DUMBBELL_SHARE: f64 = 0.3;
/// The shares of it for the other quantities, and for a leading one that is out of reach.
const WANTED_SHARE: f64 = 0.01;
const HOPELESS_SHARE: f64 = 0.1;
/// The transients get up to 2 to this power times their first allowance.
const MAX_DOUBLINGS: i32 = 9;
/// A run has not settled if what is left of its transient is above this share of the allowed error.
const UNSETTLED: f64 = 0.08;
/// The two formulas for the stress contradict each other from this relative gap on.
const CONTRADICTION: f64 = 0.3;

/// How many trajectories to run.
#[derive(Clone, Copy)]
pub enum Size {
    /// The method's own ensemble.
    Given,
    /// What the tolerance needs, within this work.
    Within(f64),
}

/// Student's factor for the confidence of three standard deviations, from so many batches.
pub fn coverage(batches: usize) -> f64 {
    let freedom = (batches - 1) as f64;
    3.0 + 7.5 / freedom + 25.0 / freedom.powi(2) + 200.0 / freedom.powi(4)
}

pub fn sampled(
    experiment: &dyn Experiment,
    method: &Brownian,
    size: Size,
    tolerance: f64,
) -> Result<Measurement> {
    let hookean = experiment.hookean_values()?;
    let is_dumbbell = experiment.polymer().beads() == 2;
    let pilot = PILOTS[usize::from(is_dumbbell)];
    let (first, budget) = match size {
        Size::Given => (pilot.min(method.ensemble()), f64::INFINITY),
        Size::Within(budget) => {
            (pilot, budget * if is_dumbbell && tolerance > 0.02 { DUMBBELL_SHARE } else { 1.0 })
        }
    };
    for doublings in 0..=MAX_DOUBLINGS {
        let protocol =
            experiment.protocol(Effort { is_sampled: true, settling: 2_f64.powi(doublings) })?;
        let mut pool = Pool::new(&*protocol, method, hookean.as_deref(), first >= BATCHES)?;
        let mut count = first;
        loop {
            pool.grow_to(count)?;
            let Some(found) = judged(&*protocol, method, &pool, tolerance)? else { break };
            count = match size {
                Size::Given => method.ensemble(),
                Size::Within(_) => needed(&found, &pool, tolerance, budget / pool.cost()),
            };
            if count <= pool.count {
                return Ok(found);
            }
        }
        if 2.0 * first as f64 * pool.cost() > budget.max(BUDGET) {
            break;
        }
    }
    Err(Error::failed("the stress does not settle in the longest run that is affordable"))
}

/// The quantities so far, or nothing if the run has not settled.
fn judged(
    protocol: &dyn Protocol,
    method: &Brownian,
    pool: &Pool,
    tolerance: f64,
) -> Result<Option<Measurement>> {
    let Estimates { values, transients, gaps } = pool.estimates();
    let (values, standard_errors): (Vec<f64>, Vec<f64>) =
        values.into_iter().map(Into::into).unzip();
    if !values.iter().chain(&standard_errors).all(|value| value.is_finite()) {
        return Err(Error::failed("the results are no longer finite")
            .with_advice("lower dt, or use a finite spring"));
    }
    let goals = protocol.goals(&values);
    let factor = coverage(pool.batches());
    let bias = method.bias(protocol.problem());
    let beyond_noise = |estimates: &[[f64; 2]], index: usize| {
        estimates.get(index).map_or(0.0, |[mean, error]| (mean.abs() - factor * error).max(0.0))
    };
    let leading = || (0..goals.len()).filter(|index| goals[*index].priority == Priority::Leading);
    if leading()
        .any(|index| beyond_noise(&transients, index) > UNSETTLED * tolerance * goals[index].scale)
    {
        return Ok(None);
    }
    if leading().any(|index| beyond_noise(&gaps, index) > CONTRADICTION * goals[index].scale) {
        let message = "the springs' stress contradicts the one that holds the conformation steady";
        return Err(Error::failed(message).with_advice("lower dt"));
    }
    let error = |index: usize| match standard_errors[index] {
        // Zero by symmetry.
        0.0 if values[index] == 0.0 => 0.0,
        noise => {
            let step =
                (bias * goals[index].scale).max(goals[index].floor).max(beyond_noise(&gaps, index));
            factor * noise + step + beyond_noise(&transients, index)
        }
    };
    let errors = (0..values.len()).map(error).collect();
    let note = format!("brownian: {} trajectories of {} steps", pool.count, pool.steps);
    let mut run = Solution::default().with_notes(flow_warning(protocol.problem()));
    run.add_notes([Note::info(note)]);
    run.statistics.ensemble = Some(pool.count);
    Ok(Some(Measurement { values, errors, standard_errors, goals, method: method.number(), run }))
}

/// The ensemble that brings the quantities to their goals, as far as the `affordable` one can.
fn needed(found: &Measurement, pool: &Pool, tolerance: f64, affordable: f64) -> usize {
    let count = pool.count as f64;
    let affordable = affordable.min(MAX_ENSEMBLE);
    // A small ensemble misses rare molecules, and so understates its error.
    let least = (LEAST_WORK / pool.cost()).min(ENOUGH);
    let for_quantity = |index: usize| {
        let goal = &found.goals[index];
        let noise = coverage(pool.batches()) * found.standard_errors[index];
        let room = goal.allowed(found.values[index], tolerance) - (found.errors[index] - noise);
        // The margin spares a further round, and keeps the stop from depending on a lucky scatter.
        let wanted = if room > 0.0 { 1.4 * count * (noise / room).powi(2) } else { f64::INFINITY };
        match goal.priority {
            Priority::Leading if wanted < 1.4 * affordable => wanted.min(affordable),
            Priority::Leading => HOPELESS_SHARE * affordable,
            _ if wanted < WANTED_SHARE * affordable => wanted,
            _ => 0.0,
        }
    };
    let wanted = found.unresolved(tolerance).map(for_quantity).fold(least, f64::max);
    // A small ensemble forecasts badly.
    (wanted.min(64.0 * count) as usize).next_multiple_of(ALIGNMENT)
}
