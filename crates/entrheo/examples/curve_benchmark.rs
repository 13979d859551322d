//! Seconds for one curve as a library call, for `benchmarks/run` and for a profiler.

use entrheo::{Flow, FokkerPlanck, Gaussian, MaxEnt, Method, Polymer, Problem, Shells, Spring};
use std::hint::black_box;
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (method, rate, samples): (Method, _, _) = match std::env::args().nth(1).as_deref() {
        Some("fene-p") => (Gaussian::new().into(), 5.0, 200),
        Some("order-3") => (MaxEnt::new(3)?.into(), 10.0, 200),
        Some("shells") => (Shells::new().into(), 10.0, 200),
        Some("rank-4") => (Shells::new().with_rank(4)?.into(), 10.0, 200),
        Some("fokker-planck") => (FokkerPlanck::new().into(), 10.0, 50),
        _ => return Err("name fene-p, order-3, shells, rank-4 or fokker-planck".into()),
    };
    let polymer = Polymer::new(Spring::Fene, 50.0)?;
    let problem = Problem::new(polymer, Flow::shear(rate), 10.0)?.with_samples(samples)?;
    let (first, mut shortest) = (Instant::now(), f64::INFINITY);
    while first.elapsed() < Duration::from_secs(1) {
        let start = Instant::now();
        black_box(problem.solve(method.clone())?);
        shortest = shortest.min(start.elapsed().as_secs_f64());
    }
    println!("{shortest:e}");
    Ok(())
}
