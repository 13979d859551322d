//! `entrheo run`.

use crate::{arguments, progress, results, terminal};
use clap::{ArgMatches, Command};
use entrheo::Solution;
use entrheo_frontend::case::Case;
use entrheo_frontend::{Outcome, plot};

const EXAMPLES: &str = "Examples:
  entrheo run --spring fene --b 50 --flow shear --rate 10 --until 10 --method maxent --order 2
  entrheo run --b 50 --flow uniaxial --rate '100*t*(1-t)*exp(-4*t)' --stop 1 --until 3
  entrheo run case.toml --plot stress.png";

pub fn command() -> Command {
    arguments::with_case(
        Command::new("run")
            .about("Compute stress and conformation against time")
            .after_help(EXAMPLES),
        |key| !["methods", "reference", "modes"].contains(&key.name),
    )
}

pub fn execute(matches: &ArgMatches) -> Outcome<()> {
    let case = arguments::case(matches)?;
    let job = case.job()?;
    results::check_targets(&case)?;
    job.notes.iter().for_each(|note| terminal::remark(note));
    match case.run(&job, progress::monitor()) {
        Ok(solution) => deliver(&case, &solution),
        Err(failure) => {
            if let Some(Err(unsaved)) =
                failure.partial.as_ref().map(|partial| deliver(&case, partial))
            {
                terminal::remark(&format!("error: {unsaved}"));
            }
            Err(failure)
        }
    }
}

fn deliver(case: &Case, solution: &Solution) -> Outcome<()> {
    results::deliver(case, solution, || plot::run_figure(solution, case.title()))
}
