//! The figure of a run along several tracks.

use super::{Figure, Panel, STRESS, TIME, run::tensor_panel};
use entrheo::Solution;

/// More curves could not be told apart.
const SHOWN: usize = 6;

/// The ensemble's mean with its spread, and the stretch along the first tracks.
pub fn figure(solution: &Solution, title: String) -> Figure {
    let (table, mut panels) = (&solution.table, Vec::new());
    if let Some(ensemble) = solution.field("ensemble") {
        panels.push(tensor_panel(ensemble, "tau_", "τ", &format!("mean {STRESS}")));
        panels.push(tensor_panel(ensemble, "c_", "c", "mean conformation (kT/H)"));
    }
    let panel = panels.push_mut(Panel::new(TIME, "trace of the conformation (kT/H)"));
    let diagonal: Vec<_> =
        ["c_xx", "c_yy", "c_zz"].iter().filter_map(|name| table.column(name)).collect();
    let mut start = 0;
    for ids in table["id"].chunk_by(|a, b| a == b).take(SHOWN) {
        let rows = start..start + ids.len();
        let trace: Vec<f64> =
            rows.clone().map(|row| diagonal.iter().map(|it| it[row]).sum()).collect();
        start = rows.end;
        panel.add(format!("track {}", ids[0]), &table["t"][rows], &trace);
    }
    Figure { title, panels }
}
