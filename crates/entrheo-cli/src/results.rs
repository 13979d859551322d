//! Where results go: `--out`, `--fields`, `--plot` or standard output.

use crate::terminal;
use entrheo::Solution;
use entrheo_frontend::case::Case;
use entrheo_frontend::plot::{self, Figure};
use entrheo_frontend::{Outcome, files, record, write};
use std::io::{self, Write};

/// Refuses bad file names before the run, not after it.
pub fn check_targets(case: &Case, out_formats: &[&str]) -> Outcome<()> {
    for (key, formats) in [("out", out_formats), ("plot", &plot::FORMATS)] {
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
    let keeps_fields =
        case.has("fields") || case.path("out").is_some_and(|out| record::is_record(&out));
    if case.has("snapshots") && !keeps_fields && !case.has("plot") {
        return Err(case.refuse(
            "snapshots",
            "snapshots need a place; add --fields DIR, --out FILE.json or --plot FILE",
        ));
    }
    if let Some(key) = ["trajectories", "average_from"].into_iter().find(|key| {
        case.has(key) && !keeps_fields && (*key, case.text(key)) != ("trajectories", Some("0"))
    }) {
        return Err(
            case.refuse(key, format!("{key} needs a place; add --fields DIR or --out FILE.json"))
        );
    }
    case.path("fields").map_or(Ok(()), |folder| files::create_folder(&folder))
}

/// Writes to `--out`, or else to standard output.
pub fn write_out(case: &Case, write: impl Fn(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    save_or_print(case, |path| files::write_atomically(path, &write), &write)
}

fn save_or_print(
    case: &Case,
    save: impl FnOnce(&std::path::Path) -> Outcome<()>,
    write: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> Outcome<()> {
    match case.path("out") {
        // If the file cannot be written, the numbers still reach the user.
        Some(path) => save(&path).or_else(|failure| terminal::print(write).and(Err(failure))),
        None => terminal::print(write),
    }
}

/// Draws `figure` if `--plot` is set.
pub fn draw(case: &Case, figure: impl FnOnce() -> Figure) -> Outcome<()> {
    case.path("plot").map_or(Ok(()), |path| figure().save(&path))
}

/// Sends the notes, the tables and the figure of a solution to their places.
pub fn deliver(
    command: &str,
    case: &Case,
    solution: &Solution,
    figure: impl FnOnce() -> Figure,
) -> Outcome<()> {
    solution.notes.iter().for_each(|note| terminal::remark(note));
    save_or_print(
        case,
        |path| write::save(path, command, case, solution),
        |out| write::csv(&solution.table, out),
    )?;
    if let Some(folder) = case.path("fields") {
        for (name, table) in &solution.fields {
            files::write_atomically(&folder.join(format!("{name}.csv")), |out| {
                write::csv(table, out)
            })?;
        }
    }
    draw(case, figure)
}
