//! Tables as CSV.

use super::file::write_atomically;
use crate::base::{Outcome, number, push_number};
use entrheo::Table;
use std::io::{self, Write};
use std::path::Path;

/// The significant digits of a number.
const DIGITS: usize = 10;

/// A CSV cell that a spreadsheet takes as text, never as a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if guard.is_empty() && !text.contains([',', ';', '"', '\t', '\n', '\r']) {
        return text.into();
    }
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}

/// Writes the table to a file, whole or not at all.
pub(crate) fn save(path: &Path, table: &Table) -> Outcome<()> {
    write_atomically(path, |out| write(table, out))
}

/// Writes the first row as a column of `quantity,value,unit`.
pub fn write_quantities(table: &Table, units: &[String], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "quantity,value,unit")?;
    table.columns().zip(units).try_for_each(|((name, values), unit)| {
        writeln!(out, "{name},{},{unit}", number(values[0], DIGITS))
    })
}

/// Writes a header and the rows.
pub fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write_labelled([&[], &[]], table, out)
}

/// The same, between these columns of text.
pub fn write_labelled(
    [labels, texts]: [&[(&str, Vec<String>)]; 2],
    table: &Table,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (names, columns): (Vec<&str>, Vec<&[f64]>) = table.columns().unzip();
    let names: Vec<String> = labels
        .iter()
        .map(|label| label.0)
        .chain(names)
        .chain(texts.iter().map(|text| text.0))
        .map(text_cell)
        .collect();
    writeln!(out, "{}", names.join(","))?;
    let mut line = Vec::new();
    for row in 0..table.rows() {
        line.clear();
        for (_, texts) in labels {
            write!(line, "{},", text_cell(&texts[row]))?;
        }
        for column in &columns {
            push_number(&mut line, column[row], DIGITS);
            line.push(b',');
        }
        for (_, texts) in texts {
            write!(line, "{},", text_cell(&texts[row]))?;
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
        super::write(&table, &mut out).unwrap();
        assert_eq!(out, b"\"'=a\",\"b,\"\"\"\n,1\n");
    }
}
