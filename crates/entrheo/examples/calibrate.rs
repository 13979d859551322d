//! How often the error estimate and `auto` hold, on seeded random cases, against Fokker–Planck.
//!
//! Run it with `cargo run --release --example calibrate`. An argument sets the number of cases.

use entrheo::{
    Auto, Flow, FokkerPlanck, Hydrodynamics, MaxEnt, Method, Output, Polymer, Problem, Rate,
    Shells, Solution, Spring,
};
use rayon::prelude::*;

const NAMES: [&str; 5] = ["order 1", "order 2", "order 3", "shells", "shells, rank 4"];
const TOLERANCES: [f64; 3] = [0.1, 0.03, 0.01];

fn case(seed: u64) -> entrheo::Result<Problem> {
    let mut random = fastrand::Rng::with_seed(seed);
    let spring = Spring::ALL[random.usize(1..Spring::ALL.len())];
    let (b, rate) = (8.0 * 25_f64.powf(random.f64()), 0.5 * 16_f64.powf(random.f64()));
    let mut polymer = Polymer::new(spring, b)?;
    let (kind, until) = (random.usize(0..8), 2.0 + 12.0 / (1.0 + rate));
    match random.usize(0..4) {
        0 => polymer = polymer.with_hydrodynamics(Hydrodynamics::Rpy(0.1 + 0.2 * random.f64()))?,
        1 if kind == 2 => polymer = polymer.with_dimensions(1)?,
        _ => {}
    }
    let mut entry = || 2.0 * random.f64() - 1.0;
    let flow = match kind {
        0 | 1 => Flow::shear(1.5 * rate),
        2 => Flow::uniaxial(0.5 * rate),
        3 => [Flow::planar, Flow::biaxial][seed as usize % 2](0.3 * rate),
        4 => Flow::new([[0.0, 1.0, 0.0], [0.2 * entry(), 0.0, 0.0], [0.0; 3]], rate),
        5 => Flow::shear(format!("{rate}*sin({}*t)", 1.5 + entry()).parse::<Rate>()?),
        6 => Flow::uniaxial(format!("{}*t*exp(-2*t)", 3.0 * rate).parse::<Rate>()?),
        _ => {
            let (xx, yy) = (entry(), entry());
            Flow::new(
                [[xx, entry(), entry()], [entry(), yy, entry()], [entry(), entry(), -xx - yy]],
                rate.sqrt(),
            )
        }
    };
    let flow = if entry() > 0.4 { flow.with_stop(0.6 * until)? } else { flow };
    Problem::new(polymer, flow, until)?.with_samples(50)
}

fn peak(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| value.abs().max(most))
}

/// The true and the estimated peak error of each method and of `auto`, as shares of the peak stress.
fn measure(seed: u64) -> entrheo::Result<Vec<Option<[f64; 2]>>> {
    let problem = case(seed)?;
    // A few cases take Fokker–Planck minutes. They are left out, and counted.
    let start = std::time::Instant::now();
    let hurried =
        problem.clone().with_monitor(std::sync::Arc::new(move |_| start.elapsed().as_secs() < 15));
    let truth = hurried.solve(FokkerPlanck::new().with_tolerance(2e-3)?)?;
    let scale = peak(truth.table.tensor("tau_").flat_map(|column| column.1).copied());
    let errors = |solution: Solution| {
        let gaps = truth
            .table
            .tensor("tau_")
            .flat_map(|(name, values)| values.iter().zip(&solution[name]).map(|(a, b)| a - b));
        [peak(gaps) / scale, peak(solution["error_estimate"].iter().copied()) / scale]
    };
    let mut methods: Vec<Method> = (1..=3)
        .map(|order| MaxEnt::new(order).map(Method::from))
        .collect::<entrheo::Result<_>>()?;
    methods.extend([Shells::new().into(), Shells::new().with_rank(4)?.into()]);
    for tolerance in TOLERANCES {
        methods.push(Auto::new().with_tolerance(tolerance)?.into());
    }
    let problem = problem.with_output(Output::ErrorEstimate);
    Ok(methods.into_iter().map(|method| problem.solve(method).ok().map(errors)).collect())
}

fn main() {
    let count = std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(64);
    let cases: Vec<_> = (0..count).into_par_iter().filter_map(|seed| measure(seed).ok()).collect();
    println!("Fokker–Planck resolved {} of {count} cases", cases.len());
    let column = |index: usize| cases.iter().filter_map(move |case| case[index]);
    for (index, name) in NAMES.iter().enumerate() {
        let ratios: Vec<f64> = column(index)
            .filter(|[error, _]| *error > 0.01)
            .map(|[error, estimate]| estimate / error)
            .collect();
        let held = ratios.iter().filter(|ratio| (0.5..=5.0).contains(*ratio)).count();
        let [low, high] =
            [f64::min, f64::max].map(|pick| ratios.iter().copied().reduce(pick).unwrap_or(1.0));
        let (ran, worst) = (column(index).count(), 100.0 * peak(column(index).map(|pair| pair[0])));
        println!(
            "{name:15} ran {ran}, worst error {worst:.1}%; above 1% in {}, estimate held in {held}, ratios {low:.2} to {high:.2}",
            ratios.len()
        );
    }
    for (index, tolerance) in (NAMES.len()..).zip(TOLERANCES) {
        let met = column(index).filter(|[error, _]| *error <= tolerance).count();
        println!("auto {tolerance:<10} ran {}, met the tolerance in {met}", column(index).count());
    }
}
