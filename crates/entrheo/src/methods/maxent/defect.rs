//! The distribution Ψ* and its defect Δ = J(Ψ*) − ∂Ψ*/∂t, the paper's `def_defect`, as fields.
//!
//! In the terms of the dumbbell's `kernel`, on each sphere Δ/Ψ* is a quartic form in u:
//!
//! ```text
//! Δ/Ψ* = u·L·u − (u·B·u)(u·Φ′·u) + 2s (u·A·u)(u·K·u)
//! L    = −B′ − [(d − 2)/2s − f/2] B + 3K − (tr K) I − 2s A·K − Φ̇ + (Λ̇·M) I
//! ```

use crate::canonical::closure::Closure;
use crate::canonical::dumbbell::basis::{DEGREES, Expansion};
use crate::canonical::dumbbell::panels::{self, Site};
use crate::canonical::dumbbell::polynomial::Canonical;
use crate::canonical::dumbbell::sphere::{Integrand, Sphere, series};
use crate::canonical::family::Detail;
use crate::dumbbell::snapshot::{record_length, record_slice, slice_extent};
use crate::numerics::bingham::eighth_moments;
use crate::numerics::dense;
use crate::numerics::dual::Dual;
use crate::numerics::tensor::{COMPONENTS, Sym, Tensor, dot, symmetric, symmetric_product};
use crate::report::error::Result;
use crate::run::recorder::Recorder;
use std::f64::consts::PI;

/// Points of the length distribution in each panel of the quadrature.
const POINTS_PER_PANEL: usize = 96;

pub struct Fields<'a> {
    family: &'a Canonical,
    integrand: Integrand,
    /// Λ̇·m, and its mean.
    change: Expansion,
    mean_change: f64,
    conformation: Sym,
}

/// Ψ* and Δ/Ψ* = Σ (u·E·u)(u·F·u) on one sphere, in its eigenframe.
struct Layer {
    sphere: Sphere<f64>,
    terms: [[Sym; 2]; 3],
}

impl<'a> Fields<'a> {
    /// For a closure that has just been observed.
    pub fn new(closure: &'a Closure<Canonical>, kappa: &Tensor, multipliers: &[f64]) -> Self {
        let family = &closure.family;
        let rates = &closure.multiplier_rates;
        Self {
            family,
            integrand: family.integrand(multipliers, kappa, Detail::Basic),
            change: family.basis.expand(rates),
            mean_change: dense::dot(rates, &closure.averages.means),
            conformation: closure.averages.conformation,
        }
    }

    fn layer(&self, site: &Site) -> Layer {
        let polymer = &self.family.polymer;
        let integrand = &self.integrand;
        let basis = &self.family.basis;
        let s = site.length * site.length;
        let identity = Sym::isotropic(1.0);
        let sphere = Sphere::new(integrand, s);
        let axes = &sphere.shape.axes;
        let anisotropy = sphere.anisotropy();
        let slope = sphere.radial_slope(integrand);
        let in_frame = |function: &Expansion, polynomials: &[f64; DEGREES]| {
            let (scalar, tensor) = series(function, basis.order, polynomials);
            (scalar, tensor.in_frame(axes))
        };
        let bends = basis.radial.values(Dual::variable(s), basis.order).1.map(|slope| slope.slope);
        let (scalar_bend, tensor_bend) = in_frame(&integrand.exponent, &bends);
        let curvature = tensor_bend
            .times(s)
            .plus(2.0, &in_frame(&integrand.exponent, &sphere.slopes).1)
            .plus(scalar_bend, &identity);

        let hydrodynamics = polymer.hydrodynamics();
        let [along, across] = hydrodynamics
            .dumbbell_diffusion(Dual::variable(site.length), hydrodynamics.overlaps(site.length));
        let mut turning = sphere.kappa(integrand);
        let drift = symmetric(&turning).plus(-along.value, &slope);
        let stretching = drift.times(2.0 * s);
        let stretching_slope = drift
            .times(2.0)
            .plus(-along.slope * site.length, &slope)
            .plus(-2.0 * s * along.value, &curvature);
        let stiffness = if polymer.is_hookean() {
            1.0
        } else {
            polymer.spring().stiffness(1.0 - site.gap, site.gap)
        };
        let spreading = (polymer.dimensions() as f64 - 2.0) / (2.0 * s) - 0.5 * stiffness;
        let (scalar_change, tensor_change) = in_frame(&self.change, &sphere.polynomials);
        let mut linear = stretching_slope
            .times(-1.0)
            .plus(-spreading, &stretching)
            .plus(-s, &tensor_change)
            .plus(self.mean_change - scalar_change, &identity);

        (0..3).for_each(|m| turning[m][m] -= across.value * anisotropy.diag[m]);
        let straining = symmetric(&turning);
        if polymer.dimensions() == 3 {
            linear = linear
                .plus(3.0, &straining)
                .plus(-straining.trace(), &identity)
                .plus(-2.0 * s, &symmetric_product(&anisotropy, &turning));
        }
        Layer {
            terms: [
                [linear, identity],
                [stretching.times(-1.0), slope],
                [anisotropy.times(2.0 * s), straining],
            ],
            sphere,
        }
    }

    /// The probability per unit ξ.
    fn density(&self, site: &Site, layer: &Layer) -> f64 {
        let exponent = site.log_measure(self.family.polymer.dimensions()) + layer.sphere.peak
            - self.family.log_partition;
        exponent.exp() * layer.sphere.moments(&self.integrand).normaliser
    }

    /// ‖Δ‖ = √⟨(Δ/Ψ*)²⟩.
    pub fn norm(&self) -> f64 {
        let polymer = &self.family.polymer;
        // The force in Δ slows the decay at the wall, to e^(−(b/3 − 1) ξ) at worst.
        let beyond = [(36.0, 100.0), (100.0, 300.0)].into_iter().filter(|_| polymer.b() < 10.0);
        let spans =
            self.family.panels.list.iter().map(|panel| (panel.low, panel.high)).chain(beyond);
        let mut sum = 0.0;
        for (xi, weight) in spans.flat_map(|(low, high)| panels::nodes(low, high)) {
            let site = Site::new(polymer, xi);
            let layer = self.layer(&site);
            let density = self.density(&site, &layer);
            if density > 0.0 {
                sum += weight * density * layer.mean_square(self.integrand.one_dimensional);
            }
        }
        sum.max(0.0).sqrt()
    }

    pub fn record(&self, recorder: &mut Recorder, time: f64) -> Result<()> {
        let polymer = &self.family.polymer;
        let mut last = 0.0;
        for panel in self.family.panels.live() {
            for point in 0..POINTS_PER_PANEL {
                let site = Site::new(
                    polymer,
                    panel.low
                        + (panel.high - panel.low) * (point as f64 + 0.5) / POINTS_PER_PANEL as f64,
                );
                let layer = self.layer(&site);
                let density = self.density(&site, &layer) / site.stretch;
                let moments = layer.sphere.moments(&self.integrand);
                let ratio: f64 =
                    layer.terms.iter().map(|[e, f]| moments.weighted(e).contract(f)).sum();
                // Lengths too close to the wall to tell apart in print are left out.
                if site.length > last * (1.0 + 2e-9) {
                    record_length(recorder, time, site.length, &[density, density * ratio])?;
                    last = site.length;
                }
            }
        }
        if polymer.dimensions() == 1 {
            return Ok(());
        }
        let extent =
            slice_extent([self.conformation.diag[0], self.conformation.diag[1]], polymer.b());
        record_slice(recorder, time, extent, |q| self.at(q))
    }

    /// Ψ* and Δ at a point of the laboratory, in three dimensions.
    fn at(&self, q: [f64; 3]) -> [f64; 2] {
        let q = if q == [0.0; 3] { [1e-4, 0.0, 0.0] } else { q };
        let polymer = &self.family.polymer;
        let length = dot(&q, &q).sqrt();
        let xi = Site::place(polymer, length);
        if !xi.is_finite() {
            return [0.0; 2];
        }
        let site = Site::new(polymer, xi);
        let layer = self.layer(&site);
        let in_basis = self.family.basis.frame.map(|axis| dot(&axis, &q) / length);
        let u = layer.sphere.shape.axes.map(|axis| dot(&axis, &in_basis));
        let uu = Sym::dyad(&u, &u);
        let [p, q] = layer.sphere.gaps;
        let exponent = layer.sphere.peak
            - p * uu.diag[1]
            - q * uu.diag[2]
            - site.energy
            - self.family.log_partition;
        let density = exponent.exp() / (4.0 * PI);
        [
            density,
            density
                * layer.terms.iter().map(|[e, f]| e.contract(&uu) * f.contract(&uu)).sum::<f64>(),
        ]
    }
}

impl Layer {
    /// The mean of (Δ/Ψ*)² over the sphere.
    fn mean_square(&self, one_dimensional: bool) -> f64 {
        // The coefficient of u₀^(4−j−k) u₁^j u₂^k.
        let mut quartic = [[0.0; 5]; 5];
        let monomials = |e: Sym| {
            COMPONENTS.map(|(_, a, b)| {
                (
                    [1, 2].map(|axis| usize::from(a == axis) + usize::from(b == axis)),
                    e.at(a, b) * if a == b { 1.0 } else { 2.0 },
                )
            })
        };
        for [e, f] in self.terms {
            for ([j, k], left) in monomials(e) {
                for ([l, m], right) in monomials(f) {
                    quartic[j + l][k + m] += left * right;
                }
            }
        }
        if one_dimensional {
            return quartic[0][0].powi(2);
        }
        let moments = eighth_moments(self.sphere.gaps[0], self.sphere.gaps[1]);
        let powers = || (0..5).flat_map(|j| (0..5 - j).map(move |k| (j, k)));
        let pairs = powers()
            .flat_map(|a| powers().map(move |b| (a, b)))
            .filter(|(a, b)| (a.0 + b.0) % 2 == 0 && (a.1 + b.1) % 2 == 0);
        pairs
            .map(|((j, k), (l, m))| {
                quartic[j][k] * quartic[l][m] * moments[(j + l) / 2][(k + m) / 2]
            })
            .sum()
    }
}
