//! Block elimination along the shells, with the rows of each block in SIMD lanes.

use crate::numerics::padded::{entry, entry_mut};
use crate::numerics::simd::{Block, LANES, Lanes, dispatch, level};
use fearless_simd::Simd;

/// The blocks of J: each shell's own, and those to its inner and outer neighbour. Entries follow
/// each other by columns, and each holds its value on all shells.
pub type Blocks = [Vec<f64>; 3];

pub struct Elimination {
    count: usize,
    size: usize,
    /// For each shell, the rows of (C, y) in x_i = C x_(i+1) + y.
    carried: Vec<Block>,
}

impl Elimination {
    /// For `count` shells of `size` unknowns, up to 15.
    pub fn new(count: usize, size: usize) -> Self {
        Self {
            count,
            size,
            carried: vec![Block::default(); count * size * (size + 1).div_ceil(LANES)],
        }
    }

    /// Solves (I − γJ) x = `x` in place. `x` holds each unknown on all shells, then the next.
    pub fn solve(&mut self, blocks: &Blocks, gamma: f64, x: &mut [f64]) {
        match self.size {
            1 => dispatch!(level(), simd => self.sweep::<_, 1, 1>(simd, blocks, gamma, x)),
            3 => dispatch!(level(), simd => self.sweep::<_, 3, 1>(simd, blocks, gamma, x)),
            4 => dispatch!(level(), simd => self.sweep::<_, 4, 1>(simd, blocks, gamma, x)),
            6 => dispatch!(level(), simd => self.sweep::<_, 6, 1>(simd, blocks, gamma, x)),
            9 => dispatch!(level(), simd => self.sweep::<_, 9, 2>(simd, blocks, gamma, x)),
            _ => dispatch!(level(), simd => self.sweep::<_, 15, 2>(simd, blocks, gamma, x)),
        }
    }

    /// A row of `N` unknowns and its right side takes `W` blocks.
    #[inline(always)]
    fn sweep<S: Simd, const N: usize, const W: usize>(
        &mut self,
        simd: S,
        [own, inner, outer]: &Blocks,
        gamma: f64,
        x: &mut [f64],
    ) {
        let stride = x.len() / N;
        let carried = self.carried.as_chunks_mut::<W>().0.as_chunks_mut::<N>().0;
        let at = |blocks: &[f64], i: usize, row: usize, k: usize| {
            gamma * blocks[(k * N + row) * stride + i]
        };
        let mut pivot = [[Block::default(); W]; N];
        for i in 0..self.count {
            // By rows: pivot · x_i = next · x_(i+1) + right. Column N of `pivot` is unused.
            let (done, ahead) = carried.split_at_mut(i);
            let next = &mut ahead[0];
            for row in 0..N {
                let mut right = x[row * stride + i];
                for k in 0..N {
                    *entry_mut(&mut pivot[row], k) = f64::from(row == k) - at(own, i, row, k);
                    *entry_mut(&mut next[row], k) =
                        if i + 1 < self.count { at(inner, i + 1, row, k) } else { 0.0 };
                    right += done
                        .last()
                        .map_or(0.0, |before| at(outer, i - 1, row, k) * entry(&before[k], N));
                }
                (*entry_mut(&mut pivot[row], N), *entry_mut(&mut next[row], N)) = (0.0, right);
            }
            if let Some(before) = done.last() {
                for row in 0..N {
                    for k in 0..N {
                        add_scaled(simd, &mut pivot[row], -at(outer, i - 1, row, k), &before[k]);
                    }
                }
            }
            eliminate(simd, &mut pivot, next);
        }
        let mut solved = [0.0; N];
        for (i, rows) in carried.iter().enumerate().rev() {
            let outside = solved;
            for row in 0..N {
                solved[row] = (0..N)
                    .fold(entry(&rows[row], N), |sum, k| sum + entry(&rows[row], k) * outside[k]);
                x[row * stride + i] = solved[row];
            }
        }
    }
}

#[inline(always)]
fn add_scaled<S: Simd, const W: usize>(simd: S, y: &mut [Block; W], factor: f64, x: &[Block; W]) {
    for w in 0..W {
        Lanes::load(simd, &x[w]).add_product_to(Lanes::splat(simd, factor), &mut y[w]);
    }
}

/// `right` ← `matrix`⁻¹ `right`, by Gauss–Jordan elimination with partial pivoting.
#[inline(always)]
fn eliminate<S: Simd, const N: usize, const W: usize>(
    simd: S,
    matrix: &mut [[Block; W]; N],
    right: &mut [[Block; W]; N],
) {
    for k in 0..N {
        let size = |row: usize| entry(&matrix[row], k).abs();
        let best = (k..N).fold(k, |best, row| if size(row) > size(best) { row } else { best });
        if best != k {
            matrix.swap(k, best);
            right.swap(k, best);
        }
        let scale = entry(&matrix[k], k).recip();
        let mut unit = [Block::default(); W];
        let mut ahead = [Block::default(); W];
        add_scaled(simd, &mut unit, scale, &matrix[k]);
        add_scaled(simd, &mut ahead, scale, &right[k]);
        for row in 0..N {
            let factor = -entry(&matrix[row], k);
            add_scaled(simd, &mut matrix[row], factor, &unit);
            add_scaled(simd, &mut right[row], factor, &ahead);
        }
        (matrix[k], right[k]) = (unit, ahead);
    }
}
