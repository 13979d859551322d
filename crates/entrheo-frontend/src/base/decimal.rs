//! Numbers as text.

use std::io::Write;

/// The powers of ten that a double holds exactly.
const POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut k = 1;
    while k < 23 {
        powers[k] = 10.0 * powers[k - 1];
        k += 1;
    }
    powers
};

/// The leading `digits` of a positive `value` and the exponent of the first, from one product.
/// Nothing where the rounding of that product could matter.
fn quick_digits(value: f64, digits: usize) -> Option<(u64, i32)> {
    let exponent = value.log10().floor() as i32;
    let shift = (digits as i32 - 1).checked_sub(exponent)?;
    let power = POWERS.get(shift.unsigned_abs() as usize)?;
    let scaled = if shift < 0 { value / power } else { value * power };
    let whole = (scaled + 0.5) as u64;
    let is_clear = (scaled - whole as f64).abs() < 0.5 - 4.0 * f64::EPSILON * scaled;
    (is_clear && scaled > POWERS[digits - 1] && scaled < POWERS[digits] - 1.0)
        .then_some((whole, exponent))
}

/// The same for any finite `value`, five times as slowly.
fn exact_digits(value: f64, digits: usize) -> Option<(u64, i32)> {
    let text = format!("{:.*e}", digits - 1, value);
    let (mantissa, exponent) = text.split_once('e')?;
    Some((mantissa.replace('.', "").parse().ok()?, exponent.parse().ok()?))
}

/// Appends `value` with up to `digits` significant digits, as C's `%g` would, and nothing if it is
/// not finite.
pub(crate) fn push_number(text: &mut Vec<u8>, value: f64, digits: usize) {
    if value == 0.0 {
        return text.push(b'0');
    }
    let Some((mut whole, exponent)) =
        quick_digits(value.abs(), digits).or_else(|| exact_digits(value.abs(), digits))
    else {
        return;
    };
    let mut figures = [b'0'; 17];
    for figure in figures[..digits].iter_mut().rev() {
        (*figure, whole) = (b'0' + (whole % 10) as u8, whole / 10);
    }
    let count = figures.iter().rposition(|figure| *figure != b'0').map_or(0, |last| last + 1);
    text.extend((value < 0.0).then_some(b'-'));
    if (-4..0).contains(&exponent) {
        text.extend(&b"0.000"[..(1 - exponent) as usize]);
        return text.extend(&figures[..count]);
    }
    let plain = (0..digits.max(6) as i32).contains(&exponent);
    let point = if plain { exponent as usize + 1 } else { 1 };
    text.extend(&figures[..point]);
    if count > point {
        text.push(b'.');
        text.extend(&figures[point..count]);
    }
    if !plain {
        let _ = write!(text, "e{exponent}");
    }
}

/// `value` with up to `digits` significant digits, from 1 to 17.
pub fn number(value: f64, digits: usize) -> String {
    let mut text = Vec::new();
    push_number(&mut text, value, digits);
    text.into_iter().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_round_as_the_standard_library_does() {
        for step in 0..200_000 {
            let digits = 1 + step % 17;
            let size = 10f64.powi(step as i32 % 61 - 30);
            for value in [size * (step as f64).sin(), size * (step as f64 + 0.5), size.next_down()]
            {
                let exact: f64 = format!("{:.*e}", digits - 1, value).parse().unwrap();
                assert_eq!(super::number(value, digits).parse(), Ok(exact), "{value:e} {digits}");
            }
        }
    }

    #[test]
    fn numbers_are_short_and_keep_their_digits() {
        let cases = [
            (-0.0, "0"),
            (1500.0, "1500"),
            (-0.000123, "-0.000123"),
            (1.0 / 3.0, "0.3333333333"),
            (9.99999999999, "10"),
            (2.5e-7, "2.5e-7"),
            (1e10, "1e10"),
        ];
        for (value, text) in cases {
            assert_eq!(super::number(value, 10), text);
        }
    }
}
