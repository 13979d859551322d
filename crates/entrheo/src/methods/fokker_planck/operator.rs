//! The discrete kinetic equation, dp/dt = A(κ) p.
//!
//! p holds, for each angular mode, its moment on each radial node. From node i probability hops
//! inward and outward at the rates `resting[i]` + `flowing[i]` S.

use super::angular::Angular;
use crate::dumbbell::radial::{Node, Span, balanced_shares, hops};
use crate::numerics::padded::{add_columns, blocks_of};
use crate::numerics::simd::{Block, LANES, Lanes, dispatch, level};
use crate::numerics::tensor::{Sym, Tensor};
use fearless_simd::Simd;

/// The rates of eight nodes.
struct Rates {
    resting: [Block; 2],
    flowing: [Block; 2],
    rotary: Block,
}

pub struct Operator<'a> {
    pub angular: &'a Angular,
    pub nodes: Vec<Node>,
    pub resting: Vec<[f64; 2]>,
    pub flowing: Vec<[f64; 2]>,
    /// The rate of rotary diffusion, per l (l + 1).
    rotary: Vec<f64>,
    blocks: Vec<Rates>,
    /// S and G, and the strain rate, in the current flow.
    pub entries: Vec<[f64; 2]>,
    pub strain_rate: f64,
}

/// The rates of hopping inward and outward at rest.
pub fn resting_rates(nodes: &[Node]) -> Vec<[f64; 2]> {
    let rates = |(index, node): (usize, &Node)| {
        // At the wall the force is too steep for any grid. There the variance rises, at high
        // order in the spacing, until no rate at rest is negative.
        let below = node.square - nodes[index.saturating_sub(1)].square;
        let upwind = -node.drift.min(0.0) * below * (1.0 - node.stiffness.recip()).powi(12);
        hops(nodes, index, node.drift, (node.variance().powi(4) + upwind.powi(4)).powf(0.25))
    };
    nodes.iter().enumerate().map(rates).collect()
}

impl<'a> Operator<'a> {
    pub fn new(angular: &'a Angular, span: &Span, count: usize) -> Self {
        let nodes = span.nodes(count);
        let flowing = |(index, node): (usize, &Node)| {
            hops(
                &nodes,
                index,
                if index + 1 < count || span.is_closed { 2.0 * node.square } else { 0.0 },
                0.0,
            )
        };
        let resting = resting_rates(&nodes);
        let flowing: Vec<_> = nodes.iter().enumerate().map(flowing).collect();
        let rotary: Vec<_> = nodes.iter().map(|node| 0.5 * node.across / node.square).collect();
        let pair =
            |rates: &[[f64; 2]]| [0, 1].map(|side| Block::gather(rates, |rate| rate[side], 0.0));
        let rates = |first: usize| Rates {
            resting: pair(&resting[first..]),
            flowing: pair(&flowing[first..]),
            rotary: Block::gather(&rotary[first..], |rate| *rate, 0.0),
        };
        let blocks = (0..count).step_by(LANES).map(rates).collect();
        Self { angular, nodes, resting, flowing, rotary, blocks, entries: vec![], strain_rate: 0.0 }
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

    /// How many modes node `i` needs, if a node at `length` needs them all. A distribution of a given
    /// width subtends the angle width/|Q|, so the degree grows in proportion to |Q|. Nothing absorbs
    /// at this cut, so it must also lie where rotary diffusion is a match for the flow.
    pub fn modes_needed(&self, i: usize, length: f64) -> usize {
        let resolving = 6.0 + self.angular.highest_degree() as f64 * self.nodes[i].length / length;
        let degree = resolving.max(0.15 * self.strain_rate / self.rotary[i]);
        let last =
            self.angular.modes.iter().rposition(|mode| mode.laplacian <= degree * (degree + 1.0));
        last.map_or(1, |last| last + 1)
    }

    /// A p.
    pub fn apply(&self, state: &[f64]) -> Vec<f64> {
        dispatch!(level(), simd => self.product(simd, state))
    }

    #[inline(always)]
    fn product<S: Simd>(&self, simd: S, state: &[f64]) -> Vec<f64> {
        let (count, height) = (self.nodes.len(), self.blocks.len());
        let mut padded = Vec::with_capacity(height * self.angular.size());
        state.chunks_exact(count).for_each(|mode| padded.extend(blocks_of(mode)));
        let mut stretched = vec![Block::default(); height];
        let mut turned = vec![Block::default(); height];
        // The change of each node on its own, and what it sends inward and outward.
        let [mut change, mut inward, mut outward] = [(); 3].map(|()| vec![0.0; height * LANES + 1]);
        let mut out = Vec::with_capacity(state.len());
        for (a, own) in padded.chunks_exact(height).enumerate() {
            for (part, sums) in [&mut stretched, &mut turned].into_iter().enumerate() {
                let terms = self.angular.row(a, &self.entries).map(|(b, entry)| (*b, entry[part]));
                sums.fill(Block::default());
                add_columns(simd, &padded, terms, sums);
            }
            let laplacian = self.angular.modes[a].laplacian;
            let absorption = self.strain_rate * self.angular.sponge[a];
            for (k, rates) in self.blocks.iter().enumerate() {
                let own = Lanes::load(simd, &own[k]);
                let stretched = Lanes::load(simd, &stretched[k]);
                let decay = Lanes::load(simd, &rates.rotary) * laplacian + absorption;
                let mut left = Lanes::load(simd, &turned[k]) - decay * own;
                for (direction, sent) in
                    [&mut inward[..], &mut outward[1..]].into_iter().enumerate()
                {
                    let flux = Lanes::load(simd, &rates.resting[direction]) * own
                        + Lanes::load(simd, &rates.flowing[direction]) * stretched;
                    flux.write(&mut sent[k * LANES..]);
                    left = left - flux;
                }
                left.write(&mut change[k * LANES..]);
            }
            let arriving = inward[1..].iter().zip(&outward);
            out.extend(change[..count].iter().zip(arriving).map(|(own, (a, b))| own + a + b));
        }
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
