//! `laos`: the harmonics and the last cycle of a large oscillation.

use super::command::{Command, Work};
use super::rheometry::Sample;
use crate::base::Outcome;
use crate::case::keys::{self, AMPLITUDE, FREQUENCY};
use crate::case::{Case, missing};
use crate::plot::laos_panels;
use entrheo::{Monitor, Solution};
use std::sync::Arc;

pub const COMMAND: Command = Command {
    name: "laos",
    about: "Compute the harmonics and Lissajous curves of large-amplitude oscillatory shear",
    examples: &["--b 50 --amplitude 10 --frequency 1 --method shells --plot laos.png"],
    python_notes: "It needs `frequency` and `amplitude`.",
    bit: keys::LAOS,
    work: Work::Solve(laos, laos_panels),
};

fn laos(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    let sample = Sample::new(case, monitor)?;
    let amplitude = case.get(AMPLITUDE)?.ok_or_else(|| missing(AMPLITUDE, "the largest strain"))?;
    let frequency =
        case.get(FREQUENCY)?.ok_or_else(|| missing(FREQUENCY, "the angular frequency"))?;
    sample.converted(sample.rheometer.laos(amplitude, frequency * sample.material.scales.time))
}
