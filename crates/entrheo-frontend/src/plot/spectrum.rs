//! The figure of a spectrum.

use super::axes::LENGTH;
use super::figure::{Panel, Style};
use crate::units::UnitSystem;
use entrheo::{Dimension, Solution};

const SHOWN_MODES: usize = 5;

/// The relaxation times, and the first eigenfunctions if there are any.
pub fn spectrum_panels(solution: &Solution, units: UnitSystem) -> Vec<Panel> {
    let label = units.label("relaxation time", Dimension::TIME);
    let mut times = Panel { logarithmic: [false, true], ..Panel::new("mode", label) };
    for (name, values) in solution.table.columns().filter(|column| column.0.ends_with("time")) {
        let series = times.add(name.replace('_', " "), &solution["mode"], values);
        series.style = if name == "exact_time" { Style::Solid } else { Style::Points };
    }
    let mut panels = vec![times];
    if let Some(functions) = solution.field("eigenfunctions") {
        let panel = panels.push_mut(Panel::new(LENGTH, "φ × √(density at rest)"));
        for (name, values) in
            functions.columns().filter(|column| column.0.starts_with("mode_")).take(SHOWN_MODES)
        {
            let weighted: Vec<f64> = values
                .iter()
                .zip(&functions["equilibrium"])
                .map(|(value, density)| value * density.sqrt())
                .collect();
            panel.add(name.replace('_', " "), &functions["length"], &weighted);
        }
    }
    panels
}
