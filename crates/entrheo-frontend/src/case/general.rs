//! The closure in the user's own variables, which no key can describe.

use super::Case;
use crate::Outcome;
use entrheo::{General, Method};

const OPTIONS: [&str; 3] = ["dt", "points", "seed"];

impl Case {
    /// The case with this closure as its method.
    pub fn with_general(&self, general: General) -> Self {
        let mut case = Self { general: Some(general), ..self.clone() };
        case.entries.remove("method");
        case
    }

    pub(super) fn general_method(
        &self,
        general: General,
        notes: &mut Vec<String>,
    ) -> Outcome<Method> {
        let mut general = general.with_seed(self.seed()?);
        if let Some(points) = self.count("points")? {
            general = self.check(general.with_points(points))?;
        }
        let unused = self.options().filter(|option| !OPTIONS.contains(option));
        notes.extend(unused.map(|option| format!("note: with variables, {option} is not used")));
        Ok(self.with_number(general, "dt", General::with_fixed_step)?.into())
    }
}
