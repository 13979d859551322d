//! What the commands that measure material functions share.

use super::command::finished;
use crate::base::Outcome;
use crate::case::keys::SHARES;
use crate::case::{Case, Material, Typed, missing};
use entrheo::{Monitor, Note, Rheometer, Solution};
use std::sync::Arc;

/// A case made ready to be measured.
pub struct Sample {
    /// The case, with the name of a model expanded.
    pub case: Case,
    pub rheometer: Rheometer,
    pub material: Material,
    notes: Vec<Note>,
}

impl Sample {
    pub fn new(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Self> {
        let sample = Self::bare(case, monitor)?;
        Ok(Self { material: sample.material.with_stress_scale()?, ..sample })
    }

    /// The same, though it may have no stress scale.
    pub fn bare(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Self> {
        let mut notes = Vec::new();
        let case = case.with_model_name_expanded(&mut notes)?;
        let material = case.bare_material(&mut notes)?;
        let case = case.with_plain_rate(&mut vec![])?;
        let method = case.method(&material, &mut notes)?;
        let mut rheometer = case
            .check(Rheometer::new(material.fluid.clone(), method))?
            .with_monitor(Arc::clone(monitor));
        if case.value(SHARES)? {
            rheometer = rheometer.with_shares();
        }
        Ok(Self { case, rheometer, material, notes })
    }

    /// A list of rates or frequencies, in 1/λ_H.
    pub fn reduced(&self, key: &Typed<Vec<f64>>) -> Outcome<Vec<f64>> {
        let values = self.case.get(key)?.ok_or_else(|| {
            missing(key, "a list such as 0.1,1,10, or a logarithmic range such as 0.1:100:13")
        })?;
        Ok(values.iter().map(|value| value * self.material.scales.time).collect())
    }

    /// The result in the case's units, whole or partial.
    pub fn converted(&self, result: entrheo::Result<Solution>) -> Outcome<Solution> {
        finished(self.material.check(&self.case, result), |solution| {
            solution.remarks.splice(0..0, self.notes.iter().cloned());
            self.material.convert(solution);
        })
    }
}
