//! The error of a dumbbell closure in stress units, from closures with more variables.
//!
//! A closure errs in the length and in the direction. Doubling the shells shows the first error,
//! and adding fourth moments the second. The best of these runs, extrapolated in the spacing, is
//! the reference for any other, and a share of both changes is added for its own error.

use crate::methods::shells::Shells;
use crate::model::polymer::Spring;
use crate::report::column::Column;
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};

/// The radial error falls with about the power 1.6 of the spacing, so doubling the shells leaves
/// half of the change that it makes.
const RADIAL_REMAINDER: f64 = 0.5;
/// The share of the change from the fourth moments that still higher ones would add, from
/// random cases against Fokker–Planck.
const ANGULAR_REMAINDER: f64 = 0.45;
/// The same where the axes of the flow turn. That splits the directions into several groups, of
/// which fourth moments see as little as a quarter.
const TURNING_REMAINDER: f64 = 3.0;
/// What the shells' time steps and finest grid leave, as a share of the peak stress.
const SHELL_STEPS: f64 = 2e-3;
/// The same for the Gaussian closure and for order 1 of a Hookean spring.
pub const EXACT_STEPS: f64 = 1e-5;
const OF_LARGEST: f64 = 0.2;

pub struct ShellReference {
    /// Rank 2 on some shells and on twice as many, and rank 4 on those.
    pub runs: [Solution; 3],
    pub count: usize,
    angular_remainder: f64,
}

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

impl ShellReference {
    /// From the resolution of `shells` up. Rank 4 can take very short steps on a thin distribution
    /// that tumbles; if `hurried`, that is a failure.
    pub fn new(problem: &Problem, shells: &Shells, hurried: bool) -> Result<Self> {
        let count = shells.coarse_count(problem)?;
        let run = |count: usize| Shells::exactly(count, 2).run(problem);
        let coarse = run(count)?;
        let fine = run(2 * count)?;
        let richest = Shells::exactly(2 * count, 4);
        let rich = match (problem.polymer.dimensions(), hurried) {
            (1, _) => fine.clone(),
            (_, true) => richest.run_within(problem, 500 + 3 * fine.steps / 2)?,
            (_, false) => richest.run(problem)?,
        };
        let angular_remainder =
            if problem.flow.has_one_shape() { ANGULAR_REMAINDER } else { TURNING_REMAINDER };
        Ok(Self { runs: [coarse, fine, rich], count, angular_remainder })
    }

    pub fn errors(&self, solution: &Solution) -> Vec<f64> {
        let errors = by_rows(solution, |name, row| {
            let [coarse, fine, rich] = self.runs.each_ref().map(|run| run[name][row]);
            let radial = RADIAL_REMAINDER * (fine - coarse);
            (rich + radial - solution[name][row]).abs()
                + radial.abs()
                + self.angular_remainder * (rich - fine).abs()
        });
        smoothed(&errors, SHELL_STEPS * peak_stress(solution))
    }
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

/// A finite spring so long that it acts as the Hookean one did in `solution`.
pub fn nearly_hookean(problem: &Problem, solution: &Solution) -> Result<Problem> {
    let longest = solution
        .table
        .tensor("c_")
        .flat_map(|column| column.1)
        .fold(1.0, |most, value| value.max(most));
    let mut finite = problem.clone();
    finite.polymer = problem.polymer.with_spring(Spring::Fene, (1e5 * longest).min(1e12))?;
    Ok(finite)
}

/// Adds the column `error_estimate` to a dumbbell closure's solution, if the problem asks for it.
pub fn attach(problem: &Problem, shells: &Shells, solution: Solution) -> Result<Solution> {
    if !problem.wants(Output::ErrorEstimate) {
        return Ok(solution);
    }
    let errors = match (problem.polymer.is_hookean(), problem.polymer.is_free_draining()) {
        (true, true) => Ok(vec![EXACT_STEPS * peak_stress(&solution); solution.table.rows()]),
        (true, false) => {
            ShellReference::new(&nearly_hookean(&problem.plain(), &solution)?, shells, false)
                .map(|reference| reference.errors(&solution))
        }
        (false, _) => ShellReference::new(&problem.plain(), shells, false)
            .map(|reference| reference.errors(&solution)),
    };
    match errors {
        Ok(errors) => Ok(with_estimate(solution, errors)),
        Err(error) if error.kind() == ErrorKind::Failed => {
            let message = format!(
                "there is no error estimate, as a richer closure {error}; check against the brownian method"
            );
            Err(Error::failed(message).with_partial(solution))
        }
        Err(error) => Err(error.with_partial(solution)),
    }
}
