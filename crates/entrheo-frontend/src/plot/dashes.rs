//! Cuts dashed curves into their dashes. kuva's rasteriser restarts the pattern at each point, so
//! it would draw a smooth dashed curve as a full one.

use kuva::render::render::{PathData, Primitive, Scene, build_path};

/// What the round caps of a line add to each dash: its width.
const CAPS: f64 = 2.0;

type Point = (f64, f64);

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

/// The path of the dashes of `pattern` along `points`.
fn dashed(points: &[Point], pattern: &[f64]) -> String {
    let capped = |(index, length): (usize, &f64)| {
        if index % 2 == 0 { (length - CAPS).max(0.1) } else { length + CAPS }
    };
    let pattern: Vec<f64> = pattern.iter().enumerate().map(capped).collect();
    let mut path = String::new();
    let mut dash = points[..1].to_vec();
    let mut index = 0;
    let mut left = pattern[0];
    for pair in points.windows(2) {
        let (mut from, to) = (pair[0], pair[1]);
        let mut length = (to.0 - from.0).hypot(to.1 - from.1);
        while length > left {
            from = (
                from.0 + (to.0 - from.0) * left / length,
                from.1 + (to.1 - from.1) * left / length,
            );
            dash.push(from);
            path.extend((index % 2 == 0).then(|| build_path(&dash)));
            length -= left;
            index += 1;
            dash = vec![from];
            left = pattern[index % pattern.len()];
        }
        left -= length;
        dash.push(to);
    }
    path.extend((index % 2 == 0).then(|| build_path(&dash)));
    path
}

pub fn cut(scene: &mut Scene) {
    for element in &mut scene.elements {
        let (points, stroke, stroke_width, pattern) = match &*element {
            Primitive::PolyLine {
                points,
                stroke,
                stroke_width,
                stroke_dasharray: Some(pattern),
            } => (points.clone(), stroke, *stroke_width, pattern),
            // The samples in a legend.
            Primitive::Line {
                x1,
                y1,
                x2,
                y2,
                stroke,
                stroke_width,
                stroke_dasharray: Some(pattern),
            } => (vec![(*x1, *y1), (*x2, *y2)], stroke, *stroke_width, pattern),
            _ => continue,
        };
        let d = dashed(&points, &numbers(pattern));
        let stroke = stroke.clone();
        *element = Primitive::Path(Box::new(PathData {
            d,
            fill: None,
            stroke,
            stroke_width,
            opacity: None,
            stroke_dasharray: None,
        }));
    }
}
