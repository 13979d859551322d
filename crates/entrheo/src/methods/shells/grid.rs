//! The shells, and the rates at which probability hops between them.
//!
//! A shell with the drift μ of Q² sends g B(−μ/g) outward and g B(μ/g) inward, in units of Q² per
//! time, with B(x) = x/(eˣ − 1). Both are positive and their difference is μ. Each shell's g is
//! fitted so that the Boltzmann shares are exactly at rest.

use crate::dumbbell::radial::{Node, Span};
use crate::model::polymer::Polymer;
use crate::numerics::simd::Real;

/// The largest spacing of the default grid at b ≤ 50, in the coordinate of [`Span`].
const SPACING: f64 = 0.135;
/// ln(outward/inward) at rest for the end shells, which have one neighbour.
const ONE_WAY: f64 = 36.0;

/// Antidiffusion ends where Q² is this many steps of the default grid: nearer the wall it would be too stiff
/// to lag. A finer grid ends it at the same length, or it would not converge.
const STEEP: f64 = 30.0;

/// The conductance stays above this share of the drift's spread in the coil, and above the second
/// share at the wall. The two meet where 2Q² is `WALL_STEPS` steps of the grid.
const COIL_CONDUCTANCE: f64 = 0.2;
const WALL_CONDUCTANCE: f64 = 3.2;
const WALL_STEPS: f64 = 120.0;
/// Below this x the series of B(x) is accurate to 1e-12, and its closed form cancels.
const SERIES_LIMIT: f64 = 0.05;

/// What a shell needs to know of its place.
#[derive(Clone, Copy, Default)]
pub struct Shell<T = f64> {
    /// μ at rest, and per unit of u·κ·u.
    pub drift: T,
    pub stretching: T,
    pub conductance: T,
    /// The reciprocals of the steps in Q² to the neighbours; zero where there is none.
    pub inward: T,
    pub outward: T,
    /// The true variance of Q² per unit time.
    pub variance: T,
    /// d⊥/2Q².
    pub rotary: T,
    /// This times the reciprocal of a step in Q² reaches one where antidiffusion ends.
    pub steepness: T,
}

/// The rates at which moments M leave a shell: `plain`·M + `skewed`·(Y − mean·M), inward and outward.
pub struct Hops<T> {
    pub plain: [T; 2],
    pub skewed: [T; 2],
    /// Where the drift dominates, positive rates spread Q² too much: by this part of `plain`.
    pub excess: [T; 2],
    /// The relative change of the excess with u·κ·u.
    pub tilt: T,
}

impl<T: Real> Hops<T> {
    /// Antidiffusion: takes back the share `limiter` of the excess. Each direction's own excess is
    /// taken: the mean one would overdraw the slow directions, and neighbouring shells would part.
    #[inline(always)]
    pub fn limited(mut self, limiter: T) -> Self {
        for side in 0..2 {
            let taken = limiter * self.excess[side];
            (self.plain[side], self.skewed[side]) =
                (self.plain[side] - taken, self.skewed[side] - taken * self.tilt);
        }
        self
    }
}

impl Shell {
    /// The same shell in every lane of `like`.
    #[inline(always)]
    pub fn splat<T: Real>(&self, like: T) -> Shell<T> {
        Shell {
            drift: like.constant(self.drift),
            stretching: like.constant(self.stretching),
            conductance: like.constant(self.conductance),
            inward: like.constant(self.inward),
            outward: like.constant(self.outward),
            variance: like.constant(self.variance),
            rotary: like.constant(self.rotary),
            steepness: like.constant(self.steepness),
        }
    }
}

impl<T: Real> Shell<T> {
    /// A flux limiter, from the probability that the shell has `received` and `sent` by plain hops
    /// inward and outward. It is full where the shell receives about as much as its drift carries
    /// off, and zero at a front, near zero flux or below the `noise`, so that nothing turns negative
    /// and every balanced state stays as it is.
    #[inline(always)]
    pub fn limiter(&self, mean: T, received: [T; 2], sent: [T; 2], noise: T) -> T {
        let drift = self.stretching.mul_add(mean, self.drift);
        let zero = mean.constant(0.0);
        let is_inward = drift.below(zero);
        let net = T::select(is_inward, received[0] - sent[1], received[1] - sent[0]);
        let step = T::select(is_inward, self.inward, self.outward);
        let ratio = net
            / (T::select(is_inward, sent[0], sent[1]) + drift.abs() * step * noise)
                .max(zero + 1e-100);
        let steep = self.steepness * step;
        (-(-ratio * 2.0 + 1.5).max(zero) + 1.0).max(zero) * (-steep * steep + 1.0).max(zero)
    }

    /// For the `mean` of u·κ·u and its `spread`.
    #[inline(always)]
    pub fn hops(&self, mean: T, spread: T) -> Hops<T> {
        let drift = self.stretching.mul_add(mean, self.drift);
        // g stays above a share of the drift's spread, or the rates would all but jump where the
        // drift changes sign. The share rises at the wall, where more diffusion does no harm and
        // less lets fast shear turn unstable.
        let steep = self.stretching * self.inward * WALL_STEPS.recip();
        let floor = steep * steep / (steep * steep + 1.0) * (WALL_CONDUCTANCE - COIL_CONDUCTANCE)
            + COIL_CONDUCTANCE;
        let own = self.conductance * self.conductance;
        let needed = self.stretching * self.stretching * spread * spread * floor * floor;
        let conductance = own.mul_add(own, needed * needed).sqrt().sqrt();
        let x = drift.abs() / conductance;
        let (small, safe) = (x.below(x.constant(SERIES_LIMIT)), x.max(x.constant(SERIES_LIMIT)));
        let decay = (-safe).exp();
        let shared = decay / (-decay + 1.0);
        // B(x) and −B′(x): the rate against the drift, and its share in a change of the drift.
        let against = T::select(
            small,
            x.polynomial(&[1.0, -0.5, 1.0 / 12.0, 0.0, -1.0 / 720.0]),
            safe * shared,
        ) * conductance;
        let share = T::select(
            small,
            x.polynomial(&[0.5, -1.0 / 6.0, 0.0, 1.0 / 180.0]),
            shared * (safe * (shared + 1.0) - 1.0),
        );
        let along = against + drift.abs();
        let minor = share * self.stretching;
        let major = (-share + 1.0) * self.stretching;
        let is_inward = drift.below(x.constant(0.0));
        let ahead = T::select(is_inward, self.inward, self.outward);
        let behind = T::select(is_inward, self.outward, self.inward);
        let excess = (along * behind + against * ahead - self.variance * ahead * behind)
            / (ahead + behind + 1e-300);
        // Enough is added to both rates that what leaves is positive semi-definite.
        let zero = x.constant(0.0);
        let added = (minor * spread - against).max(major * spread - along).max(zero);
        let (along, against) = (along + added, against + added);
        Hops {
            tilt: drift * self.stretching / drift.mul_add(drift, conductance * conductance),
            excess: [excess.max(zero) * self.inward, excess.max(zero) * self.outward],
            plain: [
                T::select(is_inward, along, against) * self.inward,
                T::select(is_inward, against, along) * self.outward,
            ],
            skewed: [
                -T::select(is_inward, major, minor) * self.inward,
                T::select(is_inward, minor, major) * self.outward,
            ],
        }
    }
}

#[derive(Clone)]
pub struct Grid {
    pub nodes: Vec<Node>,
    pub shells: Vec<Shell>,
    /// The logarithms of the shares at rest.
    pub log_shares: Vec<f64>,
    /// ⟨Q·F⟩/d at rest on this grid: the isotropic part of Kramers' formula.
    pub pressure: f64,
}

/// How many shells a span needs. Peaks sharpen with b, so the spacing shrinks slowly.
pub fn default_count(polymer: &Polymer, span: &Span) -> usize {
    let spacing = SPACING * (polymer.b().clamp(50.0, 1500.0) / 50.0).powf(-0.23);
    (8 * (span.extent() / spacing / 8.0).ceil() as usize).max(24)
}

/// Shifts logarithms so that their exponentials add up to one.
pub fn normalised(mut logs: Vec<f64>) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total = top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln();
    logs.iter_mut().for_each(|log| *log -= total);
    logs
}

impl Grid {
    pub fn new(polymer: &Polymer, span: &Span, count: usize) -> Self {
        let nodes = span.nodes(count);
        let dimensions = polymer.dimensions();
        let log_shares = normalised(nodes.iter().map(|node| node.log_share(dimensions)).collect());
        let mean = |value: fn(&Node) -> f64| {
            nodes.iter().zip(&log_shares).map(|(node, log)| value(node) * log.exp()).sum::<f64>()
        };
        let imbalance = mean(|node| node.drift);
        let drifts: Vec<f64> = nodes.iter().map(|node| node.drift - imbalance).collect();
        // Detailed balance gives each shell's two rates at rest, from either end of the grid up to
        // where the drift changes sign. Logarithms keep the tails finite.
        let turn = drifts.partition_point(|drift| *drift > 0.0).clamp(1, count - 1);
        let mut conductances = vec![0.0; count];
        for order in [(0..turn).collect::<Vec<_>>(), (turn..count).rev().collect()] {
            let mut flux: Option<f64> = None;
            for i in order {
                let against =
                    flux.map_or(drifts[i].abs().ln() - ONE_WAY, |flux| flux - log_shares[i]);
                let along = (against.exp() + drifts[i].abs()).ln();
                conductances[i] = if along - against > 1e-6 {
                    drifts[i].abs() / (along - against)
                } else {
                    along.exp()
                };
                flux = Some(along + log_shares[i]);
            }
        }
        let step = |upper: usize| {
            if (1..count).contains(&upper) {
                (nodes[upper].square - nodes[upper - 1].square).recip()
            } else {
                0.0
            }
        };
        let refinement = (count as f64 / default_count(polymer, span) as f64).max(1.0);
        let shell = |(i, node): (usize, &Node)| Shell {
            drift: drifts[i],
            stretching: if i + 1 < count || span.is_closed { 2.0 * node.square } else { 0.0 },
            conductance: conductances[i],
            variance: node.variance(),
            steepness: node.square / (STEEP * refinement),
            inward: step(i),
            outward: step(i + 1),
            rotary: if dimensions == 3 { 0.5 * node.across / node.square } else { 0.0 },
        };
        let shells = nodes.iter().enumerate().map(shell).collect();
        let pressure = mean(|node| node.square * node.stiffness) / dimensions as f64;
        Self { nodes, shells, log_shares, pressure }
    }
}
