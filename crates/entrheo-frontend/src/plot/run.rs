//! The figure of one run.

use super::{Figure, LENGTH, Panel, STRESS, TIME};
use crate::write::number;
use entrheo::{Solution, Table};

/// The half-width of the band around a column: its error, the spread, or two standard errors.
pub(crate) fn band(table: &Table, column: &str) -> Vec<f64> {
    if let Some(errors) = table.column(&format!("{column}_error")) {
        return errors.iter().map(|error| if error.is_finite() { *error } else { 0.0 }).collect();
    }
    if let Some(estimate) = table.column("error_estimate").filter(|_| column.starts_with("tau_")) {
        return estimate.to_vec();
    }
    if let Some(spread) = table.column(&format!("{column}_sd")) {
        return spread.to_vec();
    }
    table
        .column(&format!("{column}_se"))
        .unwrap_or_default()
        .iter()
        .map(|error| 2.0 * error)
        .collect()
}

/// The components of a tensor that are visible beside its largest.
pub(super) fn tensor_panel(table: &Table, prefix: &str, symbol: &str, label: &str) -> Panel {
    let peak = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
    let components: Vec<_> =
        table.tensor(prefix).map(|(name, values)| (&name[prefix.len()..], values)).collect();
    let largest = components.iter().map(|component| peak(component.1)).fold(0.0, f64::max);
    let mut panel = Panel::new(TIME, label);
    for (name, values) in
        components.into_iter().filter(|component| peak(component.1) >= 1e-9 * largest)
    {
        let series = panel.add(format!("{symbol}_{{{name}}}"), &table["t"], values);
        // The error estimate is that of the largest component.
        if peak(values) == largest || table.column("error_estimate").is_none() {
            series.errors = band(table, &format!("{prefix}{name}"));
        }
    }
    panel
}

/// Stress and conformation against time, then whichever diagnostics the solution has.
pub fn run_figure(solution: &Solution, title: String) -> Figure {
    let table = &solution.table;
    if table.column("id").is_some() {
        return super::tracks::figure(solution, title);
    }
    let mut panels = vec![
        tensor_panel(table, "tau_", "τ", STRESS),
        tensor_panel(table, "c_", "c", "conformation (kT/H)"),
    ];
    for (column, label) in [
        ("defect_moment", "defect of the next moment (reduced)"),
        ("defect_norm", "norm of the defect (1/λ_{H})"),
        ("entropy", "entropy (k)"),
    ] {
        if let Some(values) = table.column(column) {
            panels.push_mut(Panel::new(TIME, label)).add("", &table["t"], values);
        }
    }
    if let Some(modulus) = table.column("modulus") {
        // The row at rest has no place on a logarithmic axis.
        let (first, errors) = (modulus.len().min(1), band(table, "modulus"));
        panels
            .push_mut(Panel {
                logarithmic: [false, true],
                ..Panel::new(TIME, "relaxation modulus (nkT)")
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
    Figure { title, panels }
}
