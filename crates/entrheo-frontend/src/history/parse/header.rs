//! Finds a table's header, and the role and unit of each column.

use super::{Column, Parser};
use crate::Outcome;
use crate::history::cells::{self, DELIMITERS};
use crate::history::columns::{KAPPA, Role};

const MOST_TITLE_ROWS: usize = 1000;
const NAMES: &str =
    "name the columns t and kappa_xy, du/dy, L12, grad(U):3 or the like, or t and rate";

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
    /// Finds the columns. Returns the count of lines before the data, and the delimiter.
    pub(super) fn head(&mut self, lines: impl Iterator<Item = &'a str>) -> Outcome<(usize, char)> {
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

    pub(super) fn unnamed(
        &mut self,
        line: &str,
        count: usize,
        transposed: Option<bool>,
    ) -> Outcome<()> {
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

    pub(super) fn has(&self, role: Role) -> bool {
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
    pub(super) fn unit_row(&mut self, cells: &[&str]) -> Outcome<bool> {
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
}
