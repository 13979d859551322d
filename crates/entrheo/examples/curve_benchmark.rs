//! Seconds for a FENE-P curve as a library call, for `benchmarks/run`.

use entrheo::{Flow, Gaussian, Polymer, Problem, Spring};
use std::{hint::black_box, time::Instant};

fn main() -> entrheo::Result<()> {
    let polymer = Polymer::new(Spring::Fene, 50.0)?;
    let problem = Problem::new(polymer, Flow::shear(5.0), 10.0)?.with_samples(200)?;
    let mut shortest = f64::INFINITY;
    for _ in 0..2000 {
        let start = Instant::now();
        black_box(problem.solve(Gaussian::new())?);
        shortest = shortest.min(start.elapsed().as_secs_f64());
    }
    println!("{shortest:e}");
    Ok(())
}
