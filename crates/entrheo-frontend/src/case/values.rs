//! The text of a key as a number, a switch or a choice.

use super::Case;
use crate::Outcome;
use crate::failure::suggest;

impl Case {
    pub(super) fn parsed<T>(
        &self,
        key: &str,
        wanted: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Outcome<Option<T>> {
        self.text(key)
            .map(|text| {
                parse(text).ok_or_else(|| self.refuse(key, format!("{key} must be {wanted}")))
            })
            .transpose()
    }

    pub(crate) fn number(&self, key: &str) -> Outcome<Option<f64>> {
        self.parsed(key, "a finite number, such as 2.5 or 1e-3", finite)
    }

    /// A whole number, which may be written as 1e6.
    pub fn count(&self, key: &str) -> Outcome<Option<usize>> {
        let whole = |text: &str| {
            finite(text)
                .filter(|value| *value >= 0.0 && value.fract() == 0.0)
                .map(|value| value as usize)
        };
        self.parsed(key, "a whole number, not negative", |text| {
            text.parse().ok().or_else(|| whole(text))
        })
    }

    pub(crate) fn numbers(&self, key: &str) -> Outcome<Option<Vec<f64>>> {
        self.parsed(key, "finite numbers with commas between them", |text| {
            text.split(',').map(finite).collect()
        })
    }

    pub(crate) fn switch(&self, key: &str) -> Outcome<bool> {
        Ok(self
            .parsed(key, "true or false", |text| text.to_lowercase().parse().ok())?
            .unwrap_or(false))
    }

    pub(crate) fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Outcome<Option<T>> {
        let pick = |text: &str| {
            let spelt = text.to_lowercase().replace('_', "-");
            let unknown = || {
                self.refuse(
                    key,
                    format!(
                        "unknown {key} `{text}`; {}",
                        suggest(text, choices.iter().map(|choice| choice.0))
                    ),
                )
            };
            choices
                .iter()
                .find(|choice| choice.0 == spelt)
                .map(|choice| choice.1)
                .ok_or_else(unknown)
        };
        self.text(key).map(pick).transpose()
    }
}

pub(super) fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}
