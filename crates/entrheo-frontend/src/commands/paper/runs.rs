//! The paper's cases, solved by each method.

use entrheo::{Brownian, Flow, FokkerPlanck, MaxEnt, Monitor, Polymer, Problem, Solution, Spring};
use std::f64::consts::PI;
use std::sync::Arc;

pub const RATES: [f64; 2] = [0.5, 1.0];
pub const SNAPSHOTS: [f64; 2] = [2.0, 8.0];
const ENSEMBLE: usize = 100_000;

/// One reading of "b = 50", at both rates.
pub struct Reading {
    pub name: &'static str,
    pub b: f64,
    pub runs: Vec<Runs>,
}

/// The tan dumbbell in one dimension, at one rate.
pub struct Runs {
    pub rate: f64,
    pub orders: Vec<Solution>,
    pub brownian: Solution,
    pub kinetic: Solution,
    /// The stress of order 1 and of the kinetic equation in the steady state.
    pub steady: [f64; 2],
    /// Δ₂ of order 1 in the paper's units, and its steady value.
    pub defect: Vec<f64>,
    pub steady_defect: f64,
}

impl Runs {
    pub fn new(b: f64, rate: f64, monitor: &Arc<dyn Monitor>) -> entrheo::Result<Self> {
        let polymer = Polymer::new(Spring::Tan, b)?.with_dimensions(1)?;
        let until = |time: f64| {
            Problem::new(polymer.clone(), Flow::uniaxial(rate), time)
                .map(|problem| problem.with_monitor(Arc::clone(monitor)))
        };
        let problem = until(20.0)?.with_samples(200)?.with_snapshots(&SNAPSHOTS)?;
        let late = until(1e6)?.with_samples(1)?;
        let kinetic = FokkerPlanck::new().with_tolerance(5e-5)?;
        let orders = (1..=3)
            .map(|order| problem.solve(MaxEnt::new(order)?))
            .collect::<entrheo::Result<Vec<_>>>()?;
        let steady = late.solve(MaxEnt::new(1)?)?;
        // The paper measures Q² in b₁ = 4b/π².
        let unit = (4.0 * b / (PI * PI)).powi(2);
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
pub fn at_time(solution: &Solution, time: f64, column: &str) -> Vec<f64> {
    let rows = solution
        .field("distribution")
        .into_iter()
        .flat_map(|field| field["t"].iter().zip(&field[column]));
    rows.filter(|row| *row.0 == time).map(|row| *row.1).collect()
}

/// The density of the length at one time, interpolated to `length`.
pub fn density(solution: &Solution, time: f64) -> impl Fn(f64) -> f64 + use<> {
    let lengths = at_time(solution, time, "length");
    let densities = at_time(solution, time, "density");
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
