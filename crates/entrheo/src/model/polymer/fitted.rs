//! The closure that a reduction fitted a dumbbell for. Such a dumbbell stands for another polymer,
//! and has no kinetic equation of its own.

use crate::report::error::{Error, Result};
use std::{fmt, str::FromStr, sync::Arc};

const MEAN_FIELD: &str = "fene-p";
/// The number is that of the equations. Stored weights keep theirs.
const TWO_STATE: &str = "two-state-1";

/// As text it is a name, and then the weights between spaces.
#[derive(Clone, Debug, PartialEq)]
pub enum Fitted {
    /// FENE-P, beside a mode of two states.
    MeanField,
    /// Two states, with these weights.
    TwoState(Arc<[f64]>),
}

impl FromStr for Fitted {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut words = text.split_whitespace();
        let name = words.next();
        let finite = |word: &str| word.parse().ok().filter(|it: &f64| it.is_finite());
        match (name, words.map(finite).collect::<Option<Arc<[f64]>>>()) {
            (Some(MEAN_FIELD), Some(weights)) if weights.is_empty() => Ok(Self::MeanField),
            (Some(TWO_STATE), Some(weights)) => Ok(Self::TwoState(weights)),
            _ => Err(Error::invalid(
                "closure",
                format!(
                    "closure must be {MEAN_FIELD}, or {TWO_STATE} and its weights; keep it as reduce wrote it"
                ),
            )),
        }
    }
}

impl fmt::Display for Fitted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::TwoState(weights) = self else { return f.write_str(MEAN_FIELD) };
        f.write_str(TWO_STATE)?;
        weights.iter().try_for_each(|weight| write!(f, " {weight}"))
    }
}
