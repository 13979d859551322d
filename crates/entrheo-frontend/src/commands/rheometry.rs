//! What the commands that measure material functions share.

use super::command::finished;
use crate::base::Outcome;
use crate::case::{Case, Typed, missing};
use crate::units::Scales;
use entrheo::{Monitor, Note, Polymer, Rheometer, Solution};
use std::sync::Arc;

/// A case made ready to be measured.
pub struct Sample {
    /// The case, with the name of a model expanded.
    pub case: Case,
    pub rheometer: Rheometer,
    pub polymer: Polymer,
    pub scales: Option<Scales>,
    /// λ_H in the case's unit of time.
    pub time_unit: f64,
    notes: Vec<Note>,
}

impl Sample {
    pub fn new(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Self> {
        let mut notes = Vec::new();
        let case = case.with_model_name_expanded(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let time_unit = scales.unwrap_or(Scales::REDUCED).time;
        let case = case.with_plain_rate(&mut vec![])?;
        let method = case.method(&polymer, time_unit, &mut notes)?;
        let rheometer =
            case.check(Rheometer::new(polymer.clone(), method))?.with_monitor(Arc::clone(monitor));
        Ok(Self { case, rheometer, polymer, scales, time_unit, notes })
    }

    /// A list of rates or frequencies, in 1/λ_H.
    pub fn reduced(&self, key: &Typed<Vec<f64>>) -> Outcome<Vec<f64>> {
        let values = self.case.get(key)?.ok_or_else(|| {
            missing(key, "a list such as 0.1,1,10, or a logarithmic range such as 0.1:100:13")
        })?;
        Ok(values.iter().map(|value| value * self.time_unit).collect())
    }

    /// The result in the case's units, whole or partial.
    pub fn converted(&self, result: entrheo::Result<Solution>) -> Outcome<Solution> {
        finished(self.case.check(result), |solution| {
            solution.remarks.splice(0..0, self.notes.iter().cloned());
            self.scales.inspect(|scales| scales.convert(solution));
        })
    }
}
