//! The title of a figure.

use crate::case::keys::{
    AMPLITUDE, B, BEADS, FLOW, FREQUENCY, H_STAR, RATE, SPRING, STRAIN, WEISSENBERG,
};
use crate::case::{Case, Key};

/// The keys whose value says it all, and those that are shown by name.
const NAMES: [&Key; 2] = [SPRING, FLOW];
const NUMBERS: [&Key; 8] = [B, BEADS, H_STAR, RATE, WEISSENBERG, STRAIN, AMPLITUDE, FREQUENCY];

/// The main settings in a line.
pub fn title(case: &Case) -> String {
    let names = NAMES.into_iter().filter_map(|key| case.text(key).map(String::from));
    let numbers = NUMBERS.into_iter().filter_map(|key| {
        Some(format!("{} = {:.30}", key.name.replace("_star", "*"), case.text(key)?))
    });
    names.chain(numbers).collect::<Vec<_>>().join(", ")
}
