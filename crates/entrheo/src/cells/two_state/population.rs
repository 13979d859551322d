//! The molecules of one state, and their springs.
//!
//! With the share w, the moment m = w⟨QQ⟩, the stretch x = tr m/(b w) and the shape u = m/tr m,
//!
//! ```text
//! w⟨QF⟩ = [(1 + α x/(1 − x)) I + β x (u/tr u² − I)]·m
//! ```
//!
//! FENE-P has α = 1 and β = 0. The term in β says that long molecules are the stiff ones. Taut molecules
//! are all about as long, and have none.

use super::weights::{COUNT, MOBILITY, SPRINGS};
use crate::numerics::simd::{Arithmetic, LANES, Real, least};
use crate::numerics::tensor::{Sym, Tensor, dot, symmetric_product};

/// Each state counts as holding this share of molecules at rest beyond its own. So an empty one
/// has a conformation too, and a host's rounding leaves it admissible.
pub const SEED: f64 = 1e-12;

/// The dumbbell, with the weights.
#[derive(Clone)]
#[repr(C, align(32))]
pub struct Closure {
    /// One for each lane. They differ only in a fit.
    pub weights: [[f32; LANES]; COUNT],
    pub b: f64,
    /// ⟨Q_x²⟩, x, α and β at rest. They make the conformation, η₀ and Ψ₁ exact.
    pub variance: f64,
    stretch: f64,
    alpha: f64,
    beta: f64,
}

/// The taut share, and the moments of the coiled and the taut molecules with their seeds.
#[derive(Clone, Copy)]
pub struct State<T> {
    pub taut: T,
    pub moments: [Sym<T>; 2],
}

/// What sets the length of a state's molecules. Near rest and near the wall it needs double precision.
#[derive(Clone, Copy)]
pub struct Tension<T> {
    /// x/(1 − x), and α.
    pub odds: T,
    pub alpha: T,
    /// What hydrodynamics multiplies the springs' pull and Brownian motion by. It is 1 at rest.
    pub mobility: T,
}

/// What the exchange and the term in β need.
#[derive(Clone, Copy)]
pub struct Population<T> {
    /// w with its seed, and tr m.
    pub share: T,
    pub size: T,
    /// x, and 1/(1 − x).
    pub stretch: T,
    pub stiffness: T,
    /// The size at rest over the present one, as a ratio of lengths.
    pub compactness: T,
    /// u, tr u², and its inverse.
    pub shape: Sym<T>,
    pub purity: T,
    pub dimensions: T,
    /// β x (u/tr u² − I).
    pub anisotropy: Sym<T>,
}

impl<T: Real> State<T> {
    #[inline(always)]
    pub fn shares(&self) -> [T; 2] {
        [-self.taut + (1.0 + SEED), self.taut + SEED]
    }
}

impl<T: Real> Tension<T> {
    /// α x/(1 − x), the part of the stiffness that diverges.
    #[inline(always)]
    pub fn wall(&self) -> T {
        self.alpha * self.odds
    }
}

impl<T: Real> Population<T> {
    /// u²/tr u², the long axis.
    #[inline(always)]
    pub fn axis(&self) -> Sym<T> {
        let rows: Tensor<T> = self.shape.rows();
        let diag = [dot(&rows[0], &rows[0]), dot(&rows[1], &rows[1]), dot(&rows[2], &rows[2])];
        let off = [dot(&rows[1], &rows[2]), dot(&rows[0], &rows[2]), dot(&rows[0], &rows[1])];
        Sym { diag, off }.times(self.dimensions)
    }
}

/// 1 + z + z²/2, which is cheaper than e^z and positive too.
#[inline(always)]
fn positive<T: Real>(z: T::Single) -> T {
    T::widen(z * z.polynomial(&[1.0, 0.5])) + 1.0
}

impl Closure {
    pub fn new(b: f64, weights: &[f64]) -> Self {
        Self {
            weights: std::array::from_fn(|n| [weights[n] as f32; LANES]),
            b,
            variance: b / (b + 5.0),
            stretch: 3.0 / (b + 5.0),
            alpha: 5.0 * (b + 2.0) / (3.0 * b),
            beta: 2.0 * (b + 5.0) / (3.0 * b),
        }
    }

    #[inline(always)]
    pub fn rest<T: Real>(&self, like: T) -> State<T> {
        let moment = |share: f64| share * self.variance;
        let [coiled, taut] = [like.constant(moment(1.0 + SEED)), like.constant(moment(SEED))];
        State { taut: like.constant(0.0), moments: [Sym::isotropic(coiled), Sym::isotropic(taut)] }
    }

    /// That of the coiled molecules if `index` is 0, and of the taut ones if it is 1.
    #[inline(always)]
    pub fn population<T: Real>(
        &self,
        state: &State<T>,
        index: usize,
    ) -> (Tension<T>, Population<T::Single>) {
        let (share, moment) = (state.shares()[index], &state.moments[index]);
        let (size, length) = (moment.trace(), share * self.b);
        let odds = size / (length - size);
        let (stiffness, inverse) = (odds.narrow() + 1.0, size.narrow().recip());
        let stretch = odds.narrow() / stiffness;
        let w = &self.weights[SPRINGS];
        let (shape, zero) = (moment.narrow().times(inverse), stretch.constant(0.0));
        let (mut anisotropy, mut purity) = (Sym::isotropic(zero), shape.contract(&shape));
        let (rest_alpha, stiffening) = if index == 0 {
            // Near rest u − I/3 is small, and must not come from rounded entries.
            anisotropy = shape;
            for m in 0..3 {
                let deviation = size.mul_add(size.constant(-1.0 / 3.0), moment.diag[m]);
                anisotropy.diag[m] = deviation.narrow() * inverse;
            }
            let (square, excess) = (anisotropy.contract(&anisotropy), stretch - self.stretch);
            for entry in &mut anisotropy.diag {
                *entry = *entry - square;
            }
            purity = square + 1.0 / 3.0;
            let root = zero.spread(&w[2]).mul_add(excess, zero + 1.0);
            anisotropy = anisotropy.times(root * root * self.beta * stretch * purity.recip());
            (self.alpha, zero.spread(&w[1]).mul_add(excess, zero.spread(&w[0])) * excess)
        } else {
            let slack = -stretch + 1.0;
            let slope = zero.spread(&w[5]).mul_add(slack, zero.spread(&w[4]));
            (1.0, slope.mul_add(slack, zero.spread(&w[3])))
        };
        let compactness = (share.narrow() * inverse * (3.0 * self.variance)).sqrt();
        let w = &self.weights[MOBILITY];
        let near = zero.spread(&w[0]) * (-least(compactness, zero + 1.0) + 1.0);
        let mobility = positive::<T>(zero.spread(&w[1]).mul_add(stretch - self.stretch, near));
        let population = Population {
            share: share.narrow(),
            size: size.narrow(),
            stretch,
            stiffness,
            compactness,
            shape,
            purity,
            dimensions: purity.recip(),
            anisotropy,
        };
        (Tension { odds, alpha: positive::<T>(stiffening) * rest_alpha, mobility }, population)
    }

    #[inline(always)]
    pub fn stress<T: Real>(&self, state: &State<T>) -> Sym<T> {
        let ((low, coiled), (high, _)) = (self.population(state, 0), self.population(state, 1));
        let along = symmetric_product(&coiled.anisotropy, &coiled.shape.rows()).times(coiled.size);
        Sym::isotropic(state.taut.constant(-1.0 - 2.0 * SEED))
            .plus(low.wall() + 1.0, &state.moments[0])
            .plus(high.wall() + 1.0, &state.moments[1])
            .plus_single(&along)
    }
}
