//! One description of a case, for files, flags and Python.

mod brownian;
mod file;
mod general;
mod history;
mod keys;
mod method;
mod numbers;
mod problem;
mod recorded;
mod rheometry;
mod stages;
mod threads;

pub use keys::{ALIASES, KEYS, Key};

use crate::failure::{Place, suggest};
use crate::fluid::Scales;
use crate::{Failure, Outcome};
use entrheo::{Method, Monitor, Problem, Solution};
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
}

#[derive(Clone, Debug)]
struct Entry {
    text: String,
    place: Place,
    /// The folder of the case file, if that is where the value is from.
    folder: Option<PathBuf>,
}

/// A case made ready to run.
pub struct Job {
    /// The polymer, the flow and the outputs.
    pub problem: Problem,
    /// How to solve it.
    pub method: Method,
    /// Remarks on how the case was read.
    pub notes: Vec<String>,
    scales: Option<Scales>,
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
        case
    }

    /// Checks the case and builds what it describes.
    pub fn job(&self) -> Outcome<Job> {
        let mut notes = Vec::new();
        let case = self.with_model_name_expanded(&mut notes)?.with_plain_numbers(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let case = case.with_reduced_times(Scales::time_unit(scales))?;
        let problem = case.problem(polymer, Scales::time_unit(scales), &mut notes)?;
        let method = case.method(problem.polymer(), &mut notes)?;
        Ok(Job { problem, method, notes, scales })
    }

    /// Runs a job of this case.
    pub fn run(&self, job: &Job, monitor: Arc<dyn Monitor>) -> Outcome<Solution> {
        let strain = self.number("strain")?.filter(|strain| *strain != 0.0);
        finished(
            self.check(job.problem.clone().with_monitor(monitor).solve(job.method.clone())),
            |solution| {
                solution.notes.splice(0..0, job.notes.iter().cloned());
                if let Some(strain) = strain.filter(|_| self.text("flow") == Some("shear")) {
                    let modulus = solution["tau_xy"].iter().map(|stress| stress / strain).collect();
                    solution.table = std::mem::take(&mut solution.table).with("modulus", modulus);
                }
                if let Some(scales) = &job.scales {
                    scales.convert(solution);
                    scales.add_total_stress(&mut solution.table, job.problem.flow());
                }
            },
        )
    }

    /// The relaxation modes of the polymer at rest.
    pub fn spectrum(&self) -> Outcome<Solution> {
        let mut notes = Vec::new();
        let polymer = self.polymer(&mut notes)?;
        let mut solution =
            self.check(entrheo::spectrum(&polymer, self.count("modes")?.unwrap_or(8)))?;
        self.scales(&polymer)?.inspect(|scales| scales.convert(&mut solution));
        solution.notes.extend(notes);
        Ok(solution)
    }

    /// The main settings in a line, for the title of a figure.
    pub fn title(&self) -> String {
        let named =
            ["spring", "flow"].into_iter().filter_map(|key| self.text(key).map(String::from));
        let valued = ["b", "beads", "h_star", "rate", "weissenberg"].into_iter();
        let valued = valued.filter_map(|key| {
            Some(format!("{} = {:.30}", key.replace("_star", "*"), self.text(key)?))
        });
        named.chain(valued).collect::<Vec<_>>().join(", ")
    }

    /// Whether the key is set.
    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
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

    fn parsed<T>(
        &self,
        key: &str,
        wanted: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Outcome<Option<T>> {
        self.text(key)
            .map(|text| {
                parse(text).ok_or_else(|| self.refuse(key, format!("{key} must be {wanted}")))
            })
            .transpose()
    }

    pub(crate) fn number(&self, key: &str) -> Outcome<Option<f64>> {
        self.parsed(key, "a finite number, such as 2.5 or 1e-3", finite)
    }

    /// A whole number, which may be written as 1e6.
    pub fn count(&self, key: &str) -> Outcome<Option<usize>> {
        let whole = |text: &str| {
            finite(text)
                .filter(|value| *value >= 0.0 && value.fract() == 0.0)
                .map(|value| value as usize)
        };
        self.parsed(key, "a whole number, not negative", |text| {
            text.parse().ok().or_else(|| whole(text))
        })
    }

    pub(crate) fn numbers(&self, key: &str) -> Outcome<Option<Vec<f64>>> {
        self.parsed(key, "finite numbers with commas between them", |text| {
            text.split(',').map(finite).collect()
        })
    }

    pub(crate) fn switch(&self, key: &str) -> Outcome<bool> {
        Ok(self.parsed(key, "true or false", |text| text.parse().ok())?.unwrap_or(false))
    }

    pub(crate) fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Outcome<Option<T>> {
        let pick = |text: &str| {
            let spelt = text.to_lowercase().replace('_', "-");
            let unknown = || {
                self.refuse(
                    key,
                    format!(
                        "unknown {key} `{text}`; {}",
                        suggest(text, choices.iter().map(|choice| choice.0))
                    ),
                )
            };
            choices
                .iter()
                .find(|choice| choice.0 == spelt)
                .map(|choice| choice.1)
                .ok_or_else(unknown)
        };
        self.text(key).map(pick).transpose()
    }
}

/// Applies `finish` to the solution, or to the rows that a failure kept.
fn finished(
    mut outcome: Outcome<Solution>,
    finish: impl FnOnce(&mut Solution),
) -> Outcome<Solution> {
    outcome.as_mut().map_or_else(|failure| failure.partial.as_deref_mut(), Some).map(finish);
    outcome
}

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

fn missing(key: &str, what: &str) -> Failure {
    Failure::invalid(format!("{key} is missing; set --{} to {what}", key.replace('_', "-")))
}
