//! One description of a case, for files, flags and Python.

mod brownian;
mod file;
mod general;
mod history;
mod job;
mod keys;
mod method;
mod numbers;
mod problem;
mod recorded;
mod rheometry;
mod stages;
mod threads;
mod values;

pub use job::Job;
pub(crate) use job::finished;
pub use keys::{ALIASES, KEYS, Key};

use crate::failure::{Place, suggest};
use crate::{Failure, Outcome};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The keys that each say what the velocity gradient is.
const FLOW_SOURCES: [&str; 4] = ["flow", "kappa", "history", "stages"];

/// Values by key, as the user wrote them, each with its place.
#[derive(Clone, Debug, Default)]
pub struct Case {
    entries: BTreeMap<&'static str, Entry>,
    /// A history that is given as data. It takes the place of the flow's keys.
    rows: Option<Arc<[(f64, entrheo::Tensor)]>>,
    /// A closure in the user's own variables. It takes the place of `method`.
    general: Option<entrheo::General>,
    /// Whether it is that of a result of such a closure, which no file can hold.
    lacks_variables: bool,
}

#[derive(Clone, Debug)]
struct Entry {
    text: String,
    place: Place,
    /// The folder of the case file, if that is where the value is from.
    folder: Option<PathBuf>,
}

fn find_key(name: &str) -> Result<&'static Key, String> {
    let spelt = name.replace('-', "_");
    let spelt =
        keys::ALIASES.iter().find(|alias| alias.0 == spelt).map_or(spelt, |alias| alias.1.into());
    let unknown =
        || format!("unknown key `{name}`; {}", suggest(&spelt, KEYS.iter().map(|key| key.name)));
    KEYS.iter().find(|key| key.name == spelt).ok_or_else(unknown)
}

impl Case {
    /// Sets a key from a flag. It overrides the case file.
    pub fn set_flag(&mut self, name: &str, text: &str) -> Outcome<()> {
        self.set(name, text, "command line", &format!("--{} ", name.replace('_', "-")))
    }

    /// Sets a key that `source` writes as `prefix` and the value. It overrides the case file.
    pub fn set(&mut self, name: &str, text: &str, source: &str, prefix: &str) -> Outcome<()> {
        let key = find_key(name).map_err(Failure::invalid)?.name;
        for rivals in [&FLOW_SOURCES[..], &["rate", "weissenberg", "strain"]]
            .into_iter()
            .filter(|rivals| rivals.contains(&key))
        {
            self.entries.retain(|key, entry| !(rivals.contains(key) && entry.folder.is_some()));
        }
        let place = Place::new(
            source.into(),
            &format!("{prefix}{text}"),
            prefix.len()..prefix.len() + text.len(),
        );
        self.entries.insert(key, Entry { text: text.into(), place, folder: None });
        Ok(())
    }

    /// The case with this table of κ(t), in the case's units, as its flow.
    pub fn with_history(&self, rows: Arc<[(f64, entrheo::Tensor)]>) -> Self {
        let mut case = Self { rows: Some(rows), ..self.clone() };
        case.entries.retain(|key, _| !FLOW_SOURCES.contains(key));
        if self.has("history") {
            case.entries.remove("gradient_order");
        }
        case
    }

    /// The main settings in a line, for the title of a figure.
    pub fn title(&self) -> String {
        let named =
            ["spring", "flow"].into_iter().filter_map(|key| self.text(key).map(String::from));
        let valued =
            ["b", "beads", "h_star", "rate", "weissenberg", "strain", "amplitude", "frequency"]
                .into_iter();
        let valued = valued.filter_map(|key| {
            Some(format!("{} = {:.30}", key.replace("_star", "*"), self.text(key)?))
        });
        named.chain(valued).collect::<Vec<_>>().join(", ")
    }

    /// Whether the key is set.
    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// Whether the key asks for something: it is set, and is not a switch that is off or a request for none.
    pub(crate) fn asks(&self, key: &Key) -> bool {
        let is_off = match key.name {
            "trajectories" => matches!(self.count(key.name), Ok(Some(0))),
            _ => key.value.is_empty() && matches!(self.switch(key.name), Ok(false)),
        };
        self.has(key.name) && !is_off
    }

    /// The case with only the keys that pass `test`.
    pub(crate) fn keeping(&self, test: impl Fn(&Key) -> bool) -> Self {
        let mut case = self.clone();
        KEYS.iter().filter(|key| !test(key)).for_each(|key| _ = case.entries.remove(key.name));
        case
    }

    /// The value as written.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.entries.get(key).map(|entry| entry.text.trim())
    }

    /// A path; one from a case file is relative to that file.
    pub fn path(&self, key: &str) -> Option<PathBuf> {
        self.entries
            .get(key)
            .map(|entry| entry.folder.clone().unwrap_or_default().join(&entry.text))
    }

    /// Bad input at this key.
    pub fn refuse(&self, key: &str, message: impl Into<String>) -> Failure {
        self.point_at(key, Failure::invalid(message))
    }

    /// Points `failure` at the key, if it is set.
    pub fn point_at(&self, key: &str, failure: Failure) -> Failure {
        match self.entries.get(key) {
            Some(entry) => failure.at(entry.place.clone()),
            None => failure,
        }
    }

    /// Points an error of the library at the key that it names.
    pub(crate) fn check<T>(&self, result: entrheo::Result<T>) -> Outcome<T> {
        result.map_err(|error| {
            match (error.parameter().and_then(|key| self.entries.get(key)), error.span()) {
                (Some(entry), Some(span)) => {
                    Failure::from(error).at(entry.place.clone().narrowed(entry.text.trim(), span))
                }
                (Some(entry), None) => Failure::from(error).at(entry.place.clone()),
                (None, _) => error.into(),
            }
        })
    }
}

fn missing(key: &str, what: &str) -> Failure {
    Failure::invalid(format!("{key} is missing; set --{} to {what}", key.replace('_', "-")))
}
