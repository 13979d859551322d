//! Dense matrices whose columns are whole SIMD blocks.
//!
//! At the sizes of the kinetic solver, 50 to 500, a general library spends as long on packing and
//! on ragged edges as on arithmetic: faer 0.24 takes 1.7 to 6 times as long for an inverse of 32 to 512
//! rows, and 0.9 to 4.6 times as long for a product with a vector.

use super::simd::{Arithmetic, Block, LANES, Lanes};
use fearless_simd::Simd;

/// Entry `index` of a column.
#[inline(always)]
pub fn entry(column: &[Block], index: usize) -> f64 {
    column[index / LANES].0[index % LANES]
}

#[inline(always)]
pub fn entry_mut(column: &mut [Block], index: usize) -> &mut f64 {
    &mut column[index / LANES].0[index % LANES]
}

/// `values` as a column.
#[inline(always)]
pub fn blocks_of(values: &[f64]) -> impl Iterator<Item = Block> {
    let (whole, rest) = values.as_chunks();
    let last = (!rest.is_empty()).then(|| Block::gather(rest, |value| *value, 0.0));
    whole.iter().copied().map(Block).chain(last)
}

/// out += Σ factor · column over `terms`, for a `matrix` with columns as long as `out`.
#[inline(always)]
pub fn add_columns<S: Simd>(
    simd: S,
    matrix: &[Block],
    terms: impl Iterator<Item = (usize, f64)> + Clone,
    out: &mut [Block],
) {
    let height = out.len();
    let mut row = 0;
    while row < height {
        let matrix = &matrix[row..];
        let terms = terms.clone();
        let out = &mut out[row..];
        row += match out.len() {
            1 => add_strip::<S, 1>(simd, matrix, height, terms, out),
            2 => add_strip::<S, 2>(simd, matrix, height, terms, out),
            3 => add_strip::<S, 3>(simd, matrix, height, terms, out),
            4..8 => add_strip::<S, 4>(simd, matrix, height, terms, out),
            _ => add_strip::<S, 8>(simd, matrix, height, terms, out),
        };
    }
}

/// The same for the first `N` blocks, whose sums stay in registers. Returns `N`.
#[inline(always)]
fn add_strip<S: Simd, const N: usize>(
    simd: S,
    matrix: &[Block],
    height: usize,
    terms: impl Iterator<Item = (usize, f64)>,
    out: &mut [Block],
) -> usize {
    let mut sums = [Lanes::splat(simd, 0.0); N];
    for (column, factor) in terms {
        let strip = &matrix[column * height..][..N];
        let factor = Lanes::splat(simd, factor);
        for k in 0..N {
            sums[k] = Lanes::load(simd, &strip[k]).mul_add(factor, sums[k]);
        }
    }
    for k in 0..N {
        sums[k].add_to(&mut out[k]);
    }
    N
}

/// Inverts a square matrix of `height` blocks by Gauss–Jordan elimination, eight columns at a time.
/// It does not pivot, which the identity plus a dissipative part does not need.
#[inline(always)]
pub fn invert<S: Simd>(simd: S, matrix: &mut [Block], height: usize) {
    let mut panel = vec![[Block::default(); LANES]; height];
    for pivot in 0..height {
        for (n, block) in matrix[pivot * LANES * height..][..LANES * height].iter().enumerate() {
            panel[n % height][n / height] = *block;
        }
        let inverse = small_inverse(simd, &panel[pivot]);
        for (row, blocks) in panel.iter_mut().enumerate() {
            let before = *blocks;
            for k in 0..LANES {
                let product = -times(simd, &before, &inverse[k], Lanes::splat(simd, 0.0));
                blocks[k] = if row == pivot { inverse[k] } else { product.block() };
                matrix[(pivot * LANES + k) * height + row] = blocks[k];
            }
        }
        for (index, pair) in matrix.chunks_exact_mut(2 * height).enumerate() {
            if 2 * index / LANES == pivot {
                continue;
            }
            let (left, right) = pair.split_at_mut(height);
            let factors = [std::mem::take(&mut left[pivot]), std::mem::take(&mut right[pivot])];
            for ((left, right), blocks) in left.iter_mut().zip(right).zip(&panel) {
                (*left, *right) = (
                    times(simd, blocks, &factors[0], Lanes::load(simd, left)).block(),
                    times(simd, blocks, &factors[1], Lanes::load(simd, right)).block(),
                );
            }
        }
    }
}

/// `sum` + `columns` · `x`.
#[inline(always)]
fn times<S: Simd>(simd: S, columns: &[Block; LANES], x: &Block, mut sum: Lanes<S>) -> Lanes<S> {
    for k in 0..LANES {
        sum = Lanes::load(simd, &columns[k]).mul_add(Lanes::splat(simd, x.0[k]), sum);
    }
    sum
}

#[inline(always)]
fn small_inverse<S: Simd>(simd: S, columns: &[Block; LANES]) -> [Block; LANES] {
    let mut columns = *columns;
    for k in 0..LANES {
        let scale = std::mem::replace(&mut columns[k].0[k], 1.0).recip();
        let unit = Lanes::load(simd, &columns[k]) * scale;
        for column in &mut columns {
            let factor = std::mem::take(&mut column.0[k]);
            (unit * -factor).add_to(column);
        }
        columns[k] = unit.block();
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::{dispatch, level};

    #[test]
    fn the_inverse_undoes_the_matrix() {
        for height in [1, 3, 15] {
            let size = height * LANES;
            let mut random = fastrand::Rng::with_seed(1);
            let mut matrix = vec![Block::default(); size * height];
            for (j, column) in matrix.chunks_exact_mut(height).enumerate() {
                (0..size).for_each(|i| *entry_mut(column, i) = random.f64() - 0.5);
                *entry_mut(column, j) += (size as f64).sqrt();
            }
            let mut inverse = matrix.clone();
            dispatch!(level(), simd => invert(simd, &mut inverse, height));
            for (j, column) in matrix.chunks_exact(height).enumerate() {
                let mut unit = vec![Block::default(); height];
                let terms = (0..size).map(|i| (i, entry(column, i)));
                dispatch!(level(), simd => add_columns(simd, &inverse, terms, &mut unit));
                assert!((0..size).all(|i| (entry(&unit, i) - f64::from(i == j)).abs() < 1e-13));
            }
        }
    }
}
