//! The closure of a dumbbell, and its columns.

use super::COLUMNS;
use super::defect::Fields;
use super::stepping::Stepping;
use crate::canonical::dumbbell::{closure_at, start_multiplier};
use crate::report::column::Column;
use crate::report::error::{Error, Result};
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};
use crate::run::recorder::{Recorder, multiplier_columns};

pub fn solve(problem: &Problem, order: usize, stepping: Stepping) -> Result<Solution> {
    let with_norm = problem.wants(Output::DefectNorm);
    let with_multipliers = problem.wants(Output::Multipliers);
    let mut columns = COLUMNS.to_vec();
    columns.extend(with_norm.then_some(Column::DEFECT_NORM));
    if with_multipliers {
        columns.extend((0..order).flat_map(|k| multiplier_columns(problem, k)));
    }
    let mut recorder = Recorder::new(problem, columns);

    let (mut closure, state) =
        closure_at(&problem.polymer, order, problem.coupling(), &[start_multiplier(problem)?], 1.0)
            .map_err(|trouble| Error::failed_at(0.0, trouble))?;
    let steps = stepping.run(problem, &mut closure, state, |closure, due, kappa, multipliers| {
        let averages = &closure.averages;
        let family = &closure.family;
        let fields = || Fields::new(closure, kappa, multipliers);
        if due.row {
            // s^(order+1) is this multiple of P_(order+1), plus variables whose defect is zero.
            let leading: f64 = family.basis.radial.up[..=order].iter().product();
            let defect = leading * averages.defect(0, &closure.multiplier_rates);
            recorder.begin(due.time, &averages.stress, &averages.conformation).values(&[
                averages.entropy,
                averages.production,
                defect,
            ]);
            if with_norm {
                recorder.values(&[fields().norm()]);
            }
            if with_multipliers {
                for tensor in family.export(multipliers) {
                    recorder.tensor(&tensor);
                }
            }
            recorder.end()?;
        }
        if due.snapshot { fields().record(&mut recorder, due.time) } else { Ok(()) }
    });
    recorder.finish(steps)
}
