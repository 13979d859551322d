//! Errors that point at the flag, key or row at fault.

use super::place::Place;
use entrheo::{ErrorKind, Solution};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The result of a fallible call.
pub type Outcome<T> = Result<T, Failure>;

/// An error for the user to read.
#[derive(Debug, Deserialize, Serialize)]
pub struct Failure {
    /// Who can mend it.
    pub kind: ErrorKind,
    /// The rows computed before it.
    pub partial: Option<Box<Solution>>,
    message: String,
    place: Option<Box<Place>>,
}

impl Failure {
    /// Bad input.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Invalid, partial: None, message: message.into(), place: None }
    }

    /// Valid input that could not be carried out.
    pub fn failed(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Failed, ..Self::invalid(message) }
    }

    /// Says what it is about.
    pub(crate) fn of(self, subject: &str) -> Self {
        self.reworded(|message| format!("{subject}: {message}"))
    }

    pub(crate) fn reworded(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { message: change(&self.message), ..self }
    }

    /// Points here, unless it has a place.
    pub(crate) fn or_at(self, place: &Place) -> Self {
        if self.place.is_some() { self } else { self.at(place.clone()) }
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: Some(Box::new(place)), ..self }
    }
}

impl From<entrheo::Error> for Failure {
    fn from(error: entrheo::Error) -> Self {
        Self {
            kind: error.kind(),
            partial: error.partial().cloned().map(Box::new),
            ..Self::invalid(error.to_string())
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.place.as_ref().map_or(Ok(()), |place| write!(f, "\n{place}"))
    }
}

impl std::error::Error for Failure {}
