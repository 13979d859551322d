//! The mean and the spread over the tracks of a history.

use super::columns::{append, dimension};
use entrheo::{Dimension, Table};

/// Tracks that end within this share of a time count as lasting until then.
const ROUNDING: f64 = 1e-12;

/// The mean and standard deviation at the times of the longest track, over those that last so long.
pub fn ensemble(tables: &[&Table]) -> Option<Table> {
    let end = |table: &Table| table["t"].last().copied().unwrap_or(f64::NEG_INFINITY);
    let longest = tables.iter().max_by(|a, b| end(a).total_cmp(&end(b)))?;
    let names: Vec<&str> =
        longest.tensor("tau_").chain(longest.tensor("c_")).map(|column| column.0).collect();
    let mut ensemble = Table::default();
    append(&mut ensemble, "t", Dimension::TIME, vec![]);
    append(&mut ensemble, "tracks", Dimension::NONE, vec![]);
    for name in &names {
        for suffix in ["", "_sd"] {
            append(&mut ensemble, format!("{name}{suffix}"), dimension(longest, name), vec![]);
        }
    }
    for &time in &longest["t"] {
        let lasting: Vec<_> =
            tables.iter().filter(|table| time <= end(table) * (1.0 + ROUNDING)).collect();
        let count = lasting.len() as f64;
        let mut row = vec![time, count];
        for name in &names {
            let values: Vec<f64> =
                lasting.iter().map(|table| interpolate(&table["t"], &table[name], time)).collect();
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
