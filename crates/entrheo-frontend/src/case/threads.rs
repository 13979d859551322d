//! The key `threads`.

use super::Case;
use crate::Outcome;

const MAX_THREADS: usize = 1024;

impl Case {
    /// The number of threads, if it is set.
    pub fn threads(&self) -> Outcome<Option<usize>> {
        match self.count("threads")? {
            Some(threads) if !(1..=MAX_THREADS).contains(&threads) => Err(self.refuse(
                "threads",
                format!("threads is {threads}; choose from 1 to {MAX_THREADS}"),
            )),
            threads => Ok(threads),
        }
    }
}
