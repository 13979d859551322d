//! The figures of material functions.

use super::axes::{band, column_label};
use super::figure::{Panel, Style};
use crate::units::UnitSystem;
use entrheo::{Solution, Table};

/// Magnitudes on logarithmic axes, if the table has any of the `columns`. Each column comes with
/// its entry in the legend.
fn curves(
    table: &Table,
    x: &str,
    quantities: [&str; 2],
    columns: &[(&str, &str)],
    units: UnitSystem,
) -> Option<Panel> {
    let x_label = column_label(quantities[0], table, x, units);
    let y_label = column_label(quantities[1], table, columns[0].0, units);
    let mut panel = Panel { logarithmic: [true; 2], ..Panel::new(x_label, y_label) };
    for (column, label) in columns.iter().filter(|column| table.column(column.0).is_some()) {
        for (sign, label) in [(1.0, label.to_string()), (-1.0, format!("{label} (reversed flow)"))]
        {
            let rows: Vec<usize> =
                (0..table.rows()).filter(|row| sign * table[x][*row] > 0.0).collect();
            if rows.is_empty() && (sign < 0.0 || table[x].iter().any(|value| *value < 0.0)) {
                continue;
            }
            let magnitudes = |values: &[f64]| {
                rows.iter().filter_map(|row| Some(values.get(*row)?.abs())).collect::<Vec<_>>()
            };
            let series =
                panel.add(label.trim(), &magnitudes(&table[x]), &magnitudes(&table[column]));
            series.errors = magnitudes(&band(table, column));
            series.style = Style::for_rows(rows.len(), series.style);
        }
    }
    (!panel.series.is_empty()).then_some(panel)
}

/// Viscosity, normal stress and conformation against the rate.
pub fn sweep_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let panel = |quantity, columns: &[(&str, &str)]| {
        let (x, label) = solution
            .table
            .column("weissenberg")
            .map_or(("rate", "rate"), |_| ("weissenberg", "Wi, on the longest time"));
        curves(&solution.table, x, [label, quantity], columns, units)
    };
    let panels = [
        panel("viscosity", &[("eta", "polymer"), ("eta_total", "total")]),
        panel("extensional viscosity", &[("eta_e", "polymer"), ("eta_e_total", "total")]),
        panel("Ψ₁", &[("psi1", "")])
            .or_else(|| panel("conformation c_{xx} (kT/H)", &[("c_xx", "")])),
    ];
    panels.into_iter().flatten().collect()
}

/// G′ and G″ against the frequency.
pub fn moduli_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let quantities = ["angular frequency", "modulus"];
    let columns = [
        ("g_prime", "G′"),
        ("g_double_prime", "G″, polymer"),
        ("g_double_prime_total", "G″, total"),
    ];
    curves(&solution.table, "omega", quantities, &columns, units).into_iter().collect()
}

/// The Lissajous curves and the harmonics.
pub fn laos_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let mut panels = Vec::new();
    if let Some(cycle) = solution.field("cycle") {
        let label = |quantity, column| column_label(quantity, cycle, column, units);
        for x in ["strain", "rate"] {
            let panel = Panel::new(label(x, x), label("polymer stress τ_{xy}", "tau_xy"));
            panels.push_mut(panel).add("", &cycle[x], &cycle["tau_xy"]);
        }
        let n1: Vec<f64> =
            cycle["tau_xx"].iter().zip(&cycle["tau_yy"]).map(|(xx, yy)| xx - yy).collect();
        panels.push_mut(Panel::new("strain", label("N₁", "tau_xx"))).add("", &cycle["strain"], &n1);
    }
    let harmonics = panels.push_mut(Panel {
        logarithmic: [false, true],
        ..Panel::new("harmonic n", "intensity I_{n}/I₁")
    });
    let series = harmonics.add("", &solution["harmonic"], &solution["intensity"]);
    series.style = Style::Points;
    series.errors = band(&solution.table, "intensity");
    panels
}
