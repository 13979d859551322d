//! Sums over the radial nodes. A variable is g_k(s) u·E_c·u, so each entry of a matrix is a product
//! of radial factors, for the degrees k and l, and an angular one, for the pairs of axes c and d.

use super::MAX_ORDER;
use crate::canonical::family::{Averages, Detail};
use crate::numerics::simd::{Arithmetic, Block, Lanes, Real};
use crate::numerics::tensor::Sym;
use fearless_simd::Simd;

/// The factors on eight nodes. The angular ones include the nodes' weights.
pub struct Factors<T> {
    /// g and g′: `[0]` for the scalar variables, `[1]` for the others.
    pub g: [[T; MAX_ORDER]; 2],
    pub dg: [[T; MAX_ORDER]; 2],
    /// ⟨u·E_c·u⟩, its mean product with ds/dt, and its mean rate.
    pub mean: [T; 6],
    pub outward: [T; 6],
    pub sideways: [T; 6],
    /// ⟨u·E_c·u u·E_d·u⟩.
    pub both: [[T; 6]; 6],
    /// In the Jacobian: what multiplies g′_k g_l, and g_k g_l.
    pub advected: [[T; 6]; 6],
    pub turned: [[T; 6]; 6],
    /// This times `both` multiplies g′_k g′_l.
    pub spreading: T,
}

impl<T: Real> Factors<T> {
    #[inline(always)]
    pub fn new(zero: T) -> Self {
        let radial = [[zero; MAX_ORDER]; 2];
        let row = [zero; 6];
        let matrix = [[zero; 6]; 6];
        Self {
            g: radial,
            dg: radial,
            mean: row,
            outward: row,
            sideways: row,
            both: matrix,
            advected: matrix,
            turned: matrix,
            spreading: zero,
        }
    }
}

/// Sums over the nodes, lane by lane, laid out as in `Averages`.
pub struct Sums {
    pub total: Block,
    pub means: Vec<Block>,
    pub rates: Vec<Block>,
    /// Only blocks of pairs on and below the diagonal are filled.
    pub products: Vec<Block>,
    pub jacobian: Vec<Block>,
    pub stress: Sym<Block>,
    pub production: Block,
}

impl Sums {
    pub fn new(size: usize) -> Self {
        let zeros = |count: usize| vec![Block::default(); count];
        let means = zeros(size + 1);
        let rates = zeros(size + 1);
        let products = zeros((size + 1) * size);
        let jacobian = zeros(size * size);
        Self {
            total: Block::default(),
            means,
            rates,
            products,
            jacobian,
            stress: Sym::default(),
            production: Block::default(),
        }
    }

    pub fn clear(&mut self, detail: Detail) {
        for sums in [&mut self.means, &mut self.rates, &mut self.products] {
            sums.fill(Block::default());
        }
        if matches!(detail, Detail::Jacobian | Detail::Mobility) {
            self.jacobian.fill(Block::default());
        }
        (self.total, self.stress, self.production) = Default::default();
    }

    /// Adds eight nodes to the vectors and matrices.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        factors: &Factors<Lanes<S>>,
        order: usize,
        pairs: usize,
        with_jacobian: bool,
    ) {
        let add = match order {
            1 => Self::add_sized::<S, 1>,
            2 => Self::add_sized::<S, 2>,
            3 => Self::add_sized::<S, 3>,
            4 => Self::add_sized::<S, 4>,
            5 => Self::add_sized::<S, 5>,
            6 => Self::add_sized::<S, 6>,
            7 => Self::add_sized::<S, 7>,
            _ => Self::add_sized::<S, MAX_ORDER>,
        };
        add(self, factors, pairs, with_jacobian);
    }

    /// With the order `N` known, the radial factors stay in registers.
    #[inline(never)]
    fn add_sized<S: Simd, const N: usize>(
        &mut self,
        factors: &Factors<Lanes<S>>,
        pairs: usize,
        with_jacobian: bool,
    ) {
        factors.spreading.apart(
            #[inline(always)]
            || {
                let products = self.products.as_chunks_mut::<N>().0;
                let jacobian = self.jacobian.as_chunks_mut::<N>().0;
                for c in 0..pairs {
                    let (g, dg) = (&factors.g[c.min(1)], &factors.dg[c.min(1)]);
                    for k in 0..N {
                        let g = g[k];
                        let dg = dg[k];
                        let row = c * N + k;
                        g.add_product_to(factors.mean[c], &mut self.means[row]);
                        dg.mul_add(factors.outward[c], g * factors.sideways[c])
                            .add_to(&mut self.rates[row]);
                        for (d, sums) in products[row * pairs..][..=c].iter_mut().enumerate() {
                            let plain = g * factors.both[c][d];
                            let g = &factors.g[d.min(1)];
                            for l in 0..N {
                                plain.add_product_to(g[l], &mut sums[l]);
                            }
                        }
                        if !with_jacobian {
                            continue;
                        }
                        let spreading = dg * factors.spreading;
                        for (d, sums) in jacobian[row * pairs..][..pairs].iter_mut().enumerate() {
                            let plain =
                                g.mul_add(factors.turned[c][d], dg * factors.advected[c][d]);
                            let sloped = spreading * factors.both[c][d];
                            let (g, dg) = (&factors.g[d.min(1)], &factors.dg[d.min(1)]);
                            for l in 0..N {
                                plain.mul_add(g[l], sloped * dg[l]).add_to(&mut sums[l]);
                            }
                        }
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn mean<S: Simd>(simd: S, sum: &Block, scale: f64) -> f64 {
    Lanes::load(simd, sum).sum() * scale
}

/// Turns the sums into averages, and returns the total weight.
#[inline(always)]
pub fn reduce<S: Simd>(simd: S, sums: &Sums, detail: Detail, out: &mut Averages) -> f64 {
    let size = out.size;
    let total = mean(simd, &sums.total, 1.0);
    let scale = total.recip();
    for i in 0..size + usize::from(detail == Detail::Observables) {
        out.means[i] = mean(simd, &sums.means[i], scale);
        out.rates[i] = mean(simd, &sums.rates[i], scale);
        for j in 0..size.min(i + 1) {
            let covariance =
                mean(simd, &sums.products[i * size + j], scale) - out.means[i] * out.means[j];
            out.covariance[i * size + j] = covariance;
            if i < size {
                out.covariance[j * size + i] = covariance;
            }
        }
    }
    if matches!(detail, Detail::Jacobian | Detail::Mobility) {
        for i in 0..size {
            let rate = if detail == Detail::Jacobian { out.rates[i] } else { 0.0 };
            for j in 0..size {
                out.jacobian[i * size + j] =
                    mean(simd, &sums.jacobian[i * size + j], scale) - rate * out.means[j];
            }
        }
    }
    out.production = mean(simd, &sums.production, scale);
    for m in 0..3 {
        out.stress.diag[m] = mean(simd, &sums.stress.diag[m], scale);
        out.stress.off[m] = mean(simd, &sums.stress.off[m], scale);
    }
    total
}
