//! What the paper says, beside what is measured. Errors are against the Fokker–Planck solution.

use super::runs::{Reading, Runs, density};
use crate::base::number;
use crate::commands::compare::relative_error;
use crate::plot::peak;

/// The nodes of an integral over the length.
const MIDPOINTS: u32 = 2000;

type Measure = fn(&Reading) -> String;

const CLAIMS: [(&str, &str, Measure); 11] = [
    ("At κ = 0.5, n = 1 is satisfactory already", "peak stress error, n = 1, 2, 3", |r| {
        stress_errors(&r.runs[0])
    }),
    (
        "At κ = 1 the orders converge fast, and n = 3 is satisfactory",
        "peak stress error, n = 1, 2, 3",
        |r| stress_errors(&r.runs[1]),
    ),
    (
        "At κ = 0.5, n = 1 gives a good distribution",
        "misplaced probability at t = 8, n = 1, 2, 3",
        |r| misplaced(r, 0, 8.0),
    ),
    (
        "At κ = 1 and early times, n = 2 is much better than n = 1",
        "misplaced probability at t = 2, n = 1, 2, 3",
        |r| misplaced(r, 1, 2.0),
    ),
    (
        "At κ = 1 even n = 3 does not get the late peak perfectly",
        "misplaced probability at t = 8, n = 1, 2, 3",
        |r| misplaced(r, 1, 8.0),
    ),
    (
        "The closure is exact in the steady state",
        "steady stress of n = 1 over the kinetic one, κ = 0.5, 1",
        |r| list(r.runs.iter().map(|runs| runs.steady[0] / runs.steady[1]), 6, ""),
    ),
    ("Δ₂ vanishes at early times", "Δ₂ at t = 0, κ = 0.5, 1", |r| {
        list(r.runs.iter().map(|runs| runs.defect[0]), 2, "")
    }),
    ("Δ₂ vanishes at late times", "steady Δ₂, κ = 0.5, 1", |r| {
        list(r.runs.iter().map(|runs| runs.steady_defect), 1, "")
    }),
    ("At κ = 0.5, |Δ₂| stays below 0.001", "peak |Δ₂|", |r| {
        let top = peak_defect(&r.runs[0]);
        format!("{} ({})", number(top, 3), if top < 1e-3 { "holds" } else { "does not hold" })
    }),
    (
        "At κ = 1, |Δ₂| is two orders of magnitude larger",
        "peak |Δ₂|, and its ratio to that at κ = 0.5",
        |r| {
            list(
                [peak_defect(&r.runs[1]), peak_defect(&r.runs[1]) / peak_defect(&r.runs[0])],
                3,
                "",
            )
        },
    ),
    ("|Δ₂| peaks before the stress error does", "times of the two peaks at κ = 1", |r| {
        peak_times(&r.runs[1])
    }),
];

fn list(values: impl IntoIterator<Item = f64>, digits: usize, unit: &str) -> String {
    values.into_iter().map(|value| number(value, digits) + unit).collect::<Vec<_>>().join(", ")
}

fn percentages(shares: impl IntoIterator<Item = f64>) -> String {
    list(shares.into_iter().map(|share| 100.0 * share), 2, "%")
}

fn stress_errors(runs: &Runs) -> String {
    percentages(
        runs.orders.iter().map(|order| relative_error(&order.table, &runs.kinetic.table, "tau_")),
    )
}

/// Half the integral of the difference in density.
fn misplaced(reading: &Reading, rate: usize, time: f64) -> String {
    let runs = &reading.runs[rate];
    let step = reading.b.sqrt() / f64::from(MIDPOINTS);
    let truth = density(&runs.kinetic, time);
    let lengths = || (0..MIDPOINTS).map(|point| (f64::from(point) + 0.5) * step);
    let closures = runs.orders.iter().map(|order| density(order, time));
    percentages(closures.map(|closure| {
        0.5 * step * lengths().map(|length| (closure(length) - truth(length)).abs()).sum::<f64>()
    }))
}

fn peak_defect(runs: &Runs) -> f64 {
    peak(&runs.defect)
}

fn peak_times(runs: &Runs) -> String {
    let gaps: Vec<f64> =
        runs.orders[0]["tau_xx"].iter().zip(&runs.kinetic["tau_xx"]).map(|(a, b)| a - b).collect();
    let when = |values: &[f64]| {
        values
            .iter()
            .zip(&runs.kinetic["t"])
            .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
            .map_or(0.0, |top| *top.1)
    };
    list([when(&runs.defect), when(&gaps)], 3, "")
}

pub fn report(readings: &[Reading], shear_errors: &[(f64, Vec<f64>)]) -> String {
    let mut text = String::new();
    for (claim, quantity, measure) in CLAIMS {
        text += &format!("{claim}.\n  {quantity}\n");
        readings
            .iter()
            .for_each(|reading| text += &format!("    {:9}{}\n", reading.name, measure(reading)));
    }
    text += "Open question: do the orders converge in three-dimensional shear?\n  peak stress error, n = 1, 2, …\n";
    shear_errors.iter().for_each(|(rate, errors)| {
        text += &format!("    Wi = {rate:<4}{}\n", percentages(errors.iter().copied()))
    });
    text
}
