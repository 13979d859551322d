//! Excel workbooks.

use super::file::{MEGABYTES, Unpacked};
use calamine::{Data, Reader, SheetType, Xlsx};
use std::{io::Cursor, iter::repeat_n};

/// The one sheet that has cells, with a line for each row, so that errors name the right row.
pub fn text(bytes: &[u8]) -> Unpacked<String> {
    let limit = MEGABYTES << 20;
    let too_large = || format!("it unpacks to over {MEGABYTES} MB");
    if zip::ZipArchive::new(Cursor::new(bytes))?.decompressed_size() > Some(limit.into()) {
        return Err(too_large().into());
    }
    let mut book = Xlsx::new(Cursor::new(bytes))?;
    let mut text = String::new();
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    for sheet in sheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let mut cells = book.worksheet_cells_reader(&sheet)?;
        let taken = !text.is_empty();
        let (mut row, mut column) = (0, 0);
        while let Some(cell) = cells.next_cell()? {
            let value = match Data::from(cell.get_value().clone()) {
                // Times and dates are stored as days, with the rounding of that.
                Data::DateTime(days) => {
                    format!("0:00:{}", (days.as_f64() * 86_400e6).round() / 1e6)
                }
                value => value.to_string(),
            };
            if value.is_empty() {
                continue;
            }
            if taken {
                return Err(
                    format!("`{sheet}` is a second sheet with data, and one is read").into()
                );
            }
            let (down, across) = cell.get_position();
            if text.len() as u64 + u64::from(down) + u64::from(across) > limit {
                return Err(too_large().into());
            }
            if down > row {
                text.extend(repeat_n('\n', (down - row) as usize));
                (row, column) = (down, 0);
            }
            text.extend(repeat_n('\t', across.saturating_sub(column) as usize));
            text.push_str(&value.replace(['\t', '\n', '\r'], " "));
            column = across;
        }
    }
    Ok(text)
}
