//! From a case to all that a run needs.

use super::entries::Case;
use super::keys::{GRADIENT_ORDER, HISTORY};
use crate::base::Outcome;
use crate::units::Scales;
use entrheo::{Method, Note, Problem};

/// A case made ready to run.
pub struct Job {
    /// The polymer, the flow and the outputs.
    pub problem: Problem,
    /// How to solve it.
    pub method: Method,
    /// Remarks on how the case was read.
    pub notes: Vec<Note>,
    pub(crate) scales: Option<Scales>,
}

impl Case {
    /// Checks the case and builds what it describes.
    pub fn job(&self) -> Outcome<Job> {
        let mut notes = Vec::new();
        if self.has(GRADIENT_ORDER) && !self.has(HISTORY) {
            notes.push(Note::remark("without a history file, gradient_order is not used"));
        }
        let case = self.with_model_name_expanded(&mut notes)?.with_plain_rate(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let time_unit = scales.unwrap_or(Scales::REDUCED).time;
        let problem = case.problem(polymer, time_unit, &mut notes)?;
        let method = case.method(problem.polymer(), time_unit, &mut notes)?;
        Ok(Job { problem, method, notes, scales })
    }
}
