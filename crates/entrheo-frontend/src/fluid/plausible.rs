//! Remarks on a fluid that is probably not what its author meant.

use super::{AVOGADRO, units};
use crate::Outcome;
use crate::case::Case;
use crate::write::number;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

/// The values that dilute solutions have, in SI, and the unit that a bare number may have meant.
const RANGES: [(&str, units::Units, RangeInclusive<f64>, &str); 6] = [
    ("molar_mass", units::MOLAR_MASS, 0.2..=2e5, "g/mol"),
    ("concentration", units::CONCENTRATION, 1e-9..=50.0, "ppm"),
    ("temperature", units::TEMPERATURE, 150.0..=800.0, "K"),
    ("contour_length", units::LENGTH, 1e-9..=1e-2, "µm"),
    ("kuhn_length", units::LENGTH, 1e-10..=1e-4, "nm"),
    ("gyration_radius", units::LENGTH, 1e-10..=1e-4, "nm"),
];
/// R_g/√M of the most compact coils, in m/√(kg/mol); polystyrene in a theta solvent has 9·10⁻¹⁰.
const COMPACT_COIL: f64 = 6e-10;

impl Case {
    /// Warns of values that no dilute solution has, and notes the keys of `[fluid]` that do nothing.
    pub(crate) fn review_fluid(&self, notes: &mut Vec<String>) -> Outcome<()> {
        let known = notes.len();
        for (key, units, range, likely) in RANGES {
            let (Some(value), Some(text)) = (self.quantity(key, units)?, self.text(key)) else {
                continue;
            };
            let reading = format!("{key} is read as {} {}", number(value, 6), units[0].0);
            if !range.contains(&value) {
                let remedy = match text.parse::<f64>() {
                    Ok(_) => format!(
                        "a bare number is in SI, so write the unit, as in \"{text} {likely}\""
                    ),
                    Err(_) => "check the unit".into(),
                };
                notes.push(format!("warning: {reading}, which no dilute solution has; {remedy}"));
            } else if text.parse::<f64>().is_ok() && ["molar_mass", "concentration"].contains(&key)
            {
                notes.push(format!("note: {reading}, as it has no unit"));
            }
        }
        let amount = self.quantity("concentration", units::CONCENTRATION)?;
        let is_warned = notes[known..].iter().any(|note| note.starts_with("warning"));
        if let (Some(amount), Some(mass), false) =
            (amount, self.quantity("molar_mass", units::MOLAR_MASS)?, is_warned)
        {
            let overlap = mass / (AVOGADRO * 4.0 / 3.0 * PI * (COMPACT_COIL * mass.sqrt()).powi(3));
            if amount > overlap {
                notes.push(format!(
                    "warning: coils of this molar mass overlap above {} kg/m3 at the most, so the solution is not dilute; check the units",
                    number(overlap, 2)
                ));
            }
        }
        let has_time = self.has("relaxation_time") || self.has("longest_time");
        for (key, is_used) in
            [("molar_mass", amount.is_some()), ("temperature", amount.is_some() || !has_time)]
        {
            if self.has(key) && !is_used {
                notes.push(format!("note: without a concentration, {key} is not used"));
            }
        }
        if self.has("convention") && self.count("dimensions")? == Some(1) {
            notes.push("warning: a convention's parameters are those of three dimensions, so this is not that code's model".into());
        }
        Ok(())
    }
}
