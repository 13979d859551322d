//! The errors that some weights leave, as a table.

use super::example::Example;
use super::misfit::Weights;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The largest expected and true error of a flow's rows.
fn peaks(rows: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|n| rows.iter().map(|row| row[n]).max_by(f64::total_cmp).unwrap_or(0.0))
}

/// For each kind of flow, fitted or not: the median, the ninth decile and the worst of the peak errors.
pub fn summary(examples: &[Example], weights: &Weights) -> String {
    let rows: Vec<_> = examples.par_iter().map(|it| it.judged(weights)).collect();
    let errors: Vec<f64> = rows.iter().map(|rows| peaks(rows)[1]).collect();
    let mut groups: BTreeMap<_, Vec<(f64, &Example)>> = BTreeMap::new();
    for (example, &error) in examples.iter().zip(&errors) {
        let all = (example.rows.len() > 1).then_some("all that change");
        for kind in all.into_iter().chain([&*example.kind]) {
            groups.entry((!example.is_fitted, kind)).or_default().push((error, example));
        }
    }
    let mut table = "| flows | fitted | count | median | nine in ten | worst | at b, Wi |\n|---|---|---|---|---|---|---|\n".to_string();
    for ((is_unseen, kind), mut errors) in groups {
        errors.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = errors.len();
        let [median, decile, worst] =
            [count / 2, 9 * count / 10, count - 1].map(|it| 100.0 * errors[it].0);
        let Example { b, weissenberg, .. } = errors[count - 1].1;
        let fitted = if is_unseen { "no" } else { "yes" };
        table += &format!(
            "| {kind} | {fitted} | {count} | {median:.1}% | {decile:.1}% | {worst:.1}% | {b:.0}, {weissenberg:.2} |\n"
        );
    }
    table + &alarms(examples, &rows)
}

/// How well the indicator of cells picks out the large errors in unseen flows from rest.
fn alarms(examples: &[Example], rows: &[Vec<[f64; 2]>]) -> String {
    const LARGE: f64 = 0.05;
    const SMALL: f64 = 0.02;
    let unseen = examples.iter().zip(rows).filter(|(it, _)| !it.is_fitted && it.start.is_empty());
    let flows: Vec<&[[f64; 2]]> = unseen.map(|(_, rows)| &rows[..]).collect();
    let mut table = "\n| counted | expected error above | of those over 5% off | of those under 2% off |\n|---|---|---|---|\n".to_string();
    for (name, pairs) in
        [("rows", flows.concat()), ("flows", flows.iter().copied().map(peaks).collect())]
    {
        for limit in [0.02, 0.03, 0.05] {
            let [hits, false_alarms] = [LARGE..f64::INFINITY, 0.0..SMALL].map(|errors| {
                let alike = || pairs.iter().filter(|it| errors.contains(&it[1]));
                format!("{} of {}", alike().filter(|it| it[0] > limit).count(), alike().count())
            });
            table += &format!("| {name} | {limit} | {hits} | {false_alarms} |\n");
        }
    }
    table
}
