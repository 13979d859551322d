//! The state of a run as bytes. `docs/files.md` describes the format.

mod bytes;
mod content;
mod store;
mod version_1;

pub use content::State;
pub use store::{CheckpointStore, ModeStore};

use super::clock::{Clock, Leg};
use super::settings::Settings;
use super::step_rule::most_steps;
use super::weighting::plan::ISLANDS;
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::prose::Time;
use crate::run::problem::Problem;
use bytes::{Reader, Writer};
use content::{DAMAGED, Extent, OTHER_CASE, Refusal, fingerprint};

const MAGIC: &[u8; 8] = b"entrheoB";
/// Raise this when the layout changes, and go on reading the old one.
const VERSION: u64 = 2;
/// That of a run whose molecules have weights: the island follows it, and each block has them.
const WEIGHTED_VERSION: u64 = 3;

impl Writer {
    fn clock(&mut self, clock: &Clock) {
        self.word(clock.steps);
        self.numbers(&[clock.time, clock.lingering_rate, clock.carry_time]);
    }
}

pub fn save(
    store: &dyn CheckpointStore,
    problem: &Problem,
    settings: &Settings,
    state: &State,
) -> Result<()> {
    let extent = Extent::of(problem);
    let mut out = Writer(MAGIC.to_vec());
    match settings.island {
        None => out.word(VERSION),
        Some(island) => [WEIGHTED_VERSION, island as u64].into_iter().for_each(|it| out.word(it)),
    }
    for word in [fingerprint(problem, settings, extent), extent.rows as u64] {
        out.word(word);
    }
    out.numbers(&[extent.until, state.recorded.unwrap_or(-1.0), state.cautious_rate]);
    out.clock(&state.clock);
    out.word(state.pending.as_ref().map_or(0, |leg| leg.gradients.len() as u64));
    if let Some(leg) = &state.pending {
        out.clock(&leg.end);
        out.numbers(&[leg.step]);
        out.numbers(leg.gradients.as_flattened().as_flattened());
    }
    let solution = &state.recorder.solution;
    out.table(&solution.table);
    out.word(solution.fields.len() as u64);
    for (name, table) in &solution.fields {
        out.text(name);
        out.table(table);
    }
    for block in &state.ensemble.blocks {
        out.word(block.steps.map_or(0, |steps| steps + 1));
        if block.steps.is_some() {
            block.numbers().for_each(|lanes| out.numbers(&lanes.0));
        }
    }
    let checksum = crc32fast::hash(&out.0);
    out.0.extend(checksum.to_le_bytes());
    store.save(&out.0).map_err(|error| Error::failed_at(state.clock.time, error))
}

fn refuse(reason: &str) -> Error {
    let message = format!("the checkpoint {reason}; remove it to start afresh, or name another");
    Error::invalid("checkpoint", message)
}

pub fn load(store: &dyn CheckpointStore) -> Result<Option<Vec<u8>>> {
    store.load().map_err(|error| refuse(&format!("cannot be read: {error}")))
}

/// The island of a saved run, if its molecules have weights.
pub fn island(bytes: &[u8]) -> Option<usize> {
    let mut reader = Reader(bytes.strip_prefix(MAGIC)?);
    reader.word().filter(|version| *version == WEIGHTED_VERSION)?;
    let island = reader.word()?;
    ISLANDS.into_iter().chain([1]).find(|size| *size as u64 == island)
}

/// Replaces a fresh `state` by the saved one.
pub fn restore(
    bytes: &[u8],
    problem: &Problem,
    settings: &Settings,
    state: &mut State,
) -> Result<()> {
    let extent = read(bytes, problem, settings, state).map_err(refuse)?;
    let mut note = format!("resumed from the checkpoint at t = {}", Time(state.clock.time));
    if extent.until < problem.until() {
        note += ", with its rows, to go on beyond its end";
        if let Some(from) = settings.average_from {
            let share = (extent.until - from) / (problem.until() - from);
            let averages = state.ensemble.blocks.iter_mut().flat_map(|block| &mut block.averages);
            averages.flatten().for_each(|lanes| lanes.0 = lanes.0.map(|sum| sum * share));
        }
    }
    state.recorder.solution.add_notes([Note::remark(note)]);
    Ok(())
}

fn read(
    bytes: &[u8],
    problem: &Problem,
    settings: &Settings,
    state: &mut State,
) -> std::result::Result<Extent, Refusal> {
    let (body, checksum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
    let is_intact = crc32fast::hash(body) == u32::from_le_bytes(*checksum);
    let mut reader = Reader(body.strip_prefix(MAGIC).filter(|_| is_intact).ok_or(DAMAGED)?);
    let extent = match reader.word() {
        Some(1) => version_1::read(&mut reader, problem, settings, state)?,
        Some(version @ (VERSION | WEIGHTED_VERSION)) => {
            if version == WEIGHTED_VERSION {
                reader.word().and(settings.island).ok_or(DAMAGED)?;
            }
            let [digest, rows] = [(); 2].map(|()| reader.word());
            let [until] = reader.array().ok_or(DAMAGED)?;
            let extent = Extent { until, rows: rows.ok_or(DAMAGED)? as usize };
            if !extent.leads_to(problem) || digest != Some(fingerprint(problem, settings, extent)) {
                return Err(OTHER_CASE);
            }
            reader.position(state).ok_or(DAMAGED)?;
            reader.tables(problem, state).ok_or(DAMAGED)?;
            reader.blocks(problem, settings, state).ok_or(DAMAGED)?;
            extent
        }
        _ => return Err("is from a later version of entrheo"),
    };
    is_consistent(problem, extent, state).then_some(extent).ok_or(DAMAGED)
}

/// The checksum guards against accidents; this, against a file that was made to fit it.
fn is_consistent(problem: &Problem, extent: Extent, state: &State) -> bool {
    let is_sound = |clock: &Clock| {
        (0.0..=extent.until).contains(&clock.time)
            && clock.steps < 1 << 60
            && (0.0..1e13).contains(&clock.lingering_rate)
    };
    let fits = |leg: &Leg| {
        let count = leg.end.steps.saturating_sub(leg.start.steps) as f64;
        is_sound(&leg.end)
            && leg.end.time > leg.start.time
            && leg.step > 0.0
            && (1.0..=most_steps(&problem.polymer)).contains(&count)
    };
    let ahead = state.pending.as_ref().map(|leg| leg.end.steps);
    let is_in_step = |steps: Option<u64>| match steps {
        None => state.recorded.is_none(),
        Some(steps) => steps == state.clock.steps || Some(steps) == ahead,
    };
    let times = &state.recorder.solution["t"];
    let is_skipped = |time: &f64| Some(*time) > state.recorded && *time < state.clock.time;
    is_sound(&state.clock)
        && !(extent == Extent::of(problem) && problem.times.iter().any(is_skipped))
        && state.cautious_rate >= 0.0
        && state.pending.as_ref().is_none_or(fits)
        && state.ensemble.blocks.iter().all(|block| is_in_step(block.steps))
        && times.is_sorted()
        && times.last().copied() <= state.recorded
        && state.recorded <= Some(state.clock.time)
}

impl Reader<'_> {
    fn clock(&mut self) -> Option<Clock> {
        let steps = self.word()?;
        let [time, lingering_rate, carry_time] = self.array()?;
        Some(Clock { time, steps, lingering_rate, carry_time })
    }

    fn position(&mut self, state: &mut State) -> Option<()> {
        let [recorded, cautious_rate] = self.array()?;
        state.recorded = (recorded >= 0.0).then_some(recorded);
        state.cautious_rate = cautious_rate;
        state.clock = self.clock()?;
        let count = self.word()?;
        if count > 0 {
            let end = self.clock()?;
            let [step] = self.array()?;
            let gradient = |_| Some([self.array()?, self.array()?, self.array()?]);
            let gradients = (0..count).map(gradient).collect::<Option<_>>()?;
            state.pending =
                Some(Leg { start: state.clock, end, step, gradients, is_checked: false });
        }
        Some(())
    }
}
