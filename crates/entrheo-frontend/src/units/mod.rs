//! Units: quantities as people write them, and results in SI.

mod label;
pub(crate) mod quantity;
mod scales;

pub use label::UnitSystem;
pub(crate) use label::superscript;
pub use scales::Scales;
