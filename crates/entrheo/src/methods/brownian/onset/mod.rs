//! The onset of taut springs. In fast extension a taut spring carries 2ε̇b, so the few that started
//! four standard deviations out may carry the stress, and a plain ensemble holds none of them.
//! This finds the rows where that is so, and plans their `weighting`.

mod forecast;
mod rouse;
mod spread;

pub use forecast::{Scale, plan};
