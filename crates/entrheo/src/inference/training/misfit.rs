//! How far the closure with some weights is from an example, and how each weight moves that.

use super::example::{Example, Row, Step};
use super::fit::Misfit;
use crate::cells::two_state::population::{Closure, State};
use crate::cells::two_state::step::Limits;
use crate::cells::two_state::weights::COUNT;
use crate::numerics::simd::{Block, LANES, Lanes, Real, dispatch, level};
use crate::numerics::tensor::{Sym, scaled, splat};
use fearless_simd::Simd;
use nalgebra::DMatrix;

/// The change of a weight in a difference quotient. It must stand out from single precision, in which
/// a power of two adds exactly.
pub const NUDGE: f64 = 1.0 / 1024.0;
/// Neighbouring rows say the same, so only every so many are fitted.
pub const STRIDE: usize = 2;
/// A steady state has one row, which is then its peak. A flow's mean square is about this share of its
/// peak's square.
const STEADY_WEIGHT: f64 = 0.4;
/// The average of two very different states has lost what no weights can bring back. At its full weight
/// it would rule the fit.
const MIXTURE_WEIGHT: f64 = 0.1;

pub type Weights = [f64; COUNT];

/// The dumbbell that has the weights, in the units of an example.
#[derive(Clone, Copy)]
pub struct Dumbbell {
    pub b: f64,
    pub time: f64,
    pub modulus: f64,
}

#[inline(always)]
fn stepped<T: Real>(closure: &Closure, mut state: State<T>, steps: &[Step], time: f64) -> State<T> {
    for step in steps {
        let kappa = splat(&scaled(&step.kappa, time), state.taut.narrow());
        let length = state.taut.constant(step.length / time);
        for _ in 0..step.count {
            state = closure.step(&state, &kappa, &Limits::exactly(length)).0;
        }
    }
    state
}

impl Example {
    #[inline(always)]
    fn first_state<T: Real>(&self, closure: &Closure, zero: T) -> State<T> {
        let rest = closure.rest(zero);
        let mut sum = State { taut: zero, moments: [Sym::isotropic(zero); 2] };
        for (share, steps) in &self.start {
            let part = stepped(closure, rest, steps, 1.0);
            sum.taut = sum.taut + part.taut * *share;
            for n in 0..2 {
                sum.moments[n] = sum.moments[n].plus(zero + *share, &part.moments[n]);
            }
        }
        if self.start.is_empty() { rest } else { sum }
    }

    /// The error of each component that counts, over its scale, in the last row and every `STRIDE`
    /// rows before it. Each lane has its own weights.
    #[inline(always)]
    fn follow<S: Simd>(&self, simd: S, own: Dumbbell, closure: &Closure) -> Vec<Block> {
        let zero = Lanes::splat(simd, 0.0);
        let (mut state, mut errors) = (self.first_state(closure, zero), vec![]);
        for (index, row) in self.rows.iter().enumerate() {
            state = stepped(closure, state, &row.steps, own.time);
            if (self.rows.len() - 1 - index).is_multiple_of(STRIDE) {
                let stress = closure.stress(&state).times(zero + own.modulus).components();
                for n in (0..6).filter(|n| row.scale[*n].is_finite()) {
                    errors.push(((stress[n] - row.stress[n]) * row.scale[n].recip()).block());
                }
            }
        }
        errors
    }

    /// Those errors, with one of the `nudged` weights raised in each lane.
    fn nudged_errors(&self, own: Dumbbell, weights: &[f64], nudged: &[usize]) -> Vec<Block> {
        let mut closure = Closure::new(own.b, weights);
        for (lane, &index) in nudged.iter().enumerate() {
            closure.weights[index][lane] += NUDGE as f32;
        }
        dispatch!(level(), simd => self.follow(simd, own, &closure))
    }

    pub fn errors_of(&self, own: Dumbbell, weights: &[f64]) -> Vec<f64> {
        self.nudged_errors(own, weights, &[]).iter().map(|block| block.0[0]).collect()
    }

    /// The slopes of those `errors`, with a column for each of the `varied` weights.
    pub fn slopes_of(
        &self,
        own: Dumbbell,
        weights: &[f64],
        varied: &[usize],
        errors: &[f64],
    ) -> DMatrix<f64> {
        let groups: Vec<_> =
            varied.chunks(LANES).map(|it| self.nudged_errors(own, weights, it)).collect();
        DMatrix::from_fn(errors.len(), varied.len(), |row, weight| {
            (groups[weight / LANES][row].0[weight % LANES] - errors[row]) / NUDGE
        })
    }

    fn dumbbell(&self) -> Dumbbell {
        Dumbbell { b: self.b, time: 1.0, modulus: 1.0 }
    }

    /// For each row, the error that a cell would expect and the true one, as shares of their scale. Steps
    /// are cut into pieces as a cell's are.
    pub fn judged(&self, weights: &Weights) -> Vec<[f64; 2]> {
        let closure = Closure::new(self.b, weights);
        let mut state = self.first_state(&closure, 0.0);
        let of_row = |row: &Row| {
            for Step { kappa, length, count } in &row.steps {
                (0..*count).for_each(|_| {
                    state = closure.advanced(state, &scaled(kappa, *length), *length)
                });
            }
            let stress = closure.stress(&state);
            let share = row.steps.last().map_or(0.0, |step| closure.doubt(&state, &step.kappa));
            let error = |n: usize| (stress.components()[n] - row.stress[n]).abs() / row.scale[n];
            [
                share * stress.largest() / row.scale[0],
                (0..6).map(error).max_by(f64::total_cmp).unwrap_or(0.0),
            ]
        };
        self.rows.iter().map(of_row).collect()
    }
}

impl Misfit for Example {
    /// A stress that is large in few rows has its errors in those. So the count of rows that divides the
    /// squares is the geometric mean of all of them and of those few.
    fn weight(&self) -> f64 {
        if self.rows.len() == 1 {
            return STEADY_WEIGHT;
        }
        let square = |row: &Row| (Sym::from_array(row.stress).largest() / row.scale[0]).powi(2);
        let large = self.rows.iter().map(square).sum::<f64>().max(1.0);
        let share = if self.start.is_empty() { 1.0 } else { MIXTURE_WEIGHT };
        share * STRIDE as f64 / (large * self.rows.len() as f64).sqrt()
    }

    fn errors(&self, point: &[f64]) -> Vec<f64> {
        self.errors_of(self.dumbbell(), point)
    }

    fn slopes(&self, point: &[f64], varied: &[usize], errors: &[f64]) -> DMatrix<f64> {
        self.slopes_of(self.dumbbell(), point, varied, errors)
    }
}
