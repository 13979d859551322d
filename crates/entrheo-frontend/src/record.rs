//! Results as JSON or .npz, with the case that made them.

use crate::case::Case;
use crate::history::{self, MEGABYTES, Unpacked, npy};
use crate::{Failure, Outcome, files};
use entrheo::{Solution, Table};
use serde_json::{Value, json};
use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use zip::{CompressionMethod, ZipArchive, ZipWriter, write::SimpleFileOptions};

const FORMAT_VERSION: u64 = 1;
/// The member of an .npz file that holds all but the tables.
const DESCRIPTION: &str = "entrheo.json";

/// Whether a file of this name holds all tables and the case.
pub fn is_record(path: &Path) -> bool {
    ["json", "npz"].contains(&files::extension(path).as_str())
}

pub(crate) fn save(path: &Path, command: &str, case: &Case, solution: &Solution) -> Outcome<()> {
    let (entries, history) = case.recorded()?;
    let description = json!({
        "format_version": FORMAT_VERSION,
        "entrheo_version": env!("CARGO_PKG_VERSION"),
        "command": command,
        "case": entries,
        "has_history": history.is_some(),
        "notes": solution.notes,
    });
    let write = if files::extension(path) == "npz" { write_npz } else { write_json };
    files::write_atomically(path, |out| write(&description, solution, history.as_ref(), out))
}

fn write_json(
    description: &Value,
    solution: &Solution,
    history: Option<&Table>,
    out: &mut dyn Write,
) -> io::Result<()> {
    // Written in pieces, to keep the order of the columns and make no copy of them.
    let comma = |index: usize| if index == 0 { "" } else { "," };
    let table = |out: &mut dyn Write, before: &str, name: &str, table: &Table| {
        write!(out, "{before}\n{}: {{", json!(name))?;
        for (index, (name, values)) in table.columns().enumerate() {
            write!(out, "{}\n  {}: ", comma(index), json!(name))?;
            serde_json::to_writer(&mut *out, values)?;
        }
        write!(out, "}}")
    };
    write!(out, "{{")?;
    for (name, value) in description.as_object().into_iter().flatten() {
        write!(out, "\n{}: {value},", json!(name))?;
    }
    table(out, "", "table", &solution.table)?;
    history.map_or(Ok(()), |history| table(out, ",", "history", history))?;
    write!(out, ",\n\"fields\": {{")?;
    for (index, (name, field)) in solution.fields.iter().enumerate() {
        table(out, comma(index), name, field)?;
    }
    writeln!(out, "}}\n}}")
}

fn write_npz(
    description: &Value,
    solution: &Solution,
    history: Option<&Table>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    archive.start_file(DESCRIPTION, options)?;
    write!(archive, "{description:#}")?;
    let fields = solution.fields.iter().map(|(name, table)| (format!("fields/{name}/"), table));
    let history = history.map(|table| ("history/".into(), table));
    for (folder, table) in
        [(String::new(), &solution.table)].into_iter().chain(fields).chain(history)
    {
        for (name, values) in table.columns() {
            archive.start_file(format!("{folder}{name}.npy"), options)?;
            npy::write(&[values.len() as u64], values, io::BufWriter::new(&mut archive))?;
        }
    }
    out.write_all(archive.finish()?.get_ref())
}

type Columns = Vec<(String, Vec<f64>)>;

fn unpack_json(bytes: &[u8]) -> Unpacked<(Value, Columns)> {
    let mut description: Value = serde_json::from_slice(bytes)?;
    let history = description.get_mut("history").map_or(json!({}), Value::take);
    let columns: std::collections::BTreeMap<String, Vec<f64>> = serde_json::from_value(history)?;
    Ok((description, columns.into_iter().collect()))
}

fn unpack_npz(bytes: &[u8]) -> Unpacked<(Value, Columns)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    let names: serde_json::Map<String, Value> =
        archive.file_names().flatten().map(|name| (name.into(), Value::Null)).collect();
    let mut allowance = MEGABYTES << 20;
    let mut member = |name: &str| -> Unpacked<Option<Vec<u8>>> {
        let (Ok(file), mut bytes) = (archive.by_name(name), Vec::new()) else { return Ok(None) };
        allowance -= file.take(allowance).read_to_end(&mut bytes)? as u64;
        Ok(Some(bytes))
    };
    let mut description: serde_json::Map<String, Value> =
        serde_json::from_slice(&member(DESCRIPTION)?.ok_or("it holds no case")?)?;
    // As in JSON, the keys of `table` name the columns.
    description.insert("table".into(), names.into());
    let mut columns = Vec::new();
    for name in ["id", "t"].into_iter().chain(history::KAPPA) {
        if let Some(bytes) = member(&format!("history/{name}.npy"))? {
            columns.push((name.into(), npy::read(&bytes)?.2));
        }
    }
    Ok((description.into(), columns))
}

fn open(path: &Path) -> Outcome<(Value, Columns)> {
    let unpack = if files::extension(path) == "npz" { unpack_npz } else { unpack_json };
    let (description, columns) =
        unpack(&files::read(path, MEGABYTES)?).map_err(|reason| foreign(path, reason))?;
    match description["format_version"].as_u64() {
        Some(FORMAT_VERSION) => Ok((description, columns)),
        Some(other) => Err(Failure::invalid(format!(
            "{} has format version {other}; upgrade entrheo",
            path.display()
        ))),
        None => Err(foreign(path, "it has no format_version")),
    }
}

fn foreign(path: &Path, reason: impl std::fmt::Display) -> Failure {
    Failure::invalid(format!(
        "cannot read {} as a result: {reason}; give a file that --out wrote",
        path.display()
    ))
}

/// What a result says of its case.
pub(crate) struct Recorded {
    pub entries: std::collections::BTreeMap<String, String>,
    pub has_history: bool,
    /// Whether it is of a closure in the user's variables. Only those have columns `mean_NAME`.
    pub has_variables: bool,
}

pub(crate) fn recorded(path: &Path) -> Outcome<Recorded> {
    let (mut description, _) = open(path)?;
    let entries = serde_json::from_value(description["case"].take());
    let mut columns = description["table"].as_object().into_iter().flat_map(|table| table.keys());
    Ok(Recorded {
        entries: entries.map_err(|reason| foreign(path, reason))?,
        has_history: description["has_history"] == true,
        has_variables: columns.any(|name| name.starts_with("mean_")),
    })
}

/// The recorded history, as the text of a table.
pub(crate) fn history_text(path: &Path) -> Outcome<String> {
    let (names, columns): (Vec<_>, Vec<_>) = open(path)?.1.into_iter().unzip();
    let rows = columns.first().map(Vec::len);
    let rows = rows.filter(|rows| columns.iter().all(|column| column.len() == *rows));
    let rows = rows.ok_or_else(|| foreign(path, "it holds no whole history"))?;
    let mut text = names.join("\t") + "\n";
    history::push_rows(&mut text, [rows, columns.len()], |row, column| columns[column][row]);
    Ok(text)
}
