//! The figures and claims of Ilg, Karlin and Öttinger, recomputed.
//!
//! The paper's "b = 50" may mean b or b₁ = 4b/π², so everything is done for both.

mod claims;
mod figures;

use crate::{Outcome, files};
use entrheo::{Brownian, Flow, FokkerPlanck, MaxEnt, Monitor, Polymer, Problem, Solution, Spring};
use std::f64::consts::PI;
use std::{path::Path, sync::Arc};

const RATES: [f64; 2] = [0.5, 1.0];
const SNAPSHOTS: [f64; 2] = [2.0, 8.0];
const ENSEMBLE: usize = 100_000;

/// One reading of "b = 50", at both rates.
struct Reading {
    name: &'static str,
    b: f64,
    runs: Vec<Runs>,
}

/// The tan dumbbell in one dimension, at one rate.
struct Runs {
    rate: f64,
    orders: Vec<Solution>,
    brownian: Solution,
    kinetic: Solution,
    /// The stress of order 1 and of the kinetic equation in the steady state.
    steady: [f64; 2],
    /// Δ₂ of order 1 in the paper's units, and its steady value.
    defect: Vec<f64>,
    steady_defect: f64,
}

impl Runs {
    fn new(b: f64, rate: f64, monitor: &Arc<dyn Monitor>) -> entrheo::Result<Self> {
        let polymer = Polymer::new(Spring::Tan, b)?.with_dimensions(1)?;
        let until = |time: f64| {
            Problem::new(polymer.clone(), Flow::uniaxial(rate), time)
                .map(|problem| problem.with_monitor(Arc::clone(monitor)))
        };
        let (problem, late) = (
            until(20.0)?.with_samples(200)?.with_snapshots(&SNAPSHOTS)?,
            until(1e6)?.with_samples(1)?,
        );
        let kinetic = FokkerPlanck::new().with_tolerance(5e-5)?;
        let orders = (1..=3)
            .map(|order| problem.solve(MaxEnt::new(order)?))
            .collect::<entrheo::Result<Vec<_>>>()?;
        let (steady, unit) = (late.solve(MaxEnt::new(1)?)?, (4.0 * b / (PI * PI)).powi(2));
        Ok(Self {
            rate,
            brownian: problem.solve(Brownian::new().with_ensemble(ENSEMBLE)?)?,
            steady: [steady["tau_xx"][1], late.solve(kinetic.clone())?["tau_xx"][1]],
            kinetic: problem.solve(kinetic)?,
            defect: orders[0]["defect_moment"].iter().map(|defect| defect / unit).collect(),
            steady_defect: steady["defect_moment"][1] / unit,
            orders,
        })
    }
}

/// A column of the `distribution` at one time.
fn at_time(solution: &Solution, time: f64, column: &str) -> Vec<f64> {
    let rows = solution
        .field("distribution")
        .into_iter()
        .flat_map(|field| field["t"].iter().zip(&field[column]));
    rows.filter(|row| *row.0 == time).map(|row| *row.1).collect()
}

/// The density of the length at one time, interpolated to `length`.
fn density(solution: &Solution, time: f64) -> impl Fn(f64) -> f64 + use<> {
    let (lengths, densities) =
        (at_time(solution, time, "length"), at_time(solution, time, "density"));
    move |length| match lengths.partition_point(|known| *known < length) {
        upper if upper == lengths.len() => 0.0,
        0 => densities[0],
        upper => {
            densities[upper]
                + (densities[upper - 1] - densities[upper]) * (lengths[upper] - length)
                    / (lengths[upper] - lengths[upper - 1])
        }
    }
}

/// Writes four figures as PNG and SVG, their data as CSV, and the claims. Returns the claims.
pub fn reproduce(folder: &Path, monitor: &Arc<dyn Monitor>) -> Outcome<String> {
    files::create_folder(folder)?;
    let reading = |(name, b): (&'static str, f64)| {
        Ok(Reading {
            name,
            b,
            runs: RATES
                .iter()
                .map(|rate| Runs::new(b, *rate, monitor))
                .collect::<entrheo::Result<_>>()?,
        })
    };
    let readings: Vec<Reading> = [("b = 50", 50.0), ("b₁ = 50", 12.5 * PI * PI)]
        .into_iter()
        .map(reading)
        .collect::<Outcome<_>>()?;
    let (shear, errors) = figures::shear(monitor)?;
    for picture in [
        figures::stress(&readings),
        figures::distribution(&readings),
        figures::defect(&readings),
        shear,
    ] {
        picture.save(folder)?;
    }
    let report = claims::report(&readings, &errors);
    files::write_atomically(&folder.join("claims.txt"), |out| out.write_all(report.as_bytes()))?;
    Ok(report)
}
