//! The numbers that follow from a case.

use crate::Outcome;
use crate::case::Case;
use entrheo::{Solution, Spring, Table};

/// One row of derived numbers: in SI with a `[fluid]`, and else in reduced units.
pub fn info(case: &Case) -> Outcome<Solution> {
    let mut solution = Solution::default();
    let case = case.with_model_name_expanded(&mut solution.notes)?;
    let polymer = case.polymer(&mut solution.notes)?;
    let scales = case.scales(&polymer)?;
    let (time, stress, b) =
        scales.map_or((1.0, 1.0, polymer.b()), |scales| (scales.time, scales.stress, polymer.b()));
    let (longest, viscosity) =
        (time * case.longest_time(&polymer)?, stress * time * case.reduced_viscosity(&polymer)?);
    let (length, solvent) =
        scales.map_or((Some(1.0), None), |scales| (scales.length, scales.solvent_viscosity));
    let rate = case
        .with_plain_numbers(&mut vec![])?
        .text("rate")
        .and_then(|rate| rate.parse::<f64>().ok());
    // The other codes have FENE dumbbells in three dimensions.
    let is_theirs =
        (polymer.spring(), polymer.beads(), polymer.dimensions()) == (Spring::Fene, 2, 3);
    let fene = |value: f64| is_theirs.then_some(value);
    let size = case.reduced_size(&polymer)?;
    let rows = [
        ("b", b.is_finite().then_some(b)),
        ("lambda_h", Some(time)),
        ("longest_time", Some(longest)),
        ("nkt", Some(stress)),
        ("polymer_viscosity", Some(viscosity)),
        ("solvent_fraction", solvent.map(|solvent| solvent / (solvent + viscosity))),
        ("length_unit", length),
        ("gyration_radius", length.map(|length| length * size)),
        ("coil_stretch_rate", Some(0.5 / longest)),
        ("wi_lambda_h", rate.map(|rate| rate * time)),
        ("wi_longest", rate.map(|rate| rate * longest)),
        ("rheotool_etaP", fene(stress * time * b / (b + 3.0))),
        ("rheotool_lambda", fene(time)),
        ("rheotool_L2", fene(b + 3.0)),
        ("basilisk_mup", fene(stress * time)),
        ("basilisk_lambda", fene(time)),
        ("basilisk_L2", fene(b)),
    ];
    solution.table = rows.into_iter().fold(Table::default(), |table, (name, value)| {
        value.map_or(table.clone(), |value| table.with(name, vec![value]))
    });
    solution.notes.push(
        if scales.is_some() {
            "units are SI"
        } else {
            "units are reduced: λ_H, nkT and √(kT/H)"
        }
        .into(),
    );
    Ok(solution)
}
