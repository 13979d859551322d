//! The averages over a canonical distribution, eight radial nodes at a time.
//!
//! With Q = √s u the exponent is φ = φ₀(s) + s u·A(s)·u: a Bingham distribution on each sphere.
//! Probability moves with the velocity κ·Q − ½ D·∇φ, that is
//!
//! ```text
//! ds/dt = u·B·u,         B = 2s (κ − d∥ Φ′),  Φ′ = d(φ₀ I + s A)/ds
//! du/dt = (I − uu)·K·u,  K = κ − d⊥ A
//! ```
//!
//! so the rate of a variable g(s) u·E·u takes Bingham moments up to the fourth, and the Jacobian
//! up to the sixth. All tensors below are in the eigenframe of A.

use super::panels::{BLOCKS, NEGLIGIBLE, Panel, UNIT_WEIGHTS};
use super::sphere::{Integrand, Sphere};
use super::sums::{Factors, Sums};
use crate::canonical::family::Detail;
use crate::numerics::bingham::Moments;
use crate::numerics::simd::{Arithmetic, Block, Lanes, Real};
use crate::numerics::tensor::{OTHERS, Sym, column, dot, symmetric, symmetric_product};
use fearless_simd::Simd;

/// Fills the envelopes, and returns the largest log-density.
#[inline(always)]
pub fn envelopes<S: Simd>(simd: S, integrand: &Integrand, panels: &mut [Panel]) -> f64 {
    let mut top = Lanes::splat(simd, f64::NEG_INFINITY);
    for panel in panels {
        for block in 0..BLOCKS {
            let sphere = Sphere::new(integrand, Lanes::load(simd, &panel.square[block]));
            let narrowing = ((sphere.gaps[0] + 1.0) * (sphere.gaps[1] + 1.0)).ln() * 0.5;
            let density = Lanes::load(simd, &panel.log_measure[block]) + sphere.peak - narrowing;
            let importance = sphere.importance(integrand.basis.order);
            top = top.max(density);
            panel.importance[block] = importance.block();
            panel.envelope[block] = (density + importance.ln()).block();
        }
    }
    top.largest()
}

/// Adds the live panels to `sums`, with densities divided by e^`top`.
#[inline(always)]
pub fn accumulate<S: Simd>(
    simd: S,
    integrand: &Integrand,
    top: f64,
    panels: &mut [Panel],
    sums: &mut Sums,
) {
    let mut factors = Factors::new(Lanes::splat(simd, 0.0));
    for panel in panels {
        for block in 0..if panel.live { BLOCKS } else { 0 } {
            if Lanes::load(simd, &panel.envelope[block]).largest() < top - NEGLIGIBLE {
                panel.weight[block] = Block::default();
                continue;
            }
            let sphere = Sphere::new(integrand, Lanes::load(simd, &panel.square[block]));
            let moments = sphere.moments(integrand);
            let density = (Lanes::load(simd, &panel.log_measure[block]) + sphere.peak - top).exp();
            let weight = density * moments.normaliser * Lanes::load(simd, &UNIT_WEIGHTS[block]);
            panel.weight[block] = weight.block();
            let diffusion = [
                Lanes::load(simd, &panel.diffusion[0][block]),
                Lanes::load(simd, &panel.diffusion[1][block]),
            ];
            add_nodes(integrand, &sphere, &moments, diffusion, weight, &mut factors, sums);
        }
    }
}

#[inline(always)]
fn add_nodes<S: Simd>(
    integrand: &Integrand,
    sphere: &Sphere<Lanes<S>>,
    moments: &Moments<Lanes<S>>,
    [along, across]: [Lanes<S>; 2],
    weight: Lanes<S>,
    factors: &mut Factors<Lanes<S>>,
    sums: &mut Sums,
) {
    let basis = &integrand.basis;
    let s = sphere.square;
    let axes = &sphere.shape.axes;
    let order = basis.order;
    let size = basis.size();
    let pairs = basis.pairs();
    let (zero, one) = (s.constant(0.0), s.constant(1.0));

    let Factors { g, dg, .. } = factors;
    for k in 0..order {
        (g[0][k], dg[0][k]) = (sphere.polynomials[k + 1], sphere.slopes[k + 1]);
        (g[1][k], dg[1][k]) =
            (s * sphere.polynomials[k], s.mul_add(sphere.slopes[k], sphere.polynomials[k]));
    }
    let mut e = [Sym::isotropic(one); 6];
    for c in 1..pairs.len() {
        e[c] = Sym::dyad(&column(axes, pairs[c].0), &column(axes, pairs[c].1));
    }

    let slope = sphere.radial_slope(integrand);
    let mut turning = sphere.kappa(integrand);
    let stretching = symmetric(&turning).plus(-along, &slope).times(s + s);
    for m in 0..3 {
        turning[m][m] = turning[m][m] - across * sphere.shape.values[m];
    }
    let straining = symmetric(&turning);
    let second = Sym { diag: moments.second, off: [zero; 3] };
    // ⟨uu ds/dt⟩ and ⟨d(uu)/dt⟩.
    let radial = moments.weighted(&stretching);
    let transposed = [column(&turning, 0), column(&turning, 1), column(&turning, 2)];
    let angular = symmetric_product(&second, &transposed)
        .plus(-one, &moments.weighted(&straining))
        .times(one + one);

    weight.add_to(&mut sums.total);
    let with_jacobian = matches!(integrand.detail, Detail::Jacobian | Detail::Mobility);
    let rotation = (across + across) / s;
    factors.spreading = along * s * -2.0;
    for c in 0..pairs.len() {
        factors.mean[c] = dot(&moments.second, &e[c].diag) * weight;
        factors.outward[c] = radial.contract(&e[c]) * weight;
        factors.sideways[c] = if c == 0 { zero } else { angular.contract(&e[c]) * weight };
        let paired = moments.weighted(&e[c]).times(weight);
        for d in 0..=c {
            let both = paired.contract(&e[d]);
            (factors.both[c][d], factors.both[d][c]) = (both, both);
        }
        if !with_jacobian {
            continue;
        }

        let (mut outward, mut sideways) = (Sym::isotropic(zero), Sym::isotropic(zero));
        if integrand.detail == Detail::Jacobian {
            outward = moments.twice_weighted(&e[c], &stretching).times(weight);
            if c > 0 {
                let turned = moments.weighted(&symmetric_product(&e[c], &turning));
                sideways = turned
                    .plus(-one, &moments.twice_weighted(&e[c], &straining))
                    .times(weight + weight);
            }
        }
        // Contracted with E_d, this is ⟨u·E_c·(I − uu)·E_d·u⟩.
        let mut tangential = e[c];
        for m in 0..3 {
            let (i, j) = OTHERS[m];
            tangential.diag[m] = e[c].diag[m] * moments.second[m];
            tangential.off[m] = e[c].off[m] * (moments.second[i] + moments.second[j]) * 0.5;
        }
        let rotary = paired.plus(-weight, &tangential).times(rotation);
        let both_turns = sideways.plus(one, &rotary);
        (factors.advected[c][0], factors.turned[c][0]) = (outward.trace(), sideways.trace());
        for d in 1..pairs.len() {
            factors.advected[c][d] = outward.contract(&e[d]);
            factors.turned[c][d] = if c == 0 { zero } else { both_turns.contract(&e[d]) };
        }
    }
    sums.add(factors, order, pairs.len(), with_jacobian);
    if integrand.detail != Detail::Observables {
        return;
    }

    // The first omitted variable, P_(order+1).
    let omitted = sphere.polynomials[order + 1];
    omitted.add_product_to(weight, &mut sums.means[size]);
    (sphere.slopes[order + 1] * radial.trace()).add_product_to(weight, &mut sums.rates[size]);
    for d in 0..pairs.len() {
        for l in 0..order {
            (omitted * factors.mean[d]).add_product_to(
                factors.g[d.min(1)][l],
                &mut sums.products[size * size + d * order + l],
            );
        }
    }

    // τ = ⟨Q ∇φ⟩ and ½ ⟨∇φ·D·∇φ⟩, with ∇φ = 2√s [u (u·Φ′·u) + (I − uu)·A·u].
    let a = sphere.shape.values;
    let pulling = moments.weighted(&slope);
    let mut stress = pulling;
    let mut production = pulling.contract(&slope) * along;
    for m in 0..3 {
        let (i, j) = OTHERS[m];
        let torque = (a[i] - a[j]) * moments.fourth.off[m];
        (stress.diag[i], stress.diag[j]) = (stress.diag[i] + torque, stress.diag[j] - torque);
        production = (torque * across).mul_add(a[i] - a[j], production);
    }
    let stress = stress.out_of_frame(axes);
    let factor = weight * (s + s);
    factor.add_product_to(production, &mut sums.production);
    for m in 0..3 {
        factor.add_product_to(stress.diag[m], &mut sums.stress.diag[m]);
        factor.add_product_to(stress.off[m], &mut sums.stress.off[m]);
    }
}
