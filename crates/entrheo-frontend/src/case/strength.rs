//! The strength of a flow: a rate, a Weissenberg number or a step of strain.

use super::entries::{Case, missing};
use super::key::{Key, Written};
use super::keys::{self, RATES, RISE_TIME, STAGES, STOP, STRAIN, STRENGTHS, WEISSENBERG};
use super::material::Material;
use super::times;
use crate::base::{Outcome, number};
use crate::units::UnitSystem;
use entrheo::Note;

fn longest_time_note(material: &Material, longest: f64) -> Note {
    let unit = match material.units {
        UnitSystem::Si => "s",
        UnitSystem::Reduced if material.scales.time == 1.0 => "λ_H",
        // A bare λ_H in a note is the first mode's, and would be converted.
        UnitSystem::Reduced => "(in λ_H)",
    };
    Note::info(format!(
        "the longest relaxation time is {} {unit}, and the rate is weissenberg over that",
        number(longest, 7)
    ))
}

impl Case {
    /// The case of a sweep with `rates` in the place of `weissenberg`.
    pub(crate) fn with_plain_rates(&self, notes: &mut Vec<Note>) -> Outcome<Self> {
        let mut case = self.clone();
        case.remove(&[WEISSENBERG]);
        let (Some(entry), rates) = (self.entry(WEISSENBERG), self.entry(RATES)) else {
            return Ok(case);
        };
        if let Some(rates) = rates.filter(|rates| entry.is_from_file() || !rates.is_from_file()) {
            notes.push(Note::remark(format!("with {}, sweep does not use weissenberg", rates.key)));
            return Ok(case);
        }
        let written =
            Written { key: WEISSENBERG, text: entry.text.trim(), system: UnitSystem::Reduced };
        let numbers = (times::range(&[]).parse)(&written)
            .map_err(|fault| self.refuse(WEISSENBERG, fault.message))?;
        let material = self.bare_material(&mut vec![])?;
        let longest = material.longest_time()?;
        notes.push(longest_time_note(&material, longest));
        notes.extend(material.time_note());
        case.insert(entry.clone());
        case.derive(
            RATES,
            &numbers
                .iter()
                .map(|number| (number / longest).to_string())
                .collect::<Vec<_>>()
                .join(","),
            WEISSENBERG,
        );
        case.remove(&[WEISSENBERG]);
        Ok(case)
    }

    /// The case with `rate` and `stop` in the place of `weissenberg` and `strain`.
    pub(crate) fn with_plain_rate(&self, notes: &mut Vec<Note>) -> Outcome<Self> {
        self.check_times()?;
        let mut rivals: Vec<&Key> = [STRENGTHS, &[STAGES]].concat();
        if self.has(STRAIN) {
            rivals.push(STOP);
        }
        self.at_most_one(&rivals, "both set the flow's strength")?;
        let mut case = self.clone();
        if let (Some(weissenberg), Some(text)) = (self.get(WEISSENBERG)?, self.text(WEISSENBERG)) {
            let material = self.bare_material(&mut vec![])?;
            let longest = material.longest_time()?;
            notes.push(longest_time_note(&material, longest));
            notes.extend(material.time_note());
            let rate = match weissenberg.constant {
                Some(value) => (value / longest).to_string(),
                None => format!("({text})/{longest}"),
            };
            case.derive(keys::RATE, &rate, WEISSENBERG);
        }
        match (self.get(STRAIN)?, self.get(RISE_TIME)?) {
            (Some(strain), Some(rise)) if rise > 0.0 => {
                case.derive(keys::RATE, &(strain / rise).to_string(), STRAIN);
                case.derive(STOP, &rise.to_string(), RISE_TIME);
            }
            (Some(_), _) => {
                return Err(missing(RISE_TIME, "the time above 0 that the strain takes"));
            }
            (None, Some(_)) => return Err(missing(STRAIN, "the size of the step")),
            (None, None) => {}
        }
        case.remove(&[WEISSENBERG, STRAIN, RISE_TIME]);
        Ok(case)
    }
}
