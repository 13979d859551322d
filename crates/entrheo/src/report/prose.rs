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
