//! The molecules of one state, and their springs.
//!
//! With the share w, the moment m = w⟨QQ⟩, the stretch x = tr m/(b w) and the shape u = m/tr m,
//!
//! ```text
//! w⟨QF⟩ = [(1 + α x/(1 − x)) I + β x (u/tr u² − I)]·m
//! ```
//!
//! FENE-P has α = 1 and β = 0. The term in β says that long molecules are the stiff ones.

use super::weights::{COUNT, SPRINGS};
use crate::numerics::simd::{Arithmetic, LANES, Real};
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
        let weight = |n: usize| &w[n];
        let (rest_alpha, stiffening, beta) = if index == 0 {
            let excess = stretch - self.stretch;
            let slope = excess.spread(weight(1)).mul_add(excess, excess.spread(weight(0)));
            let root = excess.spread(weight(2)).mul_add(excess, excess.constant(1.0));
            (self.alpha, slope * excess, root * root * self.beta)
        } else {
            let slack = -stretch + 1.0;
            let slope = slack.spread(weight(5)).mul_add(slack, slack.spread(weight(4)));
            let root = slack.spread(weight(6));
            (1.0, slope.mul_add(slack, slack.spread(weight(3))), root * root)
        };
        // 1 + z + z²/2 is positive for every z.
        let growth = T::widen(stiffening * stiffening.polynomial(&[1.0, 0.5]));
        let shape = moment.narrow().times(inverse);
        let mut deviator = shape;
        for m in 0..3 {
            deviator.diag[m] =
                size.mul_add(size.constant(-1.0 / 3.0), moment.diag[m]).narrow() * inverse;
        }
        let square = deviator.contract(&deviator);
        let purity = square + 1.0 / 3.0;
        let dimensions = purity.recip();
        for m in 0..3 {
            deviator.diag[m] = deviator.diag[m] - square;
        }
        let population = Population {
            share: share.narrow(),
            size: size.narrow(),
            stretch,
            stiffness,
            shape,
            purity,
            dimensions,
            anisotropy: deviator.times(beta * stretch * dimensions),
        };
        (Tension { odds, alpha: (growth + 1.0) * rest_alpha }, population)
    }

    #[inline(always)]
    pub fn stress<T: Real>(&self, state: &State<T>) -> Sym<T> {
        let mut stress = Sym::isotropic(state.taut.constant(-1.0 - 2.0 * SEED));
        for index in 0..2 {
            let (tension, own) = self.population(state, index);
            let along = symmetric_product(&own.anisotropy, &own.shape.rows()).times(own.size);
            stress = stress.plus(tension.wall() + 1.0, &state.moments[index]).plus_single(&along);
        }
        stress
    }
}
