use entrheo::{
    Flow, Hydrodynamics, Level, MaxEnt, Polymer, Problem, Rate, Solution, Spring, Tensor,
};
use std::f64::consts::PI;

pub const COMPONENTS: [(&str, usize, usize); 6] =
    [("xx", 0, 0), ("xy", 0, 1), ("xz", 0, 2), ("yy", 1, 1), ("yz", 1, 2), ("zz", 2, 2)];
pub const FINITE_SPRINGS: [Spring; 4] =
    [Spring::Fene, Spring::Tan, Spring::Cohen, Spring::Wormlike];
/// A gradient with no symmetry.
pub const SKEW: Tensor = [[0.5, 1.2, -0.3], [0.1, -0.2, 0.6], [0.4, -0.5, -0.3]];

pub fn fene(b: f64) -> Polymer {
    Polymer::new(Spring::Fene, b).unwrap()
}

pub fn with_rpy(polymer: Polymer, h_star: f64) -> Polymer {
    polymer.with_hydrodynamics(Hydrodynamics::Rpy(h_star)).unwrap()
}

pub fn chain(polymer: Polymer, beads: usize) -> Polymer {
    polymer.with_beads(beads).unwrap()
}

pub fn rouse_times(beads: usize) -> impl Iterator<Item = f64> {
    (1..beads).map(move |p| 0.5 / (p as f64 * PI / (2 * beads) as f64).sin().powi(2))
}

pub fn order(n: usize) -> MaxEnt {
    MaxEnt::new(n).unwrap()
}

pub fn rate(text: &str) -> Rate {
    text.parse().unwrap()
}

pub fn problem(polymer: Polymer, flow: Flow, until: f64) -> Problem {
    Problem::new(polymer, flow, until).unwrap().with_samples(20).unwrap()
}

pub fn last(solution: &Solution, column: &str) -> f64 {
    *solution[column].last().unwrap()
}

pub fn peak(values: &[f64]) -> f64 {
    assert!(!values.is_empty() && values.iter().all(|value| !value.is_nan()), "{values:?}");
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

pub fn tensor(solution: &Solution, prefix: &str, row: usize) -> Tensor {
    let mut out = [[0.0; 3]; 3];
    for (name, i, j) in COMPONENTS {
        let value =
            solution.table.column(&format!("{prefix}_{name}")).map_or(0.0, |column| column[row]);
        (out[i][j], out[j][i]) = (value, value);
    }
    out
}

/// The largest difference in the columns that start with `prefix`, over their peak in `want`.
pub fn gap(got: &Solution, want: &Solution, prefix: &str) -> f64 {
    let (mut most, mut scale) = (0.0_f64, 0.0_f64);
    for (name, values) in want
        .table
        .columns()
        .filter(|column| column.0.starts_with(prefix) && !column.0.ends_with("_se"))
    {
        assert_eq!(values.len(), got[name].len(), "{name}");
        let gaps: Vec<f64> = values.iter().zip(&got[name]).map(|(a, b)| a - b).collect();
        most = most.max(peak(&gaps));
        scale = scale.max(peak(values));
    }
    assert!(scale > 0.0, "no column that starts with {prefix} has a value");
    most / scale
}

/// The components of `a` in a frame turned about a skew axis.
pub fn rotated(a: &Tensor) -> Tensor {
    let r = [[2.0, -1.0, 2.0], [2.0, 2.0, -1.0], [-1.0, 2.0, 2.0]];
    std::array::from_fn(|i| {
        std::array::from_fn(|j| {
            (0..9).map(|n| r[i][n / 3] * a[n / 3][n % 3] * r[j][n % 3] / 9.0).sum()
        })
    })
}

#[track_caller]
pub fn assert_close(got: f64, want: f64, relative: f64) {
    assert!((got - want).abs() <= relative * want.abs(), "{got} is not {want} to {relative:e}");
}

#[track_caller]
pub fn assert_below(value: f64, limit: f64) {
    assert!(value.abs() <= limit, "{value:e} is above {limit:e}");
}

#[track_caller]
pub fn assert_tensors_close(got: &Tensor, want: &Tensor, relative: f64) {
    for (a, b) in got.as_flattened().iter().zip(want.as_flattened()) {
        assert_below(a - b, relative * peak(want.as_flattened()));
    }
}

pub fn is_warned(solution: &Solution) -> bool {
    solution.remarks.iter().any(|note| note.level == Level::Warning)
}

/// Row `row` of a column is within its stated error of `truth`, which is known to `known` of its
/// size, and that error is within the share `tolerance`.
#[track_caller]
pub fn assert_resolved(
    solution: &Solution,
    (name, row): (&str, usize),
    truth: f64,
    known: f64,
    tolerance: f64,
) {
    let value = solution[name][row];
    let error = solution[&format!("{name}_error")][row];
    assert!(
        (value - truth).abs() <= error + known * truth.abs(),
        "{name}[{row}] = {value} ± {error:e}, not {truth}"
    );
    assert!(error <= tolerance * truth.abs(), "{name}[{row}] = {value} ± {error:e}");
}
