//! From solutions to figures, and from figures to PNG and SVG.

mod axes;
mod dashes;
mod figure;
mod reduction;
mod render;
mod rheometry;
mod run;
mod spectrum;
mod subscripts;
mod tensor;
mod tracks;

pub(crate) use axes::{band, column_label, peak, time_label};
pub use figure::{Figure, PALETTE, Panel, Series, Style};
pub(crate) use reduction::reduction_panels;
pub use render::FORMATS;
pub(crate) use rheometry::{laos_panels, moduli_panels, sweep_panels};
pub(crate) use run::run_panels;
pub(crate) use spectrum::spectrum_panels;
