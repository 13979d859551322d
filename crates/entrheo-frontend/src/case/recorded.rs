//! The case as a result file holds it.

use super::entries::Case;
use super::key::Commands;
use super::keys::{self, FLOW_SOURCES, HISTORY};
use crate::base::{Failure, Outcome};
use crate::read::history::Track;
use crate::read::record::{self, Recorded};
use crate::write::record::Inputs;
use std::path::Path;

impl Case {
    /// What a rerun needs. With the local keys, it would overwrite files.
    pub(crate) fn recorded(&self, command: Commands) -> Outcome<Inputs> {
        let tracks = match &self.rows {
            Some(rows) => Some(vec![Track { id: None, rows: rows.clone() }]),
            None => self.history()?.map(|history| history.tracks),
        };
        let mut case = self.with_model_name_expanded(&mut vec![])?.with_masses_read(&mut vec![])?;
        case.drop_from_modes(&self.keys_of_model()?)?;
        case.retain(|key| !key.is_local);
        if tracks.is_some() {
            case.remove(FLOW_SOURCES);
        }
        let entries = case.entries().map(|entry| (entry.key.name, entry.text.clone())).collect();
        Ok(Inputs { entries, defaults: self.defaults(command)?, tracks })
    }

    /// The case of a result file, which serves as its history too.
    pub(super) fn read_recorded(path: &Path) -> Outcome<Self> {
        let Recorded { command, mut entries, has_history, has_variables } = record::recorded(path)?;
        let source = path.display().to_string();
        entries.extend(has_history.then(|| (HISTORY.name.into(), source.clone())));
        let mut case = Self::default();
        case.file = path.canonicalize().ok();
        case.lacks_variables = has_variables;
        case.origin = Some((command, source.clone()));
        for (name, text) in &entries {
            let key = keys::find(name).map_err(Failure::invalid)?;
            if !key.is_local {
                case.set(key, text, &source, &format!("{name} = "));
            }
        }
        case.treat_as_file();
        Ok(case)
    }
}
