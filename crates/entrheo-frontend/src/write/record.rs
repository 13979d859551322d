//! Results as JSON or .npz, with the case that made them.

use super::file::write_atomically;
use crate::base::Outcome;
use crate::read::file::extension;
use crate::read::history::Track;
use crate::read::record::{DESCRIPTION, FORMAT_VERSION, KAPPA};
use entrheo::{Note, Solution, Table};
use npyz::{WriteOptions, WriterBuilder};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Cursor, Write};
use std::path::Path;
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

/// The formats that a solution can be saved in: a plain table, and the two of a record.
pub const FORMATS: [&str; 3] = ["csv", "json", "npz"];

/// What a rerun needs of a case.
pub struct Inputs {
    /// The text of each key.
    pub entries: BTreeMap<&'static str, String>,
    /// The same for the defaults that the run took. A rerun does not read them.
    pub defaults: BTreeMap<&'static str, &'static str>,
    /// The history's data, in the place of its file.
    pub tracks: Option<Vec<Track>>,
}

pub fn save(
    path: &Path,
    command: &str,
    inputs: Inputs,
    labels: &[(&str, Vec<String>)],
    solution: &Solution,
) -> Outcome<()> {
    let history = inputs.tracks.map(|tracks| history_table(&tracks));
    let description = json!({
        "format_version": FORMAT_VERSION,
        "entrheo_version": env!("CARGO_PKG_VERSION"),
        "command": command,
        "case": inputs.entries,
        "defaults": inputs.defaults,
        "labels": labels.iter().cloned().collect::<BTreeMap<_, _>>(),
        "has_history": history.is_some(),
        "notes": solution.remarks.iter().map(Note::to_string).collect::<Vec<_>>(),
    });
    let write = if extension(path) == "npz" { write_npz } else { write_json };
    write_atomically(path, |out| write(&description, solution, history.as_ref(), out))
}

/// The tracks as a table that can be read as a history.
fn history_table(tracks: &[Track]) -> Table {
    let rows = || tracks.iter().flat_map(|track| track.rows.iter().map(|row| (track.id, row)));
    let ids: Option<Vec<f64>> = rows().map(|(id, _)| id).collect();
    let mut table = ids.into_iter().fold(Table::default(), |table, ids| table.with("id", ids));
    table = table.with("t", rows().map(|(_, row)| row.0).collect());
    for (index, name) in KAPPA.into_iter().enumerate() {
        let values: Vec<f64> = rows().map(|(_, row)| row.1[index / 3][index % 3]).collect();
        if index == 0 || values.iter().any(|value| *value != 0.0) {
            table = table.with(name, values);
        }
    }
    table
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
            write_npy(values, io::BufWriter::new(&mut archive))?;
        }
    }
    out.write_all(archive.finish()?.get_ref())
}

fn write_npy(values: &[f64], out: impl Write) -> io::Result<()> {
    let shape = [values.len() as u64];
    let mut writer =
        WriteOptions::<f64>::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
    writer.extend(values.iter().copied())?;
    writer.finish()
}
