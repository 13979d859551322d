//! The error of a dumbbell closure in stress units, from closures with more variables.
//!
//! A closure errs in the length and in the direction. Doubling the shells shows the first error,
//! and adding fourth moments the second. The best of these runs, extrapolated in the spacing, is
//! the reference for any other, and a share of both changes is added for its own error.

use super::route::{is_gaussian, on_grid};
use crate::methods::shells::Shells;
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
/// Rank 4 can take very short steps on a thin distribution that tumbles, so `auto` gives it no more
/// than these seconds.
const MAX_WORK: f64 = 10.0;
/// The share of the largest error of a run that each row gets at least.
const OF_LARGEST: f64 = 0.2;

pub struct ShellReference {
    /// Rank 2 on some shells and on twice as many, and rank 4 on those.
    runs: [Solution; 3],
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
    /// From the resolution of `shells` up, with each run's share of this `work`.
    fn new(problem: &Problem, shells: &Shells, work: f64) -> Result<Self> {
        let count = shells.coarse_count(problem)?;
        let run = |count: usize, rank: usize, share: f64| {
            let stage = problem.with_progress(problem.progress.part(share));
            Shells::exactly(count, rank).run_within(&stage, share * work)
        };
        let coarse = run(count, 2, 0.05)?;
        let fine = run(2 * count, 2, 0.15)?;
        let rich =
            if problem.polymer.dimensions() == 1 { fine.clone() } else { run(2 * count, 4, 0.8)? };
        let angular_remainder =
            if problem.flow.has_one_shape() { ANGULAR_REMAINDER } else { TURNING_REMAINDER };
        Ok(Self { runs: [coarse, fine, rich], angular_remainder })
    }

    /// On the default grid. It fails where it would take more than this `work`.
    pub fn within(problem: &Problem, work: f64) -> Result<Self> {
        let work = work.min(MAX_WORK);
        problem.progress.expect(work);
        Self::new(problem, &Shells::new(), work)
    }

    /// The run of rank 4, with its estimate.
    pub fn into_richest(self) -> Solution {
        let errors = self.errors(&self.runs[2]);
        let [.., richest] = self.runs;
        with_estimate(richest, errors)
    }

    fn errors(&self, solution: &Solution) -> Vec<f64> {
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

/// Adds the column `error_estimate` to a dumbbell closure's solution, if the problem asks for it.
pub fn attach(problem: &Problem, shells: &Shells, solution: Solution) -> Result<Solution> {
    if !problem.wants(Output::ErrorEstimate) {
        return Ok(solution);
    }
    let errors = if is_gaussian(&problem.polymer) {
        Ok(vec![EXACT_STEPS * peak_stress(&solution); solution.table.rows()])
    } else {
        let finite = problem.plain().with_polymer(on_grid(&problem.polymer)?);
        let reference = ShellReference::new(
            &finite.with_progress(problem.progress.as_task()),
            shells,
            f64::INFINITY,
        );
        reference.map(|reference| reference.errors(&solution))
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
