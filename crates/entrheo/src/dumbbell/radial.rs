//! A grid of lengths for a finitely extensible dumbbell, shared by the kinetic solver and shells.
//!
//! Nodes are even in x = asinh(|Q|/Q₀) + w atanh(|Q|/√b): even in |Q| in the coil, geometric in
//! |Q| beyond it, and geometric in the gap at the wall. Probability hops between neighbouring
//! nodes at rates that give s = Q² its exact drift and variance. So the balance of ⟨QQ⟩ holds on
//! any grid, and a peak narrower than the spacing still yields the right stress.

use crate::model::polymer::Polymer;

/// The weight w of the wall.
const WALL: f64 = 0.7;
/// The grid ends where the steady density has fallen by this many e-folds.
const DEPTH: f64 = 16.0;
/// atanh(|Q|/√b) stays below this, a gap of 1e-12.
const FARTHEST: f64 = 14.0;

/// The spring at one length.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub length: f64,
    pub square: f64,
    /// f in F = f Q.
    pub stiffness: f64,
    pub energy: f64,
    /// The eigenvalues of D along and across Q.
    pub along: f64,
    pub across: f64,
    /// The lengths that the node stands for.
    pub width: f64,
    /// The drift of s at rest, −Q·D·F + tr D.
    pub drift: f64,
}

impl Node {
    /// The variance of s per unit time.
    pub fn variance(&self) -> f64 {
        4.0 * self.square * self.along
    }

    /// The logarithm of the node's share at rest, up to a constant.
    pub fn log_share(&self, dimensions: usize) -> f64 {
        (self.width * self.length.powi(dimensions as i32 - 1)).ln() - self.energy
    }
}

/// The range of lengths to cover.
#[derive(Clone, Debug)]
pub struct Span {
    polymer: Polymer,
    core: f64,
    end: f64,
    /// Whether the spring overcomes the flow at the far end. If not, nothing gets that far.
    pub is_closed: bool,
}

impl Span {
    /// For principal strain rates up to `stretching`, and lengths up to `longest`.
    pub fn new(polymer: &Polymer, stretching: f64, longest: f64) -> Self {
        let core = 1.5 * (1.0 + stretching).powf(-0.2);
        let mut span = Self { polymer: polymer.clone(), core, end: 0.0, is_closed: true };
        let step = 0.02;
        let mut depth = 0.0_f64;
        let mut y = 0.0;
        while y < FARTHEST {
            y += step / span.slope(y);
            let node = span.node(y, step);
            let pull = 2.0 * stretching / node.along;
            depth = (depth + (node.stiffness - pull) * node.length * node.width).max(0.0);
            span.is_closed = node.stiffness > 3.0 * pull;
            if node.length > longest || (span.is_closed && depth > DEPTH) {
                break;
            }
        }
        span.end = span.place(y);
        span
    }

    /// The range of x.
    pub fn extent(&self) -> f64 {
        self.end
    }

    /// x at y = atanh(|Q|/√b).
    fn place(&self, y: f64) -> f64 {
        (self.polymer.b().sqrt() * y.tanh() / self.core).asinh() + WALL * y
    }

    /// dx/dy.
    fn slope(&self, y: f64) -> f64 {
        let limit = self.polymer.b().sqrt();
        limit / (y.cosh().powi(2) * self.core.hypot(limit * y.tanh())) + WALL
    }

    fn node(&self, y: f64, spacing: f64) -> Node {
        let polymer = &self.polymer;
        let r = y.tanh();
        let gap = 2.0 / (1.0 + (2.0 * y).exp());
        let length = polymer.b().sqrt() * r;
        let stiffness = polymer.spring().stiffness(r, gap);
        let [along, across] = polymer.diffusion(length);
        let square = length * length;
        Node {
            length,
            square,
            stiffness,
            energy: polymer.b() * polymer.spring().energy(r, gap),
            along,
            across,
            width: spacing * polymer.b().sqrt() * gap * (1.0 + r) / self.slope(y),
            drift: along * (1.0 - stiffness * square) + across * (polymer.dimensions() - 1) as f64,
        }
    }

    /// The spacing in x of `count` nodes.
    pub fn spacing(&self, count: usize) -> f64 {
        self.end / (count as f64 - 0.5)
    }

    pub fn nodes(&self, count: usize) -> Vec<Node> {
        let spacing = self.spacing(count);
        let mut y = 0.0;
        let node = |index: usize| {
            // x is concave in y, so Newton's method climbs to the root from the node before.
            for _ in 0..50 {
                let step = ((index as f64 + 0.5) * spacing - self.place(y)) / self.slope(y);
                y += step;
                if step <= 1e-14 * y {
                    break;
                }
            }
            self.node(y, spacing)
        };
        (0..count).map(node).collect()
    }
}

/// The rates of hopping inward and outward from `nodes[index]` that give s this drift and
/// variance. They are linear in both. The end nodes can match only the drift.
pub fn hops(nodes: &[Node], index: usize, drift: f64, variance: f64) -> [f64; 2] {
    let gap = |upper: usize| nodes[upper].square - nodes[upper - 1].square;
    if index == 0 {
        return [0.0, drift / gap(1)];
    }
    if index + 1 == nodes.len() {
        return [-drift / gap(index), 0.0];
    }
    let (below, above) = (gap(index), gap(index + 1));
    [
        (variance - drift * above) / (below * (below + above)),
        (variance + drift * below) / (above * (below + above)),
    ]
}

/// The shares of the nodes that these rates of hopping keep unchanged.
pub fn balanced_shares(rates: &[[f64; 2]]) -> Vec<f64> {
    let mut shares = vec![1.0; rates.len()];
    for index in 1..rates.len() {
        shares[index] = shares[index - 1] * rates[index - 1][1] / rates[index][0];
    }
    let total: f64 = shares.iter().sum();
    shares
        .iter()
        .map(|share| if (share / total).abs() > 1e-100 { share / total } else { 0.0 })
        .collect()
}

/// Interpolates `value`, given on the nodes, linearly in the length. It is zero beyond the last.
pub fn interpolate(nodes: &[Node], length: f64, value: impl Fn(usize) -> f64) -> f64 {
    let upper = nodes.partition_point(|node| node.length < length).max(1);
    let Some([below, above]) = nodes.get(upper - 1..=upper) else {
        return 0.0;
    };
    let share = (length - below.length) / (above.length - below.length);
    value(upper - 1) * (1.0 - share) + value(upper) * share
}
