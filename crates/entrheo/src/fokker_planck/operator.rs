//! The discrete kinetic equation, dp/dt = A(κ) p.
//!
//! p holds, for each angular mode, its moment on each radial node. From node i probability hops
//! inward and outward at the rates `resting[i]` + `flowing[i]` S.

use super::angular::Angular;
use crate::numerics::dense::add_scaled;
use crate::numerics::simd::level;
use crate::radial::{Node, Span, balanced_shares, hops};
use crate::tensor::{Sym, Tensor};
use fearless_simd::dispatch;

pub struct Operator<'a> {
    pub angular: &'a Angular,
    pub nodes: Vec<Node>,
    pub resting: Vec<[f64; 2]>,
    pub flowing: Vec<[f64; 2]>,
    /// The rate of rotary diffusion, per l (l + 1).
    rotary: Vec<f64>,
    /// S and G, and the strain rate, in the current flow.
    pub entries: Vec<[f64; 2]>,
    pub strain_rate: f64,
}

impl<'a> Operator<'a> {
    pub fn new(angular: &'a Angular, span: &Span, count: usize) -> Self {
        let nodes = span.nodes(count);
        let resting = |(index, node): (usize, &Node)| {
            // At the wall the force is too steep for any grid. There the variance rises, at high
            // order in the spacing, until no rate at rest is negative.
            let below = node.square - nodes[index.saturating_sub(1)].square;
            let upwind = -node.drift.min(0.0) * below * (1.0 - node.stiffness.recip()).powi(12);
            hops(&nodes, index, node.drift, (node.variance().powi(4) + upwind.powi(4)).powf(0.25))
        };
        let flowing = |(index, node): (usize, &Node)| {
            hops(
                &nodes,
                index,
                if index + 1 < count || span.is_closed { 2.0 * node.square } else { 0.0 },
                0.0,
            )
        };
        Self {
            angular,
            resting: nodes.iter().enumerate().map(resting).collect(),
            flowing: nodes.iter().enumerate().map(flowing).collect(),
            rotary: nodes.iter().map(|node| 0.5 * node.across / node.square).collect(),
            nodes,
            entries: vec![],
            strain_rate: 0.0,
        }
    }

    pub fn size(&self) -> usize {
        self.nodes.len() * self.angular.size()
    }

    /// `kappa` is in the frame of the harmonics.
    pub fn set_flow(&mut self, kappa: &Tensor) {
        let strain = Sym::of(kappa);
        (self.entries, self.strain_rate) =
            (self.angular.entries(kappa), strain.contract(&strain).sqrt());
    }

    /// The state at rest.
    pub fn rest(&self) -> Vec<f64> {
        let mut state = balanced_shares(&self.resting);
        state.resize(self.size(), 0.0);
        state
    }

    /// The rate at which mode `a` leaves node `i`, apart from S and G.
    #[inline(always)]
    pub fn decay(&self, a: usize, i: usize) -> f64 {
        self.resting[i][0]
            + self.resting[i][1]
            + self.rotary[i] * self.angular.modes[a].laplacian
            + self.strain_rate * self.angular.sponge[a]
    }

    /// A p.
    pub fn apply(&self, state: &[f64]) -> Vec<f64> {
        let count = self.nodes.len();
        let (mut out, mut stretched) = (vec![0.0; state.len()], vec![0.0; count]);
        let (mut inward, mut outward) = (vec![0.0; count], vec![0.0; count]);
        dispatch!(level(), _ => for (a, (out, own)) in out.chunks_exact_mut(count).zip(state.chunks_exact(count)).enumerate() {
            stretched.fill(0.0);
            for (b, [stretch, turn]) in self.angular.row(a, &self.entries) {
                for ((stretched, out), other) in stretched.iter_mut().zip(out.iter_mut()).zip(&state[b * count..]) {
                    *stretched += stretch * other;
                    *out += turn * other;
                }
            }
            for i in 0..count {
                let (resting, flowing) = (self.resting[i], self.flowing[i]);
                inward[i] = resting[0] * own[i] + flowing[0] * stretched[i];
                outward[i] = resting[1] * own[i] + flowing[1] * stretched[i];
                out[i] -= self.decay(a, i) * own[i] + (flowing[0] + flowing[1]) * stretched[i];
            }
            add_scaled(out, 1.0, &inward[1..]);
            add_scaled(&mut out[1..], 1.0, &outward);
        });
        out
    }

    /// ⟨QF⟩ and ⟨QQ⟩.
    pub fn moments(&self, state: &[f64]) -> [Sym; 2] {
        let mut sums = [Sym::default(); 2];
        for (dyad, shares) in self.angular.dyads.iter().zip(state.chunks_exact(self.nodes.len())) {
            let mean = |value: fn(&Node) -> f64| {
                self.nodes.iter().zip(shares).map(|(node, share)| value(node) * share).sum()
            };
            sums = [
                sums[0].plus(mean(|node| node.square * node.stiffness), dyad),
                sums[1].plus(mean(|node| node.square), dyad),
            ];
        }
        sums
    }
}
