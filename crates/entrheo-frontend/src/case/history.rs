//! From the keys to a history.

use super::entries::Case;
use super::keys::{FLOW, FLOW_SOURCES, GRADIENT_ORDER, HISTORY, KAPPA};
use super::kinds::NamedFlow;
use crate::base::Outcome;
use crate::read::history::{self, Hints, History, Rows};
use entrheo::{GradientOrder, Note};

impl Case {
    /// The case with this table of κ(t), in the case's units, as its flow.
    pub fn with_history(&self, rows: Rows) -> Self {
        let mut case = self.clone();
        case.rows = Some(rows);
        case.remove(FLOW_SOURCES);
        if self.has(HISTORY) {
            case.remove(&[GRADIENT_ORDER]);
        }
        case
    }

    /// Whether it has a history as data.
    pub(crate) fn has_rows(&self) -> bool {
        self.rows.is_some()
    }

    /// The contents of the `history` file, if there is one.
    pub(crate) fn history(&self) -> Outcome<Option<History>> {
        let Some(path) = self.path(HISTORY) else { return Ok(None) };
        let material = self.bare_material(&mut vec![])?;
        let kappa = self.tensor(KAPPA, material.polymer(), "nine numbers, by rows")?;
        let named = self.get(FLOW)?.map(NamedFlow::tensor);
        self.at_most_one(&[FLOW, KAPPA], "both give the flow")?;
        let transposed = self.get(GRADIENT_ORDER)?.map(|order| order == GradientOrder::Transposed);
        history::read(&path, Hints { transposed, shape: named.or(kappa) }).map(Some)
    }

    /// The rows of the history, for a command that follows one particle.
    pub(super) fn single_track(&self, notes: &mut Vec<Note>) -> Outcome<Option<Rows>> {
        let Some(mut history) = self.history()? else { return Ok(self.rows.clone()) };
        if history.tracks.len() > 1 {
            return Err(self.refuse(HISTORY, "only `run` takes several tracks; give a file of one"));
        }
        notes.append(&mut history.notes);
        Ok(history.tracks.pop().map(|track| track.rows))
    }
}
