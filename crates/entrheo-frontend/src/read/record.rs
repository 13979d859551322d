//! The case and the history that a result in JSON or .npz holds.

use super::file::{self, MEGABYTES, Unpacked};
use super::npy;
use super::rows::push_rows;
use crate::base::{Failure, Outcome};

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

pub const FORMAT_VERSION: u64 = 1;
/// The columns of a recorded history: κ by rows.
pub const KAPPA: [&str; 9] = [
    "kappa_xx", "kappa_xy", "kappa_xz", "kappa_yx", "kappa_yy", "kappa_yz", "kappa_zx", "kappa_zy",
    "kappa_zz",
];
/// The member of an .npz file that holds all but the tables.
pub const DESCRIPTION: &str = "entrheo.json";

/// Whether a file of this name holds all tables and the case.
pub fn is_record(path: &Path) -> bool {
    ["json", "npz"].contains(&file::extension(path).as_str())
}

type Columns = Vec<(String, Vec<f64>)>;

fn unpack_json(bytes: &[u8]) -> Unpacked<(Value, Columns)> {
    let mut description: Value = serde_json::from_slice(bytes)?;
    let history = description.get_mut("history").map_or(json!({}), Value::take);
    let columns: BTreeMap<String, Vec<f64>> = serde_json::from_value(history)?;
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
    for name in ["id", "t"].into_iter().chain(KAPPA) {
        if let Some(bytes) = member(&format!("history/{name}.npy"))? {
            columns.push((name.into(), npy::read(&bytes)?.2));
        }
    }
    Ok((description.into(), columns))
}

fn open(path: &Path) -> Outcome<(Value, Columns)> {
    let unpack = if file::extension(path) == "npz" { unpack_npz } else { unpack_json };
    let (description, columns) =
        unpack(&file::bytes(path, MEGABYTES)?).map_err(|reason| foreign(path, reason))?;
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
pub struct Recorded {
    pub command: String,
    pub entries: BTreeMap<String, String>,
    pub has_history: bool,
    /// Whether it is of a closure in the user's variables. Only those have columns `mean_NAME`.
    pub has_variables: bool,
}

pub fn recorded(path: &Path) -> Outcome<Recorded> {
    let (mut description, _) = open(path)?;
    let entries = serde_json::from_value(description["case"].take());
    let mut columns = description["table"].as_object().into_iter().flat_map(|table| table.keys());
    Ok(Recorded {
        command: description["command"].as_str().unwrap_or("run").into(),
        entries: entries.map_err(|reason| foreign(path, reason))?,
        has_history: description["has_history"] == true,
        has_variables: columns.any(|name| name.starts_with("mean_")),
    })
}

/// The recorded history, as the text of a table.
pub fn history_text(path: &Path) -> Outcome<String> {
    let (names, columns): (Vec<_>, Vec<_>) = open(path)?.1.into_iter().unzip();
    let rows = columns.first().map(Vec::len);
    let rows = rows.filter(|rows| columns.iter().all(|column| column.len() == *rows));
    let rows = rows.ok_or_else(|| foreign(path, "it holds no whole history"))?;
    let mut text = names.join("\t") + "\n";
    push_rows(&mut text, [rows, columns.len()], |row, column| columns[column][row]);
    Ok(text)
}
