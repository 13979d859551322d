//! From the keys to material functions.

use super::{Case, missing};
use crate::Outcome;
use crate::fluid::{Scales, units};
use crate::write::number;
use entrheo::{Monitor, Polymer, Rheometer, Solution};
use std::sync::Arc;

impl Case {
    /// Runs a measurement, which gets the case's polymer and its unit of time, and converts it.
    fn measure(
        &self,
        monitor: &Arc<dyn Monitor>,
        measurement: impl FnOnce(&Self, &Rheometer, &Polymer, f64) -> Outcome<Solution>,
    ) -> Outcome<(Solution, Option<Scales>)> {
        let mut notes = Vec::new();
        let case = self.with_model_name_expanded(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let (unit, case) = (Scales::time_unit(scales), case.with_plain_numbers(&mut vec![])?);
        let method = case.clone().with_reduced_times(unit)?.method(&polymer, &mut notes)?;
        let rheometer =
            case.check(Rheometer::new(polymer.clone(), method))?.with_monitor(Arc::clone(monitor));
        let outcome =
            super::job::finished(measurement(&case, &rheometer, &polymer, unit), |solution| {
                solution.notes.splice(0..0, notes);
                scales.inspect(|scales| scales.convert(solution));
            });
        Ok((outcome?, scales))
    }

    /// Steady values against the rate.
    pub(crate) fn sweep(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        if let Some(key) = ["history", "stages"].into_iter().find(|key| self.has(key)) {
            return Err(self.refuse(key, "a sweep needs a steady flow; give --flow or --kappa"));
        }
        let mut shape = [[0.0; 3]; 3];
        let (mut solution, scales) = self.measure(monitor, |case, rheometer, polymer, unit| {
            let flow = case.flow(polymer, &mut vec![])?.0.with_rate(1.0);
            shape = flow.kappa(0.0);
            let rates: Vec<f64> =
                case.range("rates", units::RATE)?.iter().map(|rate| rate * unit).collect();
            case.check(rheometer.sweep(&flow, &rates))
        })?;
        scales.inspect(|scales| scales.add_total_viscosity(&mut solution.table, &shape));
        let columns = solution.field("zero_rate").into_iter().flat_map(|limits| limits.columns());
        let limits: Vec<String> = columns
            .filter(|column| column.0.starts_with(['e', 'p']))
            .map(|(name, value)| format!("{name} = {}", number(value[0], 6)))
            .collect();
        solution
            .notes
            .extend((!limits.is_empty()).then(|| format!("at zero rate: {}", limits.join(", "))));
        Ok(solution)
    }

    /// G′ and G″ against the frequency.
    pub(crate) fn moduli(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        let measured = self.measure(monitor, |case, rheometer, _, unit| {
            let frequencies: Vec<f64> = case
                .range("frequencies", units::FREQUENCY)?
                .iter()
                .map(|frequency| frequency * unit)
                .collect();
            case.check(rheometer.moduli(&frequencies))
        });
        Ok(measured?.0)
    }

    /// The harmonics and the last cycle of a large oscillation.
    pub(crate) fn laos(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        let measured = self.measure(monitor, |case, rheometer, _, unit| {
            let amplitude = case
                .number("amplitude")?
                .ok_or_else(|| missing("amplitude", "the largest strain"))?;
            let text = case
                .text("frequency")
                .ok_or_else(|| missing("frequency", "the angular frequency"))?;
            let frequency = case
                .seconds(text, units::FREQUENCY)
                .map_err(|message| case.refuse("frequency", message))?;
            case.check(rheometer.laos(amplitude, frequency * unit))
        });
        Ok(measured?.0)
    }
}
