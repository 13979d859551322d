//! The check of `out`, `plot` and `fields`, which refuses bad names before a run, not after it.

use super::command::{Command, Work};
use crate::base::Outcome;
use crate::case::keys::{
    AVERAGE_FROM, EXPORT, FIELDS, HISTORY, OUT, PLOT, SNAPSHOTS, TRAJECTORIES,
};
use crate::case::{Case, Key};
use crate::plot;
use crate::read::record::is_record;
use crate::write::file::{check_place, check_target, create_folder};
use crate::write::record;
use std::path::Path;

/// The keys that ask for a further table which no plot shows.
const TABLES_ONLY: [&Key; 2] = [TRAJECTORIES, AVERAGE_FROM];

impl Command {
    /// The formats that its main table can be saved in.
    pub(super) fn formats(&self) -> &'static [&'static str] {
        match self.work {
            Work::Compare(_) | Work::Read(_) => &["csv"],
            Work::Infer(_) => &["toml", "csv", "json", "npz"],
            _ => &record::FORMATS,
        }
    }

    /// An export may have any name.
    pub(super) fn check_out(&self, case: &Case, path: &Path) -> Outcome<()> {
        match case.has(EXPORT) && self.takes(EXPORT) {
            true => check_place(path),
            false => check_target(path, self.formats()),
        }
    }

    /// Checks that each result has a place, and creates the folder of `fields`.
    pub fn check_targets(&self, case: &Case) -> Outcome<()> {
        if let Some(path) = case.path(OUT) {
            self.check_out(case, &path).map_err(|failure| case.point_at(OUT, failure))?;
        }
        if let Some(path) = case.path(PLOT) {
            check_target(&path, &plot::FORMATS).map_err(|failure| case.point_at(PLOT, failure))?;
        }
        if case.path(OUT).is_some_and(|out| case.is_read_from(&out)) {
            return Err(case.refuse(OUT, "this would overwrite the case file; choose another name"));
        }
        if case.path(OUT).is_some_and(|out| case.has_data_in(&out)) {
            return Err(
                case.refuse(OUT, "this would overwrite the measurements; choose another name")
            );
        }
        let file = |key| case.path(key)?.canonicalize().ok();
        if file(OUT).is_some() && file(OUT) == file(HISTORY) {
            return Err(case.refuse(OUT, "this would overwrite the history; choose another name"));
        }
        if let Some(folder) = case.path(FIELDS) {
            return create_folder(&folder);
        }
        if case.path(OUT).is_some_and(|out| is_record(&out)) {
            return Ok(());
        }
        if case.has(SNAPSHOTS) && !case.has(PLOT) {
            let message =
                "snapshots need a place; add --fields DIR, --out FILE.json or --plot FILE";
            return Err(case.refuse(SNAPSHOTS, message));
        }
        match TABLES_ONLY.into_iter().find(|key| case.asks(key)) {
            Some(key) => Err(case
                .refuse(key, format!("{key} needs a place; add --fields DIR or --out FILE.json"))),
            None => Ok(()),
        }
    }
}
