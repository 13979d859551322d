//! Moments of the Bingham distribution, exp(−p u₁² − q u₂²) on the unit sphere, with p, q ≥ 0.
//!
//! The Laplace transform in the squared radius turns the sphere into a Gaussian integral:
//!
//! ```text
//! ∮ u₁^2j u₂^2k exp(−p u₁² − q u₂²) dΩ ∝ (½)_j (½)_k ℒ⁻¹[s^(−½) (s+p)^(−½−j) (s+q)^(−½−k)](1)
//! ```
//!
//! All singularities lie on the negative real axis, so one short contour rule inverts it with the
//! same relative accuracy from isotropy to full alignment, with no table and no branch.
//! Moments along the dominant axis 0 follow from |u| = 1 without cancellation.

use super::simd::Real;
use super::tensor::{OTHERS, Sym, dot};

/// Re s, Im s, Re w, Im w of Σ Re[w F(s)], from `tools/fit_bingham_rule.py`. The relative error
/// is below 3e-11 up to the fourth moments and 3e-10 for the sixth.
const RULE: [[f64; 4]; 7] = [
    [5.610027291219467, 1.1821316494582799, 31.98545195656589, 80.31823839388124],
    [5.066078844592444, 3.553900687712096, -46.254033647826205, -21.731052396234926],
    [3.949503649324432, 5.949980771339086, 16.582370729983783, -5.017244627808094],
    [2.194932232946133, 8.392859304550859, -1.747302287910797, 2.628286883491696],
    [-0.3242570472765342, 10.917320879493227, -0.006430209176865924, -0.274034910041827],
    [-3.8685462978706764, 13.589408110424113, 0.004167452643483352, 0.007906202820058226],
    [-9.124547127934218, 16.588270046124237, -3.441073470245751e-05, -4.844461995640265e-05],
];

/// Γ(3/2): the inverse transform at p = q = 0 is its reciprocal.
const GAMMA_THREE_HALVES: f64 = 0.886_226_925_452_758;

/// The moments of u in the frame of the distribution's axes.
#[derive(Clone, Copy)]
pub struct Moments<T> {
    /// The mean of the exponential over the sphere.
    pub normaliser: T,
    /// ⟨u_i²⟩.
    pub second: [T; 3],
    /// ⟨u_i² u_j²⟩.
    pub fourth: Sym<T>,
    /// ⟨u_i² u_j² u_k²⟩, indexed by i.
    sixth: [Sym<T>; 3],
}

#[inline(always)]
fn times<T: Real>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0].mul_add(b[0], -(a[1] * b[1])), a[0].mul_add(b[1], a[1] * b[0])]
}

#[inline(always)]
fn add_real_part<T: Real>(sum: T, a: [T; 2], b: [T; 2]) -> T {
    (-a[1]).mul_add(b[1], a[0].mul_add(b[0], sum))
}

/// One term of the rule, w/√((s+p)(s+q)), with 1/(s+p) and 1/(s+q).
#[inline(always)]
fn term<T: Real>(node: &[f64; 4], p: T, q: T) -> [[T; 2]; 3] {
    let a = p + node[0];
    let b = q + node[0];
    let y = p.constant(node[1]);
    let (norm_a, norm_b) = (a.mul_add(a, y * y), b.mul_add(b, y * y));
    let modulus = (norm_a * norm_b).sqrt();
    // The root with positive imaginary part is (im, modulus − re)/√(2 (modulus − re)) and also
    // ±(modulus + re, im)/√(2 (modulus + re)). Take the form that does not cancel.
    let [re, im] = times([a, y], [b, y]);
    let sum = modulus + re.abs();
    let length = (sum + sum).sqrt();
    let shared = (length * modulus).recip();
    let left = re.below(p.constant(0.0));
    let inverse_root =
        [T::select(left, im, sum.copysign(im)) * shared, -T::select(left, sum, im.abs()) * shared];
    let inverse_modulus = shared * length;
    let inverse_norms = inverse_modulus * inverse_modulus;
    let (over_a, over_b) = (inverse_norms * norm_b, inverse_norms * norm_a);
    [
        times(inverse_root, [p.constant(node[2]), p.constant(node[3])]),
        [a * over_a, -y * over_a],
        [b * over_b, -y * over_b],
    ]
}

impl<T: Real> Moments<T> {
    /// The sixth moments are valid only if `sixth` is set.
    #[inline(always)]
    pub fn new(p: T, q: T, sixth: bool) -> Self {
        // In the order 1, p, q, pp, pq, qq, ppp, ppq, pqq, qqq of the extra poles.
        let mut sums = [p.constant(0.0); 10];
        for node in &RULE {
            let [f, over_p, over_q] = term(node, p, q);
            let (fp, fq) = (times(f, over_p), times(f, over_q));
            sums[0] = sums[0] + f[0];
            sums[1] = sums[1] + fp[0];
            sums[2] = sums[2] + fq[0];
            let (fpp, fqq) = (times(fp, over_p), times(fq, over_q));
            sums[3] = sums[3] + fpp[0];
            sums[4] = add_real_part(sums[4], fp, over_q);
            sums[5] = sums[5] + fqq[0];
            if sixth {
                sums[6] = add_real_part(sums[6], fpp, over_p);
                sums[7] = add_real_part(sums[7], fpp, over_q);
                sums[8] = add_real_part(sums[8], fqq, over_p);
                sums[9] = add_real_part(sums[9], fqq, over_q);
            }
        }
        const POCHHAMMER: [f64; 10] = [1.0, 0.5, 0.5, 0.75, 0.25, 0.75, 1.875, 0.375, 0.375, 1.875];
        let normaliser = sums[0] * GAMMA_THREE_HALVES;
        let scale = sums[0].recip();
        for k in 0..10 {
            sums[k] = sums[k] * (scale * POCHHAMMER[k]);
        }
        Self::from_transverse(normaliser, sums)
    }

    /// The limit in which u is axis 0: a dumbbell in one dimension.
    #[inline(always)]
    pub fn aligned(like: T) -> Self {
        Self::from_transverse(like.constant(1.0), [like.constant(0.0); 10])
    }

    #[inline(always)]
    fn from_transverse(normaliser: T, moments: [T; 10]) -> Self {
        let [_, m1, m2, m11, m12, m22, m111, m112, m122, m222] = moments;
        let m0 = -(m1 + m2) + 1.0;
        let m01 = m1 - m11 - m12;
        let m02 = m2 - m12 - m22;
        let m00 = m0 - m01 - m02;
        let m011 = m11 - m111 - m112;
        let m012 = m12 - m112 - m122;
        let m022 = m22 - m122 - m222;
        let m001 = m01 - m011 - m012;
        let m002 = m02 - m012 - m022;
        Self {
            normaliser,
            second: [m0, m1, m2],
            fourth: Sym { diag: [m00, m11, m22], off: [m12, m02, m01] },
            sixth: [
                Sym { diag: [m00 - m001 - m002, m011, m022], off: [m012, m002, m001] },
                Sym { diag: [m001, m111, m122], off: [m112, m012, m011] },
                Sym { diag: [m002, m112, m222], off: [m122, m022, m012] },
            ],
        }
    }

    /// Moves the second and fourth moments, to first order, to the Bingham distribution with these
    /// `second` moments. It needs the sixth moments.
    #[inline(always)]
    pub fn correct_to(&mut self, second: &[T; 3]) {
        let [_, y, z] = self.second;
        let fourth = self.fourth;
        let (yy, yz, zz) = (fourth.diag[1] - y * y, fourth.off[0] - y * z, fourth.diag[2] - z * z);
        let scale = (yy * zz - yz * yz).recip();
        let dy = second[1] - y;
        let dz = second[2] - z;
        let (a, b) = ((zz * dy - yz * dz) * scale, (yy * dz - yz * dy) * scale);
        self.fourth =
            fourth.times(-(a * y + b * z) + 1.0).plus(a, &self.sixth[1]).plus(b, &self.sixth[2]);
        self.second = *second;
    }

    /// ⟨uu (u·E·u)⟩.
    #[inline(always)]
    pub fn weighted(&self, e: &Sym<T>) -> Sym<T> {
        let mut out = Sym { diag: self.fourth.apply(&e.diag), off: e.off };
        for m in 0..3 {
            out.off[m] = self.fourth.off[m] * e.off[m] * 2.0;
        }
        out
    }

    /// ⟨uu (u·E·u)(u·F·u)⟩.
    #[inline(always)]
    pub fn twice_weighted(&self, e: &Sym<T>, f: &Sym<T>) -> Sym<T> {
        let mut even = Sym::dyad(&e.diag, &f.diag);
        for m in 0..3 {
            even.off[m] = (e.off[m] * 2.0).mul_add(f.off[m], even.off[m]);
        }
        let mut out = even;
        for m in 0..3 {
            let (i, j) = OTHERS[m];
            out.diag[m] = self.sixth[m].contract(&even);
            let along = [self.sixth[0].off[m], self.sixth[1].off[m], self.sixth[2].off[m]];
            let crossed = e.off[i].mul_add(f.off[j], e.off[j] * f.off[i]) * along[m];
            let straight = e.off[m].mul_add(dot(&f.diag, &along), f.off[m] * dot(&e.diag, &along));
            out.off[m] = (straight + crossed + crossed) * 2.0;
        }
        out
    }
}

/// ⟨u₁^2j u₂^2k⟩ for j + k < N. Past the sixth moments each order loses one to two digits.
#[inline(always)]
pub fn transverse_moments<T: Real, const N: usize>(p: T, q: T) -> [[T; N]; N] {
    let mut moments = [[p.constant(0.0); N]; N];
    for node in &RULE {
        let [mut outer, over_p, over_q] = term(node, p, q);
        for j in 0..N {
            let mut inner = outer;
            for k in 0..N - j {
                moments[j][k] = moments[j][k] + inner[0];
                inner = times(inner, [over_q[0] * (k as f64 + 0.5), over_q[1] * (k as f64 + 0.5)]);
            }
            outer = times(outer, [over_p[0] * (j as f64 + 0.5), over_p[1] * (j as f64 + 0.5)]);
        }
    }
    let scale = moments[0][0].recip();
    for j in 0..N {
        for k in 0..N - j {
            moments[j][k] = moments[j][k] * scale;
        }
    }
    moments
}

/// ⟨u₀^2i u₁^2j u₂^2k⟩ for i + j + k = 4, indexed by j and k.
pub fn eighth_moments(p: f64, q: f64) -> [[f64; 5]; 5] {
    let mut moments = transverse_moments::<f64, 5>(p, q);
    // Each pass multiplies by u₀² = 1 − u₁² − u₂².
    for degree in (0..4).rev() {
        for j in 0..=degree {
            for k in 0..=degree - j {
                moments[j][k] -= moments[j + 1][k] + moments[j][k + 1];
            }
        }
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::gauss::sphere;

    #[test]
    fn moments_match_quadrature_on_the_sphere() {
        let e = Sym::from_components(&[0.3, -1.0, 0.4, 2.0, 0.9, -0.7]);
        let f = Sym::from_components(&[1.1, 0.2, -0.6, -0.5, 1.3, 0.8]);
        for (p, q) in [(0.0, 0.0), (0.0, 30.0), (0.7, 2.0), (9.0, 9.0), (14.0, 60.0)] {
            let mut total = 0.0;
            let mut once = Sym::default();
            let mut twice = Sym::default();
            let mut eighth = 0.0;
            for (u, weight) in sphere(64) {
                let uu = Sym::dyad(&u, &u);
                let weight = weight * (-p * u[1] * u[1] - q * u[2] * u[2]).exp();
                total += weight;
                once = once.plus(weight * uu.contract(&e), &uu);
                twice = twice.plus(weight * uu.contract(&e) * uu.contract(&f), &uu);
                eighth += weight * (u[0] * u[1] * u[1] * u[2]).powi(2);
            }
            let moments = Moments::new(p, q, true);
            assert!((moments.normaliser / total - 1.0).abs() < 1e-10);
            for (got, want) in
                [(moments.weighted(&e), once), (moments.twice_weighted(&e, &f), twice)]
            {
                let gap = got.plus(-1.0 / total, &want);
                assert!(gap.contract(&gap).sqrt() < 1e-9, "{p} {q}");
            }
            assert!((eighth_moments(p, q)[2][1] * total / eighth - 1.0).abs() < 1e-7);
        }
    }

    #[test]
    fn strong_alignment_is_gaussian_to_full_relative_accuracy() {
        let moments = Moments::new(1e12, 3e12, false);
        assert!((moments.second[1] * 2e12 - 1.0).abs() < 1e-10);
        assert!((moments.fourth.off[0] * 12e24 - 1.0).abs() < 1e-10);
    }
}
