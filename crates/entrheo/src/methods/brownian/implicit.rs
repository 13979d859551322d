//! Solves Q + a F(Q) = R. The force diverges at full stretch, so Q is shorter than that for any R.

use super::vector::{Stored, Vector};
use crate::model::polymer::{Polymer, Spring};
use crate::numerics::dual::Dual;
use crate::numerics::simd::{Arithmetic, Lanes, Real, dispatch, level};
use fearless_simd::Simd;

/// The largest r/(1 − r), which keeps the gap to the wall well above rounding.
const MAX_ODDS: f64 = 1e12;
const MAX_ITERATIONS: usize = 60;
/// The relative error in the force above which FENE's closed form gives way to iteration.
const CLOSED_FORM_TOLERANCE: f64 = 1e-5;

/// Sets Q in `springs` and F(Q) in `forces`, for each R in `targets`.
pub fn solve(
    polymer: &Polymer,
    a: f64,
    targets: &[Stored],
    springs: &mut [Stored],
    forces: &mut [Stored],
) {
    dispatch!(level(), simd => kernel(simd, polymer, a, targets, springs, forces));
}

#[inline(always)]
fn kernel<S: Simd>(
    simd: S,
    polymer: &Polymer,
    a: f64,
    targets: &[Stored],
    springs: &mut [Stored],
    forces: &mut [Stored],
) {
    /// Short loops over a batch let the processor overlap the roots and divisions of its groups.
    const BATCH: usize = 8;
    let law = polymer.spring();
    let inverse_b = polymer.b().recip();
    let zero = Lanes::splat(simd, 0.0);
    let (mut squares, mut roots, mut pulls) = ([zero; BATCH], [zero; BATCH], [zero; BATCH]);
    let outputs = springs.chunks_mut(BATCH).zip(forces.chunks_mut(BATCH));
    for (targets, (springs, forces)) in targets.chunks(BATCH).zip(outputs) {
        for n in 0..targets.len() {
            squares[n] = Vector::load(simd, &targets[n]).square() * inverse_b;
            if law == Spring::Fene {
                roots[n] = fene_root(a, squares[n]);
            }
        }
        if law == Spring::Fene {
            for n in 0..targets.len() {
                pulls[n] = fene_pull(a, squares[n], roots[n]);
            }
        }
        for n in 0..targets.len() {
            // Q = shrink · R and F = pull · R.
            let [shrink, pull] = match law {
                Spring::Hookean => [zero.constant((1.0 + a).recip()); 2],
                Spring::Fene if fene_holds(a, squares[n], pulls[n]) => {
                    [pulls[n] * -a + 1.0, pulls[n]]
                }
                _ => iterate(law, a, squares[n]),
            };
            let target = Vector::load(simd, &targets[n]);
            (springs[n], forces[n]) = ((target * shrink).stored(), (target * pull).stored());
        }
    }
}

/// With x = R²/b and p = 1 − x + a, FENE's σ = a · pull obeys pσ + 2xσ² − xσ³ = a.
/// Without the cubic term σ = 2a/d, and this is d.
#[inline(always)]
fn fene_root<T: Real>(a: f64, x: T) -> T {
    let p = x.constant(1.0 + a) - x;
    p + p.mul_add(p, x * (8.0 * a)).sqrt()
}

/// One Newton step on the cubic from σ = 2a/d, over a common denominator.
#[inline(always)]
fn fene_pull<T: Real>(a: f64, x: T, d: T) -> T {
    let p = x.constant(1.0 + a) - x;
    let square = d * d;
    let load = x * (8.0 * a);
    square.mul_add(d, load * (d - 2.0 * a)) / (d * p.mul_add(square, load * (d - 1.5 * a)))
}

/// Whether F (1 − Q²/b) = Q in every lane, which also puts Q inside the wall.
#[inline(always)]
fn fene_holds<S: Simd>(a: f64, x: Lanes<S>, pull: Lanes<S>) -> bool {
    use fearless_simd::prelude::*;
    let shrink = pull * -a + 1.0;
    let residual = pull * (-(shrink * shrink * x) + 1.0) - shrink;
    let inside = pull.constant(0.0).below(pull) & pull.below(pull.constant(1e6));
    (inside & residual.abs().below(shrink * CLOSED_FORM_TOLERANCE)).all_true()
}

/// Newton's method on r (1 + a f(r)) = √x in the odds w = r/(1 − r), where the pole is gone.
#[inline(always)]
fn iterate<T: Real>(law: Spring, a: f64, x: T) -> [T; 2] {
    let length = x.sqrt().max(x.constant(1e-100));
    // The root for f = 1/(1 − r), in the form that does not cancel.
    let p = -length + (1.0 + a);
    let sum = p.abs() + p.mul_add(p, length * (4.0 * a)).sqrt();
    let mut odds = T::select(p.below(x.constant(0.0)), sum * (0.5 / a), length * 2.0 / sum);
    let mut converged = false;
    for iteration in 0.. {
        odds = -(-odds).max(x.constant(-MAX_ODDS));
        let gap = (odds + 1.0).recip();
        let r = odds * gap;
        let slope = gap * gap;
        let f = law.stiffness(Dual { value: r, slope }, Dual { value: gap, slope: -slope });
        if converged || iteration == MAX_ITERATIONS {
            let shrink = r / length;
            return [shrink, shrink * f.value];
        }
        let excess = Dual { value: r, slope } * (f * a + 1.0);
        let change = (length - excess.value) / excess.slope;
        converged = !T::any((odds * 1e-5).below(change.abs()));
        odds = (odds + change).max(odds * 0.25);
    }
    unreachable!("the loop returns at the last iteration")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::brownian::vector::zeros;
    use crate::numerics::simd::Block;

    #[test]
    fn every_law_is_solved_from_rest_to_far_beyond_the_wall() {
        for &law in Spring::ALL {
            let polymer = Polymer::new(law, 100.0).unwrap();
            for a in [1e-5, 2.5e-3, 0.3, 50.0] {
                for length in [1e-9, 1.0, 9.0, 9.99, 10.0, 10.1, 13.0, 1e3] {
                    let (mut q, mut force) = (zeros(1), zeros(1));
                    let target = [Block([length; 8]), Block::default(), Block::default()];
                    solve(&polymer, a, &[target], &mut q, &mut force);
                    let (q, force) = (q[0][0].0[0], force[0][0].0[0]);
                    assert!(q > 0.0 && q * q < polymer.b());
                    assert!(((q + a * force) / length - 1.0).abs() < 1e-8, "{law:?} {a} {length}");
                    let exact = polymer.stiffness(q * q).0 * q;
                    assert!((force / exact - 1.0).abs() < 2.0 * CLOSED_FORM_TOLERANCE);
                }
            }
        }
    }
}
