//! OpenFOAM probe files: a time, then a tensor in parentheses for each probe.

use super::cells;
use std::path::Path;

/// The time of a row, and the cells of each probe.
pub fn split(line: &str) -> Option<(&str, Vec<Vec<&str>>)> {
    let (time, rest) = line.split_once('(')?;
    let tensors = rest.split('(').map(|tensor| {
        Some(tensor.trim_end().strip_suffix(')')?.split_whitespace().collect::<Vec<_>>())
    });
    Some((time.trim(), tensors.collect::<Option<_>>()?))
}

pub fn is_row(line: &str) -> bool {
    line.split_once('(').is_some_and(|(time, _)| cells::number(time.trim()).is_some())
}

/// Only the name of the file says which field was probed.
pub fn holds_grad_u(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.replace(['(', '_'], "").contains("gradu")
}
