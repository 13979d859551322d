//! Real spherical harmonics of unit mean square, about the polar axis 2.

/// P̄_l^|m|(u₂) times cos mφ, or times sin |m|φ for negative m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Harmonic {
    pub l: i32,
    pub m: i32,
}

/// The factor that gives cos mφ and sin mφ a mean square of one.
fn azimuthal_norm(m: i32) -> f64 {
    if m == 0 { 1.0 } else { std::f64::consts::SQRT_2 }
}

/// The coefficient that links degrees `upper` − 1 and `upper` in the recurrences.
fn link(upper: i32, a: i32, b: i32) -> f64 {
    (f64::from(a) * f64::from(b) / (4.0 * f64::from(upper).powi(2) - 1.0)).sqrt()
}

impl Harmonic {
    /// The constant 1.
    pub const ISOTROPIC: Self = Self { l: 0, m: 0 };

    /// The expansion of u_axis times this harmonic, in degrees l − 1 and l + 1.
    pub fn times(self, axis: usize) -> impl Iterator<Item = (Self, f64)> {
        let l = self.l;
        let m = self.m.abs();
        let is_sine = self.m < 0;
        let terms = if axis == 2 {
            let none = (self, 0.0);
            [
                (Self { l: l + 1, ..self }, link(l + 1, l + 1 + m, l + 1 - m)),
                (Self { l: l - 1, ..self }, link(l, l + m, l - m)),
                none,
                none,
            ]
        } else {
            // Products of cos φ or sin φ with cos mφ or sin mφ.
            let gives_sine = is_sine != (axis == 1);
            let (raised, lowered) = match (axis, is_sine) {
                _ if m == 0 => (1.0, 0.0),
                (0, _) => (0.5, 0.5),
                (_, false) => (0.5, -0.5),
                (_, true) => (-0.5, 0.5),
            };
            let term = |l: i32, order: i32, factor: f64| {
                let factor = if gives_sine && order == 0 {
                    0.0
                } else {
                    factor * azimuthal_norm(m) / azimuthal_norm(order)
                };
                (Self { l, m: if gives_sine { -order } else { order } }, factor)
            };
            [
                term(l + 1, m + 1, raised * link(l + 1, l + m + 1, l + m + 2)),
                term(l - 1, m + 1, -raised * link(l, l - m, l - m - 1)),
                term(l + 1, m - 1, -lowered * link(l + 1, l - m + 1, l - m + 2)),
                term(l - 1, m - 1, lowered * link(l, l + m, l + m - 1)),
            ]
        };
        terms
            .into_iter()
            .filter(|(harmonic, factor)| harmonic.m.abs() <= harmonic.l && *factor != 0.0)
    }
}

/// The values of `harmonics` in the direction `u`.
pub fn values(harmonics: &[Harmonic], u: &[f64; 3]) -> Vec<f64> {
    let degree = harmonics.iter().map(|harmonic| harmonic.l).max().unwrap_or(0);
    let order = harmonics.iter().map(|harmonic| harmonic.m.abs()).max().unwrap_or(0);
    let sine = u[0].hypot(u[1]);
    let angle = u[1].atan2(u[0]);
    let mut corner = 1.0;
    let columns: Vec<(Vec<f64>, (f64, f64))> = (0..=order)
        .map(|m| {
            corner *= if m == 0 { 1.0 } else { sine * (1.0 + 0.5 / f64::from(m)).sqrt() };
            let mut column = vec![0.0, corner * azimuthal_norm(m)];
            for l in m..degree {
                let (before, last) = (column[column.len() - 2], column[column.len() - 1]);
                column.push(
                    (u[2] * last - link(l, l + m, l - m) * before)
                        / link(l + 1, l + 1 + m, l + 1 - m),
                );
            }
            (column, (f64::from(m) * angle).sin_cos())
        })
        .collect();
    let value = |&Harmonic { l, m }: &Harmonic| {
        let (column, (sin, cos)) = &columns[m.unsigned_abs() as usize];
        column[(l - m.abs() + 1) as usize] * if m < 0 { sin } else { cos }
    };
    harmonics.iter().map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::gauss::sphere;

    #[test]
    fn harmonics_are_normalised_and_products_expand_correctly() {
        let u = [0.48, -0.6, 0.64];
        for harmonic in (0..5).flat_map(|l| (-l..=l).map(move |m| Harmonic { l, m })) {
            let square: f64 =
                sphere(6).map(|(u, weight)| weight * values(&[harmonic], &u)[0].powi(2)).sum();
            assert!((square - 1.0).abs() < 1e-12);
            for axis in 0..3 {
                let sum: f64 = harmonic
                    .times(axis)
                    .map(|(term, factor)| factor * values(&[term], &u)[0])
                    .sum();
                assert!(
                    (sum - u[axis] * values(&[harmonic], &u)[0]).abs() < 1e-12,
                    "{harmonic:?} {axis}"
                );
            }
        }
    }
}
