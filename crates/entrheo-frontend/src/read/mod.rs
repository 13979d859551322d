//! From bytes to tables. Every kind of file becomes the text of a table, for one parser.

mod cells;
pub(crate) mod decode;
pub mod file;
pub(crate) mod history;
mod npy;
pub(crate) mod record;
mod rows;
mod table;
mod xlsx;
