//! Means and standard errors over trajectories, from parts that can be merged.

use super::observables::{COUNT, Sample};
use crate::numerics::simd::LANES;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Means {
    pub count: f64,
    pub means: [f64; COUNT],
    /// Σ (x − mean)².
    scatter: [f64; COUNT],
}

impl Means {
    /// Of the first `count` trajectories in `samples`.
    pub fn of(samples: &[Sample], count: usize) -> Self {
        let mut out = Self { count: count as f64, ..Self::default() };
        for index in 0..COUNT {
            let mean = sum(samples, count, index, |value| value) / out.count;
            out.means[index] = mean;
            out.scatter[index] = sum(samples, count, index, |value| (value - mean).powi(2));
        }
        out
    }

    /// Chan's update, which does not cancel when the scatter is small beside the mean.
    pub fn merged(mut self, other: Self) -> Self {
        if other.count == 0.0 {
            return self;
        }
        let share = other.count / (self.count + other.count);
        for index in 0..COUNT {
            let shift = other.means[index] - self.means[index];
            self.means[index] += share * shift;
            self.scatter[index] += other.scatter[index] + shift * shift * self.count * share;
        }
        Self { count: self.count + other.count, ..self }
    }

    pub fn standard_errors(&self) -> [f64; COUNT] {
        self.scatter.map(|scatter| (scatter / (self.count * (self.count - 1.0))).sqrt())
    }
}

fn sum(samples: &[Sample], count: usize, index: usize, term: impl Fn(f64) -> f64) -> f64 {
    let (whole, rest) = samples.split_at(count / LANES);
    let mut sums = [0.0; LANES];
    for sample in whole {
        sums = std::array::from_fn(|lane| sums[lane] + term(sample[index].0[lane]));
    }
    sums.into_iter().chain((0..count % LANES).map(|lane| term(rest[0][index].0[lane]))).sum()
}
