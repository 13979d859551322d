//! The check of `out`, `plot` and `fields`, which refuses bad names before a run, not after it.

use super::command::{Command, Work};
use crate::base::Outcome;
use crate::case::keys::{AVERAGE_FROM, FIELDS, HISTORY, OUT, PLOT, SNAPSHOTS, TRAJECTORIES};
use crate::case::{Case, Key};
use crate::plot;
use crate::read::record::is_record;
use crate::write::file::{check_target, create_folder};
use crate::write::record;

/// The keys that ask for a further table which no plot shows.
const TABLES_ONLY: [&Key; 2] = [TRAJECTORIES, AVERAGE_FROM];

impl Command {
    /// The formats that its main table can be saved in.
    pub(super) fn formats(&self) -> &'static [&'static str] {
        if matches!(self.work, Work::Compare) { &["csv"] } else { &record::FORMATS }
    }

    /// Checks that each result has a place, and creates the folder of `fields`.
    pub fn check_targets(&self, case: &Case) -> Outcome<()> {
        for (key, formats) in [(OUT, self.formats()), (PLOT, &plot::FORMATS)] {
            if let Some(path) = case.path(key) {
                check_target(&path, formats).map_err(|failure| case.point_at(key, failure))?;
            }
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
