//! A solution that is refined for the quantities of an experiment, each to its own size.

use super::FokkerPlanck;
use super::refine::{Rows, Search, Target, recorder, states};
use crate::report::error::Result;
use crate::report::solution::Solution;
use crate::run::goal::{Functionals, Priority};
use crate::run::problem::Problem;

/// One refinement changes a quantity by about its error, and seldom by less than half of it.
const SAFETY: f64 = 2.0;
/// Two extrapolations can agree by chance, above all with RPY, whose tensor has a kink. So this
/// share of the correction counts as an error too,
const OF_CORRECTION: f64 = 0.2;
/// and no quantity claims to be better than this share of the error that the grid was refined for.
const OF_AIM: f64 = 0.1;
/// With RPY the small quantities, such as Ψ₂, keep up to this share of their tolerance unseen.
const OF_TOLERANCE: f64 = 0.06;

impl FokkerPlanck {
    /// The run, and the error of each quantity of the `functionals`, which is to be within `tolerance`.
    /// It fails only if the error is above the share `acceptable` of the peak. `rough` is the
    /// problem with looser time steps.
    pub(crate) fn measure(
        &self,
        problem: &Problem,
        rough: Option<&Problem>,
        functionals: &dyn Functionals,
        tolerance: f64,
        acceptable: f64,
    ) -> Result<(Solution, Vec<f64>)> {
        problem.polymer.require_finite_dumbbell("fokker-planck")?;
        let mut search = Search::new(
            problem,
            self.tolerance,
            self.budget,
            Some(Target { functionals, tolerance }),
        )?;
        let estimate = search.refined()?;
        let mut recorder = recorder(problem);
        let steps = search.record(&estimate, acceptable, &mut recorder);
        let solution = recorder.finish(steps)?;

        let size = |change: &Rows| functionals.read(&states(change)).into_iter().map(f64::abs);
        let goals = functionals.goals(&functionals.read(&states(&estimate.rows)));
        let mut errors: Vec<f64> = size(&estimate.correction)
            .zip(goals)
            .map(|(correction, goal)| {
                let is_small =
                    goal.priority == Priority::Wanted && !problem.polymer.is_free_draining();
                let unseen = if is_small { OF_TOLERANCE * tolerance } else { 0.0 };
                OF_CORRECTION * correction + (OF_AIM * self.tolerance + unseen) * goal.scale
            })
            .collect();
        for change in &estimate.changes {
            errors.iter_mut().zip(size(change)).for_each(|(error, own)| *error += SAFETY * own);
        }
        if let Some(rough) = rough {
            let change = search.change_with(rough, &estimate)?;
            errors.iter_mut().zip(size(&change)).for_each(|(error, own)| *error += own);
        }
        Ok((solution, errors))
    }
}
