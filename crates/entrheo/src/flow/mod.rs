//! The velocity gradient κ(t).

mod breakpoints;
mod expression;
mod interval;
mod parser;
mod rate;

pub(crate) use breakpoints::Segment;
pub use rate::Rate;

use crate::error::{Error, Result, Short};
use crate::tensor::{self, Tensor};
use std::sync::Arc;

/// A homogeneous flow: κ(t) is a [`Rate`] times a tensor that is constant or tabulated.
#[derive(Clone, Debug)]
pub struct Flow {
    /// One tensor for all time, or one for each of `times`.
    tensors: Arc<[Tensor]>,
    times: Arc<[f64]>,
    rate: Rate,
    stop: f64,
}

impl Flow {
    /// κ = rate · `kappa`, with `kappa[i][j]` = ∂v_i/∂x_j.
    pub fn new(kappa: Tensor, rate: impl Into<Rate>) -> Self {
        Self {
            tensors: Arc::new([kappa]),
            times: Arc::new([]),
            rate: rate.into(),
            stop: f64::INFINITY,
        }
    }

    /// κ_xy = rate.
    pub fn shear(rate: impl Into<Rate>) -> Self {
        Self::new([[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]], rate)
    }

    /// κ = rate · diag(1, −½, −½). In one dimension, κ = rate.
    pub fn uniaxial(rate: impl Into<Rate>) -> Self {
        Self::new(tensor::diagonal([1.0, -0.5, -0.5]), rate)
    }

    /// κ = rate · diag(1, −1, 0).
    pub fn planar(rate: impl Into<Rate>) -> Self {
        Self::new(tensor::diagonal([1.0, -1.0, 0.0]), rate)
    }

    /// κ = rate · diag(1, 1, −2).
    pub fn biaxial(rate: impl Into<Rate>) -> Self {
        Self::new(tensor::diagonal([1.0, 1.0, -2.0]), rate)
    }

    /// A table of times and gradients, linear between rows. A repeated time makes a jump.
    pub fn history(rows: &[(f64, Tensor)]) -> Result<Self> {
        let refuse = |message: String| Err(Error::invalid("history", message));
        if rows.len() < 2 {
            return refuse(
                "a history needs at least two rows; add the start and the end of the flow".into(),
            );
        }
        if let Some(row) =
            rows.iter().position(|(time, kappa)| !time.is_finite() || !tensor::is_finite(kappa))
        {
            return refuse(format!(
                "row {} of the history is not finite; correct or remove it",
                row + 1
            ));
        }
        if let Some(row) = rows.windows(2).position(|pair| pair[1].0 < pair[0].0) {
            return refuse(format!(
                "time runs backwards in row {} of the history; sort the rows",
                row + 2
            ));
        }
        let (tensors, times) =
            (rows.iter().map(|row| row.1).collect(), rows.iter().map(|row| row.0).collect());
        Ok(Self { tensors, times, rate: 1.0.into(), stop: f64::INFINITY })
    }

    /// Replaces the rate that multiplies the tensor.
    pub fn with_rate(self, rate: impl Into<Rate>) -> Self {
        Self { rate: rate.into(), ..self }
    }

    /// Ends the flow: κ = 0 after `time`.
    pub fn with_stop(self, time: f64) -> Result<Self> {
        if !(time.is_finite() && time >= 0.0) {
            return Err(Error::invalid(
                "stop",
                format!("stop is {}; give a finite time from 0 on", Short(time)),
            ));
        }
        Ok(Self { stop: time, ..self })
    }

    /// κ(t).
    pub fn kappa(&self, time: f64) -> Tensor {
        if time > self.stop {
            tensor::ZERO
        } else {
            tensor::scaled(&self.tensor_at(time), self.rate.at(time))
        }
    }

    fn tensor_at(&self, time: f64) -> Tensor {
        let next = self.times.partition_point(|&row| row <= time);
        if next == 0 || next == self.times.len() {
            return self.tensors[next.saturating_sub(1)];
        }
        let (before, after) = (&self.tensors[next - 1], &self.tensors[next]);
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        tensor::build(|i, j| before[i][j] + share * (after[i][j] - before[i][j]))
    }

    /// Tensors of which every κ(t) is a linear combination.
    pub(crate) fn generators(&self) -> &[Tensor] {
        &self.tensors
    }

    /// The largest trace, relative to the largest entry.
    pub(crate) fn compressibility(&self) -> f64 {
        let most = |size: fn(&Tensor) -> f64| self.tensors.iter().map(size).fold(0.0, f64::max);
        most(|kappa| tensor::trace(kappa).abs()) / most(tensor::largest).max(f64::MIN_POSITIVE)
    }
}
