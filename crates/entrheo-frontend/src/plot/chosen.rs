//! A panel of the columns that the user names.

use super::axes::{band, column_label};
use super::figure::{Panel, Style};
use crate::base::suggest;
use crate::units::UnitSystem;
use entrheo::Table;

/// `axes` are the abscissa and then the ordinates, each perhaps after `log:`.
pub fn chosen_panel(table: &Table, axes: &[String], units: UnitSystem) -> Result<Panel, String> {
    let names: Vec<&str> = axes.iter().map(|axis| axis.trim_start_matches("log:")).collect();
    if let Some(name) = names.iter().find(|name| table.column(name).is_none()) {
        return Err(format!(
            "there is no column `{name}` to plot; {}",
            suggest(name, table.columns().map(|column| column.0))
        ));
    }
    let [x, ordinates @ ..] = &names[..] else {
        return Err("name the columns, as in strain,log:eta_e".into());
    };
    let first = ordinates.first().ok_or("name two columns or more, as in strain,log:eta_e")?;
    let is_alike = ordinates.iter().all(|name| table.dimension(name) == table.dimension(first));
    let y_label = if is_alike {
        column_label(&ordinates.join(", "), table, first, units)
    } else {
        "value".into()
    };
    let is_log = |axes: &[String]| axes.iter().any(|axis| axis.starts_with("log:"));
    let mut panel = Panel {
        logarithmic: [is_log(&axes[..1]), is_log(&axes[1..])],
        ..Panel::new(column_label(x, table, x, units), y_label)
    };
    for name in ordinates {
        let label = if ordinates.len() > 1 {
            column_label(name, table, name, units)
        } else {
            String::new()
        };
        let series = panel.add(label, &table[x], &table[name]);
        series.errors = band(table, name);
        series.style = Style::for_rows(table.rows(), series.style);
    }
    Ok(panel)
}
