//! Failures that a solver can recover from.

/// Why a model cannot be evaluated at a trial state. Solvers retry before they report it.
pub type Trouble = &'static str;

/// The outcome of one try.
pub type Attempt<T = ()> = Result<T, Trouble>;
