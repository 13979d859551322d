//! The one interface behind which all methods stand.

use super::problem::{Output, Problem};
use crate::report::error::Result;
use crate::report::solution::Solution;

/// What every method provides.
pub(crate) trait Solve {
    /// The name in case files and flags.
    fn name(&self) -> &'static str;

    /// Its number in the column `method` of an experiment, which never changes.
    fn number(&self) -> usize;

    /// Whether it takes a polymer with excluded volume.
    fn has_excluded_volume(&self) -> bool {
        false
    }

    /// The optional results that it can give.
    fn outputs(&self) -> &'static [Output] {
        &[]
    }

    /// Whether it can give distributions.
    fn has_snapshots(&self) -> bool {
        false
    }

    fn solve(&self, problem: &Problem) -> Result<Solution>;
}
