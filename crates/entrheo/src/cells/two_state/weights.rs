//! The fitted numbers of the two-state closure, and where each stands in their list.

use std::ops::Range;

/// The exchange's coefficients come from the invariants through one layer of so many units.
pub const INPUTS: usize = 16;
pub const UNITS: usize = 12;
pub const OUTPUTS: usize = 8;

/// How the mobility varies with the size. Both are zero without hydrodynamics.
pub const MOBILITY: Range<usize> = 0..2;
/// How α and β vary: three numbers for the coiled springs, and three for the taut ones.
pub const SPRINGS: Range<usize> = 2..8;
/// How much those that rise, and those that fall, favour the long axis.
pub const SHARPENING: Range<usize> = 8..10;
/// The coefficients without the units.
pub const BIASES: Range<usize> = 10..10 + OUTPUTS;
/// Each unit then has its bias, its inputs' weights and its outputs' weights.
pub const PER_UNIT: usize = 1 + INPUTS + OUTPUTS;
pub const COUNT: usize = BIASES.end + UNITS * PER_UNIT;

/// From a file of numbers between spaces. A line that starts with # is a comment.
pub fn parse(text: &str) -> Option<[f64; COUNT]> {
    let words = text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    words.map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// Such a file.
pub fn format(weights: &[f64]) -> String {
    let line = |numbers: &[f64]| {
        numbers.iter().map(|it| format!("{it:.6}")).collect::<Vec<_>>().join(" ") + "\n"
    };
    let constants =
        [MOBILITY, SPRINGS, SHARPENING, BIASES].map(|range| line(&weights[range])).concat();
    let units: String = weights[BIASES.end..].chunks(PER_UNIT).map(line).collect();
    format!(
        "# The mobility, the springs, the sharpening and the biases.\n{constants}# One line for each unit.\n{units}"
    )
}
