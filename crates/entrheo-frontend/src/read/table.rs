//! The one way from a file of any kind to the text of its table.

use super::file::{self, MEGABYTES};
use super::{decode, npy, record, xlsx};
use crate::base::{Failure, Outcome};
use std::path::Path;

/// A line for each row. The contents tell the kind of file, and only a result goes by its name.
pub fn text(path: &Path) -> Outcome<String> {
    if record::is_record(path) {
        return record::history_text(path);
    }
    let bytes = file::bytes(path, MEGABYTES)?;
    let text = match bytes[..] {
        [b'P', b'K', 3, 4, ..] => xlsx::text(&bytes),
        [0x93, b'N', b'U', b'M', ..] => npy::text(&bytes),
        _ => decode::text(bytes),
    };
    text.map_err(|reason| {
        Failure::invalid(format!(
            "cannot read {}: {reason}; save the table as CSV, .xlsx or .npy",
            path.display()
        ))
    })
}
