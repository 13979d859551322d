//! `data`: the measured tables in a file.

use super::command::{Command, Work};
use super::report::Findings;
use crate::base::Outcome;
use crate::case::Case;
use crate::case::keys::{self, DATA_FILES, TABLE};
use crate::plot::measured_panels;
use crate::read::measured::Measurement;
use entrheo::{Level, Monitor, Note, Table};
use std::sync::Arc;

pub const COMMAND: Command = Command {
    name: "data",
    about: "List the measured tables in an instrument's file, or print one in SI",
    examples: &[
        "export.xls",
        "export.xls --table 2",
        "mine.txt --table 1 --columns 'rate [1/s],eta [cP]'",
    ],
    python_notes: "Here `case` is the file of measurements.",
    bit: keys::DATA,
    work: Work::Read(data),
};

fn data(case: &Case, _: &Arc<dyn Monitor>) -> Outcome<Findings> {
    let files = case.data_files()?;
    let [file] = &files[..] else {
        return Err(case.refuse(DATA_FILES, "data reads one file at a time; drop the others"));
    };
    let mut findings = Findings::default();
    match file.chosen[..] {
        [] => {
            let each = |text: fn(&Measurement) -> String| file.tables.iter().map(text).collect();
            let names = |table: &Measurement| {
                table.columns.iter().map(|column| column.0).collect::<Vec<_>>().join(" ")
            };
            findings.texts = vec![
                ("kind", each(|it| it.kind().name().into())),
                ("title", each(|it| it.title.clone())),
                ("columns", each(names)),
            ];
            let numbers = (1..=file.tables.len()).map(|number| number as f64).collect();
            findings.solution.table = Table::default()
                .with("table", numbers)
                .with("rows", file.tables.iter().map(|it| it.rows as f64).collect());
            for (table, number) in file.tables.iter().zip(1..) {
                let warnings = table.notes.iter().filter(|note| note.level == Level::Warning);
                findings.solution.remarks.extend(
                    warnings.map(|note| Note::warning(format!("table {number}: {}", note.message))),
                );
            }
            findings.panels = file.tables.iter().take(6).flat_map(measured_panels).collect();
        }
        [index] => {
            let table = &file.tables[index];
            if table.columns.is_empty() {
                let reasons: Vec<&str> =
                    table.notes.iter().map(|note| note.message.as_str()).collect();
                return Err(case.refuse(TABLE, format!("no column of this table is known ({}); name them, as in --columns 'rate [1/s],eta [mPa s]'", reasons.join("; "))));
            }
            findings.solution.table = table
                .columns
                .iter()
                .fold(Table::default(), |all, (name, values)| all.with(*name, values.clone()));
            findings.solution.remarks =
                [&table.notes[..], &[Note::info(format!("{}, in SI", table.kind().name()))]]
                    .concat();
            findings.panels = measured_panels(table);
        }
        _ => return Err(case.refuse(TABLE, "data prints one table at a time; give one number")),
    }
    Ok(findings)
}
