//! Sets `_{…}` as a subscript. Unicode, which kuva relies on, has no subscript y, z or H.

use kuva::render::render::{Primitive, Scene, TextAnchor};

const SUBSCRIPT_SCALE: f64 = 0.75;
const SUBSCRIPT_DROP: f64 = 0.25;

/// The width of `text` in ems, roughly, in DejaVu Sans.
fn width(text: &str) -> f64 {
    let em = |letter: char| match letter {
        ' ' | 'i' | 'j' | 'l' | '.' | ',' | '|' | '/' | ':' => 0.31,
        'f' | 't' | 'r' | '(' | ')' | '⟨' | '⟩' | '-' => 0.39,
        'm' | 'w' | 'W' | '=' | '−' | '+' => 0.86,
        _ if letter.is_uppercase() => 0.7,
        _ => 0.61,
    };
    text.chars().map(em).sum()
}

pub fn typeset(scene: &mut Scene) {
    for element in std::mem::take(&mut scene.elements) {
        let Primitive::Text { x, y, content, size, anchor, rotate, bold, color } = &element else {
            scene.elements.push(element);
            continue;
        };
        let mut pairs = Vec::new();
        let mut rest = content.as_str();
        while let Some((base, (subscript, after))) =
            rest.split_once("_{").and_then(|(base, tail)| Some((base, tail.split_once('}')?)))
        {
            pairs.push((base, subscript));
            rest = after;
        }
        if pairs.is_empty() {
            scene.elements.push(element);
            continue;
        }
        let total = width(rest)
            + pairs
                .iter()
                .map(|(base, subscript)| width(base) + SUBSCRIPT_SCALE * width(subscript))
                .sum::<f64>();
        let mut along = match anchor {
            TextAnchor::Start => 0.0,
            TextAnchor::Middle => -0.5 * total,
            TextAnchor::End => -total,
        };
        let (sin, cos) = rotate.unwrap_or(0.0).to_radians().sin_cos();
        let em = f64::from(*size);
        let mut place = |text: &str, along: f64, down: f64, scale: f64, anchor: TextAnchor| {
            let (x, y) = (x + em * (along * cos - down * sin), y + em * (along * sin + down * cos));
            let content = text.replace(' ', "\u{a0}");
            let size = (em * scale).round() as u32;
            scene.elements.push(Primitive::Text {
                x,
                y,
                content,
                size,
                anchor,
                rotate: *rotate,
                bold: *bold,
                color: color.clone(),
            });
        };
        // A base ends where its subscript starts, so an error in a width only shifts a space.
        for (base, subscript) in pairs {
            along += width(base);
            place(base, along, 0.0, 1.0, TextAnchor::End);
            place(subscript, along, SUBSCRIPT_DROP, SUBSCRIPT_SCALE, TextAnchor::Start);
            along += SUBSCRIPT_SCALE * width(subscript);
        }
        place(rest, along, 0.0, 1.0, TextAnchor::Start);
    }
}
