//! `entrheo compare`.

use crate::{arguments, progress, results, terminal};
use clap::{ArgMatches, Command};
use entrheo_frontend::{Outcome, compare::Comparison};

const EXAMPLES: &str = "Examples:
  entrheo compare --b 50 --flow shear --rate 10 --until 10 --plot cost.png
  entrheo compare case.toml --methods fene-p,maxent:3,brownian:1e5 --reference fokker-planck";

pub fn command() -> Command {
    Command::new("compare")
        .about("Run several methods on one case, and list error against cost")
        .after_help(EXAMPLES)
        .defer(|command| arguments::with_case(command, Comparison::takes))
}

pub fn execute(matches: &ArgMatches) -> Outcome<()> {
    let case = arguments::case(matches)?;
    results::check_targets(&case, &["csv"])?;
    let mut comparison = Comparison::run(&case, &progress::monitor())?;
    comparison.notes.iter().for_each(|note| terminal::remark(note));
    results::write_out(&case, |out| comparison.write_csv(out))?;
    results::draw(&case, || comparison.figure(case.title(), case.has("stop")).in_units_of(&case))?;
    comparison.failure.take().map_or(Ok(()), Err)
}
