//! Oscillatory shear with the strain γ₀ sin ωt: τ_xy = γ₀ Σ (G′_n sin nωt + G″_n cos nωt).

use super::Rheometer;
use crate::cluster::{self, Wire};
use crate::error::{Error, Result, positive, within};
use crate::{Flow, Method, Rate, Solution, Table};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

const POINTS_PER_CYCLE: usize = 128;
const HARMONICS: [u32; 5] = [1, 3, 5, 7, 9];
const MAX_CYCLES: f64 = 2000.0;
/// A linear response needs no more: what is left of the transient is then a slow drift.
const LINEAR_CYCLES: f64 = 14.0;

/// G′_n and G″_n of each harmonic, and a bound on their standard error.
struct Fit {
    moduli: Vec<[f64; 2]>,
    error: Option<f64>,
}

impl Wire for Fit {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.moduli.put(bytes);
        self.error.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        Self { moduli: Wire::take(bytes), error: Wire::take(bytes) }
    }
}

impl Rheometer {
    /// A run whose rows after the first cover its last two cycles.
    fn oscillate(
        &self,
        method: &Method,
        amplitude: f64,
        frequency: f64,
        cycles: f64,
    ) -> Result<Solution> {
        if self.polymer.dimensions() == 1 {
            return Err(Error::invalid(
                "dimensions",
                "oscillatory shear needs 3 dimensions; drop dimensions",
            ));
        }
        let (rate, period) =
            (format!("{:e}*cos({frequency:e}*t)", amplitude * frequency), TAU / frequency);
        let mut problem = self.problem(Flow::shear(rate.parse::<Rate>()?), cycles * period)?;
        let time = |point: usize| {
            ((cycles - 2.0 + point as f64 / POINTS_PER_CYCLE as f64) * period).min(cycles * period)
        };
        problem.times = [0.0].into_iter().chain((0..=2 * POINTS_PER_CYCLE).map(time)).collect();
        problem.solve(method.clone())
    }

    /// The cycles that a transient takes, and two more.
    fn cycles(&self, frequency: f64) -> f64 {
        2.0 + (12.0 * self.longest * frequency / TAU).ceil()
    }

    /// The linear moduli at each angular frequency: `omega`, `g_prime` and `g_double_prime`.
    /// Sampling methods add `NAME_se`, which is an upper bound.
    pub fn moduli(&self, frequencies: &[f64]) -> Result<Solution> {
        within("frequencies", frequencies.len(), 1, 10_000)?;
        let (method, response) = match self.definite(true)? {
            Method::Brownian(brownian) => (brownian.with_variance_reduction(true).into(), 0.1),
            method => (method, 1e-3),
        };
        let measure = |index: usize| {
            let frequency = frequencies[index];
            let amplitude =
                response / (positive("frequencies", frequency)? * self.longest).min(1.0);
            fit(
                &self.oscillate(
                    &method,
                    amplitude,
                    frequency,
                    self.cycles(frequency).min(LINEAR_CYCLES),
                )?,
                amplitude,
                frequency,
            )
        };
        let fits: Vec<Fit> = cluster::map(frequencies.len(), measure)
            .into_iter()
            .collect::<Result<_>>()
            .map_err(Error::without_partial)?;
        let mut table = Table::default().with("omega", frequencies.to_vec());
        for (part, name) in ["g_prime", "g_double_prime"].into_iter().enumerate() {
            table = table.with(name, fits.iter().map(|fit| fit.moduli[0][part]).collect());
            if let Some(errors) = fits.iter().map(|fit| fit.error).collect() {
                table = table.with(format!("{name}_se"), errors);
            }
        }
        let notes = matches!(self.method, Method::Auto(_))
            .then(|| format!("auto: chose {}", method.name()));
        Ok(Solution { table, notes: notes.into_iter().collect(), ..Solution::default() })
    }

    /// Large-amplitude oscillation, run until it repeats. The table has `harmonic`, `g_prime`,
    /// `g_double_prime` and `intensity` relative to the first. The field `cycle` is the last cycle,
    /// with `strain` and `rate`.
    pub fn laos(&self, amplitude: f64, frequency: f64) -> Result<Solution> {
        let (amplitude, frequency) =
            (positive("amplitude", amplitude)?, positive("frequency", frequency)?);
        let mut cycles = self.cycles(frequency).min(MAX_CYCLES);
        let run = loop {
            let run = self
                .oscillate(&self.method, amplitude, frequency, cycles)
                .map_err(Error::without_partial)?;
            let largest = |values: &mut dyn Iterator<Item = f64>| {
                values.fold(0.0, |most, value| value.abs().max(most))
            };
            let (stress, noise) = (
                &run["tau_xy"][1..],
                largest(&mut run.table.column("tau_xy_se").unwrap_or_default().iter().copied()),
            );
            let change =
                largest(&mut stress.iter().zip(&stress[POINTS_PER_CYCLE..]).map(|(a, b)| a - b));
            if change <= 3e-3 * largest(&mut stress.iter().copied()) + 6.0 * noise {
                break run;
            }
            cycles *= 3.0;
            if cycles > MAX_CYCLES {
                return Err(Error::failed(
                    "the response does not become periodic; lower the amplitude or the frequency",
                ));
            }
        };
        let Fit { moduli, error } = fit(&run, amplitude, frequency)?;
        let mut table = Table::new(["harmonic", "g_prime", "g_double_prime", "intensity"]);
        for (n, [storage, loss]) in HARMONICS.into_iter().zip(&moduli) {
            table.push(&[
                f64::from(n),
                *storage,
                *loss,
                storage.hypot(*loss) / moduli[0][0].hypot(moduli[0][1]),
            ]);
        }
        if let Some(error) = error {
            table = table
                .with("g_prime_se", vec![error; moduli.len()])
                .with("g_double_prime_se", vec![error; moduli.len()]);
        }
        let cycle = run.table.columns().fold(Table::default(), |cycle, (name, values)| {
            cycle.with(name, values[1 + POINTS_PER_CYCLE..].to_vec())
        });
        let (strain, rate) = cycle["t"]
            .iter()
            .map(|time| (frequency * time).sin_cos())
            .map(|(sin, cos)| (amplitude * sin, amplitude * frequency * cos))
            .unzip();
        Ok(Solution {
            table,
            fields: vec![("cycle".into(), cycle.with("strain", strain).with("rate", rate))],
            ..run
        })
    }
}

/// Least squares on the harmonics and a slow drift.
fn fit(run: &Solution, amplitude: f64, frequency: f64) -> Result<Fit> {
    let (times, count) = (&run["t"][1..], 2 * HARMONICS.len());
    let design =
        DMatrix::from_fn(times.len(), count + 3, |row, column| match HARMONICS.get(column / 2) {
            Some(n) => {
                (f64::from(*n) * frequency * times[row] + (column % 2) as f64 * 0.25 * TAU).sin()
            }
            None => (row as f64 / POINTS_PER_CYCLE as f64 - 1.0).powi((column - count) as i32),
        });
    let right = design.tr_mul(&DVector::from_column_slice(&run["tau_xy"][1..])) / amplitude;
    let solved = design
        .tr_mul(&design)
        .lu()
        .solve(&right)
        .ok_or_else(|| Error::failed("the harmonics cannot be fitted"))?;
    // Rows share their trajectories, so their errors may add up in full.
    let error = run.table.column("tau_xy_se").map(|errors| {
        8.0 / TAU * errors[1..].iter().sum::<f64>() / (times.len() as f64 * amplitude)
    });
    Ok(Fit { moduli: solved.as_slice()[..count].as_chunks().0.to_vec(), error })
}
