//! What `auto` chose, and why.

use super::prose::percent;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The methods that [`Auto`](crate::Auto) weighed for a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Choice {
    /// The one whose result was returned.
    pub chosen: Candidate,
    /// The others, in the order in which they were tried.
    pub passed_over: Vec<Candidate>,
    /// The error allowed, as a share of the peak stress.
    pub tolerance: f64,
}

/// A method with its settings, and how it did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The method's name.
    pub method: String,
    /// What differs from its defaults.
    pub settings: Vec<Setting>,
    /// How it did.
    pub verdict: Verdict,
}

/// A setting of a method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, as in a case file.
    pub key: String,
    /// Nothing for a switch that is on.
    pub value: Option<usize>,
}

/// How a [`Candidate`] did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// Its estimated error is this share of the peak stress.
    Estimated(f64),
    /// It could not solve the case.
    Failed,
    /// It would have taken too long.
    TooSlow,
}

impl Choice {
    /// One sentence, in which `spell` writes the settings.
    pub fn describe(&self, spell: impl Fn(&Setting) -> String) -> String {
        let mut text = format!(
            "auto: chose {}, whose estimated error is {} of the peak stress, within {}",
            self.chosen.name(&spell),
            self.chosen.verdict,
            percent(self.tolerance)
        );
        if !self.passed_over.is_empty() {
            text += &format!("; passed over {}", Candidate::list(&self.passed_over, &spell));
        }
        text
    }
}

impl Candidate {
    /// One that is yet to succeed.
    pub(crate) fn new(method: &str) -> Self {
        Self { method: method.into(), settings: vec![], verdict: Verdict::Failed }
    }

    pub(crate) fn with(mut self, key: &str, value: Option<usize>) -> Self {
        self.settings.push(Setting { key: key.into(), value });
        self
    }

    pub(crate) fn name(&self, spell: impl Fn(&Setting) -> String) -> String {
        self.settings.iter().fold(self.method.clone(), |name, setting| name + " " + &spell(setting))
    }

    /// Each with its verdict.
    pub(crate) fn list(candidates: &[Self], spell: impl Fn(&Setting) -> String) -> String {
        let entry =
            |candidate: &Self| format!("{} ({})", candidate.name(&spell), candidate.verdict);
        candidates.iter().map(entry).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value {
            Some(value) => write!(f, "{}={value}", self.key),
            None => write!(f, "{}=true", self.key),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Estimated(share) => f.write_str(&percent(*share)),
            Self::Failed => f.write_str("failed"),
            Self::TooSlow => f.write_str("slow"),
        }
    }
}
