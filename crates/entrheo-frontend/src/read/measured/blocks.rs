//! Finds the blocks of numbers in a sheet, each with the names and units above it.

use super::quantities::{is_unit, reading, split_unit};
use crate::base::{Failure, Outcome, Place};
use crate::read::cells::{self, DELIMITERS};

const MAX_COLUMNS: usize = 1000;
const LONGEST_LINE: usize = 1 << 16;
/// The lines that choose the delimiter, and those above a block among which its names are.
const SAMPLED_LINES: usize = 2000;
const HEADER_LINES: usize = 6;

#[derive(Clone)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
    is_after_gap: bool,
}

#[derive(Default)]
pub struct Block<'a> {
    pub title: String,
    pub names: Vec<&'a str>,
    /// Empty, if they have no row.
    pub units: Vec<&'a str>,
    /// Each with the number of its line.
    pub rows: Vec<(usize, &'a str)>,
    /// The lines within it that are no rows.
    pub strays: Vec<usize>,
    pub width: usize,
    /// Which cells of its first row are numbers.
    numeric: Vec<bool>,
}

pub struct Source<'a> {
    /// As messages call it.
    pub name: String,
    pub text: &'a str,
    pub delimiter: char,
}

pub fn is_missing(cell: &str) -> bool {
    cell.chars().all(|letter| "*-–?.".contains(letter))
        || cell.starts_with('#')
        || ["nan", "na", "n/a", "invalid", "inf", "-inf", "infinity", "∞"]
            .iter()
            .any(|mark| cell.eq_ignore_ascii_case(mark))
}

pub fn value(cell: &str) -> Option<f64> {
    cells::number(cell).or_else(|| spaced_number(cell)).filter(|value| value.is_finite())
}

/// A number with spaces between its thousands, as in French.
fn spaced_number(cell: &str) -> Option<f64> {
    let mut groups = cell.split(char::is_whitespace);
    let is_three = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let is_spaced = groups.next()?.trim_start_matches('-').len() <= 3
        && !cell.starts_with('0')
        && groups.all(is_three);
    cells::number(&is_spaced.then(|| cell.replace(char::is_whitespace, ""))?)
}

/// Whether the one mark in a number could stand between thousands.
pub fn may_be_thousands(cell: &str) -> bool {
    cell.trim_start_matches('-').split_once(['.', ',']).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|it| it.is_ascii_digit())
    })
}

impl Line<'_> {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| value(cell).is_some()).count()
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn is_label(&self) -> bool {
        self.cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| cell.ends_with(':'))
    }

    fn known_names(&self) -> usize {
        self.cells
            .iter()
            .map(|cell| split_unit(cell))
            .filter(|(name, unit)| reading(name, unit).is_some())
            .count()
    }

    fn is_units(&self) -> bool {
        let units = self.cells.iter().filter(|cell| is_unit(cell)).count();
        units > 0 && 3 * units >= self.filled() && units >= self.known_names()
    }
}

impl<'a> Source<'a> {
    pub fn new(name: String, text: &'a str) -> Outcome<Self> {
        let mut source = Self { name, text, delimiter: ',' };
        if let Some(line) = text.lines().find(|line| line.len() > LONGEST_LINE) {
            return Err(
                source.refuse(line, "this line is over 64 kB; give each point a line of its own")
            );
        }
        let score = |delimiter: char| {
            let lines = text.lines().take(SAMPLED_LINES).map(|line| cells::split(line, delimiter));
            let counts = lines.map(|cells| {
                (
                    cells.iter().filter(|cell| value(cell).is_some()).count(),
                    cells.iter().filter(|cell| !cell.is_empty()).count(),
                )
            });
            counts
                .filter(|(numbers, _)| *numbers > 1)
                .map(|(numbers, all)| (numbers * numbers) as f64 / all as f64)
                .sum::<f64>()
        };
        // Between tabs or semicolons a comma is a decimal mark, so they count double.
        let scores = DELIMITERS.map(|delimiter| {
            (score(delimiter) * if "\t;".contains(delimiter) { 2.0 } else { 1.0 }, delimiter)
        });
        source.delimiter =
            scores.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(',', |best| best.1);
        Ok(source)
    }

    pub fn refuse(&self, part: &str, message: impl Into<String>) -> Failure {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        Failure::invalid(message).at(Place::in_file(
            &self.name,
            self.text,
            start..start + part.len(),
        ))
    }

    /// Starts a block at the `row`, if the lines `above` it hold names.
    fn headed(
        &self,
        above: &[Line<'a>],
        row: &Line<'a>,
        open: Option<&Block>,
    ) -> Option<(usize, Block<'a>)> {
        let first = above.len().saturating_sub(HEADER_LINES);
        let may_be_names = |index: &usize| {
            let line = &above[*index];
            let is_new = |block: &Block| {
                line.known_names() > 0 || line.cells == block.names || above[0].is_after_gap
            };
            line.filled() > 1
                && line.numbers() == 0
                && !line.is_units()
                && (2 * line.filled() > row.filled() || line.known_names() == line.filled())
                && open.is_none_or(is_new)
        };
        let index = (first..above.len())
            .filter(may_be_names)
            .max_by_key(|index| (above[*index].known_names(), above[*index].filled()))?;
        let units =
            above[index + 1..].iter().rfind(|line| line.is_units()).map(|line| line.cells.clone());
        let titles = above[..index].iter().filter_map(|line| {
            match line.cells.iter().filter(|cell| !cell.is_empty()).collect::<Vec<_>>()[..] {
                [&("Test:" | "Name:"), title] => Some((0, *title)),
                [title] if line.number + 3 > above[index].number && !title.starts_with('[') => {
                    Some((1, *title))
                }
                _ => None,
            }
        });
        let title = titles.rev().min_by_key(|title| title.0).map_or("", |title| title.1);
        let names = above[index].cells.clone();
        Some((
            index,
            Block {
                title: title.into(),
                width: names.len(),
                names,
                units: units.unwrap_or_default(),
                ..Block::default()
            },
        ))
    }

    pub fn blocks(&self) -> Outcome<Vec<Block<'a>>> {
        let mut blocks: Vec<Block> = Vec::new();
        let mut above: Vec<Line> = Vec::new();
        let mut is_after_gap = false;
        // A line with figures just below a block, as wide as it, may have been one of its rows.
        let close = |block: Option<&mut Block>, lines: &[Line]| {
            let Some(block) = block else { return };
            let was_row = |line: &&Line| {
                !line.is_after_gap
                    && !line.is_label()
                    && 2 * line.cells.len() > block.width
                    && line.text.contains(|it: char| it.is_ascii_digit())
            };
            block.strays.extend(
                lines.iter().take_while(was_row).map(|line| line.number).collect::<Vec<_>>(),
            );
        };
        for (text, number) in self.text.lines().zip(1..) {
            let comment = cells::comment(text);
            let line = Line {
                number,
                text,
                cells: cells::split(comment.unwrap_or(text), self.delimiter),
                is_after_gap,
            };
            is_after_gap = line.filled() == 0;
            if is_after_gap {
                continue;
            }
            let numbers = line.numbers();
            let fits = |block: &Block| {
                line.cells.iter().zip(&block.numeric).all(|(cell, is_numeric)| {
                    !is_numeric || is_missing(cell) || value(cell).is_some()
                })
            };
            let is_partial = numbers > 0
                && (above.is_empty() && blocks.last().is_some_and(fits)
                    || !above.is_empty() && line.cells.iter().any(|cell| cell.starts_with("**")));
            if comment.is_some() || line.is_label() || !(numbers > 1 || is_partial) {
                if above.len() == SAMPLED_LINES {
                    above.drain(SAMPLED_LINES / 2..SAMPLED_LINES - HEADER_LINES);
                }
                above.push(line);
                continue;
            }
            if line.cells.len() > MAX_COLUMNS {
                return Err(self.refuse(text, format!("this line has over {MAX_COLUMNS} columns; give each point a line of its own")));
            }
            match (self.headed(&above, &line, blocks.last()), blocks.last_mut()) {
                (Some((index, mut block)), open) => {
                    close(open, &above[..index]);
                    if let Some(last) = blocks.last().filter(|_| block.title.is_empty()) {
                        block.title.clone_from(&last.title);
                    }
                    blocks.push(block);
                }
                (None, Some(open)) => open.strays.extend(
                    above
                        .iter()
                        .filter(|line| cells::comment(line.text).is_none())
                        .map(|line| line.number),
                ),
                (None, None) => blocks.push(Block { width: line.cells.len(), ..Block::default() }),
            }
            above.clear();
            if let Some(block) = blocks.last_mut() {
                if block.rows.is_empty() {
                    block.numeric = line.cells.iter().map(|cell| value(cell).is_some()).collect();
                }
                block.rows.push((number, text));
            }
        }
        close(blocks.last_mut(), &above);
        Ok(blocks)
    }
}
