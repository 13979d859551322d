//! The 3×3 Lyapunov equation A·c + c·Aᵀ = R with A = a I − K, in closed form.
//!
//! With the invariants I₁, I₂, I₃ of A, its adjugate J and B = I₁ I − A, Cayley and Hamilton give
//!
//! ```text
//! 2 (I₁I₂ − I₃) c = (I₁/I₃) J·R·Jᵀ + B·R·Bᵀ + I₂ R − J·R − R·Jᵀ
//! ```

use super::simd::{Arithmetic, Real, least};
use super::tensor::{self, Sym, Tensor, column, dot, symmetric, symmetric_product};

#[inline(always)]
fn cofactor<T: Real>(a: &Tensor<T>, i: usize, j: usize) -> T {
    let (r, s, p, q) = ((i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3);
    a[r][p].mul_add(a[s][q], -(a[r][q] * a[s][p]))
}

/// Written out, since a loop over the entries is not unrolled.
#[inline(always)]
fn adjugate<T: Real>(a: &Tensor<T>) -> Tensor<T> {
    [
        [cofactor(a, 0, 0), cofactor(a, 1, 0), cofactor(a, 2, 0)],
        [cofactor(a, 0, 1), cofactor(a, 1, 1), cofactor(a, 2, 1)],
        [cofactor(a, 0, 2), cofactor(a, 1, 2), cofactor(a, 2, 2)],
    ]
}

/// K, with its adjugate and invariants, which serve every a.
pub struct Lyapunov<T> {
    pub k: Tensor<T>,
    pub adjugate: Tensor<T>,
    pub invariants: [T; 3],
}

impl<T: Real> Lyapunov<T> {
    #[inline(always)]
    pub fn new(k: Tensor<T>) -> Self {
        let adjugate = adjugate(&k);
        let invariants = [
            k[0][0] + k[1][1] + k[2][2],
            adjugate[0][0] + adjugate[1][1] + adjugate[2][2],
            dot(&k[0], &column(&adjugate, 0)),
        ];
        Self { k, adjugate, invariants }
    }

    /// Those of A, from those of K.
    #[inline(always)]
    pub fn invariants<U: Arithmetic>(a: U, [first, second, third]: [U; 3]) -> [U; 3] {
        [
            a * 3.0 - first,
            (a * 3.0 - first * 2.0) * a + second,
            ((a - first) * a + second) * a - third,
        ]
    }

    /// K : c.
    #[inline(always)]
    pub fn stretching(&self, c: &Sym<T>) -> T {
        c.contract(&symmetric(&self.k))
    }

    /// Positive if A is stable, by Routh and Hurwitz.
    #[inline(always)]
    pub fn stability(&self, a: T) -> T {
        let [first, second, third] = Self::invariants(a, self.invariants);
        least(least(first, third), first * second - third)
    }

    /// c for a given a.
    #[inline(always)]
    pub fn solve(&self, a: T, right: &Sym<T>) -> Sym<T> {
        let [first, second, third] = Self::invariants(a, self.invariants);
        self.shape(a, right).times(((first * second - third) * third * 2.0).recip())
    }

    /// The same, times 2 I₃ (I₁I₂ − I₃).
    #[inline(always)]
    pub fn shape(&self, a: T, right: &Sym<T>) -> Sym<T> {
        let [first, second, third] = Self::invariants(a, self.invariants);
        let mut j = self.adjugate;
        let mut b = self.k;
        let shift = a - self.invariants[0];
        for i in 0..3 {
            for n in 0..3 {
                j[i][n] = a.mul_add(self.k[i][n], j[i][n]);
            }
            (j[i][i], b[i][i]) = (a.mul_add(shift, j[i][i]), b[i][i] + a + shift);
        }
        let mixed = symmetric_product(right, &[column(&j, 0), column(&j, 1), column(&j, 2)]);
        right
            .in_frame(&b)
            .plus(second, right)
            .plus(a.constant(-2.0), &mixed)
            .times(third)
            .plus(first, &right.in_frame(&j))
    }
}

impl Lyapunov<f64> {
    /// c for an R that need not be symmetric. The axial vectors of the antisymmetric parts obey
    /// Bᵀ·w = r, and det B = I₁I₂ − I₃.
    pub fn solve_general(&self, a: f64, right: &Tensor) -> Tensor {
        let [first, second, third] = Self::invariants(a, self.invariants);
        let inverse =
            adjugate(&tensor::build(|i, j| self.k[j][i] + f64::from(i == j) * (first - a)));
        let pairs = [(1, 2), (2, 0), (0, 1)];
        let axial = pairs.map(|(i, j)| 0.5 * (right[i][j] - right[j][i]));
        let mut solved = self.solve(a, &Sym::of(right)).tensor();
        for (row, (i, j)) in inverse.iter().zip(pairs) {
            let entry = dot(row, &axial) / (first * second - third);
            solved[i][j] += entry;
            solved[j][i] -= entry;
        }
        solved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_satisfies_the_equation() {
        let mut random = fastrand::Rng::with_seed(1);
        for shift in [2.0, 5.0, 1e3] {
            let [k, right]: [Tensor; 2] =
                [(); 2].map(|()| [(); 3].map(|()| [(); 3].map(|()| random.f64() - 0.5)));
            let a = tensor::build(|i, j| shift * f64::from(i == j) - k[i][j]);
            let c = Lyapunov::new(k).solve_general(shift, &right);
            let halves = [tensor::product(&a, &c), tensor::product(&c, &tensor::transposed(&a))];
            let residual = tensor::build(|i, j| halves[0][i][j] + halves[1][i][j] - right[i][j]);
            assert!(tensor::largest(&residual) < 1e-13, "{residual:?}");
        }
    }

    #[test]
    fn stability_ends_at_the_largest_real_part_of_an_eigenvalue() {
        // The eigenvalues are 0.3 ± 2i and −0.6; then 0.3, 0.1 and −0.4.
        let spiral = [[0.3, 2.0, 0.0], [-2.0, 0.3, 0.0], [1.0, 1.0, -0.6]];
        let triangular = [[0.1, 7.0, 1.0], [0.0, 0.3, 5.0], [0.0, 0.0, -0.4]];
        for equation in [spiral, triangular].map(Lyapunov::new) {
            assert!(equation.stability(0.301) > 0.0);
            assert!([0.299, 0.05, -1.0].iter().all(|a| equation.stability(*a) < 0.0));
        }
    }
}
