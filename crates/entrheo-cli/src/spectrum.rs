//! `entrheo spectrum`.

use crate::{arguments, results};
use clap::{ArgMatches, Command};
use entrheo_frontend::{Outcome, plot};

const EXAMPLES: &str = "Examples:
  entrheo spectrum --spring fene --b 50
  entrheo spectrum --dimensions 1 --spring tan --b 50 --modes 5 --fields modes --plot modes.png";

pub fn command() -> Command {
    let command = Command::new("spectrum")
        .about("List the relaxation times at rest, with their eigenfunctions")
        .after_help(EXAMPLES);
    arguments::with_case(command, |key| {
        key.table == "polymer" || ["modes", "fields", "out", "plot"].contains(&key.name)
    })
}

pub fn execute(matches: &ArgMatches) -> Outcome<()> {
    let case = arguments::case(matches)?;
    results::check_targets(&case)?;
    let solution = case.spectrum()?;
    results::deliver(&case, &solution, || plot::spectrum_figure(&solution, case.title()))
}
