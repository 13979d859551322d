//! The general method with variables that are not built in.
//!
//! Order 1 misses the stress in the start-up of shear because its distributions all have the same
//! shape. One more scalar, the spring's energy, lets the shape change.
//!
//! Run it with `cargo run --release --example own_variables`.

use entrheo::{Flow, General, MaxEnt, Polymer, Problem, Spring, Variable};

const B: f64 = 50.0;

fn square(q: &[f64]) -> f64 {
    q.iter().map(|component| component * component).sum()
}

/// Q_i Q_j.
fn dyad(name: &str, i: usize, j: usize) -> Variable {
    Variable::new(name, move |q, gradient| {
        gradient[i] += q[j];
        gradient[j] += q[i];
        q[i] * q[j]
    })
}

/// A function of s = Q², given with its derivative.
fn radial(name: &str, function: fn(f64) -> (f64, f64)) -> Variable {
    Variable::new(name, move |q, gradient| {
        let (value, slope) = function(square(q));
        gradient.iter_mut().zip(q).for_each(|(gradient, q)| *gradient = 2.0 * q * slope);
        value
    })
}

fn main() -> entrheo::Result<()> {
    let energy = radial("energy", |s| (-0.5 * B * (1.0 - s / B).ln(), 0.5 / (1.0 - s / B)));
    let variables =
        vec![dyad("xx", 0, 0), dyad("xy", 0, 1), dyad("yy", 1, 1), dyad("zz", 2, 2), energy];
    let method = General::new(variables)?.with_defect_of(radial("q4", |s| (s * s, 2.0 * s)));

    let problem =
        Problem::new(Polymer::new(Spring::Fene, B)?, Flow::shear(3.0), 8.0)?.with_samples(8)?;
    let own = problem.solve(method)?;
    let (low, high) = (problem.solve(MaxEnt::new(1)?)?, problem.solve(MaxEnt::new(4)?)?);

    println!(
        "  t   tau_xx: order 1   with energy   order 4     defect of <Q^4>: order 1   with energy"
    );
    for (row, time) in own["t"].iter().enumerate() {
        let stresses = [&low, &own, &high].map(|solution| solution["tau_xx"][row]);
        let defects = [low["defect_moment"][row], own["defect_q4"][row]];
        println!(
            "{time:3} {:17.4} {:13.4} {:9.4} {:28.3} {:13.3}",
            stresses[0], stresses[1], stresses[2], defects[0], defects[1]
        );
    }
    Ok(())
}
