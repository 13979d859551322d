//! From bytes to text.

use super::file::Unpacked;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

pub fn text(bytes: Vec<u8>) -> Unpacked<String> {
    let wide = Encoding::for_bom(&bytes).map(|found| found.0).or(match bytes[..] {
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        _ => None,
    });
    let text = match wide {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            // Only labels depend on the code page, and they come first.
            let bytes = error.as_bytes();
            let mut detector = chardetng::EncodingDetector::new();
            detector.feed(&bytes[..bytes.len().min(1 << 16)], false);
            // A few bytes mislead the detector, and only those of units matter: µs, s-¹, °C and Pa·s.
            let is_unit = |pair: &[u8]| matches!(pair, b"\xb5s" | b"-\xb9" | b"\xb0C" | b"\xb7s");
            let guess = if bytes.windows(2).any(is_unit) {
                encoding_rs::WINDOWS_1252
            } else {
                detector.guess(None, false)
            };
            guess.decode(bytes).0.into_owned()
        }),
    };
    if text.contains('\0') {
        return Err("it is not text".into());
    }
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}
