//! Means and standard errors of weighted molecules, from parts that can be merged.
//!
//! Each independent unit, a trajectory or an island, has the weight W and the weighted sum A. The
//! mean is m = ΣA/ΣW, and its variance is Σ(A − mW)²/(ΣW)².

use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct WeightedSums {
    units: f64,
    /// ΣW and ΣW².
    weights: [f64; 2],
    /// ΣA, ΣAW and ΣA² of each quantity.
    sums: Vec<[f64; 3]>,
}

impl WeightedSums {
    /// Of units of `island` molecules. `value` gives one of so many `quantities` of a molecule.
    pub fn of(
        weights: &[f64],
        island: usize,
        quantities: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut out = Self { sums: vec![[0.0; 3]; quantities], ..Self::default() };
        for (unit, weights) in weights.chunks(island).enumerate() {
            let weight: f64 = weights.iter().sum();
            out.units += 1.0;
            out.weights = [out.weights[0] + weight, out.weights[1] + weight * weight];
            for (quantity, sums) in out.sums.iter_mut().enumerate() {
                let molecules = (unit * island..).zip(weights);
                let sum: f64 = molecules.map(|(index, w)| w * value(index, quantity)).sum();
                *sums = [sums[0] + sum, sums[1] + sum * weight, sums[2] + sum * sum];
            }
        }
        out
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.units += other.units;
        let own = self.weights.iter_mut().chain(self.sums.as_flattened_mut());
        own.zip(other.weights.iter().chain(other.sums.as_flattened())).for_each(|(a, b)| *a += b);
        self
    }

    /// The mean of a quantity, and its standard error.
    pub fn estimate(&self, quantity: usize) -> [f64; 2] {
        let [weight, squares] = self.weights;
        let [sum, mixed, square] = self.sums[quantity];
        let mean = sum / weight;
        let scatter = (square - 2.0 * mean * mixed + mean * mean * squares).max(0.0);
        [mean, (scatter * self.units / (self.units - 1.0)).sqrt() / weight]
    }
}
