//! From a block's names and cells to columns in SI.

use super::blocks::{Block, Source, is_missing, may_be_thousands, value};
use super::measurement::Measurement;
use super::quantities::{QUANTITIES, Reading, bare, by_unit, reading, split_unit, unbracketed};
use crate::base::{Failure, Outcome, suggest};
use crate::read::cells;
use entrheo::Note;

/// The columns whose text tells the steps of a test apart.
const STEP_NAMES: [&str; 2] = ["actionname", "stepname"];
const LISTED: usize = 6;

/// A column that the user names: by its heading, or else by its place.
#[derive(Clone)]
pub struct Naming {
    column: String,
    name: String,
    unit: String,
}

impl Naming {
    /// From `HEADING=NAME [UNIT]`, `NUMBER=NAME [UNIT]`, or `NAME [UNIT]` for the column at this `place`.
    pub fn parse(text: &str, place: usize) -> Result<Self, String> {
        let (column, meaning) =
            text.rsplit_once('=').map_or(((place + 1).to_string(), text), |(column, meaning)| {
                (column.trim().into(), meaning)
            });
        let (name, unit) = split_unit(meaning.trim());
        match reading(name, unit) {
            None if !is_missing(name) => Err(format!(
                "unknown quantity `{name}`; {}",
                suggest(name, QUANTITIES.iter().map(|it| it.name))
            )),
            Some(Reading { scale: None, quantity, .. }) if !unit.is_empty() => Err(format!(
                "unknown unit `{unit}`; {}",
                suggest("", quantity.units.iter().map(|it| it.0))
            )),
            _ => Ok(Self { column, name: name.into(), unit: unit.into() }),
        }
    }
}

struct Column {
    place: usize,
    reading: Reading,
}

fn listed<T: ToString>(items: &[T]) -> String {
    let shown: Vec<String> = items.iter().take(LISTED).map(T::to_string).collect();
    let more = if items.len() > LISTED {
        format!(" and {} more", items.len() - LISTED)
    } else {
        String::new()
    };
    shown.join(", ") + &more
}

/// Each column that is understood, with what there is to say of the others.
fn understood(block: &Block, namings: &[Naming], notes: &mut Vec<Note>) -> Vec<Column> {
    let mut columns = Vec::new();
    let (mut unknown, mut bare_numbers) = (vec![], vec![]);
    for place in 0..block.width {
        let heading = block.names.get(place).copied().unwrap_or("");
        let (name, unit) = match block
            .units
            .get(place)
            .map(|unit| unbracketed(unit))
            .filter(|unit| !unit.is_empty())
        {
            Some(unit) => (heading, unit),
            None => split_unit(heading),
        };
        let is_meant = |it: &&Naming| {
            it.column == (place + 1).to_string()
                || !name.is_empty() && [name, heading].map(bare).contains(&bare(&it.column))
        };
        let (found, unit) = match namings.iter().find(is_meant) {
            Some(naming) => {
                let unit = if naming.unit.is_empty() { unit } else { &naming.unit };
                (reading(&naming.name, unit).map(|it| Reading { rank: (0, 0), ..it }), unit)
            }
            None => (reading(name, unit).or_else(|| by_unit(name, unit)), unit),
        };
        match found {
            Some(reading @ Reading { scale: Some(_), quantity, rank }) => {
                bare_numbers
                    .extend((unit.is_empty() && quantity.has_unit()).then_some(quantity.name));
                notes.extend((rank.0 == QUANTITIES.len()).then(|| {
                    Note::remark(format!("by its unit, {heading:?} is taken for {}", quantity.name))
                }));
                columns.push(Column { place, reading });
            }
            Some(Reading { quantity, .. }) => {
                let doubt = if unit.is_empty() {
                    "it could be in Hz or in rad/s".into()
                } else {
                    format!("its unit {unit:?} is not known, or in doubt")
                };
                let remedy = format!(
                    "--columns '{}={} [{}]'",
                    place + 1,
                    quantity.name,
                    quantity.units[0].0
                );
                notes.push(Note::warning(format!(
                    "the column {heading:?} is left out, as {doubt}; name it as in {remedy}"
                )));
            }
            None => unknown.extend((!heading.is_empty()).then(|| format!("{heading:.30}"))),
        }
    }
    notes.extend((!bare_numbers.is_empty()).then(|| {
        Note::remark(format!("without a unit, these are read in SI: {}", listed(&bare_numbers)))
    }));
    notes.extend(
        (!unknown.is_empty())
            .then(|| Note::info(format!("these columns are not used: {}", listed(&unknown)))),
    );
    notes.extend((block.names.is_empty() && columns.is_empty()).then(|| {
        Note::warning(
            "the columns have no names; give them, as in --columns 'rate [1/s],eta [mPa s]'",
        )
    }));
    columns
}

/// The columns of each table that stands side by side in a block. A heading that repeats starts another,
/// which keeps the first column of the one before unless it has its own.
fn side_by_side(columns: &[Column]) -> Vec<Vec<&Column>> {
    let is_same = |a: &Column, b: &Column| a.reading.quantity.name == b.reading.quantity.name;
    let mut groups: Vec<Vec<&Column>> = vec![vec![]];
    for column in columns {
        let last = groups.len() - 1;
        let group = &mut groups[last];
        match group.iter().position(|other| is_same(other, column)) {
            None => group.push(column),
            Some(index) if column.reading.rank < group[index].reading.rank => group[index] = column,
            Some(index) if column.reading.rank == group[index].reading.rank => {
                let shared = (index > 0).then_some(group[0]);
                groups.push(shared.into_iter().chain([column]).collect());
            }
            Some(_) => {}
        }
    }
    let order =
        |column: &&Column| QUANTITIES.iter().position(|it| it.name == column.reading.quantity.name);
    groups.iter_mut().for_each(|group| group.sort_by_key(order));
    groups
}

impl Source<'_> {
    /// The values of the `columns`, row by row, and the step that each row belongs to.
    fn values<'a>(
        &self,
        block: &Block<'a>,
        columns: &[Column],
        notes: &mut Vec<Note>,
    ) -> Outcome<Vec<(&'a str, Vec<f64>)>> {
        let step = block.names.iter().position(|name| STEP_NAMES.contains(&bare(name).as_str()));
        let (mut decimal_mark, mut garbled, mut incomplete) = (None, vec![], vec![]);
        let (mut doubtful, mut has_whole, mut has_decimal) = (vec![], false, false);
        let mut rows = Vec::new();
        for &(number, text) in &block.rows {
            let cells = cells::split(text, self.delimiter);
            if let Some(extra) = cells.iter().skip(block.width).find(|cell| value(cell).is_some()) {
                return Err(self.refuse(extra, "this value has no column; name one, or use semicolons between numbers with decimal commas"));
            }
            if self.delimiter == ' ' && cells.len() < block.width {
                return Err(self.refuse(text, "between spaces it is not clear which value is missing, or which words are one name; use tabs or commas"));
            }
            let mut row = Vec::new();
            for Column { place, reading } in columns {
                let cell = cells.get(*place).copied().unwrap_or("");
                let [factor, offset] =
                    reading.scale.filter(|_| cells::clock(cell).is_none()).unwrap_or([1.0, 0.0]);
                row.push(value(cell).map_or(f64::NAN, |value| factor * value + offset));
                let mut marks = cell.chars().filter(|letter| matches!(letter, '.' | ','));
                let is_grouped = cell.contains('.') && cell.contains(',');
                if is_grouped
                    || value(cell).is_some()
                        && marks.any(|mark| *decimal_mark.get_or_insert(mark) != mark)
                {
                    return Err(self.refuse(cell, "the numbers have both points and commas; use one decimal mark, and none for thousands"));
                }
                match (value(cell), cell.contains(['.', ','])) {
                    (None, _) => {
                        if is_missing(cell) { &mut incomplete } else { &mut garbled }.push(number)
                    }
                    (_, false) => has_whole = true,
                    _ if may_be_thousands(cell) => doubtful.push(number),
                    _ => has_decimal = true,
                }
            }
            rows.push((step.and_then(|step| cells.get(step).copied()).unwrap_or(""), row));
        }
        doubtful.retain(|_| has_whole && !has_decimal);
        for (mut lines, note, what) in [
            (
                doubtful,
                Note::warning as fn(String) -> Note,
                "a mark before three digits is read as a decimal one; if it is for thousands, remove it in line(s)",
            ),
            (incomplete, Note::remark, "values are missing in line(s)"),
            (garbled, Note::warning, "text in the place of a number counts as missing in line(s)"),
            (
                block.strays.clone(),
                Note::warning,
                "these lines hold no row of numbers, and are left out:",
            ),
        ] {
            lines.dedup();
            notes.extend((!lines.is_empty()).then(|| note(format!("{what} {}", listed(&lines)))));
        }
        Ok(rows)
    }

    /// The tables of a block: one for each step, and for each that stands beside another.
    pub fn measurements(&self, block: &Block, namings: &[Naming]) -> Outcome<Vec<Measurement>> {
        let mut notes = Vec::new();
        let columns = understood(block, namings, &mut notes);
        if block.rows.len() * columns.len() > super::MAX_VALUES {
            return Err(Failure::invalid(format!(
                "{} has over {} values in a table; thin it out",
                self.name,
                super::MAX_VALUES
            )));
        }
        let rows = self.values(block, &columns, &mut notes)?;
        let groups = side_by_side(&columns);
        let mut tables = Vec::new();
        for step in rows.chunk_by(|a, b| a.0 == b.0).take(super::MAX_TABLES + 1) {
            for group in &groups {
                let column = |column: &&Column| {
                    let index = columns.partition_point(|other| other.place < column.place);
                    (
                        column.reading.quantity.name,
                        step.iter().map(|row| row.1[index]).collect::<Vec<f64>>(),
                    )
                };
                let columns = group
                    .iter()
                    .map(column)
                    .filter(|column| column.1.iter().any(|value| value.is_finite()))
                    .collect();
                let title =
                    if step[0].0.is_empty() { block.title.clone() } else { step[0].0.into() };
                tables.push(Measurement { title, columns, rows: step.len(), notes: notes.clone() });
            }
        }
        Ok(tables)
    }
}
