//! The canonical distributions of a dumbbell at one order.

use super::basis::{Basis, Change, Expansion, Recurrence};
use super::kernel;
use super::panels::{Panels, flat};
use super::sphere::Integrand;
use super::sums::{Sums, reduce};
use crate::canonical::family::{Averages, Detail, Family};
use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::eigen::eigen;
use crate::numerics::simd::{dispatch, level};
use crate::numerics::tensor::{self, Sym, Tensor};

pub struct Canonical {
    pub polymer: Polymer,
    pub basis: Basis,
    pub panels: Panels,
    /// The logarithm of ∫ e^(φ − U) |Q|^(d−1) d|Q|, averaged over directions, as evaluated last.
    pub log_partition: f64,
    rest_log_partition: f64,
    coupling: [[bool; 3]; 3],
    /// The largest |m| of each degree, for the scalar variables and for the others.
    extremes: [[f64; super::MAX_ORDER]; 2],
    sums: Sums,
}

impl Canonical {
    /// Only the components that `coupling` allows can be other than zero.
    pub fn new(polymer: &Polymer, order: usize, coupling: [[bool; 3]; 3]) -> Attempt<Self> {
        let basis = Basis::plain(order, polymer.dimensions(), &coupling);
        let mut family = Self {
            polymer: polymer.clone(),
            basis,
            panels: Panels::new(polymer),
            log_partition: 0.0,
            rest_log_partition: 0.0,
            coupling,
            extremes: [[f64::MAX; super::MAX_ORDER]; 2],
            sums: Sums::new(basis.size()),
        };
        let rest = family.import(&[]);
        let mut averages = family.averages();
        family.evaluate(&rest, &tensor::ZERO, Detail::Basic, &mut averages)?;
        family.rest_log_partition = family.log_partition;
        family.refit(&averages, &mut []);
        Ok(family)
    }

    /// The exponent absorbs a Hookean spring's energy s/2, which it would otherwise cancel.
    fn offset(&self) -> f64 {
        if self.polymer.is_hookean() { 0.5 } else { 0.0 }
    }

    fn plain(&self) -> Basis {
        Basis::plain(self.basis.order, self.polymer.dimensions(), &self.coupling)
    }

    /// The function Σ Q·`tensors[k]`·Q s^k of the laboratory: its coefficients, and a constant.
    pub fn express(&self, tensors: &[Sym]) -> (Vec<f64>, f64) {
        let mut function = Expansion::default();
        let mut coefficients = vec![0.0; self.basis.size()];
        function.tensors[..tensors.len()].copy_from_slice(tensors);
        let constant = self
            .basis
            .collect(&Change::new(&self.plain(), &self.basis).apply(&function), &mut coefficients);
        (coefficients, constant)
    }

    /// The multipliers for the laboratory's Λ_k.
    pub fn import(&self, tensors: &[Sym]) -> Vec<f64> {
        let mut tensors = if tensors.is_empty() { vec![Sym::default()] } else { tensors.to_vec() };
        tensors[0] = tensors[0].plus(-self.offset(), &Sym::isotropic(1.0));
        self.express(&tensors).0
    }

    /// The laboratory's Λ_k.
    pub fn export(&self, multipliers: &[f64]) -> impl Iterator<Item = Sym> + use<> {
        let mut function =
            Change::new(&self.basis, &self.plain()).apply(&self.basis.expand(multipliers));
        function.scalars[1] += self.offset();
        (0..self.basis.order)
            .map(move |k| function.tensors[k].plus(function.scalars[k + 1], &Sym::isotropic(1.0)))
    }

    pub fn integrand(&self, multipliers: &[f64], kappa: &Tensor, detail: Detail) -> Integrand {
        Integrand {
            basis: self.basis,
            exponent: self.basis.expand(multipliers),
            offset: self.offset(),
            one_dimensional: self.polymer.dimensions() == 1,
            kappa: tensor::in_frame(kappa, &self.basis.frame),
            detail,
        }
    }

    /// Whether the distribution has left the one that the basis was fitted to.
    fn has_drifted(&self, averages: &Averages) -> bool {
        let radial = |k: usize| {
            averages.means[k].abs() > 1.5
                || !(0.1..10.0).contains(&averages.covariance[k * (averages.size + 1)])
        };
        let c = self.basis.conformation(&averages.means);
        let turned = |i: usize| {
            c.diag[i] > 2.0 * c.diag[0] || c.at(0, i).powi(2) > 0.7 * c.diag[0] * c.diag[i]
        };
        (0..self.basis.order).any(radial)
            || turned(1)
            || turned(2)
            || c.at(1, 2).powi(2) > 0.99 * c.diag[1] * c.diag[2]
    }

    fn refit(&mut self, averages: &Averages, states: &mut [Vec<f64>]) {
        let (old, order) = (self.basis, self.basis.order);
        let nodes = self
            .panels
            .live()
            .flat_map(|panel| flat(&panel.square).into_iter().zip(flat(&panel.weight)));
        let frame = tensor::product(&eigen(old.conformation(&averages.means)).axes, &old.frame);
        self.basis = Basis::new(
            order,
            Recurrence::orthonormal(order + 1, nodes),
            frame,
            self.polymer.dimensions(),
            &self.coupling,
        );
        old.carry(&self.basis, states);
        // Orthogonal polynomials are largest at an end of their range.
        let longest = self.polymer.b().min(1e100);
        let ends = [0.0, longest].map(|s| self.basis.radial.values(s, order).0);
        for k in 0..order {
            let extreme = |degree: usize| ends[0][degree].abs().max(ends[1][degree].abs());
            (self.extremes[0][k], self.extremes[1][k]) = (extreme(k + 1), longest * extreme(k));
        }
    }
}

impl Family for Canonical {
    fn averages(&self) -> Averages {
        Averages::new(self.basis.size(), 1)
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        kappa: &Tensor,
        detail: Detail,
        out: &mut Averages,
    ) -> Attempt {
        let integrand = self.integrand(multipliers, kappa, detail);
        self.panels.is_fresh = false;
        let top = loop {
            let top = dispatch!(level(), simd => kernel::envelopes(simd, &integrand, &mut self.panels.list));
            if self.panels.survey(&self.polymer, top)? {
                continue;
            }
            self.sums.clear(detail);
            dispatch!(level(), simd => kernel::accumulate(simd, &integrand, top, &mut self.panels.list, &mut self.sums));
            if !self.panels.refine(&self.polymer)? {
                break top;
            }
        };
        self.log_partition =
            top + dispatch!(level(), simd => reduce(simd, &self.sums, detail, out)).ln();
        if !(self.log_partition + out.rates[..out.size].iter().sum::<f64>()).is_finite() {
            return Err("the distribution is not finite");
        }
        if detail == Detail::Observables {
            out.stress = out.stress.out_of_frame(&self.basis.frame);
            out.conformation = self.basis.conformation(&out.means).out_of_frame(&self.basis.frame);
            let absorbed = self.offset() * out.conformation.trace();
            out.set_entropy(self.log_partition - self.rest_log_partition - absorbed, multipliers);
        }
        Ok(())
    }

    fn reach(&self, change: &[f64]) -> f64 {
        let series = change.chunks_exact(self.basis.order).enumerate();
        series
            .flat_map(|(pair, series)| series.iter().zip(&self.extremes[pair.min(1)]))
            .map(|(change, extreme)| change.abs() * extreme)
            .sum()
    }

    fn adapt(&mut self, averages: &Averages, states: &mut [Vec<f64>]) -> bool {
        let drifted = self.has_drifted(averages);
        if drifted {
            self.refit(averages, states);
        }
        self.panels.prune() || drifted
    }
}
