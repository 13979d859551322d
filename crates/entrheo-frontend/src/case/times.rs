//! Times, rates and frequencies, which may have a unit if the case has a `[fluid]`.

use super::key::{Fault, Kind, Written};
use super::kinds::{A_NUMBER, or_wanted};
use crate::units::UnitSystem;
use crate::units::quantity::{self, Units, finite};

/// The most points of a range.
const MAX_RANGE: f64 = 10_000.0;

pub const TIME: Kind<f64> = Kind::new("Quantity", |written| {
    let times = (TIMES.parse)(written)?;
    or_wanted((times.len() == 1).then(|| times[0]), written, A_NUMBER)
})
.in_units(quantity::TIME);

pub const TIMES: Kind<Vec<f64>> =
    Kind::new("Quantities", |written| list(&written.text.split(',').collect::<Vec<_>>(), written))
        .in_units(quantity::TIME);

pub const FREQUENCY: Kind<f64> =
    Kind::new("Quantity", |written| Ok(single(written.text, quantity::FREQUENCY, written.system)?))
        .in_units(quantity::FREQUENCY);

pub const STRESS: Kind<f64> =
    Kind::new("Quantity", |written| Ok(single(written.text, quantity::STRESS, written.system)?))
        .in_units(quantity::STRESS);

/// A list, or `low:high:count` in equal ratios.
pub const fn range(units: Units) -> Kind<Vec<f64>> {
    Kind::new("Quantities", parse_range).in_units(units)
}

/// One value in the case's units, or what is wrong with it.
pub fn single(text: &str, units: Units, system: UnitSystem) -> Result<f64, String> {
    if let Some(plain) = finite(text) {
        return Ok(plain);
    }
    match (system, quantity::parse(text, units)) {
        (UnitSystem::Si, value) => value,
        (_, Ok(_)) => {
            Err("a unit needs a [fluid]; add one, or give a number in reduced units".into())
        }
        (_, Err(_)) => Err(format!("this must be {A_NUMBER}")),
    }
}

/// A unit after the last item is that of all.
fn list(items: &[&str], written: &Written) -> Result<Vec<f64>, Fault> {
    let Some((last, others)) = items.split_last() else { return Ok(vec![]) };
    let value = |text: &str| single(text, written.key.kind.form().units, written.system);
    let is_bare = |item: &&str| finite(item).is_some();
    let shared = quantity::unit_of(last).filter(|_| others.iter().all(is_bare));
    let values = items.iter().map(|item| match shared {
        Some(unit) if is_bare(item) => value(&format!("{item} {unit}")),
        _ => value(item),
    });
    let values = values.collect::<Result<Vec<f64>, _>>()?;
    // Zero is the same in any unit.
    let has_bare = items.iter().any(|item| finite(item).is_some_and(|value| value != 0.0));
    if shared.is_none() && has_bare && !items.iter().all(is_bare) {
        return Err(
            "only some of these have a unit; give each its own, or put one after the last for all"
                .into(),
        );
    }
    Ok(values)
}

fn parse_range(written: &Written) -> Result<Vec<f64>, Fault> {
    let malformed = || {
        Fault::from(format!(
            "write a range as low:high:count, with ends of one sign and 2 to {MAX_RANGE} points"
        ))
    };
    let (low, high, count) = match written.text.split(':').collect::<Vec<_>>()[..] {
        [items] => return list(&items.split(',').collect::<Vec<_>>(), written),
        [low, high, count] => (low, high, count.trim()),
        _ => return Err(malformed()),
    };
    // A unit after the count is that of the ends.
    let unit = quantity::unit_of(count).unwrap_or_default();
    let count = finite(&count[..count.len() - unit.len()]).ok_or_else(malformed)?;
    let is_count = count.fract() == 0.0 && (2.0..=MAX_RANGE).contains(&count);
    match list(&[low, format!("{high} {unit}").trim()], written)?[..] {
        [low, high] if low * high > 0.0 && is_count => Ok((0..count as usize)
            .map(|index| low * (high / low).powf(index as f64 / (count - 1.0)))
            .collect()),
        _ => Err(malformed()),
    }
}
