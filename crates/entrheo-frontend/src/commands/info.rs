//! `info`: the numbers that follow from a case.

use super::columns::append;
use super::command::{Command, Work};
use crate::base::Outcome;
use crate::case::Case;
use crate::case::keys::{self, RATE};
use crate::units::{Scales, UnitSystem};
use entrheo::{Dimension, Note, Polymer, Solution, Spring};

pub const COMMAND: Command = Command {
    name: "info",
    about: "Print the numbers that follow from a case, and its FENE-P parameters for other codes",
    examples: &["examples/dna.toml", "--convention rheotool --etaP 1 --lambda 1 --L2 100"],
    python_notes: "Each is a column of one row.",
    bit: keys::INFO,
    work: Work::List(info),
};

/// A name, and the value if the case has one.
type Quantity = (&'static str, Dimension, Option<f64>);

/// One row: in SI with a `[fluid]`, and else in reduced units. With several modes, what is each
/// one's own follows the whole, as `NAME_mode1` and so on.
fn info(case: &Case) -> Outcome<Solution> {
    let mut solution = Solution::default();
    let material = case.material(&mut solution.remarks)?;
    let rate = case.with_plain_rate(&mut vec![])?.get(RATE)?.and_then(|rate| rate.constant);
    let modes = material.modes.iter().zip(material.polymers());
    let modes = modes.map(|((case, scales), polymer)| of_mode(case, polymer, scales, rate));
    let mut modes = modes.collect::<Outcome<Vec<_>>>()?;
    let sum = |name: &str| {
        modes.iter().flatten().filter(|it| it.0 == name).filter_map(|it| it.2).sum::<f64>()
    };
    let Scales { time, stress, solvent_viscosity: solvent, .. } = material.scales;
    let viscosity = sum("polymer_viscosity") + material.fluid.added_viscosity() * time * stress;
    let longest = material.longest_time()?;
    let mut whole = vec![
        ("longest_time", Dimension::TIME, Some(longest)),
        ("nkt", Dimension::STRESS, Some(sum("nkt"))),
        ("polymer_viscosity", Dimension::VISCOSITY, Some(viscosity)),
        (
            "solvent_fraction",
            Dimension::NONE,
            solvent.map(|solvent| solvent / (solvent + viscosity)),
        ),
        ("coil_stretch_rate", Dimension::RATE, Some(0.5 / longest)),
        ("wi_longest", Dimension::NONE, rate.map(|rate| rate * longest)),
    ];
    if let Some(only) = modes.pop_if(|_| material.modes.len() == 1) {
        let of_whole =
            |own: Quantity| whole.iter().copied().find(|it| it.0 == own.0).unwrap_or(own);
        whole = only.into_iter().map(of_whole).collect();
    }
    for (number, quantities) in [whole].into_iter().chain(modes).enumerate() {
        let suffix = if number == 0 { String::new() } else { format!("_mode{number}") };
        for (name, dimension, value) in quantities {
            if let Some(value) = value {
                append(&mut solution.table, format!("{name}{suffix}"), dimension, vec![value]);
            }
        }
    }
    solution.remarks.push(Note::info(match case.units() {
        UnitSystem::Si => "units are SI",
        UnitSystem::Reduced => "units are reduced: λ_H, nkT and √(kT/H)",
    }));
    Ok(solution)
}

fn of_mode(
    case: &Case,
    polymer: &Polymer,
    scales: &Scales,
    rate: Option<f64>,
) -> Outcome<Vec<Quantity>> {
    let Scales { time, stress, length, .. } = *scales;
    let b = polymer.b();
    let longest = time * case.longest_time(polymer)?;
    let viscosity = stress * time * case.reduced_viscosity(polymer)?;
    // The other codes have FENE dumbbells in three dimensions.
    let is_theirs =
        polymer.spring() == Spring::Fene && polymer.beads() == 2 && polymer.dimensions() == 3;
    let fene = |value: f64| is_theirs.then_some(value);
    let size = case.reduced_size(polymer)?;
    Ok(vec![
        ("b", Dimension::NONE, b.is_finite().then_some(b)),
        ("lambda_h", Dimension::TIME, Some(time)),
        ("longest_time", Dimension::TIME, Some(longest)),
        ("nkt", Dimension::STRESS, Some(stress)),
        ("polymer_viscosity", Dimension::VISCOSITY, Some(viscosity)),
        ("solvent_fraction", Dimension::NONE, None),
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
    ])
}
