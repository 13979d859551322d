//! How long a molecule's springs will be at a later time, if they follow the flow and relax as
//! Hookean ones do. That only steers the sampling: a wrong outlook costs precision, and no bias.

use crate::numerics::tensor::Sym;

pub type Chain = [[f64; 3]];

pub struct Outlook {
    /// Q·G·Q is the square of what the flow will make of Q, up to a factor.
    pub metric: Sym,
    /// Row i holds what each spring now adds to spring i then.
    pub memory: Vec<Vec<f64>>,
    /// The share of the later variance that the present state decides. Noise adds the rest.
    pub decided: f64,
}

/// Σ_j row_j Q_j.
pub fn combined(row: &[f64], chain: &Chain) -> [f64; 3] {
    [0, 1, 2].map(|axis| row.iter().zip(chain).map(|(share, q)| share * q[axis]).sum())
}

impl Outlook {
    /// The largest square that it expects of a spring.
    pub fn longest(&self, chain: &Chain) -> f64 {
        let square = |q: [f64; 3]| self.metric.contract(&Sym::dyad(&q, &q));
        self.memory.iter().map(|row| square(combined(row, chain))).fold(0.0, f64::max)
    }
}
