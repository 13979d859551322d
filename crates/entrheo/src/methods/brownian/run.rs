//! The loop of a run: record what is due, take a leg, and save when asked to.

use super::checkpoint::{self, CheckpointStore};
use super::clock::Clock;
use super::ensemble::Ensemble;
use super::observables::{self, COUNT};
use super::output::Reporter;
use super::start::SpringSampler;
use super::{Settings, step_rule};
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::solution::Solution;
use crate::run::problem::Problem;
use crate::run::recorder::{Recorder, schedule};

/// Everything that changes during a run, and so the content of a checkpoint.
pub struct State {
    pub clock: Clock,
    /// The entries of the schedule that are recorded.
    pub recorded: usize,
    pub recorder: Recorder,
    pub ensemble: Ensemble,
}

pub fn solve(
    problem: &Problem,
    settings: &Settings,
    store: Option<&dyn CheckpointStore>,
) -> Result<Solution> {
    let polymer = &problem.polymer;
    let warning = step_rule::review(problem, settings)?;
    let ensemble = Ensemble::new(polymer, settings)?;
    let sampler = SpringSampler::new(problem)?;
    if store.is_some() && ensemble.is_spread() {
        let message = "a checkpoint holds the ensemble of one process; drop it, or use one rank";
        return Err(Error::invalid("checkpoint", message));
    }
    let offsets = match settings.variance_reduction && polymer.excluded_volume().is_none() {
        true => observables::at_rest(polymer, sampler.mean_square()),
        false => [0.0; COUNT],
    };
    let reporter = Reporter { problem, settings, offsets };
    let mut state =
        State { clock: Clock::new(problem), recorded: 0, recorder: reporter.recorder(), ensemble };
    state.recorder.solution.add_notes(warning);
    state.recorder.solution.statistics.ensemble = Some(settings.ensemble);
    let save = |state: &State| {
        store.map_or(Ok(()), |store| checkpoint::save(store, problem, settings, state))
    };
    if let Some(store) = store {
        checkpoint::restore(store, problem, settings, &mut state)?;
        state.clock = state.clock.with_carry_restored(problem, settings)?;
    }

    let save_if_due = |state: &State| match store {
        Some(store) if store.is_due() => save(state),
        _ => Ok(()),
    };
    let outcome = match march(&reporter, &sampler, &mut state, save_if_due) {
        Ok(()) => save(&state)
            .and_then(|()| reporter.record_average(&mut state.recorder, &state.ensemble)),
        Err(error) if error.kind() == ErrorKind::Interrupted => save(&state).and(Err(error)),
        Err(error) => Err(error),
    };
    state.recorder.finish(outcome.map(|()| state.clock.steps as usize))
}

fn march(
    reporter: &Reporter,
    sampler: &SpringSampler,
    state: &mut State,
    save_if_due: impl Fn(&State) -> Result<()>,
) -> Result<()> {
    let problem = reporter.problem;
    let settings = reporter.settings;
    let polymer = &reporter.problem.polymer;
    if state.recorded == 0 {
        let ensemble = &mut state.ensemble;
        ensemble.update(problem, 0.0..0.0, |block, poll| {
            block.start(polymer, settings, sampler, poll)
        })?;
        state.recorder.solution.add_notes(reporter.check_equilibration(ensemble));
    }
    let advice = match polymer.is_hookean() {
        true => "a Hookean spring stretches without bound in strong flow, so try a finite one",
        false => "lower dt",
    };
    let dues = schedule(problem);
    while let Some(due) = dues.get(state.recorded) {
        while state.clock.time < due.time {
            let leg = state.clock.leg_to_output(problem, settings, &dues, state.recorded)?;
            state.ensemble.update(problem, leg.start.time..leg.end.time, |block, _| {
                block.advance(polymer, settings, &leg, problem.until());
                Ok(())
            })?;
            state.clock = leg.end;
            save_if_due(state)?;
        }
        let recorded = reporter.record(&mut state.recorder, &state.ensemble, due);
        recorded.map_err(|error| error.with_advice(advice))?;
        state.recorded += 1;
    }
    Ok(())
}
