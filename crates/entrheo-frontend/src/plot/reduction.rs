//! The figure of a reduction.

use super::axes::time_label;
use super::figure::Panel;
use crate::base::number;
use crate::units::UnitSystem;
use entrheo::{Check, Dimension};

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
        panel.add("fitted modes", &curves["t"], &curves["reduced"]);
        panel.add("FENE-P", &curves["t"], &curves["fene_p"]);
        panel.add(reference, &curves["t"], &curves["reference"]).as_reference(MARKERS);
        panel
    };
    shown.into_iter().map(panel).collect()
}
