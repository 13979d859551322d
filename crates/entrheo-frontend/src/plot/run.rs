//! The figure of one run.

use super::axes::{LENGTH, band, column_label, time_label};
use super::figure::Panel;
use super::tensor::tensor_panels;
use super::tracks::track_panels;
use crate::base::number;
use crate::units::UnitSystem;
use entrheo::Solution;

/// Stress and conformation against time, then whichever diagnostics the solution has.
pub fn run_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let table = &solution.table;
    if table.column("id").is_some() {
        return track_panels(solution, units);
    }
    let mut panels = tensor_panels(table, "", units);
    let against_time = |quantity, column| {
        Panel::new(time_label(units), column_label(quantity, table, column, units))
    };
    for (column, quantity) in [
        ("defect_moment", "defect of the next moment"),
        ("defect_norm", "norm of the defect"),
        ("entropy", "entropy (k)"),
    ] {
        let Some(values) = table.column(column) else { continue };
        let mut panel = against_time(quantity, column);
        if column == "defect_moment" {
            // Its unit holds a power of the length, which depends on the order.
            panel.labels[1] = format!("{quantity} (reduced)");
        }
        panels.push_mut(panel).add("", &table["t"], values);
    }
    if let Some(modulus) = table.column("modulus") {
        // The row at rest has no place on a logarithmic axis.
        let first = modulus.len().min(1);
        let errors = band(table, "modulus");
        panels
            .push_mut(Panel {
                logarithmic: [false, true],
                ..against_time("relaxation modulus", "modulus")
            })
            .add("", &table["t"][first..], &modulus[first..])
            .errors = errors.get(first..).unwrap_or_default().to_vec();
    }
    if let Some(field) = solution.field("stretch") {
        let last = field["t"].partition_point(|time| Some(time) < field["t"].last());
        panels.push_mut(Panel::new("spring", "final rms length (√(kT/H))")).add(
            "",
            &field["spring"][last..],
            &field["length"][last..],
        );
    }
    if let Some(field) = solution.field("distribution") {
        let panel = panels.push_mut(Panel::new(LENGTH, "probability density"));
        let mut start = 0;
        for rows in field["t"].chunk_by(|a, b| a == b) {
            let rows = start..start + rows.len();
            panel.add(
                format!("t = {}", number(field["t"][start], 4)),
                &field["length"][rows.clone()],
                &field["density"][rows.clone()],
            );
            start = rows.end;
        }
    }
    panels
}
