//! The commands that take a case: `run`, `spectrum` and the like.

use crate::{Role, arguments, progress, terminal};
use clap::ArgMatches;
use entrheo_frontend::base::Outcome;
use entrheo_frontend::case::keys::OUT;
use entrheo_frontend::commands::{Command, Forecast, Report};
use entrheo_frontend::write::csv;

pub fn command(command: &Command) -> clap::Command {
    // Only the command that runs builds its flags: all of them would add a third to a short run.
    let with_flags = |parser: clap::Command| {
        let command = Command::named(parser.get_name());
        arguments::with_case(parser, command.is_some_and(Command::reads_data), |key| {
            command.is_some_and(|command| command.takes(key))
        })
    };
    let example = |arguments| format!("\n  entrheo {} {arguments}", command.name);
    clap::Command::new(command.name)
        .about(command.about)
        .after_help(format!(
            "Examples:{}",
            command.examples.iter().map(example).collect::<String>()
        ))
        .defer(with_flags)
}

pub fn execute(command: &'static Command, matches: &ArgMatches, role: Role) -> Outcome<()> {
    let case = arguments::case(matches)?;
    let monitor = progress::monitor(if role.writes {
        Forecast::new(command, &case)
    } else {
        Forecast::default()
    });
    if role.writes {
        command.check_targets(&case)?;
    }
    let mut report = command.execute(&case, &monitor)?;
    // This clears the bar.
    drop(monitor);
    let Some(failure) = report.findings.failure.take() else {
        return if role.writes { deliver(command, &report) } else { Ok(()) };
    };
    // A table without rows is not worth an earlier result.
    let has_rows = report.findings.solution.table.rows() > 0;
    if role.writes
        && has_rows
        && let Err(unsaved) = deliver(command, &report)
    {
        terminal::remark(&format!("error: {unsaved}"));
    }
    Err(failure)
}

/// Sends the notes, the tables and the figure to their places.
fn deliver(command: &Command, report: &Report) -> Outcome<()> {
    let solution = &report.findings.solution;
    solution.remarks.iter().for_each(|note| terminal::remark(&note.to_string()));
    let print = || terminal::print(|out| report.write(out));
    match report.case.path(OUT) {
        // If the file cannot be written, the numbers still reach the user.
        Some(path) => report.save_table(&path).or_else(|failure| print().and(Err(failure)))?,
        None if command.is_list() => {
            return terminal::print(|out| {
                csv::write_quantities(&solution.table, &report.findings.units, out)
            });
        }
        None => {}
    }
    if report.is_printed() {
        print()?;
    }
    report.save_fields_and_plot()
}
