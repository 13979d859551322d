//! From a case to all that a run needs.

use super::entries::Case;
use super::key::Key;
use super::keys::{GRADIENT_ORDER, HISTORY, SAMPLES, TIMES, UNTIL};
use super::material::Material;
use crate::base::Outcome;
use entrheo::{Method, Note, Problem};

/// A case made ready to run.
pub struct Job {
    /// The polymer, the flow and the outputs.
    pub problem: Problem,
    /// How to solve it.
    pub method: Method,
    /// Remarks on how the case was read.
    pub notes: Vec<Note>,
    /// The fluid, with its units.
    pub material: Material,
}

impl Case {
    /// Checks the case and builds what it describes.
    pub fn job(&self) -> Outcome<Job> {
        let mut notes = Vec::new();
        if self.has(GRADIENT_ORDER) && !self.has(HISTORY) {
            notes.push(Note::remark("without a history file, gradient_order is not used"));
        }
        if self.has(TIMES) {
            let idle = [SAMPLES as &Key, UNTIL].into_iter().filter(|key| self.has(key));
            notes.extend(idle.map(|key| {
                Note::remark(format!("the times set the rows and the end, so {key} is not used"))
            }));
        }
        let case = self.with_model_name_expanded(&mut notes)?.with_plain_rate(&mut notes)?;
        let material = case.bare_material(&mut notes)?;
        let problem = case.problem(&material, &mut notes)?;
        let method = case.method(&material, &mut notes)?;
        Ok(Job { problem, method, notes, material })
    }
}
