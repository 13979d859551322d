//! The entrheo command line, as a function that the Python package can call too.

mod arguments;
mod compare;
mod completions;
mod paper;
mod progress;
mod results;
mod solve;
mod terminal;

pub use results::check_targets;

use entrheo::ErrorKind;
use entrheo_frontend::commands::COMMANDS;
use std::ffi::OsString;

/// Runs a command line, and returns its exit status: 0 done, 2 bad input, 1 failed, 130 interrupted.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut command = clap::Command::new("entrheo")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Stress and conformation of dilute polymer solutions in any flow")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(COMMANDS.iter().map(solve::command))
        .subcommands([compare::command(), paper::command(), completions::command()]);
    let matches = match command.try_get_matches_from_mut(arguments) {
        Ok(matches) => matches,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let outcome = match matches.subcommand() {
        Some(("compare", matches)) => compare::execute(matches),
        Some(("paper", matches)) => paper::execute(matches),
        Some(("completions", matches)) => completions::execute(matches, command),
        Some((name, matches)) => COMMANDS
            .iter()
            .filter(|command| command.name == name)
            .try_for_each(|command| solve::execute(command, matches)),
        None => Ok(()),
    };
    outcome.map_or_else(
        |failure| {
            terminal::remark(&format!("error: {failure}"));
            match failure.kind {
                ErrorKind::Invalid => 2,
                ErrorKind::Interrupted => 130,
                _ => 1,
            }
        },
        |()| 0,
    )
}
