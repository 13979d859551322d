//! The defects of a closure, beside the rate of relaxation.

use super::axes::time_label;
use super::figure::Panel;
use crate::units::{UnitSystem, superscript};
use entrheo::{Dimension, Table};

/// A defect below this share of the rate of relaxation is rounding.
const ROUNDING: f64 = 1e-8;

/// Both are rates at which the distribution leaves the closure's, so 1/λ_H is what to judge them by.
pub fn defect_panels(
    table: &Table,
    units: UnitSystem,
    relaxation_time: f64,
    order: usize,
) -> Option<Panel> {
    let mut panel = Panel {
        logarithmic: [false, true],
        ..Panel::new(time_label(units), units.label("relative defect", Dimension::RATE))
    };
    let times = table.column("t")?;
    let trace = |row: usize| {
        ["c_xx", "c_yy", "c_zz"]
            .iter()
            .filter_map(|name| Some(table.column(name)?[row]))
            .sum::<f64>()
    };
    let moment = format!(
        "|Δ| of ⟨Q{}⟩/⟨Q²⟩{}",
        superscript(&(2 * order + 2).to_string()),
        superscript(&(order + 1).to_string())
    );
    for (column, label, power) in
        [("defect_moment", moment.as_str(), order as i32 + 1), ("defect_norm", "‖Δ‖", 0)]
    {
        let Some(values) = table.column(column) else { continue };
        let relative =
            values.iter().enumerate().map(|(row, value)| value.abs() / trace(row).powi(power));
        let relative: Vec<f64> = relative
            .map(|rate| if rate * relaxation_time > ROUNDING { rate } else { f64::NAN })
            .collect();
        if relative.iter().any(|rate| rate.is_finite()) {
            panel.add(label, times, &relative);
        }
    }
    panel.series.first()?;
    panel
        .add(
            "relaxation, 1/λ_{H}",
            &[times[0], times[times.len() - 1]],
            &[relaxation_time.recip(); 2],
        )
        .as_guide();
    Some(panel)
}
