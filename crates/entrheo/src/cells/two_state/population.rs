//! The molecules of one state, and their springs.
//!
//! With the share w, the moment m = w⟨QQ⟩, the stretch x = tr m/(b w) and the shape u = m/tr m,
//!
//! ```text
//! w⟨QF⟩ = [(1 + α x/(1 − x) − β x) I + β x u/tr u²]·m
//! ```
//!
//! FENE-P has α = 1 and β = 0. The term in β says that long molecules are the stiff ones.

use super::weights::{COUNT, SPRINGS, Weight};
use crate::numerics::simd::Real;
use crate::numerics::tensor::{Sym, symmetric_product};

/// Each state counts as holding this share of molecules at rest beyond its own. So an empty one
/// has a conformation too, and a host's rounding leaves it admissible.
pub const SEED: f64 = 1e-12;

/// The dumbbell, with the weights.
#[derive(Clone, Copy)]
pub struct Closure<'a, W> {
    pub b: f64,
    pub weights: &'a [W; COUNT],
}

/// The taut share, and the moments of the coiled and the taut molecules with their seeds.
#[derive(Clone, Copy)]
pub struct State<T> {
    pub taut: T,
    pub moments: [Sym<T>; 2],
}

#[derive(Clone, Copy)]
pub struct Population<T> {
    /// w with its seed, and tr m.
    pub share: T,
    pub size: T,
    /// x, and 1/(1 − x).
    pub stretch: T,
    pub stiffness: T,
    /// u, and u²/tr u².
    pub shape: Sym<T>,
    pub axis: Sym<T>,
    /// tr u², and its inverse.
    pub purity: T,
    pub dimensions: T,
    pub alpha: T,
    pub beta: T,
}

impl<T: Real> State<T> {
    #[inline(always)]
    pub fn shares(&self) -> [T; 2] {
        [-self.taut + 1.0 + SEED, self.taut + SEED]
    }
}

impl<W> Closure<'_, W> {
    /// ⟨Q_x²⟩ at rest.
    #[inline(always)]
    pub fn variance(&self) -> f64 {
        self.b / (self.b + 5.0)
    }

    #[inline(always)]
    pub fn rest<T: Real>(&self, like: T) -> State<T> {
        let moment = |share: f64| share * self.variance();
        let [coiled, taut] = [like.constant(moment(1.0 + SEED)), like.constant(moment(SEED))];
        State { taut: like.constant(0.0), moments: [Sym::isotropic(coiled), Sym::isotropic(taut)] }
    }

    #[inline(always)]
    pub fn populations<T: Real>(&self, state: &State<T>) -> [Population<T>; 2]
    where
        W: Weight<T>,
    {
        let (b, shares) = (self.b, state.shares());
        let mut coiled = Population::new(shares[0], &state.moments[0], b);
        let mut taut = Population::new(shares[1], &state.moments[1], b);
        let (w, like) = (&self.weights[SPRINGS], state.taut);
        // At rest, these α and β make the conformation, η₀ and Ψ₁ exact.
        let excess = coiled.stretch - 3.0 / (b + 5.0);
        let stiffening = w[1].beside(like).mul_add(excess, w[0].beside(like)) * excess;
        coiled.alpha = stiffening.exp() * (5.0 * (b + 2.0) / (3.0 * b));
        coiled.beta = (w[2].beside(like) * excess).exp() * (2.0 * (b + 5.0) / (3.0 * b));
        let slack = -taut.stretch + 1.0;
        let stiffening = w[5].beside(like).mul_add(slack, w[4].beside(like));
        taut.alpha = stiffening.mul_add(slack, w[3].beside(like)).exp();
        taut.beta = w[6].beside(like).exp();
        [coiled, taut]
    }

    #[inline(always)]
    pub fn stress<T: Real>(&self, state: &State<T>) -> Sym<T>
    where
        W: Weight<T>,
    {
        let mut stress = Sym::isotropic(state.taut.constant(-1.0 - 2.0 * SEED));
        for (own, moment) in self.populations(state).iter().zip(&state.moments) {
            let along = own.beta * own.stretch;
            stress =
                stress.plus(own.wall() - along + 1.0, moment).plus(along * own.size, &own.axis);
        }
        stress
    }
}

impl<T: Real> Population<T> {
    #[inline(always)]
    fn new(share: T, moment: &Sym<T>, b: f64) -> Self {
        let size = moment.trace();
        let (length, room) = (share * b, share * b - size);
        // One division gives all three inverses.
        let inverse = (size * length * room).recip();
        let shape = moment.times(length * room * inverse);
        let square = symmetric_product(&shape, &shape.rows());
        let dimensions = square.trace().recip();
        Self {
            share,
            size,
            stretch: size * size * room * inverse,
            stiffness: size * length * length * inverse,
            shape,
            axis: square.times(dimensions),
            purity: square.trace(),
            dimensions,
            alpha: share,
            beta: share,
        }
    }

    /// α x/(1 − x), the part of the stiffness that diverges.
    #[inline(always)]
    pub fn wall(&self) -> T {
        self.alpha * self.stretch * self.stiffness
    }
}
