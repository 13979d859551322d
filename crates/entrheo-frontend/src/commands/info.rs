//! `info`: the numbers that follow from a case.

use super::columns::append;
use super::command::{Command, Work};
use crate::base::Outcome;
use crate::case::Case;
use crate::case::keys::{self, RATE};
use crate::units::{Scales, UnitSystem};
use entrheo::{Dimension, Note, Solution, Spring};

pub const COMMAND: Command = Command {
    name: "info",
    about: "Print the numbers that follow from a case, and its FENE-P parameters for other codes",
    examples: &["examples/dna.toml", "--convention rheotool --etaP 1 --lambda 1 --L2 100"],
    python_notes: "Each is a column of one row.",
    bit: keys::INFO,
    work: Work::List(info),
};

/// One row: in SI with a `[fluid]`, and else in reduced units.
fn info(case: &Case) -> Outcome<Solution> {
    let mut solution = Solution::default();
    let case = case.with_model_name_expanded(&mut solution.remarks)?;
    let polymer = case.polymer(&mut solution.remarks)?;
    let Scales { time, stress, length, solvent_viscosity: solvent } =
        case.scales(&polymer)?.unwrap_or(Scales::REDUCED);
    let b = polymer.b();
    let longest = time * case.longest_time(&polymer)?;
    let viscosity = stress * time * case.reduced_viscosity(&polymer)?;
    let rate = case.with_plain_rate(&mut vec![])?.get(RATE)?.and_then(|rate| rate.constant);
    // The other codes have FENE dumbbells in three dimensions.
    let is_theirs =
        polymer.spring() == Spring::Fene && polymer.beads() == 2 && polymer.dimensions() == 3;
    let fene = |value: f64| is_theirs.then_some(value);
    let size = case.reduced_size(&polymer)?;
    let quantities = [
        ("b", Dimension::NONE, b.is_finite().then_some(b)),
        ("lambda_h", Dimension::TIME, Some(time)),
        ("longest_time", Dimension::TIME, Some(longest)),
        ("nkt", Dimension::STRESS, Some(stress)),
        ("polymer_viscosity", Dimension::VISCOSITY, Some(viscosity)),
        (
            "solvent_fraction",
            Dimension::NONE,
            solvent.map(|solvent| solvent / (solvent + viscosity)),
        ),
        ("length_unit", Dimension::NONE, length),
        ("gyration_radius", Dimension::NONE, length.map(|length| length * size)),
        ("coil_stretch_rate", Dimension::RATE, Some(0.5 / longest)),
        ("wi_lambda_h", Dimension::NONE, rate.map(|rate| rate * time)),
        ("wi_longest", Dimension::NONE, rate.map(|rate| rate * longest)),
        ("rheotool_etaP", Dimension::VISCOSITY, fene(stress * time * b / (b + 3.0))),
        ("rheotool_lambda", Dimension::TIME, fene(time)),
        ("rheotool_L2", Dimension::NONE, fene(b + 3.0)),
        ("basilisk_mup", Dimension::VISCOSITY, fene(stress * time)),
        ("basilisk_lambda", Dimension::TIME, fene(time)),
        ("basilisk_L2", Dimension::NONE, fene(b)),
    ];
    for (name, dimension, value) in quantities {
        if let Some(value) = value {
            append(&mut solution.table, name, dimension, vec![value]);
        }
    }
    solution.remarks.push(Note::info(match case.units() {
        UnitSystem::Si => "units are SI",
        UnitSystem::Reduced => "units are reduced: λ_H, nkT and √(kT/H)",
    }));
    Ok(solution)
}
