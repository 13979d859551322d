//! The kinds of value that say how strong a flow is.

use super::key::{Fault, Kind};
use super::times;
use crate::units::UnitSystem;
use crate::units::quantity::{self, finite};
use entrheo::Rate;

/// A number, or an expression in t.
#[derive(Clone)]
pub struct Strength {
    pub rate: Rate,
    /// The value, if it is written as a number.
    pub constant: Option<f64>,
}

impl Strength {
    fn parse(text: &str) -> Result<Self, Fault> {
        match text.parse::<Rate>() {
            Ok(rate) => Ok(Self { rate, constant: finite(text) }),
            Err(error) => Err(Fault { message: error.to_string(), span: error.span() }),
        }
    }
}

/// A number may have a unit.
pub const RATE: Kind<Strength> = Kind::new("Rate", |written| {
    if quantity::parse(written.text, quantity::RATE).is_err() {
        return Strength::parse(written.text);
    }
    match (times::single(written.text, quantity::RATE, written.system)?, written.system) {
        (rate, UnitSystem::Si) => Strength::parse(&rate.to_string()),
        (_, UnitSystem::Reduced) => Strength::parse(written.text),
    }
})
.in_units(quantity::RATE);

pub const DIMENSIONLESS: Kind<Strength> =
    Kind::new("Quantity | Quantities", |written| Strength::parse(written.text));
