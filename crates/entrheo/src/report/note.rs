//! What a run has to say beside its numbers.

use serde::{Deserialize, Serialize};
use std::fmt;

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Level {
    /// How the result was computed.
    Info,
    /// Something was taken or left out, which the user may not expect.
    Remark,
    /// The result may be wrong, or less accurate than asked for.
    Warning,
}

/// A message for the user. It prints with the prefix of its level.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub level: Level,
    /// The text, without a prefix.
    pub message: String,
}

impl Note {
    /// A note of [`Level::Info`].
    pub fn info(message: impl Into<String>) -> Self {
        Self { level: Level::Info, message: message.into() }
    }

    /// A note of [`Level::Remark`].
    pub fn remark(message: impl Into<String>) -> Self {
        Self { level: Level::Remark, message: message.into() }
    }

    /// A note of [`Level::Warning`].
    pub fn warning(message: impl Into<String>) -> Self {
        Self { level: Level::Warning, message: message.into() }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.level {
            Level::Info => "",
            Level::Remark => "note: ",
            Level::Warning => "warning: ",
        };
        write!(f, "{prefix}{}", self.message)
    }
}
