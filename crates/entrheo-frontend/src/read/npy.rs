//! NumPy arrays.

use super::file::Unpacked;
use super::rows::push_rows;
use npyz::{NpyFile, Order};
use std::io;

/// The shape, the order and the values of an array of plain numbers.
pub fn read(bytes: &[u8]) -> Unpacked<(Vec<usize>, Order, Vec<f64>)> {
    fn values<T: npyz::Deserialize>(bytes: &[u8], widen: fn(T) -> f64) -> io::Result<Vec<f64>> {
        // The header's count is not trusted with an allocation.
        let mut values = Vec::new();
        for value in NpyFile::new(bytes)?.data::<T>().map_err(io::Error::other)? {
            values.push(widen(value?));
        }
        Ok(values)
    }
    // From version 2 on, the header could claim gigabytes for itself.
    if bytes.get(6) != Some(&1) && bytes.get(10..12) != Some(&[0, 0]) {
        return Err("its header is damaged".into());
    }
    let file = NpyFile::new(bytes)?;
    let shape: Vec<usize> = file.shape().iter().map(|length| *length as usize).collect();
    let values = values::<f64>(bytes, |value| value)
        .or_else(|_| values::<f32>(bytes, f64::from))
        .or_else(|_| values::<i32>(bytes, f64::from))
        .or_else(|_| values::<i64>(bytes, |value| value as f64))
        .ok()
        .filter(|values| {
            let count = shape.iter().try_fold(1_usize, |count, length| count.checked_mul(*length));
            !values.is_empty() && count == Some(values.len())
        })
        .ok_or("it is not a whole array of plain numbers")?;
    Ok((shape, file.order(), values))
}

pub fn text(bytes: &[u8]) -> Unpacked<String> {
    let (shape, order, values) = read(bytes)?;
    let [rows, columns] = shape[..] else {
        return Err(format!("its shape is {shape:?}, not rows by columns with time first").into());
    };
    let mut text = String::new();
    push_rows(&mut text, [rows, columns], |row, column| match order {
        Order::C => values[row * columns + column],
        Order::Fortran => values[column * rows + row],
    });
    Ok(text)
}
