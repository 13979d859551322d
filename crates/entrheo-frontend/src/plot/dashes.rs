//! Cuts dashed curves into their dashes. kuva's rasteriser restarts the pattern at each point, so
//! it would draw a smooth dashed curve as a full one.

use kuva::render::render::{PathData, Primitive, Scene, build_path};

type Point = (f64, f64);

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

/// The path of the dashes of `pattern` along `points`.
fn dashed(points: &[Point], pattern: &[f64]) -> String {
    let (mut path, mut dash, mut index, mut left) =
        (String::new(), points[..1].to_vec(), 0, pattern[0]);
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
            (length, index, dash) = (length - left, index + 1, vec![from]);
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
        match element {
            Primitive::Path(path) => {
                if let Some(pattern) = path.stroke_dasharray.take() {
                    let points: Vec<Point> =
                        numbers(&path.d).chunks_exact(2).map(|xy| (xy[0], xy[1])).collect();
                    path.d = dashed(&points, &numbers(&pattern));
                }
            }
            // The samples in a legend.
            Primitive::Line {
                x1,
                y1,
                x2,
                y2,
                stroke,
                stroke_width,
                stroke_dasharray: Some(pattern),
            } => {
                let (d, stroke, stroke_width) = (
                    dashed(&[(*x1, *y1), (*x2, *y2)], &numbers(pattern)),
                    stroke.clone(),
                    *stroke_width,
                );
                *element = Primitive::Path(Box::new(PathData {
                    d,
                    fill: None,
                    stroke,
                    stroke_width,
                    opacity: None,
                    stroke_dasharray: None,
                }));
            }
            _ => {}
        }
    }
}
