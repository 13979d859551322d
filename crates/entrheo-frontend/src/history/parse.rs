//! From text to tracks.

use super::cells::{self, DELIMITERS};
use super::columns::{KAPPA, Role};
use super::{Hints, History, Track, probes};
use crate::failure::Place;
use crate::{Failure, Outcome, write::number};
use entrheo::Tensor;
use std::{collections::HashMap, path::Path};

const LONGEST_LINE: usize = 1 << 20;
const MOST_TITLE_ROWS: usize = 1000;
const NAMES: &str =
    "name the columns t and kappa_xy, du/dy, L12, grad(U):3 or the like, or t and rate";

struct Column<'a> {
    name: &'a str,
    role: Role,
    scale: f64,
}

/// Each `&str` here is a slice of `text`, and so knows its place.
struct Parser<'a> {
    path: &'a Path,
    text: &'a str,
    hints: Hints,
    columns: Vec<Column<'a>>,
    decimal_mark: Option<char>,
    positions: HashMap<&'a str, usize>,
    tracks: Vec<(&'a str, Vec<(f64, Tensor)>)>,
    notes: Vec<String>,
}

pub fn history(path: &Path, text: &str, hints: Hints) -> Outcome<History> {
    let (columns, positions, tracks, notes) = Default::default();
    let mut parser =
        Parser { path, text, hints, columns, decimal_mark: None, positions, tracks, notes };
    if let Some(line) = text.lines().find(|line| line.len() > LONGEST_LINE) {
        return Err(parser.refuse(line, "this line is over 1 MB; give each time a line of its own"));
    }
    let filled =
        |line: &&str| line.contains(|it: char| !it.is_whitespace() && !",;|\"".contains(it));
    let lines = text.lines().filter(filled);
    let data = |skip| lines.clone().skip(skip).filter(|line| cells::comment(line).is_none());
    if data(0).next().is_some_and(probes::is_row) {
        parser.probes(data(0))?;
    } else {
        let (skip, delimiter) = parser.head(lines.clone())?;
        for line in data(skip) {
            let cells = cells::split(line, delimiter);
            if !(parser.tracks.is_empty() && parser.unit_row(&cells)?) {
                parser.row(line, &cells, None)?;
            }
        }
    }
    parser.finish()
}

/// The cells of a line that names a time and something more, and their delimiter.
fn headings(line: &str) -> Option<(Vec<&str>, char)> {
    let line = cells::comment(line).unwrap_or(line);
    let candidates = DELIMITERS.into_iter().rev().filter_map(|delimiter| {
        let names = cells::split(line, delimiter);
        let roles = || names.iter().map(|name| Role::of(name).0);
        let known = roles().filter(|role| *role != Role::Unused).count();
        let flows = roles().any(|role| matches!(role, Role::Rate | Role::Gradient(_)));
        let timed = roles().any(|role| role == Role::Time);
        (timed && (flows || names.len() == known + 9)).then_some((known, (names, delimiter)))
    });
    candidates.max_by_key(|candidate| candidate.0).map(|candidate| candidate.1)
}

/// The delimiter that makes a line two numbers or more, and nothing else.
fn numeric(line: &str) -> Option<char> {
    DELIMITERS.into_iter().find(|delimiter| {
        let cells = cells::split(line, *delimiter);
        cells.len() > 1 && cells.iter().all(|cell| cells::number(cell).is_some())
    })
}

impl<'a> Parser<'a> {
    fn refuse(&self, part: &str, message: impl Into<String>) -> Failure {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        let name = self.path.display().to_string();
        Failure::invalid(message).at(Place::in_file(&name, self.text, start..start + part.len()))
    }

    /// Finds the columns. Returns the count of lines before the data, and the delimiter.
    fn head(&mut self, lines: impl Iterator<Item = &'a str>) -> Outcome<(usize, char)> {
        let (mut header, mut titles, mut first_numbers) = (None, Vec::new(), None);
        for (index, line) in lines.take(MOST_TITLE_ROWS).enumerate() {
            let comment = cells::comment(line);
            if comment.is_none()
                && let Some(delimiter) = numeric(line)
            {
                first_numbers = Some((index, line, delimiter));
                break;
            }
            // Of several comments that look like a header, the last is the one.
            if let Some((names, delimiter)) = headings(line) {
                header = Some((index, line, names, delimiter, titles.len(), None));
            } else if let (Some(comment), Some(header)) = (comment, &mut header) {
                header.5 = header.5.or(Some(comment));
            } else if comment.is_none() {
                titles.push(line);
            }
        }
        let Some((index, line, names, delimiter, skipped, below)) = header else {
            return match (first_numbers, titles.last()) {
                (Some((index, line, delimiter)), title)
                    if title.is_none() || self.hints.transposed.is_some() =>
                {
                    self.note_titles(titles.len());
                    self.unnamed(line, cells::split(line, delimiter).len(), self.hints.transposed)?;
                    Ok((index, delimiter))
                }
                (numbers, last) => {
                    let place = numbers.and(last).or(titles.first()).unwrap_or(&self.text);
                    Err(self.refuse(place, format!("found no header; {NAMES}")))
                }
            };
        };
        self.note_titles(skipped);
        self.named(line, &names)?;
        if let Some(units) = below.map(|comment| cells::split(comment, delimiter))
            && units.iter().any(|unit| unit.len() > 1 && Role::Rate.in_seconds(unit).is_some())
        {
            self.unit_row(&units)?;
        }
        // A header in a comment is often spaced, whatever the data are.
        let own = first_numbers.filter(|_| cells::comment(line).is_some());
        Ok((index + 1, own.map_or(delimiter, |numbers| numbers.2)))
    }

    fn note_titles(&mut self, count: usize) {
        self.notes
            .extend((count > 0).then(|| {
                format!("note: the history has {count} title row(s), which are not used")
            }));
    }

    fn order(
        &self,
        line: &str,
        transposed: Option<bool>,
    ) -> Outcome<impl Iterator<Item = Role> + use<>> {
        let transposed = transposed.ok_or_else(|| {
            self.refuse(line, "these nine components could be κ or its transpose; set --gradient-order to kappa (du/dx, du/dy, …) or transposed (du/dx, dv/dx, …, as OpenFOAM's grad(U))")
        })?;
        Ok((0..9).map(move |index| Role::component(index, transposed)))
    }

    fn unnamed(&mut self, line: &str, count: usize, transposed: Option<bool>) -> Outcome<()> {
        let mut roles = vec![("t", Role::Time)];
        match count {
            2 => roles.push(("rate", Role::Rate)),
            10 => roles.extend(self.order(line, transposed)?.map(|role| ("the gradient", role))),
            _ => {
                return Err(self.refuse(line, format!("{count} unnamed columns are neither time and rate, nor time and nine components with --gradient-order; {NAMES}")));
            }
        }
        self.columns =
            roles.into_iter().map(|(name, role)| Column { name, role, scale: 1.0 }).collect();
        self.check_shape(line)
    }

    fn named(&mut self, line: &str, names: &[&'a str]) -> Outcome<()> {
        let spelt_out = |name: &str| name.to_lowercase().starts_with("time");
        let has_time = names.iter().any(|name| spelt_out(name) && Role::of(name).0 == Role::Time);
        let has_gradient = names.iter().any(|name| matches!(Role::of(name).0, Role::Gradient(_)));
        for &name in names {
            let (role, unit) = match Role::of(name) {
                // Beside `Time`, `T` is a temperature.
                (Role::Time, _) if has_time && !spelt_out(name) => (Role::Unused, ""),
                (Role::Rate, _) if has_gradient => (Role::Unused, ""),
                found => found,
            };
            if role != Role::Unused && self.has(role) {
                return Err(self.refuse(name, "this column repeats an earlier one; remove one"));
            }
            self.columns.push(Column { name, role, scale: self.scale(role, unit)? });
        }
        if !has_gradient && !self.has(Role::Rate) {
            let roles = self.order(line, self.hints.transposed)?;
            let open = self.columns.iter_mut().filter(|column| column.role == Role::Unused);
            open.zip(roles).for_each(|(column, role)| column.role = role);
        }
        let unused =
            self.columns.iter().filter(|it| it.role == Role::Unused && !it.name.is_empty());
        let unused: Vec<String> = unused.map(|column| format!("{:?}", column.name)).collect();
        if !unused.is_empty() {
            self.notes.push(format!(
                "note: these columns of the history are not used: {}; a gradient has a name such as {}",
                unused.join(", "),
                KAPPA[1]
            ));
        }
        self.check_shape(line)
    }

    fn has(&self, role: Role) -> bool {
        self.columns.iter().any(|column| column.role == role)
    }

    fn check_shape(&self, line: &str) -> Outcome<()> {
        match (self.has(Role::Rate), self.hints.shape.is_some()) {
            (true, false) => Err(self.refuse(line, "this table has a rate but no kind of flow; add --flow shear or the like, or --kappa")),
            (false, true) => Err(self.refuse(line, "this table and flow or kappa both give the flow; keep one")),
            _ => Ok(()),
        }
    }

    fn scale(&self, role: Role, unit: &str) -> Outcome<f64> {
        let known =
            if matches!(role, Role::Id | Role::Unused) { Some(1.0) } else { role.in_seconds(unit) };
        known.ok_or_else(|| {
            self.refuse(unit, "unknown unit; use ns, µs, ms, s, min or h for time, and 1/s or the like for a gradient")
        })
    }

    /// Takes the units from `cells`, if they are units.
    fn unit_row(&mut self, cells: &[&str]) -> Outcome<bool> {
        if cells.iter().any(|cell| cells::number(cell).is_some()) {
            return Ok(false);
        }
        for (index, unit) in cells.iter().enumerate().take(self.columns.len()) {
            let scale = self.scale(self.columns[index].role, unit)?;
            if scale != 1.0 {
                self.columns[index].scale = scale;
            }
        }
        Ok(true)
    }

    fn probes(&mut self, lines: impl Iterator<Item = &'a str>) -> Outcome<()> {
        let transposed = self.hints.transposed.or(probes::holds_grad_u(self.path).then_some(true));
        let mut count = None;
        for line in lines {
            let whole = probes::split(line).filter(|(_, tensors)| {
                *count.get_or_insert(tensors.len()) == tensors.len()
                    && tensors.iter().all(|tensor| tensor.len() == 9)
            });
            let (time, tensors) = whole.ok_or_else(|| {
                self.refuse(line, "each probe needs nine numbers in parentheses; probe grad(U), and remove a row that is cut short")
            })?;
            if self.columns.is_empty() {
                self.unnamed(line, 10, transposed)?;
                self.tracks.resize(tensors.len(), ("", Vec::new()));
            }
            for (probe, tensor) in tensors.iter().enumerate() {
                if let Some(cell) = tensor.iter().find(|cell| cell.ends_with("1e+300")) {
                    return Err(self.refuse(cell, "this probe lies outside the mesh; remove it"));
                }
                self.row(line, &[&[time], &tensor[..]].concat(), Some(probe))?;
            }
        }
        Ok(())
    }

    fn row(&mut self, line: &'a str, cells: &[&'a str], probe: Option<usize>) -> Outcome<()> {
        if let Some(extra) = cells.iter().skip(self.columns.len()).find(|cell| !cell.is_empty()) {
            return Err(self.refuse(extra, "this value has no column; name one, or use semicolons between numbers with decimal commas"));
        }
        let (mut id, mut time, mut kappa) = ("", (0.0, line), [[0.0; 3]; 3]);
        for (index, column) in self.columns.iter().enumerate() {
            // Between spaces, a missing cell would shift the others.
            let cell = cells.get(index).copied();
            if column.role == Role::Unused
                && (cell.is_some() || column.name.is_empty() || line.contains('\t'))
            {
                continue;
            }
            let Some(cell) = cell.filter(|cell| !cell.is_empty()) else {
                return Err(self.refuse(
                    cell.unwrap_or(line),
                    format!("{} is missing; fill it in, or remove the row", column.name),
                ));
            };
            if column.role == Role::Id {
                id = cell;
                continue;
            }
            let value = cells::number(cell).map(|value| value * column.scale);
            let value = value.filter(|value| value.is_finite()).ok_or_else(|| {
                self.refuse(
                    cell,
                    format!(
                        "{} must be a finite number; correct it, or remove the row",
                        column.name
                    ),
                )
            })?;
            if let Some(mark) = cell.chars().find(|letter| matches!(letter, '.' | ','))
                && *self.decimal_mark.get_or_insert(mark) != mark
            {
                return Err(self.refuse(cell, "the numbers have both points and commas; use one decimal mark, and none for thousands"));
            }
            match (column.role, self.hints.shape) {
                (Role::Gradient(index), _) => kappa[index / 3][index % 3] = value,
                (Role::Rate, Some(shape)) => kappa = shape.map(|row| row.map(|it| it * value)),
                _ => time = (value, cell),
            }
        }
        let position = probe.unwrap_or_else(|| {
            *self.positions.entry(id).or_insert_with(|| {
                self.tracks.push((id, Vec::new()));
                self.tracks.len() - 1
            })
        });
        if self.tracks[position].1.last().is_some_and(|row| row.0 > time.0) {
            return Err(self.refuse(time.1, "time runs backwards here; sort the rows by time, or tell tracks apart by a column `id`"));
        }
        self.tracks[position].1.push((time.0, kappa));
        Ok(())
    }

    /// The file's own ids if they survive as whole numbers in a result, or else 0, 1, 2, ….
    fn ids(&mut self) -> Vec<Option<f64>> {
        if self.tracks.len() == 1 && !self.has(Role::Id) {
            return vec![None];
        }
        let whole = |id: &str| cells::number(id).filter(|id| id.fract() == 0.0 && id.abs() < 1e10);
        let own: Vec<_> = self.tracks.iter().map(|track| whole(track.0)).collect();
        let distinct: std::collections::HashSet<i64> =
            own.iter().flatten().map(|id| *id as i64).collect();
        if distinct.len() == own.len() {
            return own;
        }
        if self.has(Role::Id) {
            let pairs: Vec<_> = self
                .tracks
                .iter()
                .enumerate()
                .map(|(index, track)| format!("{index} = {:?}", track.0))
                .collect();
            self.notes.push(format!("note: the tracks are numbered: {}", pairs.join(", ")));
        }
        (0..own.len()).map(|index| Some(index as f64)).collect()
    }

    fn finish(mut self) -> Outcome<History> {
        if self.tracks.is_empty() {
            return Err(
                self.refuse(self.text, "the history has no rows; add them below the header")
            );
        }
        let mut starts = self.tracks.iter().map(|track| track.1[0].0);
        if let Some(start) = starts.find(|start| *start != 0.0) {
            self.notes.push(match self.tracks.len() {
                1 => format!(
                    "note: the history starts at t = {}; all times count from there",
                    number(start, 10)
                ),
                _ => {
                    "note: not all tracks start at t = 0; each one's times count from its first row"
                        .into()
                }
            });
        }
        let tracks = self.ids().into_iter().zip(self.tracks).map(|(id, (_, mut rows))| {
            let start = rows[0].0;
            if start != 0.0 {
                // Rounded, or 0.3 − 0.1 would fall short of an `until` of 0.2.
                rows.iter_mut().for_each(|row| {
                    row.0 = number(row.0 - start, 13).parse().unwrap_or(f64::INFINITY)
                });
            }
            Track { id, rows: rows.into() }
        });
        Ok(History { tracks: tracks.collect(), notes: self.notes })
    }
}
