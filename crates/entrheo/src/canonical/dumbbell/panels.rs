//! The radial quadrature: Gauss panels that split until they resolve the distribution.
//!
//! Panels lie in ξ, with |Q|/√b = 1 − e^(−ξ), or |Q| = e^ξ − 1 for a Hookean spring. The logarithm
//! of the density is smooth in ξ up to the wall, so even a peak that falls between the nodes shows
//! in their values. Panels that hold no weight stay, to see such a peak rise.

use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::dense::dot;
use crate::numerics::gauss;
use crate::numerics::simd::{Block, LANES};

pub const NODES: usize = 16;
pub const BLOCKS: usize = NODES / LANES;
const MAX_PANELS: usize = 128;

/// The relative error allowed in each panel.
const TOLERANCE: f64 = 1e-8;
/// The share of the weight that the first panel may hold in a single state. This may be a coil so thin
/// that its density bends sharply near Q = 0, where the estimate of the error does not see it.
pub const STATE_ORIGIN_SHARE: f64 = 1e-5;
/// A panel whose weight stays this many e-folds below the total is skipped.
pub const NEGLIGIBLE: f64 = 24.0;

const RULE: [(f64, f64); NODES] = {
    let mut rule = [(0.0, 0.0); NODES];
    let mut j = 0;
    while j < NODES {
        rule[j] = gauss::node(j, NODES);
        j += 1;
    }
    rule
};

/// Weighted values times these give the last two Legendre coefficients of the integrand.
const TAILS: [[f64; NODES]; 2] = {
    let mut tails = [[0.0; NODES]; 2];
    let mut j = 0;
    while j < NODES {
        (tails[0][j], tails[1][j]) = gauss::legendre(NODES - 1, 2.0 * RULE[j].0 - 1.0);
        j += 1;
    }
    tails
};

/// One value at each node of a panel.
pub type Nodal = [Block; BLOCKS];

pub fn flat(values: &Nodal) -> [f64; NODES] {
    std::array::from_fn(|j| values[j / LANES].0[j % LANES])
}

/// The spring at one length.
#[derive(Clone, Copy)]
pub struct Site {
    pub length: f64,
    /// 1 − |Q|/√b.
    pub gap: f64,
    /// d|Q|/dξ.
    pub stretch: f64,
    /// U/kT; zero for a Hookean spring, whose energy the exponent absorbs.
    pub energy: f64,
}

impl Site {
    pub fn new(polymer: &Polymer, xi: f64) -> Self {
        if polymer.is_hookean() {
            return Self { length: xi.exp_m1(), gap: 1.0, stretch: xi.exp(), energy: 0.0 };
        }
        let r = -(-xi).exp_m1();
        let gap = (-xi).exp();
        let limit = polymer.b().sqrt();
        Self {
            length: limit * r,
            gap,
            stretch: limit * gap,
            energy: polymer.b() * polymer.spring().energy(r, gap),
        }
    }

    /// ξ at `length`; not finite beyond the wall.
    pub fn place(polymer: &Polymer, length: f64) -> f64 {
        if polymer.is_hookean() { length.ln_1p() } else { -(-length / polymer.b().sqrt()).ln_1p() }
    }

    /// The logarithm of |Q|^(d−1) e^(−U) d|Q|/dξ.
    pub fn log_measure(&self, dimensions: usize) -> f64 {
        (self.length.powi(dimensions as i32 - 1) * self.stretch).ln() - self.energy
    }
}

#[derive(Clone, Default)]
pub struct Panel {
    pub low: f64,
    pub high: f64,
    /// s = Q².
    pub square: Nodal,
    /// [`Site::log_measure`], plus the logarithm of the panel's width.
    pub log_measure: Nodal,
    /// The eigenvalues of D along and across Q.
    pub diffusion: [Nodal; 2],
    /// The logarithm of density times importance, to within about one.
    pub envelope: Nodal,
    /// Density times quadrature weight.
    pub weight: Nodal,
    /// Σ P_k²: how much a node counts for the highest moments.
    pub importance: Nodal,
    pub live: bool,
    rough: bool,
}

impl Panel {
    fn new(polymer: &Polymer, low: f64, high: f64) -> Self {
        let mut panel = Self { low, high, ..Self::default() };
        let log_width = (high - low).ln();
        for (j, (xi, _)) in nodes(low, high).enumerate() {
            let site = Site::new(polymer, xi);
            let block = j / LANES;
            let lane = j % LANES;
            panel.square[block].0[lane] = site.length * site.length;
            panel.log_measure[block].0[lane] = site.log_measure(polymer.dimensions()) + log_width;
            [panel.diffusion[0][block].0[lane], panel.diffusion[1][block].0[lane]] =
                polymer.diffusion(site.length);
        }
        panel
    }

    /// The highest node of the envelope, and a bound between the nodes from their secants.
    fn summit(&self) -> (f64, f64) {
        let values = flat(&self.envelope);
        let slopes: [f64; NODES - 1] =
            std::array::from_fn(|j| (values[j + 1] - values[j]) / (RULE[j + 1].0 - RULE[j].0));
        let highest = values.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let mut bound = (values[0] - slopes[0] * RULE[0].0)
            .max(values[NODES - 1] + slopes[NODES - 2] * RULE[0].0);
        for j in 0..NODES - 1 {
            let rise = slopes[j.saturating_sub(1)];
            let fall = slopes[(j + 1).min(NODES - 2)];
            // Only where the slope changes sign can the envelope pass its nodes.
            if (rise > 0.0 || j == 0) && (fall < 0.0 || j == NODES - 2) {
                let width = RULE[j + 1].0 - RULE[j].0;
                let from_left = if j == 0 { f64::INFINITY } else { values[j] + rise * width };
                let from_right =
                    if j == NODES - 2 { f64::INFINITY } else { values[j + 1] - fall * width };
                bound = bound.max(from_left.min(from_right));
            }
        }
        (highest, bound.max(highest))
    }

    /// The weight that counts for the highest moments, and its quadrature error. The rule errs at
    /// twice the degree of the last Legendre coefficients, which fall faster than geometrically.
    fn weight_and_error(&self) -> (f64, f64) {
        let weight = flat(&self.weight);
        let importance = flat(&self.importance);
        let values: [f64; NODES] = std::array::from_fn(|j| weight[j] * importance[j]);
        let total: f64 = values.iter().sum();
        let tail = dot(&values, &TAILS[0]).abs() + dot(&values, &TAILS[1]).abs();
        (total, total * (3.0 * tail / total.max(f64::MIN_POSITIVE)).powi(3))
    }
}

/// ξ and the weight of each node between `low` and `high`.
pub fn nodes(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    RULE.iter().map(move |(x, weight)| (low + (high - low) * x, (high - low) * weight))
}

/// The weights of the rule on a panel of unit width.
pub const UNIT_WEIGHTS: Nodal = {
    let mut weights = [Block([0.0; LANES]); BLOCKS];
    let mut j = 0;
    while j < NODES {
        weights[j / LANES].0[j % LANES] = RULE[j].1;
        j += 1;
    }
    weights
};

pub struct Panels {
    pub list: Vec<Panel>,
    roots: Vec<Panel>,
    /// How many panels sufficed after the last reset.
    lean: usize,
    /// Whether the present distribution has already had the panels to itself.
    pub is_fresh: bool,
    pub origin_share: f64,
}

impl Panels {
    pub fn new(polymer: &Polymer) -> Self {
        let last = if polymer.is_hookean() { 60.0 } else { 36.0 };
        let core = if polymer.is_hookean() { 1.5 } else { (6.0 / polymer.b().sqrt()).min(1.0) };
        // Near the wall a valley and a peak can lie one unit of ξ apart, so edges only double there.
        let next = |edge: &f64| Some(edge * if *edge < 0.3 { 4.0 } else { 2.0 });
        let mut edges: Vec<f64> =
            std::iter::successors(Some(core), next).take_while(|edge| *edge < 0.4 * last).collect();
        // The RPY tensor has a kink where the beads touch.
        let touching = Site::place(polymer, 2.0 * polymer.hydrodynamics().bead_radius());
        edges.extend([0.0, last, touching].iter().filter(|edge| **edge <= last));
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let roots: Vec<Panel> =
            edges.windows(2).map(|edge| Panel::new(polymer, edge[0], edge[1])).collect();
        let mut list = Vec::with_capacity(MAX_PANELS);
        list.extend_from_slice(&roots);
        Self { origin_share: 1.0, list, roots, lean: 0, is_fresh: false }
    }

    /// Marks the panels whose envelope matters beside the log-density `top`, and splits those that
    /// may hide a peak. True if it split any.
    pub fn survey(&mut self, polymer: &Polymer, top: f64) -> Attempt<bool> {
        if !top.is_finite() {
            return Err("the distribution is not finite");
        }
        for panel in &mut self.list {
            let (highest, bound) = panel.summit();
            panel.live = bound > top - NEGLIGIBLE;
            panel.rough = panel.live && bound > highest + 3.0;
        }
        if self
            .list
            .last()
            .is_some_and(|panel| flat(&panel.envelope)[NODES - 1] > top - NEGLIGIBLE + 7.0)
        {
            return Err("the spring is stretched beyond what can be resolved");
        }
        self.split(polymer)
    }

    /// Splits the panels whose quadrature error is too large. True if it split any.
    pub fn refine(&mut self, polymer: &Polymer) -> Attempt<bool> {
        let mut errors = [0.0; MAX_PANELS];
        let mut total = 0.0;
        for (panel, error) in self.list.iter().zip(&mut errors).filter(|(panel, _)| panel.live) {
            let (weight, panel_error) = panel.weight_and_error();
            (total, *error) = (total + weight, panel_error);
        }
        for (panel, error) in self.list.iter_mut().zip(errors) {
            panel.rough = error > total * TOLERANCE;
        }
        let origin = &mut self.list[0];
        origin.rough |= self.origin_share < 1.0
            && origin.live
            && origin.weight_and_error().0 > self.origin_share * total;
        self.split(polymer)
    }

    fn split(&mut self, polymer: &Polymer) -> Attempt<bool> {
        let count = self.list.len();
        for index in (0..count).rev() {
            let Panel { low, high, rough, .. } = self.list[index];
            if rough && self.list.len() == MAX_PANELS {
                // The panels of earlier trials may have taken the room, so it gets one fresh start.
                let was_fresh = std::mem::replace(&mut self.is_fresh, true);
                self.reset();
                return if was_fresh {
                    Err("the distribution is too narrow to resolve")
                } else {
                    Ok(true)
                };
            } else if rough {
                self.list[index] = Panel::new(polymer, 0.5 * (low + high), high);
                self.list.insert(index, Panel::new(polymer, low, 0.5 * (low + high)));
            }
        }
        Ok(self.list.len() > count)
    }

    /// Starts afresh if panels have piled up behind a moving peak. True if it did.
    pub fn prune(&mut self) -> bool {
        if self.lean == 0 {
            self.lean = self.list.len();
        }
        let crowded = self.list.len() > self.lean + self.lean / 4 + 1;
        if crowded {
            self.reset();
        }
        crowded
    }

    fn reset(&mut self) {
        self.list.clear();
        self.list.extend_from_slice(&self.roots);
        self.lean = 0;
    }

    pub fn live(&self) -> impl Iterator<Item = &Panel> + Clone {
        self.list.iter().filter(|panel| panel.live)
    }
}
