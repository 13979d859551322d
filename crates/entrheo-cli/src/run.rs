//! `entrheo run`.

use crate::{arguments, progress, terminal};
use clap::{ArgMatches, Command};
use entrheo::{Solution, Table};
use entrheo_frontend::case::Case;
use entrheo_frontend::{Outcome, files, plot, write};

const EXAMPLES: &str = "Examples:
  entrheo run --spring fene --b 50 --flow shear --rate 10 --until 10 --method maxent --order 2
  entrheo run --b 50 --flow uniaxial --rate '100*t*(1-t)*exp(-4*t)' --stop 1 --until 3
  entrheo run case.toml --plot stress.png";

pub fn command() -> Command {
    arguments::with_case(
        Command::new("run")
            .about("Compute stress and conformation against time")
            .after_help(EXAMPLES),
        |_| true,
    )
}

pub fn execute(matches: &ArgMatches) -> Outcome<()> {
    let case = arguments::case(matches)?;
    let job = case.job()?;
    check_targets(&case)?;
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

/// Refuses bad file names before the run, not after it.
pub fn check_targets(case: &Case) -> Outcome<()> {
    for (key, formats) in [("out", &["csv"][..]), ("plot", &plot::FORMATS)] {
        case.path(key)
            .map_or(Ok(()), |path| files::check_target(&path, formats))
            .map_err(|failure| case.point_at(key, failure))?;
    }
    if let (Some(out), Some(history)) = (case.path("out"), case.path("history"))
        && out
            .canonicalize()
            .is_ok_and(|out| history.canonicalize().is_ok_and(|history| out == history))
    {
        return Err(case.refuse("out", "this would overwrite the history; choose another name"));
    }
    if case.has("snapshots") && !case.has("fields") && !case.has("plot") {
        return Err(
            case.refuse("snapshots", "snapshots need a place; add --fields DIR or --plot FILE")
        );
    }
    for key in ["trajectories", "average_from"] {
        if case.has(key) && !case.has("fields") {
            return Err(case.refuse(key, format!("{key} needs a place; add --fields DIR")));
        }
    }
    case.path("fields").map_or(Ok(()), |folder| files::create_folder(&folder))
}

/// Writes a table to `--out`, or else to standard output.
pub fn deliver_table(case: &Case, table: &Table) -> Outcome<()> {
    let csv = |out: &mut dyn std::io::Write| write::csv(table, out);
    match case.path("out") {
        // If the file cannot be written, the numbers still reach the user.
        Some(path) => files::write_atomically(&path, csv)
            .or_else(|failure| terminal::print(csv).and(Err(failure))),
        None => terminal::print(csv),
    }
}

fn deliver(case: &Case, solution: &Solution) -> Outcome<()> {
    solution.notes.iter().for_each(|note| terminal::remark(note));
    deliver_table(case, &solution.table)?;
    if let Some(folder) = case.path("fields") {
        for (name, table) in &solution.fields {
            files::write_atomically(&folder.join(format!("{name}.csv")), |out| {
                write::csv(table, out)
            })?;
        }
    }
    case.path("plot").map_or(Ok(()), |path| plot::run_figure(solution, case.title()).save(&path))
}
