//! Numbers as messages give them.

use std::fmt;

/// A number in a message: six significant digits at most.
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.5e}", self.0).parse().unwrap_or(self.0);
        if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
            write!(f, "{rounded}")
        } else {
            write!(f, "{rounded:e}")
        }
    }
}

/// A share in a message, to two digits.
pub fn percent(share: f64) -> String {
    format!("{}%", format!("{:.1e}", 100.0 * share).parse().unwrap_or(f64::NAN))
}

const TIME_UNIT: &str = " λ_H";

/// A time in a message, with its unit, so that [`in_time_unit`] can restate it.
pub struct Time(pub f64);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{TIME_UNIT}", Short(self.0))
    }
}

/// The message with each of its times multiplied by `factor`, and in the unit of this `symbol`.
pub fn in_time_unit(message: &str, factor: f64, symbol: &str) -> String {
    let restated = |piece: &str| {
        let (before, number) = piece.strip_suffix(TIME_UNIT)?.rsplit_once(' ')?;
        Some(format!("{before} {} {symbol}", Short(factor * number.parse::<f64>().ok()?)))
    };
    message
        .split_inclusive(TIME_UNIT)
        .map(|piece| restated(piece).unwrap_or_else(|| piece.into()))
        .collect()
}
