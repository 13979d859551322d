//! Cell-steps per second of each model, for `benchmarks/run`. Arguments: the cells and the threads.

use entrheo::{CellModel, Cells, Fluid, GradientOrder, Mode, Polymer, Spring};
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let argument = |index: usize, default: usize| {
        std::env::args().nth(index).map_or(Ok(default), |text| text.parse())
    };
    let count = argument(1, 1_000_000)?;
    rayon::ThreadPoolBuilder::new().num_threads(argument(2, 1)?).build_global()?;
    let mut random = fastrand::Rng::with_seed(1);
    let mut gradients: Vec<f64> = (0..9 * count).map(|_| 2.0 * random.f64() - 1.0).collect();
    gradients.chunks_exact_mut(9).for_each(|kappa| kappa[8] = -kappa[0] - kappa[4]);
    let mut runs = Vec::new();
    let mode = |b: f64| Mode::new(Polymer::new(Spring::Fene, b)?, 1.0, 1.0);
    for (name, model, modes) in [
        ("fene-p", CellModel::Gaussian, vec![mode(50.0)?]),
        ("three-modes", CellModel::Gaussian, vec![mode(20.0)?, mode(100.0)?, mode(1000.0)?]),
        ("two-state", CellModel::TwoState, vec![mode(50.0)?]),
        ("maxent", CellModel::MaxEnt, vec![mode(50.0)?]),
        ("shells", CellModel::Shells(10.0), vec![mode(50.0)?]),
    ] {
        let start = Instant::now();
        let cells = Cells::of_fluid(model, &Fluid::new(modes)?, GradientOrder::Kappa)?;
        let making = start.elapsed().as_secs_f64();
        let mut states = cells.rest_state().repeat(count);
        cells.advance(&mut states, &gradients, 0.02)?;
        runs.push((name, making, cells, states, f64::INFINITY));
    }
    // The models take turns, as a machine's speed drifts.
    for _ in 0..3 {
        for (_, _, cells, states, shortest) in &mut runs {
            let start = Instant::now();
            while start.elapsed().as_secs_f64() < 0.5 {
                let step = Instant::now();
                assert!(cells.advance(states, &gradients, 0.02)?.is_empty());
                *shortest = shortest.min(step.elapsed().as_secs_f64());
            }
        }
    }
    println!("model,rate,seconds_to_make");
    for (name, making, .., shortest) in runs {
        println!("{name},{:e},{making:e}", count as f64 / shortest);
    }
    Ok(())
}
