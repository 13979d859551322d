//! The molecules that pass between the two states.
//!
//! A state loses the share r of its molecules in unit time, and with them the moment R·m. R is a
//! multiple of the square of P = I + u·X with a symmetric X, so that R·m = P·m·Pᵀ is positive. The other
//! state gains the same. So the mean conformation does not feel the exchange, whatever the weights.

use super::population::{Closure, Population};
use super::weights::{BIASES, INPUTS, OUTPUTS, PER_UNIT, SHARPENING, UNITS};
use crate::numerics::simd::{Real, least};
use crate::numerics::tensor::{Sym, Tensor, column, dot, lane_product};

/// The flow no longer sorts molecules whose growth rates have less than this variance, in 1/λ_H², plus
/// this share of their mean's square.
const FAINT_VARIANCE: f64 = 0.1;
const FAINT_SHARE: f64 = 0.1;
/// These keep square roots smooth at zero.
const LEAST_VARIANCE: f64 = 1e-3;
const LEAST_WIDTH: f64 = 1e-4;
/// The taut state counts half when its tr m is this share of the coiled one's.
const NOTICED_SIZE: f64 = 0.1;
/// At −1, P would leave no molecule to pick from a state at rest.
const LEAST_SHARPENING: f64 = -0.9;
/// No coefficient passes e to this power, so that nothing overflows with any weights.
const LARGEST_EXPONENT: f64 = 6.0;

/// What leaves one state.
#[derive(Clone, Copy)]
pub struct Loss<T> {
    /// r and R.
    pub rate: T,
    pub operator: Tensor<T>,
    /// The mean and the standard deviation of its molecules' growth rates.
    pub growth: T,
    pub spread: T,
}

/// How the flow acts on one state.
#[derive(Clone, Copy)]
pub struct Drive<T> {
    axis: Sym<T>,
    /// u·D′, with D′ the strain rate less its part along the long axis.
    sorting: Tensor<T>,
    /// The mean rate of growth of Q², and the variance and spread of that rate.
    pub growth: T,
    variance: T,
    pub spread: T,
}

impl<T: Real> Drive<T> {
    #[inline(always)]
    pub fn new(own: &Population<T>, strain_rate: &Sym<T>) -> Self {
        let axis = own.axis();
        let along = axis.contract(strain_rate);
        let mut across = *strain_rate;
        for entry in &mut across.diag {
            *entry = *entry - along;
        }
        let rows = own.shape.rows();
        let sorting = [across.apply(&rows[0]), across.apply(&rows[1]), across.apply(&rows[2])];
        let mut square = along.constant(0.0);
        for i in 0..3 {
            square = square + dot(&sorting[i], &column(&sorting, i));
        }
        let variance = (square * 8.0).max(along.constant(0.0));
        let growth = own.shape.contract(strain_rate) * 2.0;
        Self { axis, sorting, growth, variance, spread: (variance + LEAST_VARIANCE).sqrt() }
    }

    /// Six invariants of order one.
    #[inline(always)]
    fn inputs(&self, own: &Population<T>) -> [T; 6] {
        let scale = (self.growth.mul_add(self.growth, self.variance) + 1.0).sqrt().recip();
        let width = ((-own.purity + 1.0).max(scale.constant(0.0)) + LEAST_WIDTH).sqrt();
        [
            own.stretch.sqrt() * 2.0 - 1.0,
            own.stretch * 2.0 - 1.0,
            width * 2.0 - 0.5,
            self.growth * scale,
            self.spread * scale * 2.0 - 1.0,
            scale * 2.0 - 1.0,
        ]
    }

    /// R, for a loss of tr m at this `rate`. Those that leave favour the long axis by `sharpness`,
    /// and the side of it that the flow stretches by `tilt`.
    #[inline(always)]
    fn operator(&self, own: &Population<T>, rate: T, sharpness: T, tilt: T) -> Tensor<T> {
        let sharpening = (sharpness * sharpness) + LEAST_SHARPENING;
        let faint = (self.growth * self.growth).polynomial(&[FAINT_VARIANCE, FAINT_SHARE]);
        let tilt = tilt * 2.0 / (self.variance + faint).sqrt();
        let mut picking = own.shape.times(sharpening * own.dimensions).rows();
        for i in 0..3 {
            for j in 0..3 {
                picking[i][j] = tilt.mul_add(self.sorting[i][j], picking[i][j]);
            }
            picking[i][i] = picking[i][i] + 1.0;
        }
        let (mut square, shape) = (lane_product(&picking, &picking), own.shape.rows());
        let mut total = rate.constant(0.0);
        for i in 0..3 {
            total = total + dot(&square[i], &shape[i]);
        }
        let factor = rate / total;
        for entry in square.as_flattened_mut() {
            *entry = *entry * factor;
        }
        square
    }
}

#[inline(always)]
fn bounded_exp<T: Real>(exponent: T) -> T {
    least(exponent, exponent.constant(LARGEST_EXPONENT)).exp()
}

impl Closure {
    /// A unit's response rises smoothly from −1 to 1, and needs no division.
    #[inline(always)]
    fn coefficients<T: Real>(&self, inputs: &[T; INPUTS]) -> [T; OUTPUTS] {
        let one = inputs[0].constant(1.0);
        let mut outputs = [one; OUTPUTS];
        for k in 0..OUTPUTS {
            outputs[k] = one.spread(&self.weights[BIASES.start + k]);
        }
        let units = &self.weights[BIASES.end..].as_chunks::<PER_UNIT>().0[..UNITS];
        // The units advance side by side, as each sum would otherwise wait for its last term.
        let mut sums = [one; UNITS];
        for n in 0..UNITS {
            sums[n] = one.spread(&units[n][0]);
        }
        for k in 0..INPUTS {
            for n in 0..UNITS {
                sums[n] = one.spread(&units[n][1 + k]).mul_add(inputs[k], sums[n]);
            }
        }
        for sum in &mut sums {
            let z = least(*sum * 0.4, one).max(-one);
            *sum = z * (z * z).polynomial(&[1.875, -1.25, 0.375]);
        }
        for n in 0..UNITS {
            for k in 0..OUTPUTS {
                outputs[k] = one.spread(&units[n][1 + INPUTS + k]).mul_add(sums[n], outputs[k]);
            }
        }
        outputs
    }

    /// What rises from the coiled state, and what falls from the taut one.
    #[inline(always)]
    pub fn losses<T: Real>(
        &self,
        [coiled, taut]: &[Population<T>; 2],
        strain_rate: &Sym<T>,
    ) -> [Loss<T>; 2] {
        let zero = coiled.share.constant(0.0);
        let [low, high] = [Drive::new(coiled, strain_rate), Drive::new(taut, strain_rate)];
        let mut inputs = [zero; INPUTS];
        inputs[..6].copy_from_slice(&low.inputs(coiled));
        inputs[6..12].copy_from_slice(&high.inputs(taut));
        let angle = (-low.axis.contract(&high.axis) + 1.0).max(zero) + LEAST_WIDTH;
        inputs[12] = angle.sqrt() * 2.0;
        // An empty state has no say, or the equations would not be smooth where a flow starts.
        let presence = taut.size / coiled.size.mul_add(zero + NOTICED_SIZE, taut.size);
        for input in &mut inputs[6..13] {
            *input = *input * presence;
        }
        inputs[13..].copy_from_slice(&[
            presence * 2.0 - 1.0,
            coiled.share.sqrt() * 2.0 - 1.0,
            least(coiled.compactness, zero + 1.0) * 1.5,
        ]);
        let [height, barrier, advance, rising_tilt, tumbling, diffusion, retreat, falling_tilt] =
            self.coefficients(&inputs);
        let sharpening = &self.weights[SHARPENING];

        // The rate at which molecules are driven to the wall, times the share of them that is near it.
        let excess = low.growth - coiled.stiffness;
        let push = (excess + excess.mul_add(excess, low.variance).sqrt()).max(zero) * 0.5;
        let distance = coiled.stretch.recip() - 3.0;
        let size_rate = push * bounded_exp(height - bounded_exp(barrier) * distance);
        // Those that rise have a stretch between their state's and 1.
        let odds = bounded_exp(advance);
        let rising = Loss {
            rate: size_rate * coiled.stretch * (odds + 1.0) / (coiled.stretch + odds),
            operator: low.operator(coiled, size_rate, zero.spread(&sharpening[0]), rising_tilt),
            growth: low.growth,
            spread: low.spread,
        };

        // Molecules fall as the flow or their own motion turns them over, and are shorter than the rest.
        let rate =
            bounded_exp(tumbling) * high.spread + bounded_exp(diffusion) / (taut.stretch * self.b);
        let size_rate = rate / (bounded_exp(-retreat) + 1.0);
        let operator = high.operator(taut, size_rate, zero.spread(&sharpening[1]), falling_tilt);
        [rising, Loss { rate, operator, growth: high.growth, spread: high.spread }]
    }
}
