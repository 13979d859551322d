//! The commands that turn a case into tables and a figure, for the command line and Python alike.

use crate::Outcome;
use crate::case::{Case, KEYS, Key, finished};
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
    work: fn(&Case, &Arc<dyn Monitor>) -> Outcome<Solution>,
    /// The natural picture of a solution, whole or partial.
    pub figure: fn(&Case, &Solution) -> Figure,
}

impl Command {
    /// Does the work. A failure may hold the rows so far.
    pub fn execute(&self, case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
        // A case file may serve several commands. `info` and `spectrum` describe it, and run nothing.
        let is_run = !["info", "spectrum"].contains(&self.name);
        let unread = KEYS.iter().filter(|key| is_run && case.asks(key) && !(self.takes)(key));
        let unread: Vec<&str> = unread.map(|key| key.name).collect();
        if unread.is_empty() {
            return (self.work)(case, monitor);
        }
        // A flow in time stays, for a sweep to refuse.
        let case =
            case.keeping(|key| (self.takes)(key) || ["history", "stages"].contains(&key.name));
        finished((self.work)(&case, monitor), |solution| {
            solution
                .notes
                .insert(0, format!("note: {} does not use {}", self.name, unread.join(", ")));
        })
    }
}

/// Keys that belong to one command other than `run`.
const SPECIAL: [&str; 7] =
    ["methods", "reference", "modes", "rates", "frequencies", "frequency", "amplitude"];

/// The keys of a measurement that has these `own` ones.
fn measures(key: &Key, own: &[&str]) -> bool {
    let in_time =
        ["checkpoint", "checkpoint_interval", "trajectories", "average_from", "variance_reduction"]
            .contains(&key.name);
    (["polymer", "method", "fluid"].contains(&key.table) && !in_time)
        || own.contains(&key.name)
        || ["fields", "out", "plot", "threads"].contains(&key.name)
}

/// All but `compare` and `paper`, whose results are no single solution.
pub const COMMANDS: &[Command] = &[
    Command {
        name: "run",
        about: "Compute stress and conformation against time",
        examples: "  entrheo run --spring fene --b 50 --flow shear --rate 10 --until 10
  entrheo run --b 50 --flow uniaxial --rate '100*t*(1-t)*exp(-4*t)' --stop 1 --until 3 --order 3
  entrheo run case.toml --plot stress.png",
        takes: |key| !SPECIAL.contains(&key.name),
        work: crate::tracks::run,
        figure: |case, solution| plot::run_figure(solution, case.title()).in_units_of(case),
    },
    Command {
        name: "sweep",
        about: "Compute steady viscosities and normal stresses against the rate",
        examples: "  entrheo sweep --b 50 --flow shear --rates 0.1,1,10\n  entrheo sweep --b 50 --flow uniaxial --rates 0.01:100:25 --method shells --plot eta.png",
        takes: |key| measures(key, &["flow", "kappa", "rates"]),
        work: Case::sweep,
        figure: |case, solution| plot::sweep_figure(solution, case.title()).in_units_of(case),
    },
    Command {
        name: "moduli",
        about: "Compute the linear moduli G′ and G″",
        examples: "  entrheo moduli --method rouse --beads 20 --frequencies 0.001:10:17 --plot moduli.png",
        takes: |key| measures(key, &["frequencies"]),
        work: Case::moduli,
        figure: |case, solution| plot::moduli_figure(solution, case.title()).in_units_of(case),
    },
    Command {
        name: "laos",
        about: "Compute the harmonics and Lissajous curves of large-amplitude oscillatory shear",
        examples: "  entrheo laos --b 50 --amplitude 10 --frequency 1 --method shells --plot laos.png",
        takes: |key| measures(key, &["amplitude", "frequency"]),
        work: Case::laos,
        figure: |case, solution| plot::laos_figure(solution, case.title()).in_units_of(case),
    },
    Command {
        name: "info",
        about: "Print the numbers that follow from a case, and its FENE-P parameters for other codes",
        examples: "  entrheo info examples/dna.toml\n  entrheo info --convention rheotool --etaP 1 --lambda 1 --L2 100",
        takes: |key| {
            ["polymer", "fluid"].contains(&key.table)
                || ["method", "averaging", "flow", "rate", "weissenberg", "until", "out"]
                    .contains(&key.name)
        },
        work: |case, _| crate::fluid::info(case),
        figure: |_, _| Figure::default(),
    },
    Command {
        name: "spectrum",
        about: "List the relaxation times at rest, with their eigenfunctions",
        examples: "  entrheo spectrum --spring fene --b 50
  entrheo spectrum --spring hookean --beads 20 --hydrodynamics oseen --h-star 0.25",
        takes: |key| {
            ["polymer", "fluid"].contains(&key.table)
                || ["modes", "fields", "out", "plot"].contains(&key.name)
        },
        work: |case, _| case.spectrum(),
        figure: |case, solution| plot::spectrum_figure(solution, case.title()).in_units_of(case),
    },
];
