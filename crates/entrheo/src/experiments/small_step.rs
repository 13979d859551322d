//! The linear moduli from one small step of strain, as the Fourier transform of its G(t).
//!
//! By the fluctuation–dissipation theorem G(t) is the stress's autocorrelation at rest, but twins with
//! the same noise give it with far less scatter.

use super::specimen::Specimen;
use crate::dumbbell::response::{self, MaxwellMode};
use crate::methods::gaussian::{Averaging, Gaussian, relaxation_modes};
use crate::model::flow::Flow;
use crate::model::polymer::{Polymer, Spring};
use crate::numerics::fourier::moduli_matrix;
use crate::report::error::{ErrorKind, Result};
use crate::report::solution::Solution;
use crate::report::uncertainty::Uncertainty;
use crate::run::goal::{Goal, Priority};
use crate::run::problem::Problem;
use crate::run::state::State;
use crate::select::auto::Auto;
use crate::select::experiment::{Earlier, Effort, Experiment, Protocol, Twins};
use crate::select::measure::Request;
use crate::select::measurement::Measurement;
use crate::select::method::Method;
use crate::select::route::Limits;
use crate::select::sampled::BUDGET;
use crate::select::smooth::has_hookean_twin;
use nalgebra::{DMatrix, DVector};

/// Small enough to be linear, and large enough for single precision and for quadratures.
const STRAIN: f64 = 0.01;
/// The run lasts so many longest times. Its first two thirds must give the same moduli.
const HORIZON: f64 = 4.5;
/// From this frequency on, only the start of G(t) counts, and noise is largest. Those frequencies get
/// a short run of their own, whose G′(t) fades out over this many radians of the lowest.
const FAST: f64 = 30.0;
const FADE: f64 = 3.0;
/// The ratio of one row's time to the last.
const ROW_RATIO: f64 = 1.25;

/// Of G′ and G″ at each frequency. The floor is that of the transform.
pub fn goals(values: &[f64]) -> Vec<Goal> {
    let goal = |value: &f64| Goal {
        priority: Priority::Leading,
        scale: value.abs(),
        floor: 3e-3 * value.abs(),
        ..Goal::UNCHECKED
    };
    values.iter().map(goal).collect()
}

/// The matrix that gives G with its slope faded out, about the time 8 `fade`.
fn fading(times: &[f64], fade: f64) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(times.len(), times.len());
    for row in 1..times.len() {
        let weight = (1.0 + (0.5 * (times[row - 1] + times[row]) / fade - 8.0).exp()).recip();
        let before = matrix.row(row - 1).into_owned();
        matrix.set_row(row, &before);
        matrix[(row, row)] += weight;
        matrix[(row, row - 1)] -= weight;
    }
    matrix
}

pub struct SmallStep<'a> {
    pub specimen: &'a Specimen,
    pub frequencies: &'a [f64],
}

struct Run {
    problem: Problem,
    /// From τ_xy at each row to the moduli: with all rows, and in a long run with the earlier ones.
    transform: DMatrix<f64>,
    earlier: Option<DMatrix<f64>>,
}

impl SmallStep<'_> {
    /// The time of the tail of G(t): the best Gaussian one, with the real springs' variance at rest.
    fn slowest_time(&self) -> Result<f64> {
        const SLOW: f64 = 1e-6;
        let polymer = self.polymer();
        let spring = Polymer::new(polymer.spring(), polymer.b())?;
        let variance = response::moduli(&spring, &[SLOW])[0][0][1] / SLOW;
        let longest = Gaussian::new().longest_time(polymer).unwrap_or(self.specimen.longest);
        Ok(longest * variance / super::specimen::longest_time(&spring)?)
    }

    /// By Brownian dynamics or a sampled closure.
    pub fn sampled(&self, method: &Method) -> Result<Measurement> {
        let is_fast = |frequency: &f64| *frequency >= FAST;
        let (fast, slow): (Vec<f64>, Vec<f64>) =
            self.frequencies.iter().copied().partition(is_fast);
        let tasks =
            self.specimen.progress.tasks(&[&slow, &fast].map(|band| f64::from(!band.is_empty())));
        let mut bands: Vec<Measurement> = Vec::new();
        for (frequencies, task) in [&slow, &fast].into_iter().zip(tasks) {
            let band = SmallStep { frequencies, specimen: &self.specimen.for_task(task) };
            let found = (!frequencies.is_empty()).then(|| band.by_one_run(method));
            bands.push(match found.unwrap_or(Ok(Measurement::default())) {
                // The first band's rows are kept.
                Err(error)
                    if error.kind() == ErrorKind::Interrupted
                        && bands.iter().any(|band| !band.values.is_empty()) =>
                {
                    let count = 2 * frequencies.len();
                    let (values, errors) =
                        (vec![f64::NAN; count], vec![Uncertainty::default(); count]);
                    Measurement { values, errors, is_interrupted: true, ..Measurement::default() }
                }
                outcome => outcome?,
            });
        }
        let quantities =
            |band: &Measurement| band.values.clone().into_iter().zip(band.errors.clone());
        let (mut slow, mut fast) = (quantities(&bands[0]), quantities(&bands[1]));
        let twice = self.frequencies.iter().flat_map(|frequency| [frequency; 2]);
        let (values, errors): (Vec<f64>, _) =
            twice.filter_map(|it| if is_fast(it) { fast.next() } else { slow.next() }).unzip();
        Ok(Measurement {
            goals: goals(&values),
            values,
            errors,
            method: bands[0].method.max(bands[1].method),
            is_interrupted: bands.iter().any(|band| band.is_interrupted),
            run: Solution::default()
                .with_notes(bands.into_iter().flat_map(|band| band.run.remarks)),
        })
    }

    /// With what no sample shows added to the errors.
    fn by_one_run(&self, method: &Method) -> Result<Measurement> {
        let limits = Limits { aim: 0.1, least_grid_work: 0.0, budget: BUDGET / 2.0 };
        let reference = &|| self.measure(&Auto::new().into());
        let mut found = method.measure(&Request { experiment: self, limits, reference })?;
        if let Some(ensemble) = found.run.statistics.ensemble
            && !self.polymer().is_hookean()
        {
            let spring = Polymer::new(self.polymer().spring(), self.polymer().b())?;
            let springs = (self.polymer().beads() - 1) as f64;
            let shares = response::rare_share(&spring, springs * ensemble as f64, self.frequencies);
            for (index, share) in shares.into_iter().flatten().enumerate() {
                let unseen = found.values[index].abs() * share / (1.0 - share).max(1e-3);
                found.errors[index].bound += unseen;
            }
        }
        Ok(found)
    }
}

impl Experiment for SmallStep<'_> {
    fn polymer(&self) -> &Polymer {
        &self.specimen.polymer
    }

    fn protocol(&self, effort: Effort) -> Result<Box<dyn Protocol + '_>> {
        let longest = self.slowest_time()?;
        let highest = self.frequencies.iter().copied().fold(0.0, f64::max);
        let first = (0.1 / highest).clamp(1e-6, 1e-3);
        let lowest = self.frequencies.iter().copied().fold(f64::INFINITY, f64::min);
        let fade = (lowest >= FAST).then(|| FADE / lowest.min(1e4));
        let horizon = fade.map_or(HORIZON * effort.settling * longest, |fade| 16.0 * fade);
        let later = |time: &f64| Some((ROW_RATIO * time).min(time + horizon / 30.0));
        let rows = std::iter::successors(Some(first), later).take_while(|time| *time < horizon);
        let times: Vec<f64> = [0.0].into_iter().chain(rows).collect();

        let rise = 0.01 * first;
        let flow = Flow::shear(STRAIN / rise).with_stop(rise)?;
        let mut problem = self.specimen.problem(flow, times.iter().map(|time| rise + time))?;
        problem.stepping.stays_slack = true;
        problem.stepping.precision = 1e-8;
        let matrix =
            |times: &[f64], decay: f64| moduli_matrix(times, decay, self.frequencies) / STRAIN;
        Ok(Box::new(match fade {
            Some(fade) => Run {
                problem,
                transform: matrix(&times, 0.0) * fading(&times, fade),
                earlier: None,
            },
            None => {
                let early = times.partition_point(|time| *time < 2.0 * horizon / 3.0);
                let [transform, earlier] =
                    [&times[..], &times[..early]].map(|times| matrix(times, HORIZON / horizon));
                Run { problem, transform, earlier: Some(earlier) }
            }
        }))
    }

    fn hookean_values(&self) -> Result<Option<Vec<f64>>> {
        if !has_hookean_twin(self.polymer()) {
            return Ok(None);
        }
        let hookean = self.polymer().with_spring(Spring::Hookean, f64::INFINITY)?;
        let (modes, _) = relaxation_modes(&hookean, Averaging::Equilibrium)?;
        Ok(Some(MaxwellMode::moduli(&modes, self.frequencies)))
    }
}

impl Run {
    fn moduli(transform: &DMatrix<f64>, bins: &[State]) -> Vec<f64> {
        let stresses = DVector::from_fn(transform.ncols(), |row, _| bins[1 + row].stress.at(0, 1));
        (transform * stresses).data.into()
    }
}

impl Protocol for Run {
    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn read(&self, bins: &[State]) -> Vec<f64> {
        Self::moduli(&self.transform, bins)
    }

    fn goals(&self, values: &[f64]) -> Vec<Goal> {
        goals(values)
    }

    fn earlier(&self, bins: &[State]) -> Option<Earlier> {
        Some(Earlier { values: Self::moduli(self.earlier.as_ref()?, bins), remainder: 0.4 })
    }

    fn twins(&self) -> Twins {
        Twins { resting: true, mirrored: false, inverted: true }
    }
}
