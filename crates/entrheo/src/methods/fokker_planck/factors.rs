//! The exact solver for (I − γA) x = r. The matrix is block tridiagonal over the nodes, and its
//! blocks off the diagonal are sparse: a multiple of I plus a multiple of S.

use super::operator::Operator;
use crate::numerics::attempt::Attempt;
use crate::numerics::padded::{add_columns, entry, entry_mut, invert};
use crate::numerics::simd::{Arithmetic, Block, LANES, Lanes, dispatch, level};
use fearless_simd::Simd;

const INWARD: usize = 0;
const OUTWARD: usize = 1;

pub struct BlockFactors {
    gamma: f64,
    /// S: for each block of rows, the columns that are not zero there, in ascending order.
    stretch: Vec<Vec<(usize, Block)>>,
    /// The modes of each node, in blocks.
    heights: Vec<usize>,
    /// The inverses of the pivot blocks.
    inverses: Vec<Vec<Block>>,
}

fn stretch_by_blocks(operator: &Operator) -> Vec<Vec<(usize, Block)>> {
    let size = operator.angular.size();
    let slice = |first: usize| {
        let mut columns = vec![Block::default(); size];
        for a in first..size.min(first + LANES) {
            for (b, [stretch, _]) in operator.angular.row(a, &operator.entries) {
                columns[*b].0[a - first] = *stretch;
            }
        }
        columns.into_iter().enumerate().filter(|(_, block)| block.0 != [0.0; LANES]).collect()
    };
    (0..size).step_by(LANES).map(slice).collect()
}

impl BlockFactors {
    /// Node i keeps its first `kept(i)` modes, or a few more; the others are held at zero.
    pub fn new(
        operator: &Operator,
        gamma: f64,
        kept: impl Fn(usize) -> usize,
        proceed: &dyn Fn() -> bool,
    ) -> Attempt<Self> {
        let heights = (0..operator.nodes.len()).map(|i| kept(i).div_ceil(LANES)).collect();
        let mut factors =
            Self { gamma, stretch: stretch_by_blocks(operator), heights, inverses: Vec::new() };
        for i in 0..operator.nodes.len() {
            let block = dispatch!(level(), simd => factors.inverse_pivot(simd, operator, i));
            if !(entry(&block, 0).is_finite() && proceed()) {
                return Err("the implicit step is singular");
            }
            factors.inverses.push(block);
        }
        Ok(factors)
    }

    #[inline(always)]
    fn inverse_pivot<S: Simd>(&self, simd: S, operator: &Operator, i: usize) -> Vec<Block> {
        let angular = operator.angular;
        let height = self.heights[i];
        let size = angular.size().min(height * LANES);
        let mut block = vec![Block::default(); height * height * LANES];
        if let Some(before) = self.inverses.last() {
            // The Schur complement. S is symmetric, so its rows serve as its columns.
            let [resting, flowing] = self.rates(operator, i, INWARD);
            let below = self.heights[i - 1];
            let mut product = vec![Block::default(); 4 * below];
            let mut terms = Vec::new();
            for (group, columns) in block.chunks_exact_mut(4 * height).enumerate() {
                product.fill(Block::default());
                for (a, column) in (4 * group..size).zip(product.chunks_exact_mut(below)) {
                    terms.clear();
                    terms.push((a, -resting));
                    let row = angular.row(a, &operator.entries);
                    terms.extend(row.map(|(b, [stretch, _])| (*b, -flowing * stretch)));
                    terms.retain(|term| term.0 < below * LANES);
                    add_columns(simd, before, terms.iter().copied(), column);
                }
                self.hop::<S, 4>(simd, self.rates(operator, i - 1, OUTWARD), &product, columns);
            }
        }
        let leaving = operator.flowing[i][INWARD] + operator.flowing[i][OUTWARD];
        for a in 0..height * LANES {
            *entry_mut(&mut block[a * height..], a) += 1.0;
        }
        for a in 0..size {
            *entry_mut(&mut block[a * height..], a) += self.gamma * operator.decay(a, i);
            for (b, [stretch, turn]) in angular.row(a, &operator.entries) {
                if *b < size {
                    *entry_mut(&mut block[b * height..], a) +=
                        self.gamma * (leaving * stretch - turn);
                }
            }
        }
        invert(simd, &mut block, height);
        block
    }

    /// γ times the rate of hopping from node `i` in `direction`: its multiples of I and of S.
    fn rates(&self, operator: &Operator, i: usize, direction: usize) -> [f64; 2] {
        [operator.resting[i], operator.flowing[i]].map(|rates| self.gamma * rates[direction])
    }

    /// out = (`resting` I + `flowing` S) x, for `N` columns.
    #[inline(always)]
    fn hop<S: Simd, const N: usize>(
        &self,
        simd: S,
        [resting, flowing]: [f64; 2],
        x: &[Block],
        out: &mut [Block],
    ) {
        let given = x.len() / N;
        let height = out.len() / N;
        let zero = Lanes::splat(simd, 0.0);
        let x: [&[Block]; N] = std::array::from_fn(|n| &x[n * given..][..given]);
        for (row, columns) in self.stretch[..height].iter().enumerate() {
            let mut sums = [zero; N];
            for (b, block) in columns {
                if b / LANES >= given {
                    break;
                }
                for n in 0..N {
                    sums[n] =
                        Lanes::load(simd, block).mul_add(zero.constant(entry(x[n], *b)), sums[n]);
                }
            }
            for n in 0..N {
                let own = if row < given { Lanes::load(simd, &x[n][row]) } else { zero };
                out[n * height + row] = (own * resting + sums[n] * flowing).block();
            }
        }
    }

    pub fn solve(&self, operator: &Operator, right: &[f64]) -> Vec<f64> {
        dispatch!(level(), simd => self.sweep(simd, operator, right))
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, operator: &Operator, right: &[f64]) -> Vec<f64> {
        let count = operator.nodes.len();
        let stride = self.stretch.len();
        let mut x = vec![Block::default(); count * stride];
        let mut work = vec![Block::default(); stride];
        let of = |i: usize| i * stride..i * stride + self.heights[i];
        // Outward with the right side, then back with what the outer neighbour returns.
        for (step, i) in (0..count).chain((0..count - 1).rev()).enumerate() {
            let source = &mut work[..self.heights[i]];
            if step > 0 {
                let (from, direction) =
                    if step < count { (i - 1, OUTWARD) } else { (i + 1, INWARD) };
                self.hop::<S, 1>(simd, self.rates(operator, from, direction), &x[of(from)], source);
            }
            let size = operator.angular.size().min(source.len() * LANES);
            for a in 0..if step < count { size } else { 0 } {
                *entry_mut(source, a) += right[a * count + i];
            }
            let terms = (0..size).map(|a| (a, entry(source, a)));
            add_columns(simd, &self.inverses[i], terms, &mut x[of(i)]);
        }
        let mut out = vec![0.0; right.len()];
        for (a, out) in out.chunks_exact_mut(count).enumerate() {
            out.iter_mut().zip(x.chunks_exact(stride)).for_each(|(out, x)| *out = entry(x, a));
        }
        out
    }
}
