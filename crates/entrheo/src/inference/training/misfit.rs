//! How far the closure with some weights is from an example, and how each weight moves that.

use super::example::{Example, Step};
use crate::cells::two_state::population::{Closure, State};
use crate::cells::two_state::weights::{COUNT, Weight};
use crate::numerics::simd::{Block, LANES, Lanes, Real, dispatch, level};
use crate::numerics::tensor::{Sym, splat};
use fearless_simd::Simd;
use nalgebra::DMatrix;

/// The change of a weight in a difference quotient.
const NUDGE: f64 = 1e-5;

pub type Weights = [f64; COUNT];

#[inline(always)]
fn stepped<T: Real, W: Weight<T>>(
    closure: &Closure<W>,
    mut state: State<T>,
    steps: &[Step],
) -> State<T> {
    for step in steps {
        let (kappa, length) = (splat(&step.kappa, state.taut), state.taut.constant(step.length));
        for _ in 0..step.count {
            state = closure.step(&state, &closure.rates(&state, &kappa), &kappa, length);
        }
    }
    state
}

impl Example {
    #[inline(always)]
    fn first_state<T: Real, W: Weight<T>>(&self, closure: &Closure<W>, zero: T) -> State<T> {
        let rest = closure.rest(zero);
        let mut sum = State { taut: zero, moments: [Sym::isotropic(zero); 2] };
        for (share, steps) in &self.start {
            let part = stepped(closure, rest, steps);
            sum.taut = sum.taut + part.taut * *share;
            for n in 0..2 {
                sum.moments[n] = sum.moments[n].plus(zero + *share, &part.moments[n]);
            }
        }
        if self.start.is_empty() { rest } else { sum }
    }

    /// The error of each component that counts, over its scale, in the last row and every `stride`
    /// rows before it. Each lane has its own weights.
    #[inline(always)]
    fn follow<S: Simd>(&self, simd: S, weights: &[Block; COUNT], stride: usize) -> Vec<Block> {
        let zero = Lanes::splat(simd, 0.0);
        let mut lanes = [zero; COUNT];
        for (lane, block) in lanes.iter_mut().zip(weights) {
            *lane = Lanes::load(simd, block);
        }
        let closure = Closure { b: self.b, weights: &lanes };
        let (mut state, mut errors) = (self.first_state(&closure, zero), vec![]);
        for (index, row) in self.rows.iter().enumerate() {
            state = stepped(&closure, state, &row.steps);
            if (self.rows.len() - 1 - index).is_multiple_of(stride) {
                let stress = closure.stress(&state).components();
                for n in (0..6).filter(|n| row.scale[*n].is_finite()) {
                    errors.push(((stress[n] - row.stress[n]) * row.scale[n].recip()).block());
                }
            }
        }
        errors
    }

    /// Those errors, with one of the `nudged` weights raised in each lane.
    fn nudged_errors(&self, weights: &Weights, nudged: &[usize], stride: usize) -> Vec<Block> {
        let mut blocks = weights.map(|weight| Block([weight; LANES]));
        nudged.iter().enumerate().for_each(|(lane, index)| blocks[*index].0[lane] += NUDGE);
        dispatch!(level(), simd => self.follow(simd, &blocks, stride))
    }

    pub fn errors(&self, weights: &Weights, stride: usize) -> Vec<f64> {
        self.nudged_errors(weights, &[], stride).iter().map(|block| block.0[0]).collect()
    }

    /// The largest of all rows. It is infinite if one is not a number.
    pub fn peak_error(&self, weights: &Weights) -> f64 {
        let sizes = self.errors(weights, 1).into_iter().map(f64::abs);
        sizes.map(|size| if size.is_nan() { f64::INFINITY } else { size }).fold(0.0, f64::max)
    }

    /// The largest doubt that a cell would report at a row.
    pub fn peak_doubt(&self, weights: &Weights) -> f64 {
        let closure = Closure { b: self.b, weights };
        let (mut state, mut most) = (self.first_state(&closure, 0.0), 0.0_f64);
        for row in &self.rows {
            state = stepped(&closure, state, &row.steps);
            most = row.steps.last().map_or(most, |it| most.max(closure.doubt(&state, &it.kappa)));
        }
        most
    }

    /// The slopes of the `errors`, with a column for each of the first `count` weights.
    pub fn slopes(
        &self,
        weights: &Weights,
        count: usize,
        errors: &[f64],
        stride: usize,
    ) -> DMatrix<f64> {
        let indices: Vec<usize> = (0..count).collect();
        let groups: Vec<_> =
            indices.chunks(LANES).map(|it| self.nudged_errors(weights, it, stride)).collect();
        DMatrix::from_fn(errors.len(), count, |row, weight| {
            (groups[weight / LANES][row].0[weight % LANES] - errors[row]) / NUDGE
        })
    }
}
