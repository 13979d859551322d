//! Runs of a case, one for each particle track of its history.

use super::columns::stack;
use super::ensemble::ensemble;
use crate::base::{Failure, Outcome};
use crate::case::Case;
use crate::case::keys::CHECKPOINT;
use crate::read::history::History;
use entrheo::{ErrorKind, Monitor, Note, Solution, Table, cluster};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Gives `run` the case with each track as its history, and its index, and gathers the solutions.
pub fn run_tracks(
    case: &Case,
    history: History,
    monitor: &Arc<dyn Monitor>,
    run: fn(&Case, usize, &Arc<dyn Monitor>) -> Outcome<Solution>,
) -> Outcome<Solution> {
    if case.has(CHECKPOINT) {
        return Err(
            case.refuse(CHECKPOINT, "a checkpoint holds one track; drop it, or split the file")
        );
    }
    let count = history.tracks.len();
    let finished = Arc::new(AtomicUsize::new(0));
    let by_tracks: Arc<dyn Monitor> = {
        let overall = Arc::clone(monitor);
        let finished = Arc::clone(&finished);
        Arc::new(move |_: f64| overall.proceed(finished.load(Relaxed) as f64 / count as f64))
    };
    let outcomes = cluster::map(count, |index| {
        if !by_tracks.proceed(0.0) {
            let mut failure = Failure::failed("interrupted");
            failure.kind = ErrorKind::Interrupted;
            return Err(failure);
        }
        let outcome =
            run(&case.with_history(Arc::clone(&history.tracks[index].rows)), index, &by_tracks);
        finished.fetch_add(1, Relaxed);
        outcome
    });
    let ids = history.tracks.into_iter().filter_map(|track| track.id).collect();
    gather(ids, outcomes, history.notes)
}

/// One solution from those of the tracks. With any failure, it is that failure's partial result.
fn gather(ids: Vec<f64>, outcomes: Vec<Outcome<Solution>>, notes: Vec<Note>) -> Outcome<Solution> {
    let mut whole = Solution::default();
    whole.remarks = notes;
    let complete: Vec<&Table> = outcomes.iter().flatten().map(|solution| &solution.table).collect();
    whole.fields.extend(ensemble(&complete).map(|table| ("ensemble".into(), table)));
    let mut tables = Vec::new();
    let mut failures = Vec::new();
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    // Each note by its text, with the tracks that have it.
    let mut remarks = BTreeMap::new();
    for (&id, outcome) in ids.iter().zip(outcomes) {
        let solution = outcome.map(Some).unwrap_or_else(|mut failure| {
            let partial = failure.partial.take();
            failures.push((id, failure));
            partial.map(|partial| *partial)
        });
        let Some(solution) = solution else { continue };
        whole.steps += solution.steps;
        tables.push((id, solution.table));
        solution
            .fields
            .into_iter()
            .for_each(|(name, table)| fields.entry(name).or_default().push((id, table)));
        for note in solution.remarks {
            remarks.entry(note.to_string()).or_insert((note, Vec::new())).1.push(id);
        }
    }
    if tables.is_empty() {
        return Err(failures.swap_remove(0).1);
    }
    whole.table = stack("id", tables);
    whole.fields.extend(fields.into_iter().map(|(name, tables)| (name, stack("id", tables))));
    for (mut note, concerned) in remarks.into_values() {
        note.message += &match concerned[..] {
            _ if concerned.len() == ids.len() => String::new(),
            [id] => format!(" (track {id})"),
            _ => format!(" ({} tracks, the first is {})", concerned.len(), concerned[0]),
        };
        whole.remarks.push(note);
    }
    if failures.is_empty() {
        return Ok(whole);
    }
    let interrupted = |failure: &Failure| failure.kind == ErrorKind::Interrupted;
    let reasons = failures.iter().filter(|(_, failure)| !interrupted(failure));
    let reasons: String = reasons.map(|(id, failure)| format!("\ntrack {id}: {failure}")).collect();
    let mut failure = Failure::failed(format!(
        "{} of {} tracks did not finish, and are not in the ensemble{reasons}",
        failures.len(),
        ids.len()
    ));
    if failures.iter().any(|(_, failure)| interrupted(failure)) {
        failure.kind = ErrorKind::Interrupted;
    }
    failure.partial = Some(Box::new(whole));
    Err(failure)
}
