//! From the keys to measured tables.

use super::entries::{Case, missing};
use super::keys::{COLUMNS, DATA_FILES, TABLE};
use crate::base::Outcome;
use crate::read::measured::{self, Measurement};

/// The tables of one file, and the indices of those that are asked for.
pub struct DataFile {
    pub name: String,
    pub tables: Vec<Measurement>,
    pub chosen: Vec<usize>,
}

impl Case {
    /// Makes this `name` in `data` stand for a table, as the text of a file.
    pub fn add_table(&mut self, name: &str, text: &str) {
        self.tables.push((name.into(), text.into()));
    }

    /// Each name, with the number after its `#`.
    pub(super) fn data_names(&self) -> Vec<(&str, Option<f64>)> {
        let exists = |name: &str| self.beside(DATA_FILES, name).is_file();
        let numbered = |name| match str::rsplit_once(name, '#')
            .and_then(|(file, number)| Some((file, number.parse().ok()?)))
        {
            Some((file, number)) if !exists(name) => (file, Some(number)),
            _ => (name, None),
        };
        let lines = self.text(DATA_FILES).unwrap_or("").lines();
        lines
            .flat_map(|line| {
                if exists(numbered(line).0) {
                    vec![line]
                } else {
                    line.split(',').map(str::trim).collect()
                }
            })
            .map(numbered)
            .collect()
    }

    pub(crate) fn data_files(&self) -> Outcome<Vec<DataFile>> {
        let namings = self.get(COLUMNS)?.unwrap_or_default();
        let mut files = Vec::new();
        for (name, own) in self.data_names() {
            let tables = match self.tables.iter().find(|table| table.0 == name) {
                Some((_, text)) => measured::parse(name.as_ref(), text, &namings),
                None => measured::read(&self.beside(DATA_FILES, name), &namings),
            }?;
            let numbers = own.map(|number| vec![number]).or(self.get(TABLE)?).unwrap_or_default();
            if let Some(number) = numbers.iter().find(|number| {
                number.fract() != 0.0 || !(1.0..=tables.len() as f64).contains(number)
            }) {
                let message =
                    format!("{name} has no table {number}; choose from 1 to {}", tables.len());
                return Err(if own.is_some() {
                    self.refuse(DATA_FILES, message)
                } else {
                    self.refuse(TABLE, message)
                });
            }
            files.push(DataFile {
                name: name.into(),
                tables,
                chosen: numbers.iter().map(|number| *number as usize - 1).collect(),
            });
        }
        if files.is_empty() {
            Err(missing(DATA_FILES, "a file of measurements"))
        } else {
            Ok(files)
        }
    }
}
