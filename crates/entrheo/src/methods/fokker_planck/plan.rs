//! The resolutions that one check of convergence runs.

use super::trial::Setting;
use crate::run::problem::Problem;

/// The highest degree if every harmonic is needed on its own, and if only their modes are.
const MAX_PLAIN_DEGREE: i32 = 600;
const MAX_DEGREE: i32 = 10_000;
/// A density of modes that leaves all harmonics as they are.
const PLAIN: i32 = MAX_PLAIN_DEGREE;

/// Radial nodes; then the highest degree l, the highest order |m| and the density of modes.
pub type Resolution = [i32; 4];

fn raised(mut resolution: Resolution, direction: usize) -> Resolution {
    let value = resolution[direction];
    resolution[direction] +=
        [value / 2, 2 * (value / 6).max(2), 2 * (value / 5).max(1), (value / 3).max(1)][direction];
    resolution
}

/// The angular checks on the nodes of `base`, and the radial one from `nodes` on.
#[derive(Clone, Copy)]
pub struct Plan {
    pub base: Resolution,
    nodes: i32,
}

impl Plan {
    /// A guess from the mean field, and the highest degree that later plans may have.
    pub fn first(problem: &Problem, setting: &Setting) -> (Self, i32) {
        // Time steps want the sparsity of plain harmonics; factorisations want few modes.
        let is_compressed = setting.is_piecewise_constant() && setting.is_polar;
        // A start and a distribution are evaluated harmonic by harmonic.
        let is_unlimited = is_compressed && problem.start.is_none() && problem.snapshots.is_empty();
        let usual = 2 * (4.0 + 0.9 * setting.aspect).min(40.0) as i32;
        // Around an axis of symmetry high degrees cost little, and too few are unstable.
        let is_cheap = is_unlimited && setting.angular([4, 4, PLAIN]).size() <= 3;
        let degree =
            if is_cheap { usual.max(4 * (setting.aspect.min(1e4) as i32 - 20)) } else { usual };
        let max_degree = if is_unlimited { MAX_DEGREE } else { MAX_PLAIN_DEGREE };
        let nodes = (5.0 * setting.span.extent()).max(14.0) as i32;
        let density = if is_compressed { 4 + usual / 20 } else { PLAIN };
        (Self { base: [nodes, degree, 6 + 2 * (usual / 26), density], nodes }, max_degree)
    }

    pub fn angular(&self) -> [Resolution; 4] {
        [self.base, raised(self.base, 1), raised(self.base, 2), raised(self.base, 3)]
    }

    pub fn radial(&self) -> [Resolution; 3] {
        let first = [self.nodes, self.base[1], self.base[2], self.base[3]];
        [first, raised(first, 0), raised(raised(first, 0), 0)]
    }

    /// `coarse[0]` refines the radial check; `everywhere` moves the angular ones along with it.
    pub fn refined(&self, coarse: [bool; 4], everywhere: bool) -> Self {
        let mut base = (1..4).filter(|direction| coarse[*direction]).fold(self.base, raised);
        let nodes = self.radial()[usize::from(coarse[0])][0];
        base[0] = if everywhere { nodes } else { base[0].max(self.nodes) };
        Self { base, nodes }
    }
}
