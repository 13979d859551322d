//! Where results go: `--out`, `--fields`, `--plot` or standard output.

use crate::terminal;
use entrheo::Solution;
use entrheo_frontend::case::Case;
use entrheo_frontend::plot::{self, Figure};
use entrheo_frontend::{Outcome, files, write};
use std::io::{self, Write};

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
    if let Some(key) = ["trajectories", "average_from"]
        .into_iter()
        .find(|key| case.has(key) && !case.has("fields"))
    {
        return Err(case.refuse(key, format!("{key} needs a place; add --fields DIR")));
    }
    case.path("fields").map_or(Ok(()), |folder| files::create_folder(&folder))
}

/// Writes to `--out`, or else to standard output.
pub fn write_out(case: &Case, write: impl Fn(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    match case.path("out") {
        // If the file cannot be written, the numbers still reach the user.
        Some(path) => files::write_atomically(&path, &write)
            .or_else(|failure| terminal::print(write).and(Err(failure))),
        None => terminal::print(write),
    }
}

/// Draws `figure` if `--plot` is set.
pub fn draw(case: &Case, figure: impl FnOnce() -> Figure) -> Outcome<()> {
    case.path("plot").map_or(Ok(()), |path| figure().save(&path))
}

/// Sends the notes, the tables and the figure of a solution to their places.
pub fn deliver(case: &Case, solution: &Solution, figure: impl FnOnce() -> Figure) -> Outcome<()> {
    solution.notes.iter().for_each(|note| terminal::remark(note));
    write_out(case, |out| write::csv(&solution.table, out))?;
    if let Some(folder) = case.path("fields") {
        for (name, table) in &solution.fields {
            files::write_atomically(&folder.join(format!("{name}.csv")), |out| {
                write::csv(table, out)
            })?;
        }
    }
    draw(case, figure)
}
