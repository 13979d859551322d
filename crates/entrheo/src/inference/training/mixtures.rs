//! Examples that start from an average of states, as a host's numerical diffusion makes them.
//!
//! In a constant flow, a mixture of two ages has the same mixture of the stresses that follow. So
//! these need no further solution of the kinetic equation.

use super::example::{Example, Row, Step};
use crate::numerics::philox::Stream;

/// The kinds whose flow is constant for their first rows, and those rows.
const CONSTANT_KINDS: [&str; 5] = ["shear", "uniaxial", "planar", "biaxial", "mixed"];
const CONSTANT_ROWS: usize = 150;
/// The rows of a mixture.
const ROWS: usize = 50;

fn mixture(example: &Example, stream: &mut Stream) -> Example {
    let older = ((0.1 + 0.9 * stream.uniform()) * (CONSTANT_ROWS - ROWS) as f64) as usize;
    let younger = (stream.uniform() * older as f64) as usize;
    let share = 0.1 + 0.8 * stream.uniform();
    let steps = |age: usize| -> Vec<Step> {
        example.rows[..age].iter().flat_map(|row| row.steps.clone()).collect()
    };
    let row = |(young, old): (&Row, &Row)| Row {
        stress: std::array::from_fn(|n| share * young.stress[n] + (1.0 - share) * old.stress[n]),
        ..young.clone()
    };
    Example {
        kind: "average of states".into(),
        start: vec![(share, steps(younger)), (1.0 - share, steps(older))],
        rows: example.rows[younger..]
            .iter()
            .zip(&example.rows[older..])
            .take(ROWS)
            .map(row)
            .collect(),
        ..*example
    }
}

/// One for every other constant flow.
pub fn mixtures(examples: &[Example], seed: u64) -> Vec<Example> {
    let mut stream = Stream::new(seed, [1, 3]);
    let constant = examples.iter().filter(|it| CONSTANT_KINDS.contains(&&*it.kind));
    constant.step_by(2).map(|example| mixture(example, &mut stream)).collect()
}
