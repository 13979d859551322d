//! The case as a result file holds it.

use super::{Case, FLOW_SOURCES};
use crate::history::{self, Track};
use crate::{Outcome, record};
use entrheo::Table;
use std::{collections::BTreeMap, path::Path};

/// Keys that belong to one run on one machine. A rerun with them would overwrite files.
const LOCAL: [&str; 6] = ["out", "plot", "fields", "checkpoint", "checkpoint_interval", "threads"];

impl Case {
    /// The entries that a rerun needs, and the history's data in the place of its file.
    pub(crate) fn recorded(&self) -> Outcome<(BTreeMap<&'static str, String>, Option<Table>)> {
        let tracks = match &self.rows {
            Some(rows) => Some(vec![Track { id: None, rows: rows.clone() }]),
            None => self.history()?.map(|history| history.tracks),
        };
        let replaced = |key| tracks.is_some() && FLOW_SOURCES.contains(&key);
        let entries = self.with_model_name_expanded(&mut vec![])?.entries.into_iter();
        let kept = entries.filter(|(key, _)| !LOCAL.contains(key) && !replaced(*key));
        Ok((
            kept.map(|(key, entry)| (key, entry.text)).collect(),
            tracks.as_deref().map(history::table),
        ))
    }

    /// The case of a result file, which serves as its history too.
    pub(super) fn read_recorded(path: &Path) -> Outcome<Self> {
        let record::Recorded { mut entries, has_history, has_variables } = record::recorded(path)?;
        entries.retain(|key, _| !LOCAL.contains(&key.replace('-', "_").as_str()));
        let (mut case, source) = (
            Self { lacks_variables: has_variables, ..Self::default() },
            path.display().to_string(),
        );
        entries.extend(has_history.then(|| ("history".into(), source.clone())));
        for (key, text) in &entries {
            case.set(key, text, &source, &format!("{key} = "))?;
        }
        // As entries of a file, they yield to flags.
        case.entries.values_mut().for_each(|entry| _ = entry.folder.get_or_insert_default());
        Ok(case)
    }
}
