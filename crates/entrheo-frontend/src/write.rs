//! Tables as text.

pub use crate::decimal::number;

use crate::decimal::push_number;
use crate::{Outcome, case::Case, files, record};
use entrheo::{Solution, Table};
use std::io::{self, Write};
use std::path::Path;

/// The formats that a result can be saved in.
pub const FORMATS: [&str; 3] = ["csv", "json", "npz"];

/// Writes the result of `command` whole or not at all, in the format that the name ends with.
pub fn save(path: &Path, command: &str, case: &Case, solution: &Solution) -> Outcome<()> {
    files::check_target(path, &FORMATS)?;
    if record::is_record(path) {
        return record::save(path, command, case, solution);
    }
    files::write_atomically(path, |out| csv(&solution.table, out))
}

/// A CSV cell that a spreadsheet takes as text, never as a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if guard.is_empty() && !text.contains([',', ';', '"', '\t', '\n', '\r']) {
        return text.into();
    }
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

/// Writes a header and rows of ten significant digits.
pub fn csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let (names, columns): (Vec<&str>, Vec<&[f64]>) = table.columns().unzip();
    let names: Vec<String> = names.into_iter().map(text_cell).collect();
    writeln!(out, "{}", names.join(","))?;
    let mut line = Vec::new();
    for row in 0..table.rows() {
        line.clear();
        for column in &columns {
            push_number(&mut line, column[row], 10);
            line.push(b',');
        }
        line.pop();
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_stay_text_and_missing_values_are_empty() {
        let table = super::Table::default().with("=a", vec![f64::NAN]).with("b,\"", vec![1.0]);
        let mut out = Vec::new();
        super::csv(&table, &mut out).unwrap();
        assert_eq!(out, b"\"'=a\",\"b,\"\"\"\n,1\n");
    }
}
