//! Solvers for (I − γA) x = r.

use super::operator::Operator;
use crate::error::Attempt;
use crate::numerics::dense::add_scaled;
use crate::numerics::simd::level;
use fearless_simd::dispatch;
use nalgebra::{DMatrix, DMatrixViewMut};

/// Exact: the matrix is block tridiagonal over the nodes, with sparse blocks off the diagonal.
pub struct BlockFactors {
    gamma: f64,
    entries: Vec<[f64; 2]>,
    /// The inverses of the pivot blocks.
    inverses: Vec<DMatrix<f64>>,
}

/// Inverts in place by halves, so that nearly all the work is matrix products. It does not pivot,
/// which these matrices, the identity plus a dissipative part, do not need.
fn invert(mut matrix: DMatrixViewMut<f64>) {
    const SMALL: usize = 16;
    let size = matrix.nrows();
    if size <= SMALL {
        let mut columns = [[0.0; SMALL]; SMALL];
        (0..size).for_each(|j| columns[j][..size].copy_from_slice(matrix.column(j).as_slice()));
        dispatch!(level(), _ => for k in 0..size {
            let scale = std::mem::replace(&mut columns[k][k], 1.0).recip();
            columns[k].iter_mut().for_each(|entry| *entry *= scale);
            let pivot = columns[k];
            for j in (0..size).filter(|j| *j != k) {
                let factor = std::mem::take(&mut columns[j][k]);
                add_scaled(&mut columns[j], -factor, &pivot);
            }
        });
        return (0..size).for_each(|j| matrix.column_mut(j).copy_from_slice(&columns[j][..size]));
    }
    let half = (size / 2).next_multiple_of(8);
    let (mut left, mut right) = matrix.columns_range_pair_mut(..half, half..);
    let ((mut a, mut c), (mut b, mut d)) =
        (left.rows_range_pair_mut(..half, half..), right.rows_range_pair_mut(..half, half..));
    invert(a.as_view_mut());
    let (across, down) = (&a * &b, &c * &a);
    d.gemm(-1.0, &c, &across, 1.0);
    invert(d.as_view_mut());
    b.gemm(-1.0, &across, &d, 0.0);
    c.gemm(-1.0, &d, &down, 0.0);
    a.gemm(-1.0, &b, &down, 1.0);
}

impl BlockFactors {
    pub fn new(operator: &Operator, gamma: f64, proceed: &dyn Fn() -> bool) -> Attempt<Self> {
        let (angular, size) = (operator.angular, operator.angular.size());
        let mut factors = Self { gamma, entries: operator.entries.clone(), inverses: Vec::new() };
        let mut work = [DMatrix::zeros(size, size), DMatrix::zeros(size, size)];
        for i in 0..operator.nodes.len() {
            let mut block = DMatrix::zeros(size, size);
            if let Some(before) = factors.inverses.last() {
                // The Schur complement. S is symmetric, so a product from the left is a transposed one.
                factors.hop(operator, i, 0, size, before.as_slice(), work[0].as_mut_slice());
                let [product, transposed] = &mut work;
                product.transpose_to(transposed);
                factors.hop(
                    operator,
                    i - 1,
                    1,
                    size,
                    transposed.as_slice(),
                    product.as_mut_slice(),
                );
                product.transpose_to(&mut block);
                block.neg_mut();
            }
            let leaving = operator.flowing[i][0] + operator.flowing[i][1];
            for a in 0..size {
                block[(a, a)] += 1.0 + gamma * operator.decay(a, i);
                for (b, [stretch, turn]) in angular.row(a, &operator.entries) {
                    block[(a, *b)] += gamma * (leaving * stretch - turn);
                }
            }
            invert(block.as_view_mut());
            if !(block.trace().is_finite() && proceed()) {
                return Err("the implicit step is singular");
            }
            factors.inverses.push(block);
        }
        Ok(factors)
    }

    /// out = γ (rate of hopping from node `i` in `direction`) · x, on runs of `run` numbers.
    fn hop(
        &self,
        operator: &Operator,
        i: usize,
        direction: usize,

        run: usize,
        x: &[f64],
        out: &mut [f64],
    ) {
        let [resting, flowing] =
            [operator.resting[i], operator.flowing[i]].map(|rates| self.gamma * rates[direction]);
        let rows = |a: usize| operator.angular.row(a, &self.entries);
        if run == 1 {
            for (a, out) in out.iter_mut().enumerate() {
                *out = resting * x[a]
                    + flowing * rows(a).map(|(b, entry)| entry[0] * x[*b]).sum::<f64>();
            }
            return;
        }
        dispatch!(level(), _ => for (a, out) in out.chunks_exact_mut(run).enumerate() {
            out.iter_mut().zip(&x[a * run..]).for_each(|(out, x)| *out = resting * x);
            for (b, entry) in rows(a) {
                add_scaled(out, flowing * entry[0], &x[b * run..]);
            }
        });
    }

    pub fn solve(&self, operator: &Operator, right: &[f64]) -> Vec<f64> {
        let (size, count) = (operator.angular.size(), operator.nodes.len());
        let (mut x, mut source) = (vec![0.0; size * count], vec![0.0; size]);
        let add_solution = |i: usize, source: &[f64], out: &mut [f64]| {
            dispatch!(level(), _ => for (column, factor) in self.inverses[i].as_slice().chunks_exact(size).zip(source) {
                add_scaled(out, *factor, column);
            });
        };
        for i in 0..count {
            if i > 0 {
                self.hop(operator, i - 1, 1, 1, &x[(i - 1) * size..], &mut source);
            }
            (0..size).for_each(|a| source[a] += right[a * count + i]);
            add_solution(i, &source, &mut x[i * size..][..size]);
        }
        for i in (1..count).rev() {
            self.hop(operator, i, 0, 1, &x[i * size..], &mut source);
            add_solution(i - 1, &source, &mut x[(i - 1) * size..][..size]);
        }
        (0..size).flat_map(|a| x[a..].iter().step_by(size).copied()).collect()
    }
}

/// Approximate: without S and G each harmonic is tridiagonal on its own.
pub struct RestFactors {
    gamma: f64,
    inverse_pivots: Vec<f64>,
}

impl RestFactors {
    pub fn new(operator: &Operator, gamma: f64) -> Self {
        let (count, mut inverse_pivots) = (operator.nodes.len(), vec![0.0; operator.size()]);
        for i in 0..count {
            let returning =
                gamma * gamma * operator.resting[i][0] * operator.resting[i.saturating_sub(1)][1];
            for (a, pivots) in inverse_pivots.chunks_exact_mut(count).enumerate() {
                pivots[i] = (1.0 + gamma * operator.decay(a, i)
                    - returning * pivots[i.saturating_sub(1)])
                .recip();
            }
        }
        Self { gamma, inverse_pivots }
    }

    pub fn solve(&self, operator: &Operator, mut x: Vec<f64>) -> Vec<f64> {
        let count = operator.nodes.len();
        // Harmonics make the inner loop, as their recurrences are independent.
        for i in 0..count {
            let arriving = if i == 0 { 0.0 } else { self.gamma * operator.resting[i - 1][1] };
            for (x, pivots) in
                x.chunks_exact_mut(count).zip(self.inverse_pivots.chunks_exact(count))
            {
                x[i] = (x[i] + arriving * x[i.saturating_sub(1)]) * pivots[i];
            }
        }
        for i in (1..count).rev() {
            let arriving = self.gamma * operator.resting[i][0];
            for (x, pivots) in
                x.chunks_exact_mut(count).zip(self.inverse_pivots.chunks_exact(count))
            {
                x[i - 1] += arriving * pivots[i - 1] * x[i];
            }
        }
        x
    }
}
