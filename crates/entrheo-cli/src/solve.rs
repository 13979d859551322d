//! The commands that give one solution: `run`, `spectrum` and the like.

use crate::{Role, arguments, progress, results, terminal};
use clap::ArgMatches;
use entrheo::Solution;
use entrheo_frontend::Outcome;
use entrheo_frontend::commands::{COMMANDS, Command};

pub fn command(command: &Command) -> clap::Command {
    // Only the command that runs builds its flags: all of them would add a third to a short run.
    let with_flags = |parser: clap::Command| {
        let command = COMMANDS.iter().find(|command| command.name == parser.get_name());
        arguments::with_case(parser, |key| command.is_some_and(|command| (command.takes)(key)))
    };
    clap::Command::new(command.name)
        .about(command.about)
        .after_help(format!("Examples:\n{}", command.examples))
        .defer(with_flags)
}

pub fn execute(command: &Command, matches: &ArgMatches, role: Role) -> Outcome<()> {
    let (case, monitor) = (arguments::case(matches)?, progress::monitor());
    if !role.writes {
        return command.execute(&case, &monitor).map(drop);
    }
    results::check_targets(&case, &entrheo_frontend::write::FORMATS)?;
    let deliver = |solution: &Solution| {
        results::deliver(command.name, &case, solution, || (command.figure)(&case, solution))
    };
    let outcome = command.execute(&case, &monitor);
    // This clears the bar.
    drop(monitor);
    match outcome {
        // One long row reads better as a column.
        Ok(solution) if command.name == "info" && !case.has("out") => {
            solution.notes.iter().for_each(|note| terminal::remark(note));
            let lines = solution.table.columns().map(|(name, value)| {
                format!("{name},{}\n", entrheo_frontend::write::number(value[0], 10))
            });
            terminal::print(|out| write!(out, "quantity,value\n{}", lines.collect::<String>()))
        }
        Ok(solution) => deliver(&solution),
        Err(failure) => {
            // A table without rows is not worth an earlier result.
            let partial = failure.partial.as_deref().filter(|partial| partial.table.rows() > 0);
            if let Some(Err(unsaved)) = partial.map(deliver) {
                terminal::remark(&format!("error: {unsaved}"));
            }
            Err(failure)
        }
    }
}
