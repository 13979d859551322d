//! Tables as text.

use crate::{Outcome, case::Case, files, record};
use entrheo::{Solution, Table};
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

/// Appends `value` with up to `digits` significant digits, as C's `%g` would.
fn push_number(text: &mut String, value: f64, digits: usize) {
    if value == 0.0 {
        return text.push('0');
    }
    let start = text.len();
    let _ = write!(text, "{:.*e}", digits - 1, value.abs());
    let Some((mantissa, exponent)) = text[start..].split_once('e') else {
        // Not a number: an empty cell.
        return text.truncate(start);
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let (mut figures, mut count) = (['0'; 17], 0);
    for (index, figure) in mantissa.chars().filter(char::is_ascii_digit).enumerate() {
        figures[index] = figure;
        count = if figure == '0' { count } else { index + 1 };
    }
    text.truncate(start);
    text.extend((value < 0.0).then_some('-'));
    if (-4..0).contains(&exponent) {
        text.push_str(&"0.000"[..(1 - exponent) as usize]);
        return text.extend(&figures[..count]);
    }
    let plain = (0..digits.max(6) as i32).contains(&exponent);
    let whole = if plain { exponent as usize + 1 } else { 1 };
    text.extend(&figures[..whole]);
    if count > whole {
        text.push('.');
        text.extend(&figures[whole..count]);
    }
    if !plain {
        let _ = write!(text, "e{exponent}");
    }
}

/// `value` with up to `digits` significant digits, from 1 to 17.
pub fn number(value: f64, digits: usize) -> String {
    let mut text = String::new();
    push_number(&mut text, value, digits);
    text
}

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
    let mut line = String::new();
    for row in 0..table.rows() {
        line.clear();
        for column in &columns {
            push_number(&mut line, column[row], 10);
            line.push(',');
        }
        line.pop();
        writeln!(out, "{line}")?;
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

    #[test]
    fn numbers_are_short_and_keep_their_digits() {
        let cases = [
            (-0.0, "0"),
            (1500.0, "1500"),
            (-0.000123, "-0.000123"),
            (1.0 / 3.0, "0.3333333333"),
            (9.99999999999, "10"),
            (2.5e-7, "2.5e-7"),
            (1e10, "1e10"),
        ];
        for (value, text) in cases {
            assert_eq!(super::number(value, 10), text);
        }
    }
}
