//! The RPY mobility M = I + ζΩ of sixteen chains at once, as its Cholesky factor L.
//!
//! L is in single precision. Drift and noise both use that same L, so rounding alters the mobility
//! by about 10⁻⁶ and leaves the fluctuation–dissipation relation intact.

use super::vector::Stored;
use crate::model::polymer::hydrodynamics::{rpy_apart, rpy_overlapping};
use crate::numerics::simd::{Arithmetic, Lanes, dispatch, level};
use crate::numerics::single::{SINGLES, SingleBlock, Singles};
use fearless_simd::{Simd, SimdBase, SimdFloat};
use std::ops::Range;

/// M is singular where two beads coincide.
const LEAST_PIVOT: f64 = 1e-5;

/// The rows of a panel, and the columns taken at a time: together 18 kB.
const PANEL: usize = 4;
const DEPTH: usize = 8;

type Triple = [SingleBlock; 3];
/// The coupling of two beads, by rows.
type Coupling = [Triple; 3];

pub struct Factor {
    radius: f64,
    /// This factor serves the groups `group` and `group` + 1 of `groups`.
    group: usize,
    groups: usize,
    /// The lower triangle, row after row of beads.
    lower: Vec<Coupling>,
    inverse_pivots: Vec<Triple>,
    /// Positions while L is built, and Lᵀφ while it is applied.
    work: Vec<Triple>,
    /// For each bead, the sum of the norms of its row of M.
    row_sums: Vec<SingleBlock>,
}

const fn row_start(bead: usize) -> usize {
    bead * (bead + 1) / 2
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &Triple) -> [Singles<S>; 3] {
    [Singles::load(simd, x), Singles::load(simd, y), Singles::load(simd, z)]
}

#[inline(always)]
fn store<S: Simd>([x, y, z]: [Singles<S>; 3]) -> Triple {
    [x.block(), y.block(), z.block()]
}

impl Factor {
    pub fn new(radius: f64, beads: usize, group: usize, groups: usize) -> Self {
        let lower = vec![Coupling::default(); row_start(beads)];
        let work = vec![Triple::default(); beads];
        let row_sums = vec![SingleBlock::default(); beads];
        Self { radius, group, groups, row_sums, lower, inverse_pivots: work.clone(), work }
    }

    /// Factors the mobility of these chains.
    pub fn update(&mut self, springs: &[Stored]) {
        dispatch!(level(), simd => self.assemble(simd, springs));
        dispatch!(level(), simd => self.factor(simd));
    }

    /// Gershgorin's bound on the eigenvalues of M, over all these chains.
    pub fn largest_mobility(&self) -> f64 {
        self.row_sums.iter().map(SingleBlock::largest).fold(1.0, f64::max)
    }

    /// Replaces the bead forces φ by L (Lᵀφ + noise).
    pub fn apply(&mut self, forces: &mut [Stored], noise: Option<&[Stored]>) {
        dispatch!(level(), simd => self.multiply(simd, forces, noise));
    }

    #[inline(always)]
    fn narrow<S: Simd>(&self, simd: S, vectors: &[Stored], row: usize) -> [Singles<S>; 3] {
        let pair = &vectors[row * self.groups + self.group..][..2];
        let mut out = [Singles::splat(simd, 0.0); 3];
        for i in 0..3 {
            out[i] =
                Singles::narrow(Lanes::load(simd, &pair[0][i]), Lanes::load(simd, &pair[1][i]));
        }
        out
    }

    /// Sets the lower triangle of M, with lengths in bead radii.
    #[inline(always)]
    fn assemble<S: Simd>(&mut self, simd: S, springs: &[Stored]) {
        let mut here = [Singles::splat(simd, 0.0); 3];
        let scale = self.radius.recip();
        self.work[0] = store(here);
        let [zero, one] = [here[0].block(), (here[0] + 1.0).block()];
        for bead in 0..self.work.len() {
            self.lower[row_start(bead) + bead] =
                [[one, zero, zero], [zero, one, zero], [zero, zero, one]];
        }
        self.row_sums[0] = one;
        for bead in 1..self.work.len() {
            let mut own_sum = Singles::splat(simd, 1.0);
            let spring = self.narrow(simd, springs, bead - 1);
            for i in 0..3 {
                here[i] = here[i] + spring[i] * scale;
            }
            self.work[bead] = store(here);
            let others = self.work[..bead].iter().zip(&mut self.row_sums);
            for ((there, sum), coupling) in others.zip(&mut self.lower[row_start(bead)..]) {
                let there = load(simd, there);
                let r = [here[0] - there[0], here[1] - there[1], here[2] - there[2]];
                let square = r[0].mul_add(r[0], r[1].mul_add(r[1], r[2] * r[2]));
                let distance = square.at_least(1e-20).sqrt();
                let closeness = distance.recip();
                let near = rpy_overlapping(distance);
                let far = rpy_apart(closeness);
                let across = distance.if_below(2.0, near[1], far[1]);
                let along = distance.if_below(2.0, near[0], far[0]);
                let dyad = (along - across) * closeness * closeness;
                own_sum = own_sum + along;
                *sum = (Singles::load(simd, sum) + along).block();
                for i in 0..3 {
                    for j in 0..3 {
                        let entry = r[i] * dyad * r[j];
                        coupling[i][j] = if i == j { entry + across } else { entry }.block();
                    }
                }
            }
            self.row_sums[bead] = own_sum.block();
        }
    }

    /// By panels of rows, and in each by a few columns at a time. That piece of the panel stays in the
    /// first-level cache while the rows above it pass by once.
    #[inline(always)]
    fn factor<S: Simd>(&mut self, simd: S) {
        let beads = self.work.len();
        for top in (0..beads).step_by(PANEL) {
            let bottom = beads.min(top + PANEL);
            for left in (0..bottom).step_by(DEPTH) {
                let right = bottom.min(left + DEPTH);
                for column in left..bottom {
                    self.subtract(simd, top.max(column)..bottom, column, left..right.min(column));
                    if column < right {
                        if column >= top {
                            self.pivot(simd, column);
                        }
                        self.divide(simd, top.max(column + 1)..bottom, column);
                    }
                }
            }
        }
    }

    /// M_rc −= Σ L_rk L_ckᵀ over the beads k in `known`, for each of the `rows` r. A tile has as many
    /// rows as the registers hold.
    #[inline(always)]
    fn subtract<S: Simd>(
        &mut self,
        simd: S,
        mut rows: Range<usize>,
        column: usize,
        known: Range<usize>,
    ) {
        if known.is_empty() {
            return;
        }
        while S::f32s::LEN == SINGLES && rows.len() >= 2 {
            self.tile(simd, [rows.start, rows.start + 1], column, known.clone(), 0);
            rows.start += 2;
        }
        for row in rows {
            for part in 0..SINGLES / S::f32s::LEN {
                self.tile(simd, [row], column, known.clone(), part);
            }
        }
    }

    /// The same for `N` rows, in one `part` of the lanes that is a register wide.
    #[inline(always)]
    fn tile<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        rows: [usize; N],
        column: usize,
        known: Range<usize>,
        part: usize,
    ) {
        let above = &self.lower[row_start(column)..][known.clone()];
        let mut sums = [[[S::f32s::splat(simd, 0.0); 3]; 3]; N];
        let mut lefts = [above; N];
        for n in 0..N {
            lefts[n] = &self.lower[row_start(rows[n]) + known.start..][..above.len()];
        }
        for bead in 0..above.len() {
            for k in 0..3 {
                let right = [
                    above[bead][0][k].part(simd, part),
                    above[bead][1][k].part(simd, part),
                    above[bead][2][k].part(simd, part),
                ];
                for n in 0..N {
                    for i in 0..3 {
                        let left = lefts[n][bead][i][k].part(simd, part);
                        for j in 0..3 {
                            sums[n][i][j] = left.mul_add(right[j], sums[n][i][j]);
                        }
                    }
                }
            }
        }
        for n in 0..N {
            let coupling = &mut self.lower[row_start(rows[n]) + column];
            for i in 0..3 {
                for j in 0..3 {
                    coupling[i][j].subtract_part(simd, part, sums[n][i][j]);
                }
            }
        }
    }

    /// L_rc = M_rc L_cc⁻ᵀ, once all is subtracted.
    #[inline(always)]
    fn divide<S: Simd>(&mut self, simd: S, rows: Range<usize>, column: usize) {
        let diagonal = &self.lower[row_start(column) + column];
        let [yx, zx, zy] = load(simd, &[diagonal[1][0], diagonal[2][0], diagonal[2][1]]);
        let inverse = load(simd, &self.inverse_pivots[column]);
        for row in rows {
            let coupling = &mut self.lower[row_start(row) + column];
            for i in 0..3 {
                let m = load(simd, &coupling[i]);
                let x = m[0] * inverse[0];
                let y = (-x).mul_add(yx, m[1]) * inverse[1];
                let z = (-y).mul_add(zy, (-x).mul_add(zx, m[2])) * inverse[2];
                coupling[i] = store([x, y, z]);
            }
        }
    }

    /// L_cc, the Cholesky factor of what is left of M_cc.
    #[inline(always)]
    fn pivot<S: Simd>(&mut self, simd: S, bead: usize) {
        let coupling = &mut self.lower[row_start(bead) + bead];
        let m = [load(simd, &coupling[0]), load(simd, &coupling[1]), load(simd, &coupling[2])];
        let zero = Singles::splat(simd, 0.0);
        let xx = m[0][0].at_least(LEAST_PIVOT).sqrt();
        let (yx, zx) = (m[1][0] * xx.recip(), m[2][0] * xx.recip());
        let yy = (-yx).mul_add(yx, m[1][1]).at_least(LEAST_PIVOT).sqrt();
        let zy = (-zx).mul_add(yx, m[2][1]) * yy.recip();
        let zz = (-zy).mul_add(zy, (-zx).mul_add(zx, m[2][2])).at_least(LEAST_PIVOT).sqrt();
        *coupling = [store([xx, zero, zero]), store([yx, yy, zero]), store([zx, zy, zz])];
        self.inverse_pivots[bead] = store([xx.recip(), yy.recip(), zz.recip()]);
    }

    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, forces: &mut [Stored], noise: Option<&[Stored]>) {
        let beads = self.work.len();
        let zero = Singles::splat(simd, 0.0);
        for bead in 0..beads {
            self.work[bead] = match noise {
                Some(noise) => store(self.narrow(simd, noise, bead)),
                None => Triple::default(),
            };
            let force = self.narrow(simd, forces, bead);
            for (work, coupling) in
                self.work[..=bead].iter_mut().zip(&self.lower[row_start(bead)..])
            {
                let mut sum = load(simd, work);
                for i in 0..3 {
                    for j in 0..3 {
                        sum[j] = Singles::load(simd, &coupling[i][j]).mul_add(force[i], sum[j]);
                    }
                }
                *work = store(sum);
            }
        }
        // Backwards, to begin with the rows that are still in the cache.
        for bead in (0..beads).rev() {
            let mut sum = [zero; 3];
            for (work, coupling) in self.work[..=bead].iter().zip(&self.lower[row_start(bead)..]) {
                let work = load(simd, work);
                for j in 0..3 {
                    for i in 0..3 {
                        sum[i] = Singles::load(simd, &coupling[i][j]).mul_add(work[j], sum[i]);
                    }
                }
            }
            let pair = &mut forces[bead * self.groups + self.group..][..2];
            for i in 0..3 {
                let [low, high] = sum[i].widen();
                (pair[0][i], pair[1][i]) = (low.block(), high.block());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::brownian::vector::zeros;
    use crate::numerics::philox::Stream;
    use crate::numerics::tensor::dot;
    use std::array::from_fn;

    #[test]
    fn the_factor_reproduces_the_sum_over_pairs() {
        for beads in [2, 7, 30] {
            let mut stream = Stream::new(1, [0, 0]);
            let radius = 0.5;
            let (mut springs, mut forces) = (zeros(2 * (beads - 1)), zeros(2 * beads));
            for block in springs.iter_mut().chain(&mut forces).flatten() {
                block.0 = from_fn(|_| stream.normal());
            }
            let mut factor = Factor::new(radius, beads, 0, 2);
            let mut velocities = forces.clone();
            factor.update(&springs);
            factor.apply(&mut velocities, None);
            for (group, lane) in [(0, 0), (1, 5)] {
                let at = |all: &[Stored], row: usize| all[2 * row + group].map(|axis| axis.0[lane]);
                let place = |bead, i: usize| (0..bead).map(|k| at(&springs, k)[i]).sum::<f64>();
                for (bead, axis) in (0..3 * beads).map(|n| (n / 3, n % 3)) {
                    let induced = (0..beads).filter(|&other| other != bead).map(|other| {
                        let r: [f64; 3] = from_fn(|i| (place(bead, i) - place(other, i)) / radius);
                        let force = at(&forces, other);
                        let distance = dot(&r, &r).sqrt();
                        let [along, across] = match distance < 2.0 {
                            true => rpy_overlapping(distance),
                            false => rpy_apart(distance.recip()),
                        };
                        across * force[axis]
                            + (along - across) * r[axis] * dot(&r, &force) / dot(&r, &r)
                    });
                    let exact = at(&forces, bead)[axis] + induced.sum::<f64>();
                    assert!((at(&velocities, bead)[axis] - exact).abs() < 1e-5);
                }
            }
        }
    }
}
