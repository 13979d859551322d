//! One implicit stage for a conformation tensor: A·c + c·Aᵀ = R, with A = a I − K and a = ½ + w f(tr c).
//!
//! With the invariants I₁, I₂, I₃ of A, its adjugate J and B = I₁ I − A,
//!
//! ```text
//! 2 (I₁I₂ − I₃) c = (I₁/I₃) J·R·Jᵀ + B·R·Bᵀ + I₂ R − J·R − R·Jᵀ
//! ```
//!
//! so tr c is a rational function of a, and the nonlinear equation is a scalar one. It has one
//! root at which A is stable, and there c is positive definite with tr c < b if R is positive.

use crate::Polymer;
use crate::numerics::dual::Dual;
use crate::numerics::simd::{Arithmetic, Real};
use crate::tensor::{Sym, column, dot, symmetric, symmetric_product};

pub type Matrix<T> = [[T; 3]; 3];

#[inline(always)]
fn cofactor<T: Real>(a: &Matrix<T>, i: usize, j: usize) -> T {
    let (r, s, p, q) = ((i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3);
    a[r][p].mul_add(a[s][q], -(a[r][q] * a[s][p]))
}

/// Written out, since a loop over the entries is not unrolled.
#[inline(always)]
fn adjugate<T: Real>(a: &Matrix<T>) -> Matrix<T> {
    [
        [cofactor(a, 0, 0), cofactor(a, 1, 0), cofactor(a, 2, 0)],
        [cofactor(a, 0, 1), cofactor(a, 1, 1), cofactor(a, 2, 1)],
        [cofactor(a, 0, 2), cofactor(a, 1, 2), cofactor(a, 2, 2)],
    ]
}

/// The smaller of the two, or NaN if the second is.
#[inline(always)]
pub fn least<T: Real>(a: T, b: T) -> T {
    T::select(a.below(b), a, b)
}

/// Positive if `c` is positive definite.
#[inline(always)]
pub fn definiteness<T: Real>(c: &Sym<T>) -> T {
    let minor = c.diag[0] * c.diag[1] - c.off[2] * c.off[2];
    let (u, v) =
        (c.diag[0] * c.off[0] - c.off[2] * c.off[1], c.diag[0] * c.diag[2] - c.off[1] * c.off[1]);
    least(least(c.diag[0], minor), minor * v - u * u)
}

/// K, with what every stage needs of it.
pub struct Stage<T> {
    k: Matrix<T>,
    adjugate: Matrix<T>,
    invariants: [T; 3],
}

impl<T: Real> Stage<T> {
    #[inline(always)]
    pub fn new(k: Matrix<T>) -> Self {
        let adjugate = adjugate(&k);
        let invariants = [
            k[0][0] + k[1][1] + k[2][2],
            adjugate[0][0] + adjugate[1][1] + adjugate[2][2],
            dot(&k[0], &column(&adjugate, 0)),
        ];
        Self { k, adjugate, invariants }
    }

    #[inline(always)]
    fn invariants<U: Arithmetic>(a: U, [first, second, third]: [U; 3]) -> [U; 3] {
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
    fn shape(&self, a: T, right: &Sym<T>) -> Sym<T> {
        let [first, second, third] = Self::invariants(a, self.invariants);
        let (mut j, mut b, shift) = (self.adjugate, self.k, a - self.invariants[0]);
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

    /// c with a = ½ + `weight` f, by Newton's method on r = √(tr c/b), kept within a bracket.
    #[inline(never)]
    pub fn solve_finite(&self, polymer: &Polymer, weight: T, right: &Sym<T>, mut r: T) -> Sym<T> {
        weight.apart(
            #[inline(always)]
            || {
                let (k, j, zero) = (&self.k, &self.adjugate, r.constant(0.0));
                let (mut kk, mut kj, mut jj) = (zero, zero, zero);
                for i in 0..3 {
                    let (with_k, with_j) = (right.apply(&k[i]), right.apply(&j[i]));
                    (kk, kj, jj) = (
                        kk + dot(&k[i], &with_k),
                        kj + dot(&j[i], &with_k),
                        jj + dot(&j[i], &with_j),
                    );
                }
                let (plain, k1, j1) = (
                    fixed(right.trace()),
                    fixed(self.stretching(right)),
                    fixed(right.contract(&symmetric(j))),
                );
                let invariants = [
                    fixed(self.invariants[0]),
                    fixed(self.invariants[1]),
                    fixed(self.invariants[2]),
                ];
                let (mut low, mut high) = (zero, zero + 1.0);
                for iteration in 0.. {
                    let x = Dual::variable(r);
                    let a = polymer.spring().stiffness(x, -x + 1.0) * fixed(weight) + 0.5;
                    let [first, second, third] = Self::invariants(a, invariants);
                    let (shift, routh) = (a - invariants[0], first * second - third);
                    let (p, q) = (a * shift, a + shift);
                    let with_j = p * plain + a * k1 + j1;
                    let outer = p * (with_j + a * k1 + j1)
                        + a * (a * fixed(kk) + fixed(kj) * 2.0)
                        + fixed(jj);
                    let inner =
                        q * (q * plain + k1 * 2.0) + fixed(kk) + second * plain - with_j * 2.0;
                    // b r²/tr c − 1, which rises through its root and has no pole where A turns unstable.
                    let (above, below) = (
                        x * x * routh * third * (2.0 * polymer.b()),
                        first * outer + third * inner,
                    );
                    // Its value and slope, times the square of the denominator.
                    let excess = Dual {
                        value: (above.value - below.value) * below.value,
                        slope: above.slope * below.value - above.value * below.slope,
                    };
                    let is_stable = zero.below(least(least(first.value, third.value), routh.value));
                    let is_short = T::select(is_stable, excess.value, zero - 1.0).below(zero);
                    (low, high) = (T::select(is_short, r, low), T::select(is_short, high, r));
                    let step = T::select(is_stable, excess.value / excess.slope, zero + 2.0);
                    let (next, room) = (r - step, least(r, -r + 1.0));
                    let is_outside = (least(next - low, high - next) + 1e-15).below(zero);
                    // The error left is the square of this, 1e-10 in each step.
                    let is_done = step.abs().below(room * 1e-5 + 1e-15);
                    r = T::select(
                        is_done,
                        next,
                        T::select(
                            is_outside,
                            (low + high) * 0.5,
                            T::select(next.below(high), next, (low + high) * 0.5),
                        ),
                    );
                    if !T::any(zero.below(T::select(is_done, zero, zero + 1.0))) || iteration == 80
                    {
                        break;
                    }
                }
                // Near full stretch tr c is far more sensitive to a than r is.
                let c = self.shape(polymer.spring().stiffness(r, -r + 1.0) * weight + 0.5, right);
                c.times(r * r * polymer.b() / c.trace())
            },
        )
    }
}

#[inline(always)]
fn fixed<T: Real>(value: T) -> Dual<T> {
    Dual { value, slope: value.constant(0.0) }
}
