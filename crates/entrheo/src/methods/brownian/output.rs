//! From the ensemble to rows and fields.

use super::balance;
use super::block::TrajectoryBlock;
use super::ensemble::Ensemble;
use super::means::Means;
use super::observables::{CONFORMATION, COUNT, GYRATION, STRESS, Sample};
use super::settings::Settings;
use super::weighting::sums::WeightedSums;
use crate::numerics::simd::LANES;
use crate::numerics::tensor::{Sym, dot};
use crate::report::column::Column;
use crate::report::error::Result;
use crate::report::note::Note;
use crate::run::problem::Problem;
use crate::run::recorder::{OutputTime, Recorder};

const BINS: usize = 100;

/// The columns of each further table that grows during a run.
pub fn field_columns(problem: &Problem, name: &str) -> Option<Vec<Column>> {
    let mut columns = vec![Column::TIME];
    match name {
        "trajectories" => {
            let names = &["trajectory", "x", "y", "z"][..=problem.polymer.dimensions()];
            columns.extend(names.iter().copied().map(Column::number));
        }
        "distribution" => {
            columns.extend([Column::LENGTH, Column::DENSITY, Column::DENSITY.standard_error()]);
        }
        _ => return None,
    }
    Some(columns)
}

/// The columns of stress and conformation, and those of their standard errors.
fn tensor_columns(problem: &Problem) -> [Vec<Column>; 2] {
    let means = Column::stress_and_conformation(problem.polymer.components());
    let errors = means.iter().map(Column::standard_error).collect();
    [means, errors]
}

pub fn recorder(problem: &Problem) -> Recorder {
    let [_, mut extra] = tensor_columns(problem);
    if problem.polymer.beads() > 2 {
        extra.extend([Column::GYRATION_RADIUS, Column::GYRATION_RADIUS.standard_error()]);
    }
    Recorder::new(problem, extra)
}

pub struct Reporter<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// The exact means of what variance reduction subtracts.
    pub offsets: [f64; COUNT],
}

impl Reporter<'_> {
    fn is_chain(&self) -> bool {
        self.problem.polymer.beads() > 2
    }

    fn tensor_values(&self, values: &[f64; COUNT]) -> Vec<f64> {
        let count = self.problem.polymer.components();
        [&values[STRESS][..count], &values[CONFORMATION][..count]].concat()
    }

    /// Means and their standard errors.
    fn estimate(
        &self,
        ensemble: &Ensemble,
        samples: impl Fn(&TrajectoryBlock) -> Vec<Sample> + Sync,
    ) -> [[f64; COUNT]; 2] {
        let [means, errors] = match self.settings.island {
            None => {
                let of = |it: &TrajectoryBlock| Means::of(&samples(it), it.trajectories.len());
                let all = ensemble.combine(of, Means::merged);
                [all.means, all.standard_errors()]
            }
            Some(island) => {
                let of = |block: &TrajectoryBlock| {
                    let samples = samples(block);
                    let value = |at: usize, index: usize| samples[at / LANES][index].0[at % LANES];
                    WeightedSums::of(&block.own_weights(), island, COUNT, value)
                };
                let all = ensemble.combine(of, WeightedSums::merged);
                [0, 1].map(|part| std::array::from_fn(|index| all.estimate(index)[part]))
            }
        };
        [std::array::from_fn(|index| means[index] + self.offsets[index]), errors]
    }

    pub fn record(
        &self,
        recorder: &mut Recorder,
        ensemble: &Ensemble,
        due: &OutputTime,
    ) -> Result<()> {
        balance::check(&self.problem.polymer, &ensemble.balance(), due.time)?;
        if due.row {
            self.row(recorder, ensemble, due.time)?;
            self.trajectories(recorder, ensemble, due.time)?;
        }
        if due.snapshot { self.histogram(recorder, ensemble, due.time) } else { Ok(()) }
    }

    fn row(&self, recorder: &mut Recorder, ensemble: &Ensemble, time: f64) -> Result<()> {
        let [means, errors] =
            self.estimate(ensemble, |block| block.samples(&self.problem.polymer, &block.copies));
        let [stress, conformation] =
            [STRESS, CONFORMATION].map(|at| Sym::from_components(&means[at]));
        recorder.begin(time, &stress, &conformation).values(&self.tensor_values(&errors));
        if self.is_chain() {
            let radius = means[GYRATION].sqrt();
            recorder.values(&[radius, errors[GYRATION] / (2.0 * radius)]);
        }
        recorder.end()
    }

    fn trajectories(&self, recorder: &mut Recorder, ensemble: &Ensemble, time: f64) -> Result<()> {
        let wanted = self.settings.trajectories;
        if wanted == 0 {
            return Ok(());
        }
        let ends: Vec<[f64; 3]> = ensemble.gather(|block| {
            block.ends().take(wanted.saturating_sub(block.trajectories.start)).collect()
        });
        let columns = field_columns(self.problem, "trajectories").unwrap_or_default();
        ends.into_iter().enumerate().try_for_each(|(index, [x, y, z])| {
            recorder.field_row(
                "trajectories",
                &columns,
                &[time, index as f64, x, y, z][..columns.len()],
            )
        })
    }

    /// The share of the molecules whose end-to-end vector is in each bin, and its standard error.
    fn shares(&self, ensemble: &Ensemble, bin: impl Fn([f64; 3]) -> usize + Sync) -> Vec<[f64; 2]> {
        if let Some(island) = self.settings.island {
            let of = |block: &TrajectoryBlock| {
                let bins: Vec<usize> = block.ends().map(&bin).collect();
                let is_in = |at: usize, bin: usize| f64::from(bins[at] == bin);
                WeightedSums::of(&block.own_weights(), island, BINS, is_in)
            };
            let all = ensemble.combine(of, WeightedSums::merged);
            return (0..BINS).map(|bin| all.estimate(bin)).collect();
        }
        let count = |block: &TrajectoryBlock| {
            let mut counts = vec![0.0; BINS];
            block.ends().for_each(|end| counts[bin(end)] += 1.0);
            counts
        };
        let counts = ensemble.combine(count, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
        let size = self.settings.ensemble as f64;
        let binomial = |share: f64| [share, (share * (1.0 - share) / (size - 1.0)).sqrt()];
        counts.into_iter().map(|count| binomial(count / size)).collect()
    }

    /// Equal bins up to the longest end-to-end length.
    fn histogram(&self, recorder: &mut Recorder, ensemble: &Ensemble, time: f64) -> Result<()> {
        let length = |end: [f64; 3]| dot(&end, &end).sqrt();
        let longest =
            ensemble.combine(|block| block.ends().map(length).fold(0.0, f64::max), f64::max);
        let width = longest / BINS as f64;
        let shares = self.shares(ensemble, |end| ((length(end) / width) as usize).min(BINS - 1));
        let columns = field_columns(self.problem, "distribution").unwrap_or_default();
        shares.into_iter().enumerate().try_for_each(|(bin, [share, error])| {
            let row = [time, (bin as f64 + 0.5) * width, share / width, error / width];
            recorder.field_row("distribution", &columns, &row)
        })
    }

    /// The field `average`, if it is wanted. Its `t` is the start of the window.
    pub fn record_average(&self, recorder: &mut Recorder, ensemble: &Ensemble) -> Result<()> {
        let Some(from) = self.settings.average_from else {
            return Ok(());
        };
        let [means, errors] = self.estimate(ensemble, |block| block.averages.clone());
        let columns = [vec![Column::TIME], tensor_columns(self.problem).concat()].concat();
        let row = [vec![from], self.tensor_values(&means), self.tensor_values(&errors)].concat();
        recorder.field_row("average", &columns, &row)
    }

    /// A warning if Metropolis sweeps left a stress, which equilibrium does not have.
    pub fn check_equilibration(&self, ensemble: &Ensemble) -> Option<Note> {
        let polymer = &self.problem.polymer;
        polymer.excluded_volume().filter(|_| self.is_chain() && self.settings.ensemble >= 30)?;
        let all = ensemble.combine(|block| block.own_means(polymer), Means::merged);
        let [stress, error] = [all.means, all.standard_errors()]
            .map(|values| Sym::from_components(&values[STRESS]).trace());
        (stress.abs() > 4.0 * error).then(|| {
            Note::warning("the chains start with a stress, so they are not at equilibrium; let them rest before the flow begins")
        })
    }
}
