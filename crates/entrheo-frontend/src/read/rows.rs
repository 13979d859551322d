//! Arrays of numbers as the text of a table.

use std::fmt::Write;

/// Lines of numbers with tabs between them, to the last bit.
pub fn push_rows(text: &mut String, shape: [usize; 2], at: impl Fn(usize, usize) -> f64) {
    for row in 0..shape[0] {
        for column in 0..shape[1] {
            let end = if column + 1 == shape[1] { '\n' } else { '\t' };
            let _ = write!(text, "{:?}{end}", at(row, column));
        }
    }
}
