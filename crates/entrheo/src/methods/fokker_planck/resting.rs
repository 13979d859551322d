//! An approximate solver for (I − γA) x = r, to precondition short time steps.

use super::operator::Operator;

/// Without S and G each harmonic is tridiagonal on its own.
pub struct RestFactors {
    gamma: f64,
    inverse_pivots: Vec<f64>,
}

impl RestFactors {
    pub fn new(operator: &Operator, gamma: f64) -> Self {
        let count = operator.nodes.len();
        let mut inverse_pivots = vec![0.0; operator.size()];
        for i in 0..count {
            let returning =
                gamma * gamma * operator.resting[i][0] * operator.resting[i.saturating_sub(1)][1];
            for (a, pivots) in inverse_pivots.chunks_exact_mut(count).enumerate() {
                pivots[i] = (1.0 + gamma * operator.decay(a, i)
                    - returning * pivots[i.saturating_sub(1)])
                .recip();
            }
        }
        Self { gamma, inverse_pivots }
    }

    pub fn solve(&self, operator: &Operator, mut x: Vec<f64>) -> Vec<f64> {
        let count = operator.nodes.len();
        // Harmonics make the inner loop, as their recurrences are independent.
        for i in 0..count {
            let arriving = if i == 0 { 0.0 } else { self.gamma * operator.resting[i - 1][1] };
            for (x, pivots) in
                x.chunks_exact_mut(count).zip(self.inverse_pivots.chunks_exact(count))
            {
                x[i] = (x[i] + arriving * x[i.saturating_sub(1)]) * pivots[i];
            }
        }
        for i in (1..count).rev() {
            let arriving = self.gamma * operator.resting[i][0];
            for (x, pivots) in
                x.chunks_exact_mut(count).zip(self.inverse_pivots.chunks_exact(count))
            {
                x[i - 1] += arriving * pivots[i - 1] * x[i];
            }
        }
        x
    }
}
