//! Turns units, Weissenberg numbers and step strains into plain times and rates.

use super::{Case, missing, values::finite};
use crate::fluid::{Scales, units};
use crate::{Outcome, write};
use entrheo::{Polymer, Rate};

const TIMES: [&str; 6] = ["until", "stop", "snapshots", "dt", "average_from", "rise_time"];
/// Those that the flow does not take, and so does not rescale.
const RUN_TIMES: [&str; 3] = ["snapshots", "dt", "average_from"];
const MAX_RANGE: f64 = 10_000.0;

impl Case {
    /// A time or rate. It may have a unit if the case has a `[fluid]`.
    pub(super) fn seconds(&self, text: &str, units: units::Units) -> Result<f64, String> {
        let value = units::parse(text, units);
        match finite(text) {
            Some(plain) => Ok(plain),
            None if self.has_fluid() => value,
            None if value.is_ok() => {
                Err("a unit needs a [fluid]; add one, or give a number in reduced units".into())
            }
            None => Err("this must be a finite number, such as 2.5 or 1e-3".into()),
        }
    }

    /// The values of a list. A unit after its last item is that of all.
    fn listed(&self, items: &[&str], units: units::Units) -> Result<Vec<f64>, String> {
        let Some((last, others)) = items.split_last() else { return Ok(vec![]) };
        let is_bare = |item: &&str| finite(item).is_some();
        let shared = units::unit_of(last).filter(|_| others.iter().all(is_bare));
        // Zero is the same in any unit.
        let is_mixed = items.iter().any(|item| finite(item).is_some_and(|value| value != 0.0));
        let values = items.iter().map(|item| match shared {
            Some(unit) if is_bare(item) => self.seconds(&format!("{item} {unit}"), units),
            _ => self.seconds(item, units),
        });
        let values = values.collect::<Result<Vec<f64>, _>>()?;
        if shared.is_none() && is_mixed && !items.iter().all(is_bare) {
            return Err("only some of these have a unit; give each its own, or put one after the last for all".into());
        }
        Ok(values)
    }

    /// A list, or `low:high:count` in equal ratios.
    pub(crate) fn range(&self, key: &str, units: units::Units) -> Outcome<Vec<f64>> {
        let text = self.text(key).ok_or_else(|| {
            missing(key, "a list such as 0.1,1,10, or a logarithmic range such as 0.1:100:13")
        })?;
        let listed =
            |items: &[&str]| self.listed(items, units).map_err(|message| self.refuse(key, message));
        let malformed = || {
            self.refuse(key, format!("write a range as low:high:count, with ends of one sign and 2 to {MAX_RANGE} points"))
        };
        let (low, high, count) = match text.split(':').collect::<Vec<_>>()[..] {
            [list] => return listed(&list.split(',').collect::<Vec<_>>()),
            [low, high, count] => (low, high, count.trim()),
            _ => return Err(malformed()),
        };
        // A unit after the count is that of the ends.
        let unit = units::unit_of(count).unwrap_or_default();
        let count = finite(&count[..count.len() - unit.len()]).ok_or_else(malformed)?;
        match listed(&[low, format!("{high} {unit}").trim()])?[..] {
            [low, high]
                if low * high > 0.0
                    && count.fract() == 0.0
                    && (2.0..=MAX_RANGE).contains(&count) =>
            {
                Ok((0..count as usize)
                    .map(|index| low * (high / low).powf(index as f64 / (count - 1.0)))
                    .collect())
            }
            _ => Err(malformed()),
        }
    }

    /// The longest relaxation time in λ_H: that of the Gaussian closure, whatever the method.
    pub(crate) fn longest_time(&self, polymer: &Polymer) -> Outcome<f64> {
        self.check(self.gaussian()?.longest_time(polymer))
    }

    /// Gives `key` a new text, and the place of `like`.
    fn rewrite(&mut self, key: &'static str, like: &str, text: String) {
        let entry = super::Entry { text, ..self.entries[like].clone() };
        self.entries.insert(key, entry);
    }

    /// The case with bare numbers in its own units, and with `rate` and `stop` for `weissenberg`
    /// and `strain`.
    pub(crate) fn with_plain_numbers(&self, notes: &mut Vec<String>) -> Outcome<Self> {
        let mut case = self.clone();
        for key in TIMES.into_iter().filter(|key| self.has(key)) {
            let items: Vec<&str> = self.entries[key].text.split(',').collect();
            let times =
                self.listed(&items, units::TIME).map_err(|message| self.refuse(key, message))?;
            case.rewrite(key, key, times.iter().map(f64::to_string).collect::<Vec<_>>().join(","));
        }
        if let Some(text) = self.text("rate").filter(|text| units::parse(text, units::RATE).is_ok())
        {
            let rate =
                self.seconds(text, units::RATE).map_err(|message| self.refuse("rate", message))?;
            if self.has_fluid() {
                case.rewrite("rate", "rate", rate.to_string());
            }
        }
        let rivals =
            ["rate", "weissenberg", "strain", "stages"].into_iter().filter(|key| self.has(key));
        if let [first, second, ..] = rivals
            .chain(self.has("strain").then_some("stop").filter(|key| self.has(key)))
            .collect::<Vec<_>>()[..]
        {
            return Err(self.refuse(
                second,
                format!("{first} and {second} both set the flow's strength; keep one"),
            ));
        }
        if let Some(text) = self.text("weissenberg") {
            let polymer = self.polymer(&mut vec![])?;
            let (reduced, scales) = (self.longest_time(&polymer)?, self.scales(&polymer)?);
            notes.push(format!(
                "the longest relaxation time is {} λ_H, and the rate is weissenberg over that",
                write::number(reduced, 7)
            ));
            case.rewrite("rate", "weissenberg", text.into());
            case.check(text.parse::<Rate>())?;
            let longest = reduced * Scales::time_unit(scales);
            case.rewrite(
                "rate",
                "weissenberg",
                finite(text).map_or_else(
                    || format!("({text})/{longest}"),
                    |value| (value / longest).to_string(),
                ),
            );
        }
        match (self.number("strain")?, case.number("rise_time")?) {
            (Some(strain), Some(rise)) if rise > 0.0 => {
                case.rewrite("rate", "strain", (strain / rise).to_string());
                case.rewrite("stop", "rise_time", rise.to_string());
            }
            (Some(_), _) => {
                return Err(missing("rise_time", "the time above 0 that the strain takes"));
            }
            (None, Some(_)) => return Err(missing("strain", "the size of the step")),
            (None, None) => {}
        }
        case.entries.retain(|key, _| !["weissenberg", "strain", "rise_time"].contains(key));
        Ok(case)
    }

    /// The case with the times that are not the flow's in units of λ_H.
    pub(super) fn with_reduced_times(mut self, unit: f64) -> Outcome<Self> {
        for key in RUN_TIMES {
            if let Some(times) = self.numbers(key)? {
                self.rewrite(
                    key,
                    key,
                    times
                        .iter()
                        .map(|time| (time / unit).to_string())
                        .collect::<Vec<_>>()
                        .join(","),
                );
            }
        }
        Ok(self)
    }
}
