//! `thinning`: a filament that its surface tension thins to break-up.

use super::columns::{append, has_errors_last, put_errors_last};
use super::command::{Command, Work, finished};
use super::derived;
use crate::base::{Outcome, number};
use crate::case::keys::{self, DENSITY, SAMPLES, SOLVENT_VISCOSITY, TIMES, UNTIL};
use crate::case::{Case, missing};
use crate::plot::thinning_panels;
use entrheo::{Dimension, Monitor, Note, Solution, Table, Thinning};
use std::sync::Arc;

pub const COMMAND: Command = Command {
    name: "thinning",
    about: "Compute capillary thinning to break-up, and the apparent relaxation time",
    examples: &[
        "--b 5000 --relaxation-time 0.04 --modulus 0.5 --solvent-viscosity 0.06 --radius '0.5 mm' --surface-tension '30 mN/m'",
        "fitted.toml --radius '0.7 mm' --surface-tension 0.062 --density 998 --plot thinning.png",
    ],
    python_notes: "The columns are `t`, `radius`, `rate`, `tau_xx`, …; the field `summary` has the times.",
    bit: keys::THINNING,
    work: Work::Solve(thinning, thinning_panels),
};

fn thinning(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    let mut notes = Vec::new();
    let case = &case.with_model_name_expanded(&mut notes)?;
    let material = case.material(&mut notes)?;
    let method = case.method(&material, &mut notes)?;
    if material.scales.solvent_viscosity.is_none() && !case.has(DENSITY) {
        return Err(missing(SOLVENT_VISCOSITY, "that of the solvent, or give a density"));
    }
    let unit = material.scales.time;
    let mut filament = case.filament(&material)?.with_monitor(Arc::clone(monitor));
    filament =
        case.apply(filament, case.get(UNTIL)?.map(|until| until / unit), Thinning::with_until)?;
    filament = case.apply(filament, case.get(SAMPLES)?, Thinning::with_samples)?;
    if let Some(times) = case.get(TIMES)? {
        filament = case.check(
            filament.with_times(&times.iter().map(|time| time / unit).collect::<Vec<_>>()),
        )?;
    }
    finished(material.check(case, filament.solve(method.clone())), |solution| {
        solution.remarks.splice(0..0, notes);
        material.convert(solution);
        let summary = solution.field("summary").map(summary_note);
        solution.remarks.extend(summary);
        let table = &mut solution.table;
        let solvent = material.scales.solvent_viscosity;
        let polymer: Vec<f64> = (0..table.rows())
            .map(|row| (table["tau_xx"][row] - table["tau_yy"][row]) / table["rate"][row])
            .collect();
        let total =
            solvent.map(|solvent| polymer.iter().map(|polymer| polymer + 3.0 * solvent).collect());
        append(table, "eta_e", Dimension::VISCOSITY, polymer);
        total
            .into_iter()
            .for_each(|total| append(table, "eta_e_total", Dimension::VISCOSITY, total));
        derived::add_trouton_ratio(table, &material);
        derived::add_fractional_extension(table, &material);
        if has_errors_last(&method, &material) {
            put_errors_last(table);
        }
    })
}

fn summary_note(summary: &Table) -> Note {
    let time = |name: &str| {
        let error = summary.column(&format!("{name}_error")).filter(|error| error[0].is_finite());
        let error = error.map_or(String::new(), |error| format!(" ± {}", number(error[0], 1)));
        Some(summary[name][0])
            .filter(|value| value.is_finite())
            .map(|value| format!("{}{error} s", number(value, 4)))
    };
    let longest = time("longest_time").unwrap_or_default();
    let share = number(summary["apparent_time"][0] / summary["longest_time"][0], 3);
    let apparent = match time("apparent_time") {
        Some(apparent) => format!(
            "the apparent relaxation time is {apparent}, which is {share} of the longest, {longest}"
        ),
        None if time("break_up_time").is_none() => format!(
            "there is no apparent relaxation time yet, as the rate has not settled by the last row; the longest is {longest}"
        ),
        None => format!(
            "there is no apparent relaxation time, as the polymer does not slow the thinning; the longest is {longest}"
        ),
    };
    let end = time("break_up_time").map_or("it does not break within these rows".into(), |time| {
        format!("the filament breaks at {time}")
    });
    Note::info(format!("{apparent}; {end}"))
}
