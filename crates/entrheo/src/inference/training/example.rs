//! A flow as the steps that a model takes through it, with the stress that it is to give.

use crate::model::fluid::nominal_rate;
use crate::numerics::tensor::{self, COMPONENTS, Sym, Tensor, is_shear};
use crate::run::problem::Problem;
use serde::{Deserialize, Serialize};

/// The strain of a step that stretches, and the longest step.
const STEP_STRAIN: f64 = 0.1;
const LONGEST_STEP: f64 = 0.15;
/// In these the peak stress comes as springs hit the wall, and the steps are cut into pieces.
const SHARP_KINDS: [&str; 2] = ["onset", "restart"];
const SHARP_PIECES: usize = 4;
/// In shear the molecules align, and a step may be this share of the strain so far, up to that of √b.
const SHEAR_SHARE: f64 = 0.03;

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
}

/// The steps from one time to another. The last is short, as taut springs follow the rate at once.
fn steps(problem: &Problem, [from, to]: [f64; 2], pieces: usize) -> Vec<Step> {
    let mut steps = vec![];
    let is_sheared = problem.flow.has_one_shape() && problem.flow.generators().all(is_shear);
    for segment in problem.segments.iter().filter(|it| it.end > from && it.start < to) {
        let (start, end) = (segment.start.max(from), segment.end.min(to));
        let kappa = |time: f64| problem.flow.kappa_within(segment, time);
        let rate = tensor::norm(&kappa(start)).max(tensor::norm(&kappa(end)));
        let is_constant = problem.flow.is_constant_within(segment);
        let aligned = SHEAR_SHARE
            * problem.polymer.b().sqrt().min(if is_constant { rate * start } else { 10.0 });
        let strain = STEP_STRAIN.max(if is_sheared { aligned } else { 0.0 });
        let count = ((end - start) / (strain / rate).min(LONGEST_STEP)).ceil();
        let mut edges: Vec<f64> =
            (0..=count as usize).map(|n| start + (end - start) * n as f64 / count).collect();
        if start == segment.start && rate == 0.0 {
            // Taut springs slacken as √t.
            edges.splice(
                1..1,
                [1.0, 4.0, 9.0].map(|square| start + square / 16.0 * (edges[1] - start)),
            );
        } else if !is_constant {
            edges.insert(edges.len() - 1, end - 0.2 * (end - start) / count);
        }
        let step = |pair: &[f64]| Step {
            kappa: kappa(0.5 * (pair[0] + pair[1])),
            length: (pair[1] - pair[0]) / pieces as f64,
            count: pieces,
        };
        steps.extend(edges.windows(2).map(step));
    }
    steps
}

impl Example {
    /// `stresses` are those of the rows of `problem`.
    pub fn new(kind: &str, problem: &Problem, stresses: &[Sym]) -> Self {
        let peak = stresses.iter().map(Sym::largest).fold(f64::MIN_POSITIVE, f64::max);
        let coupling = problem.coupling();
        let scale = COMPONENTS.map(|(_, i, j)| if coupling[i][j] { peak } else { f64::INFINITY });
        let pieces = if SHARP_KINDS.contains(&kind) { SHARP_PIECES } else { 1 };
        let row = |(pair, stress): (&[f64], &Sym)| Row {
            steps: steps(problem, [pair[0], pair[1]], pieces),
            stress: stress.components(),
            scale,
        };
        Self {
            kind: kind.into(),
            is_fitted: true,
            b: problem.polymer.b(),
            weissenberg: problem
                .extreme_gradients()
                .map(|it| nominal_rate(&it))
                .fold(0.0, f64::max),
            start: vec![],
            rows: problem.times.windows(2).zip(&stresses[1..]).map(row).collect(),
        }
    }
}
