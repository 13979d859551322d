//! From the keys to a history.

use super::{Case, problem::NAMED_FLOWS};
use crate::Outcome;
use crate::history::{self, Hints, History, Rows};

impl Case {
    /// The contents of the `history` file, if there is one.
    pub(crate) fn history(&self) -> Outcome<Option<History>> {
        let Some(path) = self.path("history") else { return Ok(None) };
        let polymer = self.with_model_name_expanded(&mut vec![])?.polymer(&mut vec![])?;
        let kappa = self.tensor("kappa", &polymer, "nine numbers, by rows")?;
        let named = self.choice("flow", &NAMED_FLOWS)?.map(|flow| flow(1.0).kappa(0.0));
        if named.and(kappa).is_some() {
            return Err(self.refuse("kappa", "flow and kappa both give the flow; keep one"));
        }
        let transposed =
            self.choice("gradient_order", &[("kappa", false), ("transposed", true)])?;
        history::read(&path, Hints { transposed, shape: named.or(kappa) }).map(Some)
    }

    /// The rows of the history, for a command that follows one particle.
    pub(super) fn single_track(&self, notes: &mut Vec<String>) -> Outcome<Option<Rows>> {
        let Some(mut history) = self.history()? else { return Ok(self.rows.clone()) };
        if history.tracks.len() > 1 {
            return Err(
                self.refuse("history", "only `run` takes several tracks; give a file of one")
            );
        }
        notes.append(&mut history.notes);
        Ok(history.tracks.pop().map(|track| track.rows))
    }
}
