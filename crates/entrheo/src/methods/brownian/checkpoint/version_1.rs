//! Reads version 1, which lacks the run's extent, the carried term's time and the pending leg.

use super::bytes::Reader;
use super::content::{DAMAGED, Extent, OTHER_CASE, Refusal, State, fingerprint};
use crate::methods::brownian::clock::Clock;
use crate::methods::brownian::settings::Settings;
use crate::methods::brownian::step_rule::StepRule;
use crate::run::problem::Problem;
use crate::run::recorder::schedule;

pub fn read(
    reader: &mut Reader,
    problem: &Problem,
    settings: &Settings,
    state: &mut State,
) -> Result<Extent, Refusal> {
    let [digest, steps, recorded] = [(); 3].map(|()| reader.word());
    let [time, lingering_rate] = reader.array().ok_or(DAMAGED)?;
    let has_tables = reader.tables(problem, state).is_some();
    // Only a finished run shows its extent, so only that can be continued.
    let finished = Extent { until: time, rows: state.recorder.solution.table.rows() };
    let is_saved = |extent: &Extent| {
        extent.leads_to(problem) && digest == Some(fingerprint(problem, settings, *extent))
    };
    let extent = [Extent::of(problem), finished].into_iter().find(is_saved).ok_or(OTHER_CASE)?;
    has_tables.then(|| reader.blocks(problem, settings, state)).flatten().ok_or(DAMAGED)?;

    // Its steps followed all of ‖κ‖, and go on doing so.
    state.cautious_rate = f64::MAX;
    state.clock = Clock { time, steps: steps.ok_or(DAMAGED)?, lingering_rate, carry_time: 0.0 };
    if extent != Extent::of(problem) {
        state.recorded = Some(time);
        return Ok(extent);
    }
    let dues = schedule(problem);
    let (past, coming) = dues.split_at_checked(recorded.ok_or(DAMAGED)? as usize).ok_or(DAMAGED)?;
    state.recorded = past.last().map(|due| due.time);
    let is_ahead = |steps: Option<u64>| steps.is_some_and(|steps| steps != state.clock.steps);
    if state.ensemble.blocks.iter().any(|block| is_ahead(block.steps)) {
        let is_sound =
            |limit: &f64| (0.0..*limit).contains(&time) && (0.0..1e13).contains(&lingering_rate);
        let limit = coming.first().map(|due| due.time).filter(is_sound).ok_or(DAMAGED)?;
        let settings = Settings { cautious_rate: state.cautious_rate, ..*settings };
        let leg = state.clock.leg(&StepRule::new(problem, &settings), limit, false);
        state.pending = Some(leg.map_err(|_| DAMAGED)?);
    }
    Ok(extent)
}
