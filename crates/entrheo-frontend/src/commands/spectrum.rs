//! `spectrum`: the relaxation modes of the polymer at rest.

use super::command::{Command, Work};
use crate::base::Outcome;
use crate::case::Case;
use crate::case::keys::{self, MODES};
use crate::plot::spectrum_panels;
use entrheo::Solution;

pub const COMMAND: Command = Command {
    name: "spectrum",
    about: "List the relaxation times at rest, with their eigenfunctions",
    examples: &[
        "--spring fene --b 50",
        "--spring hookean --beads 20 --hydrodynamics oseen --h-star 0.25",
    ],
    python_notes: "It gives the longest, `modes` of them.",
    bit: keys::SPECTRUM,
    work: Work::Describe(spectrum, spectrum_panels),
};

fn spectrum(case: &Case) -> Outcome<Solution> {
    let mut notes = Vec::new();
    let polymer = case.with_model_name_expanded(&mut notes)?.polymer(&mut notes)?;
    let mut solution = case.check(entrheo::spectrum(&polymer, case.value(MODES)?))?;
    case.scales(&polymer)?.inspect(|scales| scales.convert(&mut solution));
    solution.remarks.extend(notes);
    Ok(solution)
}
