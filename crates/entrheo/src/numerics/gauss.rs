//! Quadrature rules.

use std::f64::consts::PI;

/// The Legendre polynomials P_n(x) and P_(n−1)(x), for n ≥ 1.
pub const fn legendre(n: usize, x: f64) -> (f64, f64) {
    let mut current = x;
    let mut previous = 1.0;
    let mut k = 1.0;
    while k < n as f64 {
        (current, previous) = (((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0), current);
        k += 1.0;
    }
    (current, previous)
}

/// Node `index`, in ascending order, and its weight in the `count`-point Gauss–Legendre rule on
/// [0, 1]. It is `const` so that fixed rules cost nothing at start-up.
pub const fn node(index: usize, count: usize) -> (f64, f64) {
    let angle = PI * (index as f64 + 0.75) / (count as f64 + 0.5);
    // x = −cos(angle) by its series, then Newton's method.
    let mut x = 0.0;
    let mut term = -1.0;
    let mut k = 1.0;
    while k < 30.0 {
        x += term;
        term *= -angle * angle / (k * (k + 1.0));
        k += 2.0;
    }
    let mut slope = 1.0;
    let mut iteration = 0;
    while iteration < 5 {
        let (value, previous) = legendre(count, x);
        slope = count as f64 * (previous - x * value) / (1.0 - x * x);
        x -= value / slope;
        iteration += 1;
    }
    (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
}

/// The Gauss–Legendre nodes and weights on [low, high].
pub fn interval(count: usize, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..count)
        .map(move |index| node(index, count))
        .map(move |(x, w)| (low + (high - low) * x, (high - low) * w))
}

/// Directions and weights that average spherical harmonics below degree 2·`rings` exactly.
pub fn sphere(rings: usize) -> impl Iterator<Item = ([f64; 3], f64)> {
    interval(rings, -1.0, 1.0).flat_map(move |(x, weight)| {
        let radius = (1.0 - x * x).sqrt();
        (0..2 * rings).map(move |k| {
            let (sin, cos) = (PI * (k as f64 + 0.5) / rings as f64).sin_cos();
            ([x, radius * cos, radius * sin], weight / (4 * rings) as f64)
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn rules_are_exact_to_degree_2n_minus_1() {
        for count in [1, 2, 7, 16, 201] {
            let sum: f64 = super::interval(count as usize, 0.0, 1.0)
                .map(|(x, w)| w * x.powi(2 * count - 1))
                .sum();
            assert!((sum * 2.0 * f64::from(count) - 1.0).abs() < 1e-11);
        }
    }
}
