//! From the keys to material functions.

use super::{Case, job::finished, missing};
use crate::Outcome;
use crate::fluid::{Scales, units};
use crate::write::number;
use entrheo::{Monitor, Polymer, Rheometer, Solution};
use std::sync::Arc;

/// What a measurement gets.
struct Bench {
    /// The case, with plain numbers.
    case: Case,
    rheometer: Rheometer,
    polymer: Polymer,
    scales: Option<Scales>,
    notes: Vec<String>,
}

impl Bench {
    /// The values of a list in 1/λ_H.
    fn reduced(&self, key: &str, units: units::Units) -> Outcome<Vec<f64>> {
        let unit = Scales::time_unit(self.scales);
        Ok(self.case.range(key, units)?.iter().map(|value| value * unit).collect())
    }

    /// The result in the case's units, whole or partial.
    fn converted(&self, result: entrheo::Result<Solution>) -> Outcome<Solution> {
        finished(self.case.check(result), |solution| {
            solution.notes.splice(0..0, self.notes.iter().cloned());
            self.scales.inspect(|scales| scales.convert(solution));
        })
    }
}

impl Case {
    fn bench(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Bench> {
        let mut notes = Vec::new();
        let case = self.with_model_name_expanded(&mut notes)?;
        let polymer = case.polymer(&mut notes)?;
        let scales = case.scales(&polymer)?;
        let case = case.with_plain_numbers(&mut vec![])?;
        let method = case
            .clone()
            .with_reduced_times(Scales::time_unit(scales))?
            .method(&polymer, &mut notes)?;
        let rheometer =
            case.check(Rheometer::new(polymer.clone(), method))?.with_monitor(Arc::clone(monitor));
        Ok(Bench { case, rheometer, polymer, scales, notes })
    }

    /// Steady values against the rate.
    pub(crate) fn sweep(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        if let Some(key) = ["history", "stages"].into_iter().find(|key| self.has(key)) {
            return Err(self.refuse(key, "a sweep needs a steady flow; give --flow or --kappa"));
        }
        let bench = self.bench(monitor)?;
        let flow = bench.case.flow(&bench.polymer, &mut vec![])?.0.with_rate(1.0);
        let curve = bench.rheometer.sweep(&flow, &bench.reduced("rates", units::RATE)?);
        finished(bench.converted(curve), |solution| {
            if let Some(scales) = bench.scales {
                scales.add_total_viscosity(&mut solution.table, &flow.kappa(0.0));
            }
            let limit = |name: &str| {
                let first =
                    |name: &str| solution.field("zero_rate")?.column(name)?.first().copied();
                let (value, error) = (first(name)?, first(&format!("{name}_error"))?);
                let value = if value.abs() < error {
                    format!("0 ± {}", number(value.abs() + error, 1))
                } else {
                    number(value, 6)
                };
                (!error.is_nan()).then(|| format!("{name} = {value}"))
            };
            let limits: Vec<String> =
                ["eta", "psi1", "psi2", "eta_e"].into_iter().filter_map(limit).collect();
            solution.notes.extend(
                (!limits.is_empty()).then(|| format!("at zero rate: {}", limits.join(", "))),
            );
        })
    }

    /// G′ and G″ against the frequency.
    pub(crate) fn moduli(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        let bench = self.bench(monitor)?;
        bench.converted(bench.rheometer.moduli(&bench.reduced("frequencies", units::FREQUENCY)?))
    }

    /// The harmonics and the last cycle of a large oscillation.
    pub(crate) fn laos(&self, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        let bench = self.bench(monitor)?;
        let amplitude =
            self.number("amplitude")?.ok_or_else(|| missing("amplitude", "the largest strain"))?;
        let text =
            self.text("frequency").ok_or_else(|| missing("frequency", "the angular frequency"))?;
        let frequency = self
            .seconds(text, units::FREQUENCY)
            .map_err(|message| self.refuse("frequency", message))?;
        bench
            .converted(bench.rheometer.laos(amplitude, frequency * Scales::time_unit(bench.scales)))
    }
}
