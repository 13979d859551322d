//! The state of a run as bytes. `docs/brownian.md` describes the format.

use super::Settings;
use super::clock::Clock;
use super::output::field_columns;
use super::run::State;
use crate::report::column::Column;
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::prose::Short;
use crate::report::table::Table;
use crate::run::problem::Problem;
use crate::run::recorder::schedule;
use std::io;

const MAGIC: &[u8; 8] = b"entrheoB";
/// Raise this when the layout changes, and go on reading the old one.
const VERSION: u64 = 1;

/// Where a [`Brownian`](super::Brownian) run keeps its checkpoint.
pub trait CheckpointStore: Send + Sync {
    /// The bytes last saved, if there are any. The run resumes from them.
    fn load(&self) -> io::Result<Option<Vec<u8>>>;

    /// Whether to save now. A run also saves when it is interrupted and when it ends.
    fn is_due(&self) -> bool;

    /// Replaces the saved bytes, whole or not at all.
    fn save(&self, bytes: &[u8]) -> io::Result<()>;
}

/// A digest of all that decides the results. It is part of the format: a new setting may enter it
/// only where it departs from its default.
fn fingerprint(problem: &Problem, settings: &Settings) -> u64 {
    let Settings { ensemble, dt, seed, variance_reduction, trajectories, average_from, .. } =
        *settings;
    let polymer = &problem.polymer;
    let mut out = Writer(problem.flow.identity());
    out.text(polymer.spring().name());
    for count in
        [polymer.beads(), polymer.dimensions(), problem.times.len(), ensemble, trajectories]
    {
        out.word(count as u64);
    }
    out.word(seed);
    out.word(variance_reduction.into());
    let repulsion = polymer.excluded_volume().map_or([0.0; 2], |law| [law.strength, law.range]);
    out.numbers(&[polymer.b(), polymer.hydrodynamics().h_star(), problem.until()]);
    out.numbers(&[dt.unwrap_or(-1.0), average_from.unwrap_or(-1.0)]);
    out.numbers(&repulsion);
    out.numbers(&problem.start.unwrap_or_default().components());
    out.numbers(&problem.snapshots);
    crc32fast::hash(&out.0).into()
}

pub fn save(
    store: &dyn CheckpointStore,
    problem: &Problem,
    settings: &Settings,
    state: &State,
) -> Result<()> {
    let State { clock, recorded, recorder, ensemble } = state;
    let mut out = Writer(MAGIC.to_vec());
    for word in [VERSION, fingerprint(problem, settings), clock.steps, *recorded as u64] {
        out.word(word);
    }
    out.numbers(&[clock.time, clock.lingering_step_rate]);
    out.table(&recorder.solution.table);
    out.word(recorder.solution.fields.len() as u64);
    for (name, table) in &recorder.solution.fields {
        out.text(name);
        out.table(table);
    }
    for block in &ensemble.blocks {
        out.word(block.steps.map_or(0, |steps| steps + 1));
        if block.steps.is_some() {
            block.numbers().for_each(|lanes| out.numbers(&lanes.0));
        }
    }
    let checksum = crc32fast::hash(&out.0);
    out.0.extend(checksum.to_le_bytes());
    store.save(&out.0).map_err(|error| Error::failed_at(clock.time, error))
}

/// Replaces a fresh `state` by the saved one, if there is one.
pub fn restore(
    store: &dyn CheckpointStore,
    problem: &Problem,
    settings: &Settings,
    state: &mut State,
) -> Result<()> {
    let refuse = |reason: &str| {
        let message =
            format!("the checkpoint {reason}; remove it to start afresh, or name another");
        Error::invalid("checkpoint", message)
    };
    let Some(bytes) = store.load().map_err(|error| refuse(&format!("cannot be read: {error}")))?
    else {
        return Ok(());
    };
    let damaged = || refuse("is damaged, or is another kind of file");
    let (body, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
    let intact = crc32fast::hash(body) == u32::from_le_bytes(*checksum);
    let mut reader = Reader(body.strip_prefix(MAGIC).filter(|_| intact).ok_or_else(damaged)?);
    if reader.word() != Some(VERSION) {
        return Err(refuse("is from a later version of entrheo"));
    }
    if reader.word() != Some(fingerprint(problem, settings)) {
        return Err(refuse("is of another case, and resumes only with its own settings"));
    }
    reader.state(problem, settings, state).ok_or_else(damaged)?;
    let note = format!("resumed from the checkpoint at t = {}", Short(state.clock.time));
    state.recorder.solution.add_notes([Note::remark(note)]);
    Ok(())
}

struct Writer(Vec<u8>);

impl Writer {
    fn word(&mut self, word: u64) {
        self.0.extend(word.to_le_bytes());
    }

    fn numbers(&mut self, numbers: &[f64]) {
        numbers.iter().for_each(|number| self.word(number.to_bits()));
    }

    fn text(&mut self, text: &str) {
        self.word(text.len() as u64);
        self.0.extend(text.as_bytes());
    }

    fn table(&mut self, table: &Table) {
        self.word(table.columns().count() as u64);
        table.columns().for_each(|(name, _)| self.text(name));
        self.word(table.rows() as u64);
        for row in 0..table.rows() {
            table.columns().for_each(|(_, values)| self.numbers(&values[row..=row]));
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn word(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    fn numbers(&mut self, numbers: &mut [f64]) -> Option<()> {
        numbers.iter_mut().try_for_each(|number| {
            *number = f64::from_bits(self.word()?);
            number.is_finite().then_some(())
        })
    }

    fn text(&mut self) -> Option<String> {
        let length = self.word()?.try_into().ok()?;
        String::from_utf8(self.0.split_off(..length)?.into()).ok()
    }

    /// A table that must have these `columns`.
    fn table(&mut self, columns: Vec<Column>) -> Option<Table> {
        let names: Vec<String> = (0..self.word()?).map(|_| self.text()).collect::<Option<_>>()?;
        names
            .iter()
            .map(String::as_str)
            .eq(columns.iter().map(|column| &*column.name))
            .then_some(())?;
        let mut row = vec![0.0; names.len()];
        let mut table = Table::of(columns);
        for _ in 0..self.word()? {
            self.numbers(&mut row)?;
            table.push(&row);
        }
        Some(table)
    }

    fn state(&mut self, problem: &Problem, settings: &Settings, state: &mut State) -> Option<()> {
        let steps = self.word()?;
        let recorded = self.word()? as usize;
        let mut clock = [0.0; 2];
        self.numbers(&mut clock)?;
        let [time, lingering_step_rate] = clock;
        (state.clock, state.recorded) =
            (Clock { time, steps, lingering_step_rate, carry_time: 0.0 }, recorded);
        let solution = &mut state.recorder.solution;
        solution.table = self.table(solution.table.headings().cloned().collect())?;
        solution.fields = (0..self.word()?)
            .map(|_| {
                let name = self.text()?;
                let table = self.table(field_columns(problem, &name)?)?;
                Some((name, table))
            })
            .collect::<Option<_>>()?;

        // The checksum guards against accidents; these, against a file that was made to fit it.
        let dues = schedule(problem);
        let (past, coming) = dues.split_at_checked(recorded)?;
        let span = past.last().map_or(0.0, |due| due.time)
            ..=coming.first().map_or(problem.until(), |due| due.time);
        let fits = span.contains(&time)
            && steps < 1 << 60
            && (0.0..1e13).contains(&lingering_step_rate)
            && solution.table.rows() == past.iter().filter(|due| due.row).count();
        fits.then_some(())?;
        for block in &mut state.ensemble.blocks {
            block.steps = self.word()?.checked_sub(1);
            if block.steps.is_some() {
                block.allocate(&problem.polymer, settings);
                block.numbers_mut().try_for_each(|lanes| self.numbers(&mut lanes.0))?;
            } else if recorded > 0 {
                return None;
            }
        }
        self.0.is_empty().then_some(())
    }
}
