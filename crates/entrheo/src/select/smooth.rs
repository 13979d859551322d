//! Experiments by methods without noise. Their errors are the changes that coarser runs make.

use super::estimate::{EXACT_STEPS, peak_stress};
use super::experiment::{Effort, Experiment, Protocol, RowFunctionals, binned};
use super::measurement::Measurement;
use super::method::Method;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::Gaussian;
use crate::model::polymer::{Polymer, Spring};
use crate::report::error::{Error, Result, unless_failed};
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;
use crate::run::goal::{Priority, widened};
use crate::run::problem::{Problem, StepControl};
use crate::run::state::State;

/// The factor on the step tolerance of the run that shows the error of the time steps.
const LOOSENESS: f64 = 10.0;
/// The factor on the precision of a second attempt.
const TIGHTENING: f64 = 0.03;
/// A run has not settled if a leading quantity still changes by this share.
const UNSETTLED: f64 = 1e-3;

fn loosened(problem: &Problem) -> Problem {
    let mut rough = problem.plain();
    rough.stepping = StepControl { looseness: LOOSENESS, ..problem.stepping };
    rough
}

fn bins_of(protocol: &dyn Protocol, run: &Solution) -> Vec<State> {
    binned(protocol, &State::rows(&run.table, protocol.problem().polymer.beads()))
}

/// Reads a `run` whose own errors are known but for what is left of its transient.
fn measured(
    protocol: &dyn Protocol,
    method: &Method,
    run: Solution,
    errors: &[f64],
) -> Result<Measurement> {
    let bins = bins_of(protocol, &run);
    let values = protocol.read(&bins);
    let goals = protocol.goals(&values);
    let mut errors = errors.to_vec();
    errors.resize(values.len(), 0.0);
    if let Some(earlier) = protocol.earlier(&bins) {
        for (index, goal) in goals.iter().enumerate() {
            let change = (earlier.values[index] - values[index]).abs();
            errors[index] += earlier.remainder * change;
            // A direct solve has had all the time there is.
            let is_final = !protocol.has_step_error() && goal.priority == Priority::Leading;
            let is_noisy = method.is_noisy(&protocol.problem().polymer);
            if is_final && !is_noisy && change > UNSETTLED * goal.scale + goal.floor {
                return Err(Error::failed("the stress does not settle"));
            }
        }
    }
    let errors = widened(&errors, &goals).into_iter().map(Uncertainty::within).collect();
    Ok(Measurement {
        values,
        errors,
        goals,
        method: method.facts().number,
        run,
        ..Measurement::default()
    })
}

/// By a `method` that solves its model exactly but for the time steps, for this `polymer`. It takes
/// this `share` of the task's work.
pub fn stepped(
    experiment: &dyn Experiment,
    polymer: &Polymer,
    method: &Method,
    tolerance: f64,
    share: f64,
) -> Result<Measurement> {
    let at_level = |level: i32| {
        let protocol =
            experiment.protocol(Effort { settling: 1.5_f64.powi(level), ..Effort::SMOOTH })?;
        let mut problem = protocol.problem().with_polymer(polymer.clone());
        problem.stepping.precision *= TIGHTENING.powi(level);
        let task = problem.progress.clone();
        let fine = problem.with_progress(task.part(0.6 * share)).solve(method.clone())?;
        let mut changes = vec![];
        if protocol.has_step_error() {
            let rough =
                loosened(&problem).with_progress(task.part(0.9 * share)).solve(method.clone())?;
            let [fine, rough] = [&fine, &rough].map(|run| protocol.read(&bins_of(&*protocol, run)));
            // The two may agree by chance.
            let least = EXACT_STEPS * TIGHTENING.powi(level);
            changes =
                fine.iter().zip(rough).map(|(a, b)| (a - b).abs() + least * a.abs()).collect();
        }
        measured(&*protocol, method, fine, &changes)
    };
    let found = at_level(0)?;
    if found.worst_excess(tolerance) <= 1.0 { Ok(found) } else { at_level(1) }
}

/// Whether the same chain with Hookean springs is a twin whose means are known.
pub fn has_hookean_twin(polymer: &Polymer) -> bool {
    polymer.is_free_draining() && polymer.excluded_volume().is_none() && !polymer.is_hookean()
}

/// The quantities of that twin, unless it stretches so far that it has little in common.
pub fn hookean_values(experiment: &dyn Experiment) -> Result<Option<Vec<f64>>> {
    let polymer = experiment.polymer();
    if !has_hookean_twin(polymer) {
        return Ok(None);
    }
    let hookean = polymer.with_spring(Spring::Hookean, f64::INFINITY)?;
    let limit = 2.0 * polymer.b() * (polymer.beads() - 1) as f64;
    let found = unless_failed(stepped(experiment, &hookean, &Gaussian::new().into(), 1e-3, 0.0))?;
    Ok(found.filter(|found| peak_stress(&found.run) < limit).map(|found| found.values))
}

/// By the kinetic equation on a grid. It fails if its error is above `acceptable` times the peak.
pub fn gridded(
    experiment: &dyn Experiment,
    polymer: &Polymer,
    method: &FokkerPlanck,
    tolerance: f64,
    acceptable: f64,
) -> Result<Measurement> {
    let protocol = experiment.protocol(Effort::SMOOTH)?;
    let problem = protocol.problem().with_polymer(polymer.clone());
    let name = Method::from(method.clone());
    name.check(&problem)?;
    let rough = protocol.has_step_error().then(|| loosened(&problem));
    let (run, errors) = method.measure(
        &problem,
        rough.as_ref(),
        &RowFunctionals(&*protocol),
        tolerance,
        acceptable,
    )?;
    measured(&*protocol, &name, run, &errors)
}

/// By a closure, once. Its errors are still to be found.
pub fn closed(experiment: &dyn Experiment, method: &Method) -> Result<Measurement> {
    let protocol = experiment.protocol(Effort::SMOOTH)?;
    let problem = protocol.problem();
    let run = problem.with_progress(problem.progress.part(0.5)).solve(method.clone())?;
    let mut found = measured(&*protocol, method, run, &[])?;
    let noise = noise_bound(&*protocol, &found.run.table);
    found.errors.iter_mut().zip(noise).for_each(|(error, noise)| error.noise = noise);
    Ok(found)
}

/// If a closure samples its averages: the standard errors of all rows, added in full.
fn noise_bound(protocol: &dyn Protocol, table: &Table) -> Vec<f64> {
    /// More bins than this are the rows of a run, which show their own standard errors.
    const MOST_BINS: usize = 400;
    let errors =
        table.columns().filter_map(|(name, values)| Some((name.strip_suffix("_se")?, values)));
    let errors =
        errors.fold(Table::default(), |table, (name, values)| table.with(name, values.to_vec()));
    if errors.rows() == 0 || protocol.bins().len() > MOST_BINS {
        return vec![];
    }
    let bins = binned(protocol, &State::rows(&errors, 0));
    let mut single = vec![State::default(); bins.len()];
    let mut bounds = protocol.read(&single);
    for (bin, state) in bins.iter().enumerate() {
        for component in 0..6 {
            single[bin] = state.component(component);
            bounds
                .iter_mut()
                .zip(protocol.read(&single))
                .for_each(|(bound, part)| *bound += part.abs());
        }
        single[bin] = State::default();
    }
    bounds
}
