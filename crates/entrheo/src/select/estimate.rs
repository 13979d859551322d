//! The column `error_estimate` of a run: the error of its worst stress component, in stress units.

use super::auto::Auto;
use crate::report::column::Column;
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::solution::Solution;
use crate::report::uncertainty::Uncertainty;
use crate::run::problem::Problem;

/// What the time steps of the Gaussian closure leave, as a share of the peak stress.
pub const EXACT_STEPS: f64 = 1e-5;
/// The share of the largest error of a run that each row gets at least.
const OF_LARGEST: f64 = 0.2;

/// The largest stress component of the run.
pub fn peak_stress(solution: &Solution) -> f64 {
    solution
        .table
        .tensor("tau_")
        .flat_map(|column| column.1)
        .fold(0.0, |most, value| value.abs().max(most))
}

/// For each row, the largest `error(column, row)` over the stress components.
pub fn by_rows(solution: &Solution, error: impl Fn(&str, usize) -> f64) -> Vec<f64> {
    let worst = |row: usize| {
        solution.table.tensor("tau_").map(|(name, _)| error(name, row)).fold(0.0, f64::max)
    };
    (0..solution.table.rows()).map(worst).collect()
}

pub fn with_estimate(mut solution: Solution, estimate: Vec<f64>) -> Solution {
    solution.table = solution.table.with_column(Column::ERROR_ESTIMATE, estimate);
    solution
}

/// The same from the `errors` of each stress component, which the table keeps.
pub fn with_stress_errors(
    mut solution: Solution,
    errors: impl Fn(&Solution, &str) -> Vec<Uncertainty>,
) -> Solution {
    let components = solution.table.tensor("tau_").count();
    for column in &Column::stress_and_conformation(components)[..components] {
        solution.table.set_errors(column, errors(&solution, &column.name));
    }
    let rows = solution.table.rows();
    solution.table.remove("error_estimate");
    solution = with_estimate(solution, vec![0.0; rows]);
    solution.table.restate_errors();
    solution
}

/// A closure's run, with its distance from a `reference` and that one's error as its own.
pub fn judged_by(closure: Solution, reference: &Solution) -> Solution {
    with_stress_errors(closure, |own, name| {
        let errors = reference.table.errors(name).unwrap_or_default();
        let gaps = own[name].iter().zip(&reference[name]).map(|(own, other)| (own - other).abs());
        gaps.zip(errors).map(|(gap, error)| Uncertainty::within(gap + error.stated())).collect()
    })
}

/// Differences between runs pass through zero where the errors do not. So a row gets at least half
/// the error of its neighbours and a share of the largest, and then the `floor` of the time steps.
pub fn smoothed(errors: &[f64], floor: f64) -> Vec<f64> {
    let largest = |errors: &[f64]| errors.iter().copied().fold(0.0, f64::max);
    let least = OF_LARGEST * largest(errors);
    let reach = 1 + errors.len() / 50;
    // The largest of each run of rows, so that a long table costs no more than one pass.
    let runs: Vec<f64> = errors.chunks(reach).map(largest).collect();
    let around = |run: usize| largest(&runs[run.saturating_sub(1)..runs.len().min(run + 2)]);
    let smooth =
        |(row, error): (usize, &f64)| error.max(0.5 * around(row / reach)).max(least) + floor;
    errors.iter().enumerate().map(smooth).collect()
}

/// A closure's run, judged by the kinetic equation.
pub fn against_kinetic(problem: &Problem, closure: Solution) -> Result<Solution> {
    let mut error = match problem.plain().solve(Auto::for_reference()) {
        Ok(reference) => return Ok(judged_by(closure, &reference)),
        Err(error) => error,
    };
    match error.take_partial() {
        // A result that only misses its tolerance has its error, and serves.
        Some(rough)
            if rough
                .table
                .column("error_estimate")
                .is_some_and(|it| it.len() == problem.times.len()) =>
        {
            Ok(judged_by(closure, &rough))
        }
        _ if error.kind() == ErrorKind::Failed => {
            let message = format!("there is no error estimate, as the kinetic equation {error}");
            Err(Error::failed(message).with_partial(closure))
        }
        _ => Err(error.with_partial(closure)),
    }
}
