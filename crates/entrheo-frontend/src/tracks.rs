//! Runs of a case, one for each particle track of its history.

use crate::case::Case;
use crate::history::Track;
use crate::{Failure, Outcome};
use entrheo::{ErrorKind, Monitor, Solution, Table, cluster};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Runs the case: once, or along each track if its history has ids.
pub fn run(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    let Some(mut history) = case.history()? else {
        return case.run(&case.job()?, Arc::clone(monitor));
    };
    if let Some(track) = history.tracks.pop_if(|track| track.id.is_none()) {
        // The job has its own copy of the rows, so these are freed before the run.
        let mut job = case.with_history({ track }.rows).job()?;
        job.notes.splice(0..0, history.notes);
        return case.run(&job, Arc::clone(monitor));
    }
    if case.has("checkpoint") {
        return Err(
            case.refuse("checkpoint", "a checkpoint holds one track; drop it, or split the file")
        );
    }
    let (count, finished) = (history.tracks.len(), Arc::new(AtomicUsize::new(0)));
    let (overall, counter) = (Arc::clone(monitor), Arc::clone(&finished));
    let shared: Arc<dyn Monitor> =
        Arc::new(move |_: f64| overall.proceed(counter.load(Relaxed) as f64 / count as f64));
    let run_track = |index: usize| {
        let outcome = run_one(case, &history.tracks[index], &shared);
        finished.fetch_add(1, Relaxed);
        outcome
    };
    let outcomes = cluster::map(count, run_track);
    gather(
        history.tracks.into_iter().filter_map(|track| track.id).collect(),
        outcomes,
        history.notes,
    )
}

fn run_one(case: &Case, track: &Track, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    if !monitor.proceed(0.0) {
        let mut failure = Failure::failed("interrupted");
        failure.kind = ErrorKind::Interrupted;
        return Err(failure);
    }
    let case = case.with_history(Arc::clone(&track.rows));
    case.run(&case.job()?, Arc::clone(monitor))
}

/// One solution from those of the tracks. With any failure, it is that failure's partial result.
fn gather(
    ids: Vec<f64>,
    outcomes: Vec<Outcome<Solution>>,
    notes: Vec<String>,
) -> Outcome<Solution> {
    let mut whole = Solution::default();
    whole.notes = notes;
    let complete: Vec<&Table> = outcomes.iter().flatten().map(|solution| &solution.table).collect();
    whole.fields.extend(ensemble(&complete).map(|table| ("ensemble".into(), table)));
    let (mut tables, mut failures) = (Vec::new(), Vec::new());
    let (mut fields, mut remarks) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<f64>>::new());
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
        solution.notes.into_iter().for_each(|note| remarks.entry(note).or_default().push(id));
    }
    if tables.is_empty() {
        return Err(failures.swap_remove(0).1);
    }
    whole.table = stack(tables);
    whole.fields.extend(fields.into_iter().map(|(name, tables)| (name, stack(tables))));
    whole.notes.extend(remarks.into_iter().map(|(note, concerned)| match concerned[..] {
        _ if concerned.len() == ids.len() => note,
        [id] => format!("{note} (track {id})"),
        _ => format!("{note} ({} tracks, the first is {})", concerned.len(), concerned[0]),
    }));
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

/// The columns that all tables have: `auto` may choose another method for each track.
fn common<'a>(tables: impl Iterator<Item = &'a Table> + Clone) -> Vec<String> {
    let names = tables.clone().take(1).flat_map(|table| table.columns().map(|column| column.0));
    names
        .filter(|name| tables.clone().all(|table| table.column(name).is_some()))
        .map(String::from)
        .collect()
}

/// The tables one below another, behind a column `id`.
fn stack(tables: Vec<(f64, Table)>) -> Table {
    let ids = tables.iter().flat_map(|(id, table)| std::iter::repeat_n(*id, table.rows()));
    let start = Table::default().with("id", ids.collect());
    common(tables.iter().map(|table| &table.1)).into_iter().fold(start, |stacked, name| {
        let values =
            tables.iter().map(|table| &table.1[name.as_str()]).collect::<Vec<_>>().concat();
        stacked.with(name, values)
    })
}

/// The mean and standard deviation at the times of the longest track, over those that last so long.
fn ensemble(tables: &[&Table]) -> Option<Table> {
    let end = |table: &Table| table["t"].last().copied().unwrap_or(f64::NEG_INFINITY);
    let longest = tables.iter().max_by(|a, b| end(a).total_cmp(&end(b)))?;
    let names: Vec<&str> =
        longest.tensor("tau_").chain(longest.tensor("c_")).map(|it| it.0).collect();
    let moments = names.iter().flat_map(|name| [name.to_string(), format!("{name}_sd")]);
    let mut ensemble = Table::new(["t".to_string(), "tracks".into()].into_iter().chain(moments));
    for &time in &longest["t"] {
        let alive: Vec<_> =
            tables.iter().filter(|table| time <= end(table) * (1.0 + 1e-12)).collect();
        let count = alive.len() as f64;
        let mut row = vec![time, count];
        for name in &names {
            let values: Vec<f64> =
                alive.iter().map(|table| interpolate(&table["t"], &table[name], time)).collect();
            let mean = values.iter().sum::<f64>() / count;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            row.extend([mean, (squares / count).sqrt()]);
        }
        ensemble.push(&row);
    }
    Some(ensemble)
}

fn interpolate(times: &[f64], values: &[f64], time: f64) -> f64 {
    let next = times.partition_point(|earlier| *earlier < time).min(times.len() - 1);
    if next == 0 {
        return values[0];
    }
    let share = (times[next] - time) / (times[next] - times[next - 1]);
    values[next] + share * (values[next - 1] - values[next])
}
