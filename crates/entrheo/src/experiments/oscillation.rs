//! Oscillatory shear with the strain γ₀ sin ωt: τ_xy = γ₀ Σ (G′_n sin nωt + G″_n cos nωt).

use super::specimen::Specimen;
use crate::model::flow::{Flow, Rate};
use crate::model::polymer::Polymer;
use crate::report::column::{Column, Dimension};
use crate::report::error::{Error, Result, positive};
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::report::uncertainty::Uncertainty;
use crate::run::goal::{Goal, NEGLIGIBLE_COMPONENT, Priority};
use crate::run::problem::Problem;
use crate::run::state::State;
use crate::select::experiment::{Earlier, Effort, Experiment, Protocol, Twins};
use crate::select::measure::Request;
use crate::select::measurement::{Measurement, finished, part_of, remarks};
use crate::select::route::{self, Limits};
use crate::select::sampled::BUDGET;
use crate::select::smooth::hookean_values;
use std::f64::consts::TAU;

const PHASES: usize = 128;
const HARMONICS: [u32; 5] = [1, 3, 5, 7, 9];
/// The quantities are G′ and G″ of each harmonic, then stress, conformation and R_g² at each phase.
const MODULI: usize = 2 * HARMONICS.len();
const PER_PHASE: usize = 13;
const LIMITS: Limits = Limits { aim: 0.1, least_grid_work: 3.0, budget: BUDGET / 3.0 };
/// The most cycles for the transient, and for the window of a sampled run.
const MAX_CYCLES: f64 = 2000.0;
const MAX_AVERAGED: f64 = 32.0;
/// The shares of the first harmonic below which the fifth, and the higher ones, are negligible.
pub const NEGLIGIBLE_FIFTH: f64 = 1e-3;
const NEGLIGIBLE_HIGHER: f64 = 1e-2;
/// Sampling spends little on a part of the first harmonic that is below this share of it.
const FAINT: f64 = 0.02;

struct Oscillation<'a> {
    specimen: &'a Specimen,
    amplitude: f64,
    frequency: f64,
}

/// Its bins are the phases of the last cycles, then those of earlier ones.
struct Run<'a> {
    oscillation: &'a Oscillation<'a>,
    problem: Problem,
    bins: Vec<(usize, usize)>,
    is_sampled: bool,
    remainder: f64,
}

impl Oscillation<'_> {
    /// The strain that a molecule feels.
    fn elastic_strain(&self) -> f64 {
        let deborah = self.frequency * self.specimen.longest;
        self.amplitude * deborah / deborah.hypot(1.0)
    }

    /// Roughly the third harmonic over the first, from finite springs and from fluctuating
    /// hydrodynamics. It sets the precision to start from; the errors are measured.
    fn expected_third(&self) -> f64 {
        let polymer = self.polymer();
        let contour = polymer.b() * (polymer.beads() - 1) as f64;
        match contour.recip() + 0.02 * polymer.hydrodynamics().h_star() {
            0.0 => 1e-3,
            nonlinearity => (0.2 * nonlinearity * self.elastic_strain().powi(2)).clamp(1e-7, 1e-2),
        }
    }

    fn harmonics(&self, cycle: &[State]) -> impl Iterator<Item = f64> {
        HARMONICS.into_iter().flat_map(move |n| {
            let sums =
                cycle.iter().enumerate().fold([0.0; 2], |[storage, loss], (phase, state)| {
                    let (sin, cos) =
                        (TAU * (n as usize * phase % PHASES) as f64 / PHASES as f64).sin_cos();
                    let stress = state.stress.at(0, 1);
                    [storage + stress * sin, loss + stress * cos]
                });
            sums.map(|sum| 2.0 * sum / (PHASES as f64 * self.amplitude))
        })
    }

    fn quantities(&self, cycle: &[State]) -> Vec<f64> {
        let mut values: Vec<f64> = self.harmonics(cycle).collect();
        for state in cycle {
            values.extend(
                state.stress.components().into_iter().chain(state.conformation.components()),
            );
            values.push(state.square_radius(self.polymer().beads()));
        }
        values
    }

    /// One cycle from zero strain, with `strain` and `rate`.
    fn cycle(&self, found: &Measurement) -> Table {
        let period = TAU / self.frequency;
        let run = &found.run.table;
        let mut cycle = Table::default();
        let means = Column::stress_and_conformation(self.polymer().components());
        let places =
            |index: usize| (0..=PHASES).map(move |it| MODULI + PER_PHASE * (it % PHASES) + index);
        let errors = |index: usize| places(index).map(|it| found.errors[it]).collect::<Vec<_>>();
        if run.rows() > 0 {
            // The last cycle of the run, rolled to start at the phase zero.
            let first = run.rows() - PHASES;
            let offset = (run["t"][first] / period * PHASES as f64).round() as usize;
            let start = (offset / PHASES) as f64 * period;
            for (column, (name, values)) in run.headings().zip(run.columns()) {
                let at = |phase: usize| match name {
                    "t" => start + period * phase as f64 / PHASES as f64,
                    _ => values[first + (phase + PHASES - offset % PHASES) % PHASES],
                };
                cycle = cycle.with_column(column.clone(), (0..=PHASES).map(at).collect());
            }
        } else {
            cycle = cycle.with_column(
                Column::TIME,
                (0..=PHASES).map(|phase| period * phase as f64 / PHASES as f64).collect(),
            );
            for (index, column) in means.iter().enumerate() {
                cycle = cycle.with_column(
                    column.clone(),
                    places(index).map(|it| found.values[it]).collect(),
                );
            }
            for (index, column) in means.iter().enumerate() {
                cycle = cycle.with_noise(column, &errors(index));
            }
            if self.polymer().beads() > 2 {
                let (radii, errors): (_, Vec<Uncertainty>) = places(PER_PHASE - 1)
                    .map(|square| (found.values[square].sqrt(), found.errors[square]))
                    .map(|(radius, error)| (radius, error.times(0.5 / radius)))
                    .unzip();
                cycle = cycle
                    .with_column(Column::GYRATION_RADIUS, radii)
                    .with_noise(&Column::GYRATION_RADIUS, &errors);
            }
        }
        if self.specimen.method.is_automatic() {
            (0..6).for_each(|index| cycle.set_errors(&means[index], errors(index)));
            cycle = cycle.with_column(Column::ERROR_ESTIMATE, vec![0.0; PHASES + 1]);
            cycle.restate_errors();
        }
        let (strain, rate) = (0..=PHASES)
            .map(|phase| (TAU * phase as f64 / PHASES as f64).sin_cos())
            .map(|(sin, cos)| (self.amplitude * sin, self.amplitude * self.frequency * cos))
            .unzip();
        cycle
            .with_column(Column::coordinate("strain", Dimension::NONE), strain)
            .with_column(Column::RATE, rate)
    }
}

impl Experiment for Oscillation<'_> {
    fn polymer(&self) -> &Polymer {
        &self.specimen.polymer
    }

    fn protocol(&self, effort: Effort) -> Result<Box<dyn Protocol + '_>> {
        let period = TAU / self.frequency;
        let longest = self.specimen.longest;
        let spacing = period / PHASES as f64;
        // A slow transient leaks into a harmonic the less, the faster the cycles are.
        let leak = 30.0 / (self.expected_third() * (1.0 + (self.frequency * longest).powi(2)));
        let times = if effort.is_sampled { 3.0 } else { leak.ln().clamp(4.0, 20.0) };
        let transient = (effort.settling * times * longest).min(MAX_CYCLES * period);
        let lag = (if effort.is_sampled { transient } else { 2.0 * longest }).min(transient);
        let cycles =
            if effort.is_sampled { (3.0 * lag / period).ceil().min(MAX_AVERAGED) } else { 1.0 };
        let points = |time: f64| (time / spacing).ceil() as usize;
        let earlier = points(transient)..points(transient) + PHASES;
        let last =
            earlier.start + points(lag)..earlier.start + points(lag) + cycles as usize * PHASES;

        let taken: Vec<usize> =
            earlier.clone().chain(last.start.max(earlier.end)..last.end).collect();
        let mut bins = Vec::new();
        for (row, point) in (1..).zip(&taken) {
            bins.extend(last.contains(point).then_some((row, point % PHASES)));
            bins.extend(earlier.contains(point).then_some((row, PHASES + point % PHASES)));
        }
        let rate: Rate =
            format!("{:e}*cos({:e}*t)", self.amplitude * self.frequency, self.frequency).parse()?;
        let mut problem = self
            .specimen
            .problem(Flow::shear(rate), taken.iter().map(|point| *point as f64 * spacing))?;
        problem.stepping.precision = 1e-4 * self.expected_third();
        if effort.is_sampled {
            problem.stepping.longest = period / 32.0;
        }
        // The slowest transient may be half as fast again as the Gaussian closure's.
        let remainder = (points(lag) as f64 * spacing / (1.5 * longest)).exp_m1().recip().max(0.2);
        Ok(Box::new(Run {
            oscillation: self,
            problem,
            bins,
            is_sampled: effort.is_sampled,
            remainder,
        }))
    }

    fn hookean_values(&self) -> Result<Option<Vec<f64>>> {
        hookean_values(self)
    }
}

impl Protocol for Run<'_> {
    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn bins(&self) -> Vec<(usize, usize)> {
        self.bins.clone()
    }

    fn read(&self, bins: &[State]) -> Vec<f64> {
        self.oscillation.quantities(&bins[..PHASES])
    }

    fn goals(&self, values: &[f64]) -> Vec<Goal> {
        let size = |harmonic: usize| values[2 * harmonic].hypot(values[2 * harmonic + 1]);
        let expected = self.oscillation.expected_third() * size(0);
        let floor = 2e-4 * expected + 1e-14 / self.oscillation.amplitude;
        let goal = |index: usize| {
            let harmonic = index / 2;
            let (priority, negligible) = match harmonic {
                0 if self.is_sampled && values[index].abs() < FAINT * size(0) => {
                    (Priority::Wanted, 0.0)
                }
                0 => (Priority::Leading, 0.0),
                1 => (Priority::Leading, 50.0 * floor),
                2 => (Priority::Wanted, NEGLIGIBLE_FIFTH * size(0)),
                _ => (Priority::Wanted, NEGLIGIBLE_HIGHER * size(0)),
            };
            // The smaller part of the first harmonic is a modulus in its own right.
            let is_first = harmonic == 0;
            Goal {
                priority,
                negligible: if is_first {
                    1e-6 * size(0)
                } else {
                    negligible.max(NEGLIGIBLE_COMPONENT * size(harmonic))
                },
                scale: if is_first { values[index].abs() } else { size(harmonic) },
                floor,
                peers: 2 * harmonic..2 * harmonic + 2,
                ..Goal::UNCHECKED
            }
        };
        let unchecked =
            values[MODULI..].iter().map(|value| Goal { scale: value.abs(), ..Goal::UNCHECKED });
        (0..MODULI).map(goal).chain(unchecked).collect()
    }

    fn earlier(&self, bins: &[State]) -> Option<Earlier> {
        Some(Earlier {
            values: self.oscillation.quantities(&bins[PHASES..]),
            remainder: self.remainder,
        })
    }

    fn twins(&self) -> Twins {
        Twins { resting: self.oscillation.elastic_strain() < 2.0, ..Twins::default() }
    }
}

/// Sets `intensity` and its error from the moduli.
pub fn set_intensities(table: &mut Table) {
    let sizes = |suffix: &str| -> Vec<f64> {
        let [storage, loss] =
            Column::MODULI.map(|column| &table[&format!("{}{suffix}", column.name)]);
        storage.iter().zip(loss).map(|(storage, loss)| storage.hypot(*loss)).collect()
    };
    let (sizes, errors) = (sizes(""), sizes("_error"));
    table.update("intensity", |n, _| sizes[n] / sizes[0]);
    table.update("intensity_error", |n, _| match n {
        0 => 0.0,
        _ => (errors[n] + sizes[n] / sizes[0] * errors[0]) / sizes[0],
    });
}

impl Specimen {
    pub fn laos(&self, amplitude: f64, frequency: f64) -> Result<Solution> {
        self.require_shear()?;
        let oscillation = Oscillation {
            specimen: &self.for_task(self.progress.as_task()),
            amplitude: positive("amplitude", amplitude)?,
            frequency: positive("frequency", frequency)?,
        };
        let reference = &|| route::reference(&oscillation, LIMITS);
        let request = Request { experiment: &oscillation, limits: LIMITS, reference };
        let found = self.method.measure(&request).map_err(Error::without_partial)?;

        let (values, errors) = (&found.values[..MODULI], &found.errors[..MODULI]);
        let [storage, loss] = Column::MODULI;
        let mut table = Table::default()
            .with_column(
                Column::coordinate("harmonic", Dimension::NONE),
                HARMONICS.map(f64::from).into(),
            )
            .with_column(storage.clone(), part_of(values, 0))
            .with_column(loss.clone(), part_of(values, 1))
            .with("intensity", vec![0.0; HARMONICS.len()]);
        if found.has_noise() {
            table = table
                .with_noise(&storage, &part_of(errors, 0))
                .with_noise(&loss, &part_of(errors, 1));
        }
        let mut table = table
            .with_errors(&storage, part_of(errors, 0))
            .with_errors(&loss, part_of(errors, 1))
            .with("intensity_error", vec![0.0; HARMONICS.len()])
            .with_column(Column::METHOD, vec![found.method as f64; HARMONICS.len()]);
        set_intensities(&mut table);
        let tolerance = self.method.facts().tolerance;
        let unresolved =
            found.unresolved(tolerance).map(|index| &*[&storage, &loss][index % 2].name);
        let notes = remarks(&self.method, &self.polymer, unresolved, &table["method"]);
        let fields = vec![("cycle".into(), oscillation.cycle(&found))];
        finished(Solution { table, fields, ..found.run }.with_notes(notes), found.is_interrupted)
    }
}
