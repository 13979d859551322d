//! Tables of the velocity gradient against time.

use crate::failure::{Place, suggest};
use crate::{Failure, Outcome, files};
use entrheo::Tensor;
use std::path::Path;

const COLUMNS: [&str; 10] = [
    "kappa_xx", "kappa_xy", "kappa_xz", "kappa_yx", "kappa_yy", "kappa_yz", "kappa_zx", "kappa_zy",
    "kappa_zz", "t",
];
const TIME: usize = 9;

/// Reads a CSV file with the column `t` and any of `kappa_xx` … `kappa_zz`.
pub fn read(path: &Path) -> Outcome<Vec<(f64, Tensor)>> {
    let text = String::from_utf8_lossy(&files::read(path, 400)?).into_owned();
    let (mut slots, mut rows) = (Vec::new(), Vec::<(f64, Tensor)>::new());
    let lines = text.trim_start_matches('\u{feff}').lines().enumerate();
    for (index, line) in lines.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'))
    {
        let refuse = |cell: &str, message: String| {
            let start = cell.as_ptr().addr() - line.as_ptr().addr();
            Failure::invalid(message).at(Place::new(
                format!("{}, line {}", path.display(), index + 1),
                line,
                start..start + cell.len(),
            ))
        };
        let cells: Vec<&str> = line.split(',').map(str::trim).collect();
        if slots.is_empty() {
            for cell in cells {
                let slot = COLUMNS
                    .iter()
                    .position(|name| name.eq_ignore_ascii_case(cell))
                    .filter(|slot| !slots.contains(slot));
                slots.push(slot.ok_or_else(|| {
                    refuse(cell, format!("unknown or repeated column; {}", suggest(cell, COLUMNS)))
                })?);
            }
            if !slots.contains(&TIME) || slots.len() < 2 {
                return Err(refuse(
                    line,
                    "name the columns t and at least one of kappa_xx … kappa_zz".into(),
                ));
            }
            continue;
        }
        if cells.len() != slots.len() {
            return Err(refuse(
                line,
                format!(
                    "this row has {} values; give one for each of the {} columns",
                    cells.len(),
                    slots.len()
                ),
            ));
        }
        let mut values = [0.0; 10];
        for (cell, &slot) in cells.into_iter().zip(&slots) {
            let value = cell.parse().ok().filter(|value: &f64| value.is_finite());
            values[slot] = value.ok_or_else(|| {
                refuse(cell, format!("{} must be a finite number; correct it", COLUMNS[slot]))
            })?;
            if slot == TIME && rows.last().is_some_and(|row| row.0 > values[TIME]) {
                return Err(refuse(cell, "time runs backwards here; sort the rows by time".into()));
            }
        }
        rows.push((
            values[TIME],
            std::array::from_fn(|i| std::array::from_fn(|j| values[3 * i + j])),
        ));
    }
    Ok(rows)
}
