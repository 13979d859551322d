//! Case files, tables and plots, shared by the entrheo command line and Python package.
//!
//! Each module is a layer, and imports only from those before it: [`base`], [`units`], [`read`],
//! [`mod@write`], [`plot`], [`case`], [`commands`].
//!
//! Apart from [`read_model`] and [`read_cell_model`], this crate is internal: its items may change in any release.

pub mod base;
pub mod case;
pub mod commands;
pub mod plot;
pub mod read;
pub mod units;
pub mod write;

/// The FENE-P modes in a file that `entrheo reduce` wrote, in the file's units, for
/// [`entrheo::Cells::of_fluid`].
pub fn read_model(
    path: impl AsRef<std::path::Path>,
) -> Result<entrheo::Fluid, Box<dyn std::error::Error + Send + Sync>> {
    Ok(read_cell_model(path)?.1)
}

/// The same, with the model of cells that runs those modes.
pub fn read_cell_model(
    path: impl AsRef<std::path::Path>,
) -> Result<(entrheo::CellModel, entrheo::Fluid), Box<dyn std::error::Error + Send + Sync>> {
    Ok(case::Case::read(path.as_ref())?.modes_for_cells()?)
}
