//! Variables that span the same space as QQ (Q²)^k, but keep C well conditioned.
//!
//! With s = Q² and polynomials P_k orthonormal over a recent distribution of s, they are P_(k+1)(s)
//! and Q_iQ_j P_k(s) for ij ≠ 00, in the principal frame of the conformation. Leaving out the
//! stretched direction 00 matters: in strong flow Q₀² is all but equal to s.

use super::MAX_ORDER;
use crate::numerics::dense::{add_scaled, dot};
use crate::numerics::simd::Arithmetic;
use crate::numerics::tensor::{self, Sym, Tensor};

/// Degrees 0 to order + 1: the defect needs one more than the variables do.
pub const DEGREES: usize = MAX_ORDER + 2;

/// Coefficients of P_0, P_1, …
type Series = [f64; DEGREES];

/// s P_k = up_k P_(k+1) + level_k P_k + down_k P_(k−1), with P_0 = 1.
#[derive(Clone, Copy)]
pub struct Recurrence {
    pub up: Series,
    level: Series,
    down: Series,
}

impl Recurrence {
    pub const MONOMIALS: Self =
        Self { up: [1.0; DEGREES], level: [0.0; DEGREES], down: [0.0; DEGREES] };

    /// Stieltjes' procedure on pairs of s and weight, up to `degree`.
    pub fn orthonormal(degree: usize, nodes: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let total: f64 = nodes.clone().map(|node| node.1).sum();
        let mut out = Self::MONOMIALS;
        for k in 0..degree {
            let mean = |out: &Self, top: usize, factor: fn(f64) -> f64| {
                nodes
                    .clone()
                    .map(|(s, weight)| weight * factor(s) * out.values(s, top).0[top].powi(2))
                    .sum::<f64>()
                    / total
            };
            out.level[k] = mean(&out, k, |s| s);
            out.up[k] = mean(&out, k + 1, |_| 1.0).sqrt();
            out.down[k + 1] = out.up[k];
        }
        out
    }

    /// P_k(s) and dP_k/ds up to `degree`.
    #[inline(always)]
    pub fn values<T: Arithmetic>(&self, s: T, degree: usize) -> ([T; DEGREES], [T; DEGREES]) {
        let (mut values, mut slopes) = ([s.constant(1.0); DEGREES], [s.constant(0.0); DEGREES]);
        for k in 0..degree {
            let shifted = s - self.level[k];
            let before = k.saturating_sub(1);
            let scale = self.up[k].recip();
            values[k + 1] = (shifted * values[k] - values[before] * self.down[k]) * scale;
            slopes[k + 1] =
                (shifted.mul_add(slopes[k], values[k]) - slopes[before] * self.down[k]) * scale;
        }
        (values, slopes)
    }

    fn times_s(&self, series: &Series) -> Series {
        let mut out = [0.0; DEGREES];
        for k in 0..DEGREES - 1 {
            out[k + 1] += self.up[k] * series[k];
            out[k] += self.level[k] * series[k];
            out[k.saturating_sub(1)] += self.down[k] * series[k];
        }
        out
    }
}

/// The function Σ scalars_k P_k(s) + Σ Q·tensors_k·Q P_k(s).
#[derive(Clone, Copy, Default)]
pub struct Expansion {
    pub scalars: Series,
    pub tensors: [Sym; MAX_ORDER],
}

/// Variable `pair`·order + k has degree k and the axes `pairs[pair]`; pair 0 is the scalar one.
#[derive(Clone, Copy)]
pub struct Basis {
    pub order: usize,
    pub radial: Recurrence,
    /// The axes, as rows.
    pub frame: Tensor,
    pairs: [(usize, usize); 6],
    pair_count: usize,
}

impl Basis {
    /// Pairs of axes that `coupling` keeps apart in the laboratory are left out.
    pub fn new(
        order: usize,
        radial: Recurrence,
        frame: Tensor,
        dimensions: usize,
        coupling: &[[bool; 3]; 3],
    ) -> Self {
        let mut basis = Self { order, radial, frame, pairs: [(0, 0); 6], pair_count: 1 };
        for (i, j) in [(1, 1), (2, 2), (0, 1), (0, 2), (1, 2)] {
            let coupled =
                (0..9).any(|n| coupling[n / 3][n % 3] && frame[i][n / 3] * frame[j][n % 3] != 0.0);
            if dimensions == 3 && coupled {
                basis.pairs[basis.pair_count] = (i, j);
                basis.pair_count += 1;
            }
        }
        basis
    }

    /// Monomials in the laboratory frame.
    pub fn plain(order: usize, dimensions: usize, coupling: &[[bool; 3]; 3]) -> Self {
        Self::new(order, Recurrence::MONOMIALS, tensor::IDENTITY, dimensions, coupling)
    }

    pub fn pairs(&self) -> &[(usize, usize)] {
        &self.pairs[..self.pair_count]
    }

    pub fn size(&self) -> usize {
        self.pair_count * self.order
    }

    /// The function `coefficients`·m.
    pub fn expand(&self, coefficients: &[f64]) -> Expansion {
        let mut out = Expansion::default();
        out.scalars[1..=self.order].copy_from_slice(&coefficients[..self.order]);
        for (&(i, j), series) in
            self.pairs().iter().zip(coefficients.chunks_exact(self.order)).skip(1)
        {
            for (tensor, &value) in out.tensors.iter_mut().zip(series) {
                if i == j { tensor.diag[i] = value } else { tensor.off[3 - i - j] = 0.5 * value }
            }
        }
        out
    }

    /// The inverse of [`Self::expand`]. Returns the constant that is left over.
    pub fn collect(&self, function: &Expansion, coefficients: &mut [f64]) -> f64 {
        let along: Series =
            std::array::from_fn(|k| function.tensors.get(k).map_or(0.0, |tensor| tensor.diag[0]));
        let mut scalars = self.radial.times_s(&along);
        add_scaled(&mut scalars, 1.0, &function.scalars);
        coefficients[..self.order].copy_from_slice(&scalars[1..=self.order]);
        for (&(i, j), series) in
            self.pairs().iter().zip(coefficients.chunks_exact_mut(self.order)).skip(1)
        {
            for (tensor, value) in function.tensors.iter().zip(series) {
                *value =
                    if i == j { tensor.diag[i] - tensor.diag[0] } else { 2.0 * tensor.at(i, j) };
            }
        }
        scalars[0]
    }

    /// ⟨QQ⟩ in this frame.
    pub fn conformation(&self, means: &[f64]) -> Sym {
        let mut out = Sym::default();
        for (&(i, j), series) in self.pairs().iter().zip(means.chunks_exact(self.order)).skip(1) {
            *(if i == j { &mut out.diag[i] } else { &mut out.off[3 - i - j] }) = series[0];
        }
        out.diag[0] =
            self.radial.level[0] + self.radial.up[0] * means[0] - out.diag[1] - out.diag[2];
        out
    }

    /// Rewrites states, the moments and then the multipliers, for the basis `new`.
    pub fn carry(&self, new: &Self, states: &mut [Vec<f64>]) {
        const MOST: usize = 6 * MAX_ORDER;
        let size = self.size();
        let forward = Change::new(self, new);
        let back = Change::new(new, self);
        let (mut rows, mut constants) = ([[0.0; MOST]; MOST], [0.0; MOST]);
        for k in 0..size {
            rows[k][k] = 1.0;
            constants[k] = self.collect(&back.apply(&new.expand(&rows[k])), &mut rows[k]);
        }
        for state in states {
            let (moments, multipliers) = state.split_at_mut(size);
            let carried: [f64; MOST] =
                std::array::from_fn(|k| constants[k] + dot(&rows[k], moments));
            moments.copy_from_slice(&carried[..size]);
            new.collect(&forward.apply(&self.expand(multipliers)), multipliers);
        }
    }
}

/// Writes a function given in one basis in the polynomials and the frame of another.
pub struct Change {
    order: usize,
    polynomials: [Series; DEGREES],
    rotation: Tensor,
}

impl Change {
    pub fn new(from: &Basis, to: &Basis) -> Self {
        let mut polynomials = [[0.0; DEGREES]; DEGREES];
        polynomials[0][0] = 1.0;
        for k in 0..from.order {
            let mut next = to.radial.times_s(&polynomials[k]);
            add_scaled(&mut next, -from.radial.level[k], &polynomials[k]);
            add_scaled(&mut next, -from.radial.down[k], &polynomials[k.saturating_sub(1)]);
            polynomials[k + 1] = next.map(|coefficient| coefficient / from.radial.up[k]);
        }
        Self {
            order: from.order,
            polynomials,
            rotation: tensor::product(&to.frame, &tensor::transposed(&from.frame)),
        }
    }

    pub fn apply(&self, function: &Expansion) -> Expansion {
        let mut out = Expansion::default();
        for k in 0..=self.order {
            add_scaled(&mut out.scalars, function.scalars[k], &self.polynomials[k]);
        }
        for k in 0..self.order {
            let rotated = function.tensors[k].in_frame(&self.rotation);
            for j in 0..=k {
                out.tensors[j] = out.tensors[j].plus(self.polynomials[k][j], &rotated);
            }
        }
        out
    }
}
