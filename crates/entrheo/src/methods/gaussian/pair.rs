//! The hydrodynamic tensor averaged over the Gaussian separation r of two beads, with ⟨rr⟩ = s.

use crate::model::polymer::Hydrodynamics;
use crate::model::polymer::hydrodynamics::{rpy_apart, rpy_overlapping};
use crate::numerics::bingham::Moments;
use crate::numerics::eigen::eigen;
use crate::numerics::gauss;
use crate::numerics::simd::{Arithmetic, Block, LANES, Lanes, Real, dispatch, level};
use crate::numerics::tensor::{self, OTHERS, Sym, Tensor};
use fearless_simd::Simd;
use std::f64::consts::{FRAC_2_PI, SQRT_2};

/// ⟨ζΩ⟩ and ⟨∂_p ∂_q ζΩ⟩, in the eigenframe of s.
pub struct PairAverage {
    axes: Tensor,
    mean: [f64; 3],
    /// ⟨∂_p ∂_q ζΩ_βγ⟩ = direct_βp δ_βγ δ_pq + scale_p scale_q quartic_βγpq, where the last is
    /// fully symmetric and given by its entries iijj.
    direct: Tensor,
    scale: [f64; 3],
    quartic: Sym,
}

impl PairAverage {
    /// Nothing, if s is not positive definite.
    pub fn new(hydrodynamics: Hydrodynamics, s: Sym) -> Option<Self> {
        let shape = eigen(s);
        if !(shape.values[2] > 0.0 && shape.values[0].is_finite()) {
            return None;
        }
        match hydrodynamics {
            Hydrodynamics::Rpy(_) => Some(
                dispatch!(level(), simd => rpy(simd, hydrodynamics.bead_radius(), shape.values, shape.axes)),
            ),
            _ => oseen(hydrodynamics.h_star(), shape.values, shape.axes),
        }
    }

    /// ⟨ζΩ⟩.
    pub fn mean(&self) -> Sym {
        Sym { diag: self.mean, off: [0.0; 3] }.out_of_frame(&self.axes)
    }

    /// Γ_βp = ⟨∂_p ∂_q ζΩ_βγ⟩ P_γq. With P = ⟨Φ r⟩, the fluctuations of Ω add Γ·r to the flow that
    /// a force Φ makes.
    pub fn response(&self, correlation: &Tensor) -> Tensor {
        let p = tensor::in_frame(correlation, &self.axes);
        let scaled = Sym::of(&tensor::build(|i, j| p[i][j] * self.scale[j]));
        let mixed = Sym {
            diag: self.quartic.apply(&scaled.diag),
            off: std::array::from_fn(|m| 2.0 * self.quartic.off[m] * scaled.off[m]),
        };
        let response =
            tensor::build(|i, j| self.direct[i][j] * p[i][j] + self.scale[j] * mixed.at(i, j));
        tensor::in_frame(&response, &tensor::transposed(&self.axes))
    }
}

/// With D_i = ⟨n_i² (n·s·n)^(−3/2)⟩ = R_D(s_j, s_k, s_i)/3 over the unit sphere,
///
/// ```text
/// ⟨ζΩ⟩_i = c (Σ s_j D_j + s_i D_i)/2,   ⟨n_i² n_j² (n·s·n)^(−3/2)⟩ = (s_j D_j − s_i D_i)/2(s_j − s_i)
/// ```
fn oseen(h_star: f64, s: [f64; 3], axes: Tensor) -> Option<PairAverage> {
    /// Closer eigenvalues are moved this far apart: the quotient is even in their gap, so it
    /// changes by 1e-10, and rounding stays below that.
    const APART: f64 = 2e-5;
    let carlson = |x: f64, y: f64, z: f64| ellip::elliprd(x, y, z).ok().map(|value| value / 3.0);
    let (first, second) = (carlson(s[1], s[2], s[0])?, carlson(s[0], s[2], s[1])?);
    let d = [first, second, (s[0] * s[1] * s[2]).sqrt().recip() - first - second];
    let mut quartic = Sym { diag: d, off: [0.0; 3] };
    for (m, (i, j)) in OTHERS.into_iter().enumerate() {
        let middle = 0.5 * (s[i] + s[j]);
        quartic.off[m] = if s[i] - s[j] > 2.0 * APART * middle {
            (s[i] * d[i] - s[j] * d[j]) / (2.0 * (s[i] - s[j]))
        } else {
            let (high, low) = (middle * (1.0 + APART), middle * (1.0 - APART));
            (high * carlson(low, s[m], high)? - low * carlson(high, s[m], low)?)
                / (2.0 * (high - low))
        };
        quartic.diag[i] -= quartic.off[m];
        quartic.diag[j] -= quartic.off[m];
    }
    let strength = 1.5 * SQRT_2 * h_star;
    let mean = std::array::from_fn(|i| 0.5 * strength * (tensor::dot(&s, &d) + s[i] * d[i]));
    Some(PairAverage {
        axes,
        mean,
        direct: [d.map(|d| -strength * d); 3],
        scale: [1.0; 3],
        quartic: quartic.times(strength),
    })
}

/// Blocks of nodes and weights on [0, 1].
const fn rule<const N: usize>() -> [[Block; 2]; N] {
    let mut blocks = [[Block([0.0; LANES]); 2]; N];
    let mut j = 0;
    while j < N * LANES {
        (blocks[j / LANES][0].0[j % LANES], blocks[j / LANES][1].0[j % LANES]) =
            gauss::node(j, N * LANES);
        j += 1;
    }
    blocks
}
const NEAR: [[Block; 2]; 3] = rule();
const FAR: [[Block; 2]; 5] = rule();

/// RPY has no closed form. Each sphere |r| holds a Bingham distribution, and by parts
/// ⟨∂_p ∂_q Ω⟩ = ⟨(r_p r_q/s_p s_q − δ_pq/s_p) Ω⟩.
#[inline(always)]
fn rpy<S: Simd>(simd: S, radius: f64, s: [f64; 3], axes: Tensor) -> PairAverage {
    let reach = 7.5 * s[0].sqrt();
    let touching = (2.0 * radius).min(reach);
    let scale = s.map(f64::recip);
    let decades = (reach / touching).ln();
    // Nodes are geometric from the thinnest width on, where the spheres start to cut the cloud.
    let thinnest = 2.0 * s[2].sqrt();
    let near_decades = (touching / thinnest).ln_1p();
    let zero = Lanes::splat(simd, 0.0);
    let mut mean = [zero; 3];
    let mut spread = [zero; 3];
    let mut quartic = Sym::isotropic(zero);
    for block in 0..NEAR.len() + FAR.len() {
        let is_near = block < NEAR.len();
        let [x, weight] = if is_near { &NEAR[block] } else { &FAR[block - NEAR.len()] };
        let (x, weight) = (Lanes::load(simd, x), Lanes::load(simd, weight));
        let growth = (x * if is_near { near_decades } else { decades }).exp();
        let r = if is_near { (growth - 1.0) * thinnest } else { growth * touching };
        let [along, across] = if is_near {
            rpy_overlapping(r * radius.recip())
        } else {
            rpy_apart(r.recip() * radius)
        };
        let square = r * r;
        let moments = Moments::new(
            square * (0.5 * (scale[1] - scale[0])),
            square * (0.5 * (scale[2] - scale[0])),
            false,
        );
        let step = if is_near {
            weight * growth * (thinnest * near_decades)
        } else {
            weight * r * decades
        };
        let share = step * square * (square * (-0.5 * scale[0])).exp() * moments.normaliser;
        for i in 0..3 {
            mean[i] = mean[i] + share * (along - across).mul_add(moments.second[i], across);
            spread[i] = spread[i] + share * square * across * moments.second[i];
        }
        quartic = quartic.plus(share * square * (along - across), &moments.fourth);
    }
    let norm = (FRAC_2_PI * scale[0] * scale[1] * scale[2]).sqrt();
    let mut out =
        PairAverage { axes, mean: [0.0; 3], direct: tensor::ZERO, scale, quartic: Sym::default() };
    let mut spreads = [0.0; 3];
    for i in 0..3 {
        (out.mean[i], spreads[i]) = (mean[i].sum() * norm, spread[i].sum() * norm);
        (out.quartic.diag[i], out.quartic.off[i]) =
            (quartic.diag[i].sum() * norm, quartic.off[i].sum() * norm);
    }
    out.direct = tensor::build(|i, p| (spreads[p] * scale[p] - out.mean[i]) * scale[p]);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHAPES: [[f64; 6]; 4] = [
        [1.0, 0.0, 0.0, 1.0, 0.0, 1.0],
        [2.0, 1e-7, 0.0, 2.0 + 1e-6, 0.0, 0.5],
        [4.0, 1.0, -0.5, 1.5, 0.3, 0.7],
        [1e4, 0.0, 0.0, 1.0, 0.1, 0.2],
    ];

    #[test]
    fn the_response_is_twice_the_derivative_of_the_mean() {
        let change = Sym::from_components(&[0.3, 0.5, -0.2, -0.4, 0.1, 0.2]);
        let force = [0.6, -0.3, 0.9];
        for (hydrodynamics, s) in [Hydrodynamics::Oseen(0.25), Hydrodynamics::Rpy(0.25)]
            .into_iter()
            .flat_map(|kind| SHAPES.map(|s| (kind, s)))
        {
            let at = |step: f64| {
                PairAverage::new(hydrodynamics, Sym::from_components(&s).plus(step, &change))
                    .unwrap()
            };
            let derivative = at(1e-4).mean().plus(-1.0, &at(-1e-4).mean()).times(1e4).apply(&force);
            let response = |i: usize| {
                (0..3)
                    .map(|p| {
                        at(0.0).response(&tensor::build(|g, q| force[g] * change.at(p, q)))[i][p]
                    })
                    .sum::<f64>()
            };
            (0..3).for_each(|i| {
                assert!(
                    (response(i) - derivative[i]).abs() < 1e-6 * at(0.0).mean[0],
                    "{hydrodynamics:?} {s:?}"
                )
            });
        }
    }

    #[test]
    fn small_rpy_beads_are_oseen_beads() {
        for s in SHAPES.map(|s| Sym::from_components(&s)) {
            let [oseen, rpy] = [Hydrodynamics::Oseen(1e-3), Hydrodynamics::Rpy(1e-3)]
                .map(|kind| PairAverage::new(kind, s).unwrap().mean());
            assert!(rpy.plus(-1.0, &oseen).largest() < 1e-5 * oseen.largest(), "{s:?}");
        }
    }
}
