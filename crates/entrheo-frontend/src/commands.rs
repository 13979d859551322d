//! The commands that turn a case into tables and a figure, for the command line and Python alike.

use crate::Outcome;
use crate::case::{Case, Key};
use crate::plot::{self, Figure};
use entrheo::{Monitor, Solution};
use std::sync::Arc;

/// One command.
pub struct Command {
    /// The subcommand, and the Python function.
    pub name: &'static str,
    /// One line on what it does.
    pub about: &'static str,
    /// Command lines for `--help`.
    pub examples: &'static str,
    /// Whether it reads a key.
    pub takes: fn(&Key) -> bool,
    /// The work. A failure may hold the rows so far.
    pub execute: fn(&Case, &Arc<dyn Monitor>) -> Outcome<Solution>,
    /// The natural picture of a solution, whole or partial.
    pub figure: fn(&Case, &Solution) -> Figure,
}

/// Keys that belong to one command other than `run`.
const SPECIAL: [&str; 3] = ["methods", "reference", "modes"];

/// All but `compare` and `paper`, whose results are no single solution.
pub const COMMANDS: &[Command] = &[
    Command {
        name: "run",
        about: "Compute stress and conformation against time",
        examples: "  entrheo run --spring fene --b 50 --flow shear --rate 10 --until 10
  entrheo run --b 50 --flow uniaxial --rate '100*t*(1-t)*exp(-4*t)' --stop 1 --until 3 --order 3
  entrheo run case.toml --plot stress.png",
        takes: |key| !SPECIAL.contains(&key.name),
        execute: crate::tracks::run,
        figure: |case, solution| plot::run_figure(solution, case.title()),
    },
    Command {
        name: "spectrum",
        about: "List the relaxation times at rest, with their eigenfunctions",
        examples: "  entrheo spectrum --spring fene --b 50
  entrheo spectrum --spring hookean --beads 20 --hydrodynamics oseen --h-star 0.25",
        takes: |key| {
            key.table == "polymer" || ["modes", "fields", "out", "plot"].contains(&key.name)
        },
        execute: |case, _| case.spectrum(),
        figure: |case, solution| plot::spectrum_figure(solution, case.title()),
    },
];
