//! The distribution at a snapshot time.

use super::operator::Operator;
use crate::dumbbell::radial::{Node, interpolate};
use crate::dumbbell::snapshot::{record_length, record_slice, slice_extent};
use crate::model::polymer::Polymer;
use crate::numerics::harmonics::{self, Harmonic};
use crate::numerics::tensor::{Sym, Tensor, dot};
use crate::report::error::Result;
use crate::run::recorder::Recorder;

/// The nodes before this one hold too little probability to give a density.
const INNERMOST: usize = 4;

pub struct Distribution {
    time: f64,
    nodes: Vec<Node>,
    harmonics: Vec<Harmonic>,
    state: Vec<f64>,
    conformation: Sym,
}

impl Distribution {
    pub fn new(operator: &Operator, time: f64, state: Vec<f64>) -> Self {
        let (nodes, harmonics) = (operator.nodes.clone(), operator.angular.harmonics.clone());
        Self {
            time,
            nodes,
            harmonics,
            conformation: operator.moments(&state)[1],
            state: operator.angular.expand(&state, operator.nodes.len()),
        }
    }

    /// The probability that lies at other lengths than in `finer`.
    pub fn radial_gap(&self, finer: &Self) -> f64 {
        let other = |node: &Node| {
            node.width
                * interpolate(&finer.nodes, node.length, |i| finer.state[i] / finer.nodes[i].width)
        };
        0.5 * self
            .nodes
            .iter()
            .zip(&self.state)
            .map(|(node, share)| (share - other(node)).abs())
            .sum::<f64>()
    }

    /// The relative difference from `finer`, which has more harmonics on the same nodes.
    pub fn angular_gap(&self, finer: &Self) -> f64 {
        let count = self.nodes.len();
        let own = |harmonic: &Harmonic, i: usize| {
            self.harmonics.binary_search(harmonic).map_or(0.0, |a| self.state[a * count + i])
        };
        let gaps = finer
            .state
            .iter()
            .enumerate()
            .map(|(n, moment)| (moment - own(&finer.harmonics[n / count], n % count)).powi(2));
        (gaps.sum::<f64>() / finer.state.iter().map(|moment| moment * moment).sum::<f64>()).sqrt()
    }

    pub fn record(&self, recorder: &mut Recorder, polymer: &Polymer, frame: &Tensor) -> Result<()> {
        for (node, share) in self.nodes.iter().zip(&self.state) {
            record_length(recorder, self.time, node.length, &[share.max(0.0) / node.width])?;
        }
        if polymer.dimensions() == 1 {
            return Ok(());
        }
        let [xx, yy, _] = self.conformation.out_of_frame(frame).diag;
        record_slice(recorder, self.time, slice_extent([xx, yy], polymer.b()), |q| {
            let length = dot(&q, &q).sqrt();
            let u = if length > 0.0 {
                frame.map(|axis| dot(&axis, &q) / length)
            } else {
                [1.0, 0.0, 0.0]
            };
            let values = harmonics::values(&self.harmonics, &u);
            let density = |i: usize| {
                let sum: f64 = values
                    .iter()
                    .zip(self.state[i..].iter().step_by(self.nodes.len()))
                    .map(|(value, moment)| value * moment)
                    .sum();
                sum / (4.0 * std::f64::consts::PI * self.nodes[i].square * self.nodes[i].width)
            };
            [interpolate(&self.nodes, length.max(self.nodes[INNERMOST].length), density).max(0.0)]
        })
    }
}
