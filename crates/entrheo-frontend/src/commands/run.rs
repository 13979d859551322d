//! `run`: stress and conformation against time.

use super::columns::{append, derive, put_errors_last};
use super::command::{Command, Work, finished};
use super::tracks::run_tracks;
use crate::base::Outcome;
use crate::case::keys::{self, FLOW, STRAIN};
use crate::case::{Case, Job, NamedFlow};
use crate::plot::run_panels;
use crate::units::Scales;
use entrheo::{Dimension, Flow, Method, Monitor, Note, Problem, Setting, Solution, Table};
use std::sync::Arc;

pub const COMMAND: Command = Command {
    name: "run",
    about: "Compute stress and conformation against time",
    examples: &[
        "--spring fene --b 50 --flow shear --rate 10 --until 10",
        "--b 50 --flow uniaxial --rate '100*t*(1-t)*exp(-4*t)' --stop 1 --until 3 --order 3",
        "case.toml --plot stress.png",
    ],
    python_notes: "The columns are `t`, `tau_xx`, …, `c_zz`.",
    bit: keys::RUN,
    work: Work::Solve(run, run_panels),
};

/// Runs the case: once, or along each track if its history has ids.
fn run(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    let Some(mut history) = case.history()? else {
        return run_job(case, &case.job()?, monitor);
    };
    if let Some(track) = history.tracks.pop_if(|track| track.id.is_none()) {
        // The job has its own copy of the rows, so these are freed before the run.
        let mut job = case.with_history({ track }.rows).job()?;
        job.notes.splice(0..0, history.notes);
        return run_job(case, &job, monitor);
    }
    run_tracks(case, history, monitor, |case, monitor| run_job(case, &case.job()?, monitor))
}

/// Runs a job of this case. After a step of strain each row is held to its own size.
pub fn run_job(case: &Case, job: &Job, monitor: &Arc<dyn Monitor>) -> Outcome<Solution> {
    let strain = case.get(STRAIN)?.filter(|strain| *strain != 0.0);
    let solve: fn(&Problem, Method) -> _ =
        if strain.is_some() { entrheo::step_strain } else { Problem::solve };
    let outcome = solve(&job.problem.clone().with_monitor(Arc::clone(monitor)), job.method.clone());
    let flow = job.problem.flow();
    finished(case.check(outcome), |solution| {
        solution.remarks.splice(0..0, job.notes.iter().cloned());
        let choice = solution.choice.as_ref().map(|choice| choice.describe(as_flag));
        solution.remarks.extend(choice.map(Note::info));
        if let Some(strain) = strain {
            if solution["t"].get(1).is_some_and(|time| flow.kappa(*time) == [[0.0; 3]; 3]) {
                solution.remarks.push(Note::remark(
                    "the ramp ends before the first row, so the peak is not among them; raise samples",
                ));
            }
            if matches!(case.get(FLOW), Ok(Some(NamedFlow::Shear))) {
                derive(&mut solution.table, "modulus", "tau_xy", strain.recip(), 0.0);
            }
        }
        job.material.convert(solution);
        add_total_stress(&mut solution.table, flow, &job.material.scales);
        if strain.is_some() {
            put_errors_last(&mut solution.table);
        }
    })
}

fn as_flag(setting: &Setting) -> String {
    let value = setting.value.map(|value| format!(" {value}")).unwrap_or_default();
    format!("--{}{value}", setting.key.replace('_', "-"))
}

/// Adds `total_xx` and so on, the polymer's stress plus the solvent's, to a table in SI.
fn add_total_stress(table: &mut Table, flow: &Flow, scales: &Scales) {
    let Some(viscosity) = scales.solvent_viscosity else { return };
    for (axes, i, j) in
        [("xx", 0, 0), ("xy", 0, 1), ("xz", 0, 2), ("yy", 1, 1), ("yz", 1, 2), ("zz", 2, 2)]
    {
        let Some(stress) = table.column(&format!("tau_{axes}")) else { continue };
        let total = |(time, polymer): (&f64, &f64)| {
            let kappa = flow.kappa(time / scales.time);
            polymer + viscosity * (kappa[i][j] + kappa[j][i]) / scales.time
        };
        let totals = table["t"].iter().zip(stress).map(total).collect();
        append(table, format!("total_{axes}"), Dimension::STRESS, totals);
    }
}
