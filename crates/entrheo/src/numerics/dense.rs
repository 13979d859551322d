//! Small dense systems, factorised in buffers that are reused: a time step allocates nothing.
//! Matrices are square and stored by rows.

use super::simd::LANES;

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A dot product in eight running sums, which the compiler can vectorise.
#[inline(always)]
pub fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks::<LANES>();
    let (b, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + dot(a_rest, b_rest)
}

/// A sum in the same way.
#[inline(always)]
pub fn long_sum(a: &[f64]) -> f64 {
    let (a, rest) = a.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    a.iter().for_each(|a| add_scaled(&mut sums, 1.0, a));
    sums.iter().chain(rest).sum()
}

/// y += factor · x.
#[inline(always)]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

/// out = matrix · x.
pub fn multiply(matrix: &[f64], x: &[f64], out: &mut [f64]) {
    for (row, out) in matrix.chunks_exact(x.len()).zip(out) {
        *out = dot(row, x);
    }
}

/// A = L Lᵀ.
#[derive(Clone)]
pub struct Cholesky {
    size: usize,
    /// L, with the reciprocals of its diagonal.
    lower: Vec<f64>,
}

impl Cholesky {
    pub fn new(size: usize) -> Self {
        Self { size, lower: vec![0.0; size * size] }
    }

    /// False if the matrix is not positive definite to working precision.
    #[must_use]
    pub fn factorise(&mut self, matrix: &[f64]) -> bool {
        let n = self.size;
        let lower = &mut self.lower;
        for i in 0..n {
            for j in 0..i {
                let known = dot(&lower[i * n..][..j], &lower[j * n..][..j]);
                lower[i * n + j] = (matrix[i * n + j] - known) * lower[j * n + j];
            }
            let pivot = matrix[i * n + i] - dot(&lower[i * n..][..i], &lower[i * n..][..i]);
            if !(pivot.is_finite() && pivot > 1e-14 * matrix[i * n + i].abs()) {
                return false;
            }
            lower[i * n + i] = pivot.sqrt().recip();
        }
        true
    }

    /// x ← L⁻¹ x.
    pub fn whiten(&self, x: &mut [f64]) {
        for (i, row) in self.lower.chunks_exact(self.size).enumerate() {
            x[i] = (x[i] - dot(&row[..i], x)) * row[i];
        }
    }

    /// x ← A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        self.whiten(x);
        for (i, row) in self.lower.chunks_exact(self.size).enumerate().rev() {
            x[i] *= row[i];
            let solved = x[i];
            add_scaled(&mut x[..i], -solved, row);
        }
    }
}

/// P A = L U with partial pivoting.
#[derive(Clone)]
pub struct Lu {
    /// Write A here, then call [`Self::factorise`].
    pub matrix: Vec<f64>,
    pivots: Vec<usize>,
}

impl Lu {
    pub fn new(size: usize) -> Self {
        Self { matrix: vec![0.0; size * size], pivots: vec![0; size] }
    }

    /// False if the matrix is singular or not finite.
    #[must_use]
    pub fn factorise(&mut self) -> bool {
        let n = self.pivots.len();
        for k in 0..n {
            let size = |row: usize| self.matrix[row * n + k].abs();
            let pivot = (k..n).fold(k, |best, row| if size(row) > size(best) { row } else { best });
            self.pivots[k] = pivot;
            if pivot != k {
                let (upper, lower) = self.matrix.split_at_mut(pivot * n);
                upper[k * n..][..n].swap_with_slice(&mut lower[..n]);
            }
            let (row, below) = self.matrix[k * n..].split_at_mut(n);
            if !row[k].is_normal() {
                return false;
            }
            row[k] = row[k].recip();
            for other in below.chunks_exact_mut(n) {
                other[k] *= row[k];
                let factor = other[k];
                add_scaled(&mut other[k + 1..], -factor, &row[k + 1..]);
            }
        }
        true
    }

    /// x ← A⁻¹ x.
    pub fn solve(&self, x: &mut [f64]) {
        let rows = self.matrix.chunks_exact(self.pivots.len()).enumerate();
        for (i, row) in rows.clone() {
            x.swap(i, self.pivots[i]);
            x[i] -= dot(&row[..i], x);
        }
        for (i, row) in rows.rev() {
            x[i] = (x[i] - dot(&row[i + 1..], &x[i + 1..])) * row[i];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_factorisations_invert_a_product() {
        let matrix = [1.0, 2.0, 0.5, 2.0, 9.0, -1.0, 0.5, -1.0, 3.0];
        let x = [0.3, -2.0, 1.5];
        let mut first = [0.0; 3];
        let mut cholesky = Cholesky::new(3);
        let mut lu = Lu::new(3);
        multiply(&matrix, &x, &mut first);
        let mut second = first;
        lu.matrix.copy_from_slice(&matrix);
        assert!(cholesky.factorise(&matrix) && lu.factorise());
        cholesky.solve(&mut first);
        lu.solve(&mut second);
        assert!((0..3).all(|i| (first[i] - x[i]).abs() + (second[i] - x[i]).abs() < 1e-13));
        assert!(!cholesky.factorise(&matrix.map(|entry| -entry)));
    }
}
