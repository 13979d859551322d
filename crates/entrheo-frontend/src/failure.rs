//! Errors that point at the flag, key or row at fault.

use entrheo::{ErrorKind, Solution};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::Range};

/// The result of a fallible call.
pub type Outcome<T> = Result<T, Failure>;

/// An error for the user to read.
#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    /// Who can mend it.
    pub kind: ErrorKind,
    /// The rows computed before it.
    pub partial: Option<Box<Solution>>,
    message: String,
    place: Option<Box<Place>>,
}

/// A stretch of one line of input.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Place {
    source: String,
    line: String,
    span: Range<usize>,
}

/// Characters shown on each side of a span.
const CONTEXT: usize = 60;

impl Place {
    pub fn new(source: String, line: &str, span: Range<usize>) -> Self {
        let span = line.floor_char_boundary(span.start)..line.ceil_char_boundary(span.end);
        Self { source, line: line.into(), span }
    }

    /// The bytes `span` of the whole `text` of a file.
    pub fn in_file(name: &str, text: &str, span: Range<usize>) -> Self {
        let before = &text[..text.floor_char_boundary(span.start)];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let source = format!("{name}, line {}", before.matches('\n').count() + 1);
        Self::new(
            source,
            text[start..].lines().next().unwrap_or(""),
            span.start - start..span.end - start,
        )
    }

    /// Narrows to the bytes `part` of `value`, if the line holds that value as it is.
    pub fn narrowed(self, value: &str, part: Range<usize>) -> Self {
        match self.line[self.span.clone()].find(value).map(|offset| self.span.start + offset) {
            Some(start) => Self::new(self.source, &self.line, start + part.start..start + part.end),
            None => self,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |range: Range<usize>| self.line[range].chars().count();
        let (before, length) =
            (count(0..self.span.start), count(self.span.clone()).clamp(1, CONTEXT));
        let (skipped, indent) = (before.saturating_sub(CONTEXT), before.min(CONTEXT));
        let printable =
            self.line.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
        let shown: String = printable.skip(skipped).take(indent + length + CONTEXT).collect();
        write!(
            f,
            "  --> {}\n   | {shown}\n   | {}{}",
            self.source,
            " ".repeat(indent),
            "^".repeat(length)
        )
    }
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

/// The remedy for a `word` that is not among `choices`.
pub(crate) fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(40).collect();
    let nearest =
        choices.iter().map(|choice| (strsim::damerau_levenshtein(&word, choice), choice)).min();
    match nearest {
        Some((distance, choice)) if !word.is_empty() && distance <= 1 + word.len() / 4 => {
            format!("did you mean `{choice}`?")
        }
        _ => format!("choose from {}", choices.join(", ")),
    }
}
