//! The figure of a reduction.

use super::axes::time_label;
use super::figure::Panel;
use crate::base::number;
use crate::units::UnitSystem;
use entrheo::{Check, Dimension};

/// A long relaxation has few rows, and would squeeze the flow itself against the axis.
fn rows_shown(times: &[f64]) -> usize {
    let end = 1.5 * times[times.len() * 9 / 10];
    times.partition_point(|time| *time <= end)
}

/// For each kind of flow, the check on which the modes do worst; for tracks, the worst few.
pub fn reduction_panels(checks: &[Check], reference: &str, units: UnitSystem) -> Vec<Panel> {
    const TRACKS_SHOWN: usize = 6;
    const MARKERS: usize = 45;
    let mut shown = Vec::new();
    for kind in checks.chunk_by(|a, b| a.kind == b.kind) {
        let mut worst: Vec<&Check> = kind.iter().collect();
        worst.sort_by(|a, b| b.error.total_cmp(&a.error));
        shown.extend(worst.into_iter().take(if kind.len() == checks.len() {
            TRACKS_SHOWN
        } else {
            1
        }));
    }
    let panel = |check: &Check| {
        let stress =
            units.label(&format!("polymer stress τ_{{{}}}", check.component), Dimension::STRESS);
        let title = format!("{}, Wi = {}", check.kind, number(check.weissenberg, 3));
        let mut panel = Panel { title, ..Panel::new(time_label(units), stress) };
        let curves = &check.curves;
        let rows = ..rows_shown(&curves["t"]);
        let times = &curves["t"][rows];
        panel.add("fitted modes", times, &curves["reduced"][rows]);
        panel.add("FENE-P", times, &curves["fene_p"][rows]);
        panel.add(reference, times, &curves["reference"][rows]).as_reference(MARKERS);
        panel
    };
    shown.into_iter().map(panel).collect()
}
