//! A flow as the steps that a model takes through it, with the stress that it is to give.

use crate::numerics::tensor::Tensor;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Step {
    pub kappa: Tensor,
    pub length: f64,
    /// So many times in a row.
    pub count: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    /// Since the row before.
    pub steps: Vec<Step>,
    pub stress: [f64; 6],
    /// What the error of each component is a share of. It is infinite for one that does not count.
    pub scale: [f64; 6],
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Example {
    pub kind: String,
    pub is_fitted: bool,
    pub b: f64,
    pub weissenberg: f64,
    /// The shares of its first state, each with its steps from rest. Without any it starts at rest.
    pub start: Vec<(f64, Vec<Step>)>,
    pub rows: Vec<Row>,
    /// The reference's own error, as a share of the scale.
    pub error: f64,
}
