//! The figures of material functions.

use super::{Figure, Panel, STRESS, Style, band};
use entrheo::{Solution, Table};

/// Magnitudes on logarithmic axes.
fn curves(table: &Table, x: &str, labels: [&str; 2], columns: &[(&str, &str)]) -> Option<Panel> {
    let mut panel = Panel { logarithmic: [true; 2], ..Panel::new(labels[0], labels[1]) };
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
            if rows.len() < 8 {
                series.style = Style::Points;
            }
        }
    }
    (!panel.series.is_empty()).then_some(panel)
}

/// Viscosity, normal stress and conformation against the rate.
pub fn sweep_figure(solution: &Solution, title: String) -> Figure {
    let panel = |label, columns: &[(&str, &str)]| {
        curves(&solution.table, "rate", ["rate (1/λ_{H})", label], columns)
    };
    let panels = [
        panel("viscosity (nkT λ_{H})", &[("eta", "polymer"), ("eta_total", "total")]),
        panel(
            "extensional viscosity (nkT λ_{H})",
            &[("eta_e", "polymer"), ("eta_e_total", "total")],
        ),
        panel("Ψ₁ (nkT λ_{H}²)", &[("psi1", "")])
            .or_else(|| panel("conformation c_{xx} (kT/H)", &[("c_xx", "")])),
    ];
    Figure { title, panels: panels.into_iter().flatten().collect() }
}

/// G′ and G″ against the frequency.
pub fn moduli_figure(solution: &Solution, title: String) -> Figure {
    let labels = ["angular frequency (1/λ_{H})", "polymer modulus (nkT)"];
    Figure {
        title,
        panels: curves(
            &solution.table,
            "omega",
            labels,
            &[("g_prime", "G′"), ("g_double_prime", "G″")],
        )
        .into_iter()
        .collect(),
    }
}

/// The Lissajous curves and the harmonics.
pub fn laos_figure(solution: &Solution, title: String) -> Figure {
    let mut panels = Vec::new();
    if let Some(cycle) = solution.field("cycle") {
        for (column, label) in [("strain", "strain"), ("rate", "rate (1/λ_{H})")] {
            panels.push_mut(Panel::new(label, STRESS.replace(" (", " τ_{xy} ("))).add(
                "",
                &cycle[column],
                &cycle["tau_xy"],
            );
        }
        let first: Vec<f64> =
            cycle["tau_xx"].iter().zip(&cycle["tau_yy"]).map(|(xx, yy)| xx - yy).collect();
        panels.push_mut(Panel::new("strain", "N₁ (nkT)")).add("", &cycle["strain"], &first);
    }
    let harmonics = panels.push_mut(Panel {
        logarithmic: [false, true],
        ..Panel::new("harmonic n", "intensity I_{n}/I₁")
    });
    let series = harmonics.add("", &solution["harmonic"], &solution["intensity"]);
    (series.style, series.errors) = (Style::Points, band(&solution.table, "intensity"));
    Figure { title, panels }
}
