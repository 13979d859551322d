//! Case files in TOML.

use super::entries::{Case, Entry};
use super::flatten::{flatten, flatten_stages};
use super::key::{Key, Section};
use super::keys::{self, STAGES, START};
use crate::base::{Failure, Outcome, Place, suggest};
use crate::read::{decode, file, record};
use std::{ops::Range, path::Path};
use toml::de::{DeTable, DeValue};

/// The format that a file without a `version` has.
const VERSION: &str = "1";
/// A larger file is data that was given in the place of a case.
const MEGABYTES: u64 = 1;

impl Case {
    /// Reads a case file, or the case of a result.
    pub fn read(path: &Path) -> Outcome<Self> {
        if record::is_record(path) {
            return Self::read_recorded(path);
        }
        let name = path.display().to_string();
        let text = decode::text(file::bytes(path, MEGABYTES)?).map_err(|reason| {
            Failure::invalid(format!("cannot read {name}: {reason}; give a case file in TOML"))
        })?;
        CaseFile { path, name, text: &text }.case()
    }
}

struct CaseFile<'a> {
    path: &'a Path,
    name: String,
    text: &'a str,
}

impl CaseFile<'_> {
    fn refuse(&self, span: Range<usize>, message: impl Into<String>) -> Failure {
        Failure::invalid(message).at(Place::in_file(&self.name, self.text, span))
    }

    fn entry(&self, key: &'static Key, text: &str, span: Range<usize>) -> Entry {
        let folder = self.path.parent().unwrap_or(self.path);
        Entry::new(key, text, Place::in_file(&self.name, self.text, span), Some(folder.into()))
    }

    fn case(&self) -> Outcome<Case> {
        let document = DeTable::parse(self.text).map_err(|error| {
            let remedy = match file::extension(self.path).as_str() {
                "csv" | "txt" | "dat" => "give a table of the flow as --history",
                _ => "write key = value, with text in quotes",
            };
            let message = format!("this is not valid TOML: {}; {remedy}", error.message());
            self.refuse(error.span().unwrap_or(0..0), message)
        })?;
        let mut case = Case::default();
        for (heading, contents) in document.get_ref() {
            let name: &str = heading.get_ref();
            let refuse = |message: &str| self.refuse(heading.span(), message);
            let section = Section::ALL.into_iter().find(|section| section.name() == name);
            match (name, contents.get_ref(), section) {
                (_, DeValue::Table(table), Some(section)) => {
                    self.read_section(section, table, &mut case)?;
                }
                ("stage", value, _) => {
                    let text = flatten_stages(value)
                        .ok_or_else(|| refuse("write each stage as a table [[stage]]"))?;
                    case.insert(self.entry(STAGES, &text, heading.span()));
                }
                (_, DeValue::Table(_), None) => {
                    let remedy = suggest(name, Section::ALL.map(Section::name));
                    return Err(refuse(&format!("unknown table [{name}]; {remedy}")));
                }
                ("version", value, _) if flatten(value).as_deref() == Some(VERSION) => {}
                ("version", ..) => {
                    return Err(refuse(&format!(
                        "this entrheo reads case files of version {VERSION}; upgrade it"
                    )));
                }
                _ => {
                    let home = keys::find(name).map_err(|unknown| refuse(&unknown))?.section.name();
                    return Err(refuse(&format!("move `{name}` into the table [{home}]")));
                }
            }
        }
        Ok(case)
    }

    fn read_section(&self, section: Section, table: &DeTable, case: &mut Case) -> Outcome<()> {
        for (name, value) in table {
            let refuse = |message: String| self.refuse(name.span(), message);
            let spelt = match (section, name.get_ref().as_ref()) {
                (Section::Flow | Section::Method, "name") => section.name(),
                (_, name) => name,
            };
            let key = keys::find(spelt).map_err(refuse)?;
            // The start is a state of the polymer as much as a part of the run.
            if key.section != section && !(key.is(START) && section == Section::Polymer) {
                return Err(refuse(format!(
                    "move `{spelt}` from [{}] into the table [{}]",
                    section.name(),
                    key.section.name()
                )));
            }
            let text = flatten(value.get_ref()).ok_or_else(|| {
                self.refuse(value.span(), "write a number, a text or a list here")
            })?;
            if case.insert(self.entry(key, &text, value.span())).is_some() {
                return Err(refuse(format!("{key} is set twice; remove one")));
            }
        }
        Ok(())
    }
}
