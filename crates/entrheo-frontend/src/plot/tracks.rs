//! The figure of a run along several tracks.

use super::axes::time_label;
use super::figure::Panel;
use super::tensor::tensor_panels;
use crate::units::UnitSystem;
use entrheo::Solution;

/// More curves could not be told apart.
const SHOWN: usize = 6;

/// The ensemble's mean with its spread, and the stretch along the first tracks.
pub fn track_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let table = &solution.table;
    let ensemble = solution.field("ensemble");
    let mut panels = ensemble.map_or_else(Vec::new, |means| tensor_panels(means, "mean ", units));
    let panel = panels.push_mut(Panel::new(time_label(units), "trace of the conformation (kT/H)"));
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
    panels
}
