//! Case files in TOML.

use super::{Case, Entry, find_key};
use crate::failure::{Place, suggest};
use crate::{Failure, Outcome, decode, files};
use std::{ops::Range, path::Path};
use toml::de::{DeTable, DeValue};

const TABLES: [&str; 5] = ["polymer", "flow", "method", "fluid", "output"];
/// The format that a file without a `version` has.
const VERSION: &str = "1";

impl Case {
    /// Reads a case file.
    pub fn read(path: &Path) -> Outcome<Self> {
        if crate::record::is_record(path) {
            return Self::read_recorded(path);
        }
        let name = path.display().to_string();
        let text = &decode::text(files::read(path, 1)?).map_err(|reason| {
            Failure::invalid(format!("cannot read {name}: {reason}; give a case file in TOML"))
        })?;
        let place = |span: Range<usize>| Place::in_file(&name, text, span);
        let refuse =
            |span: Range<usize>, message: String| Failure::invalid(message).at(place(span));
        let remedy = match files::extension(path).as_str() {
            "csv" | "txt" | "dat" => "give a table of the flow as --history",
            _ => "write key = value, with text in quotes",
        };
        let document = DeTable::parse(text).map_err(|error| {
            refuse(
                error.span().unwrap_or(0..0),
                format!("this is not valid TOML: {}; {remedy}", error.message()),
            )
        })?;
        let mut case = Self::default();
        for (heading, contents) in document.get_ref() {
            let (table, span) = (heading.get_ref().as_ref(), heading.span());
            let entries = match contents.get_ref() {
                DeValue::Table(entries) if TABLES.contains(&table) => entries,
                value if table == "stage" => {
                    let text = super::stages::as_text(value).ok_or_else(|| {
                        refuse(span.clone(), "write each stage as a table [[stage]]".into())
                    })?;
                    case.entries.insert(
                        "stages",
                        Entry {
                            text,
                            place: place(span),
                            folder: Some(path.parent().unwrap_or(path).into()),
                        },
                    );
                    continue;
                }
                DeValue::Table(_) => {
                    return Err(refuse(
                        span,
                        format!("unknown table [{table}]; {}", suggest(table, TABLES)),
                    ));
                }
                value if table == "version" && flatten(value).as_deref() == Some(VERSION) => {
                    continue;
                }
                _ if table == "version" => {
                    return Err(refuse(
                        span,
                        format!("this entrheo reads case files of version {VERSION}; upgrade it"),
                    ));
                }
                _ => {
                    let message = find_key(table).map_or_else(
                        |unknown| unknown,
                        |key| format!("move `{table}` into the table [{}]", key.table),
                    );
                    return Err(refuse(span, message));
                }
            };
            for (name, value) in entries {
                let spelt = match (table, name.get_ref().as_ref()) {
                    ("flow" | "method", "name") => table,
                    (_, name) => name,
                };
                let key = find_key(spelt).map_err(|message| refuse(name.span(), message))?;
                if key.table != table && (key.name, table) != ("start", "polymer") {
                    return Err(refuse(
                        name.span(),
                        format!("move `{spelt}` from [{table}] into the table [{}]", key.table),
                    ));
                }
                let text = flatten(value.get_ref()).ok_or_else(|| {
                    refuse(value.span(), "write a number, a text or a list here".into())
                })?;
                let entry = Entry {
                    text,
                    place: place(value.span()),
                    folder: Some(path.parent().unwrap_or(path).into()),
                };
                if case.entries.insert(key.name, entry).is_some() {
                    return Err(refuse(
                        name.span(),
                        format!("{} is set twice; remove one", key.name),
                    ));
                }
            }
        }
        Ok(case)
    }
}

/// A value as a flag would give it: lists, nested or not, have commas.
pub(super) fn flatten(value: &DeValue) -> Option<String> {
    Some(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(integer) => {
            i128::from_str_radix(integer.as_str(), integer.radix()).ok()?.to_string()
        }
        DeValue::Float(float) => float.as_str().into(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Array(items) => {
            items.iter().map(|item| flatten(item.get_ref())).collect::<Option<Vec<_>>>()?.join(",")
        }
        _ => return None,
    })
}
