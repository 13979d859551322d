//! The place in the input that an error points at.

use serde::{Deserialize, Serialize};
use std::{fmt, ops::Range};

/// A stretch of one line of input.
#[derive(Clone, Debug, Deserialize, Serialize)]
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
        let before = count(0..self.span.start);
        let length = count(self.span.clone()).clamp(1, CONTEXT);
        let skipped = before.saturating_sub(CONTEXT);
        let indent = before.min(CONTEXT);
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
