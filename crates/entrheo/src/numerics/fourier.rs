//! G*(ω) = iω ∫ G(t) exp(−iωt) dt, from values of a decaying G at uneven times.
//!
//! G is taken as p(t) exp(−μt), with a cubic spline p that is constant after the last time. With
//! z = μ + iω, G* = (iω/z) (p(0) + ∫ p′ exp(−zt) dt), and each interval is integrated exactly, so
//! no frequency is too high.

use nalgebra::{Complex, DMatrix, RowDVector};

/// ∫ s^k exp(−xs) ds from 0 to 1, for k = 0, 1, 2.
fn moments(x: Complex<f64>) -> [Complex<f64>; 3] {
    if x.norm_sqr() < 1.0 {
        let (mut term, mut sums) = (Complex::from(1.0), [Complex::from(0.0); 3]);
        for n in 1..20 {
            (0..3).for_each(|k| sums[k] += term / (n + k) as f64);
            term *= -x / n as f64;
        }
        return sums;
    }
    let end = (-x).exp();
    let inverse = x.finv();
    let zeroth = (1.0 - end) * inverse;
    let first = (zeroth - end) * inverse;
    [zeroth, first, (2.0 * first - end) * inverse]
}

/// The matrix from G at `times`, which start at 0, to G′ and G″ at each frequency in turn. `decay`
/// is μ, the rate that G has after the last time.
pub fn moduli_matrix(times: &[f64], decay: f64, frequencies: &[f64]) -> DMatrix<f64> {
    let count = times.len();
    let widths: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let value = |node: usize| {
        RowDVector::from_fn(
            count,
            |_, at| if at == node { (decay * times[node]).exp() } else { 0.0 },
        )
    };
    let chords: Vec<_> = (0..count - 1).map(|j| (value(j + 1) - value(j)) / widths[j]).collect();
    // The slopes at the nodes, by elimination: p″ is 0 at the start, and p′ at the end.
    let mut slopes = vec![&chords[0] * 1.5];
    let mut ratios = vec![0.5];
    for j in 1..count - 1 {
        let (before, after) = (widths[j - 1], widths[j]);
        let pivot = 2.0 * (before + after) - after * ratios[j - 1];
        slopes.push(
            ((&chords[j - 1] * after + &chords[j] * before) * 3.0 - &slopes[j - 1] * after) / pivot,
        );
        ratios.push(before / pivot);
    }
    slopes.push(RowDVector::zeros(count));
    for j in (0..count - 1).rev() {
        slopes[j] = &slopes[j] - &slopes[j + 1] * ratios[j];
    }

    // The coefficients of 1, s and s² in p′ on each interval, after p(0).
    let mut rows = vec![value(0)];
    for j in 0..count - 1 {
        let bulge = (&chords[j] * 2.0 - &slopes[j] - &slopes[j + 1]) * 3.0;
        rows.extend([slopes[j].clone(), &slopes[j + 1] - &slopes[j] + &bulge, -bulge]);
    }
    let mut weights = Vec::with_capacity(2 * frequencies.len() * rows.len());
    for &frequency in frequencies {
        let z = Complex::new(decay, frequency);
        let factor = Complex::new(0.0, frequency) * z.finv();
        let interval = |j: usize| {
            moments(z * widths[j]).map(|moment| factor * moment * widths[j] * (-z * times[j]).exp())
        };
        let own: Vec<Complex<f64>> =
            [factor].into_iter().chain((0..count - 1).flat_map(interval)).collect();
        weights
            .extend(own.iter().map(|weight| weight.re).chain(own.iter().map(|weight| weight.im)));
    }
    DMatrix::from_row_slice(2 * frequencies.len(), rows.len(), &weights) * DMatrix::from_rows(&rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DVector;

    #[test]
    fn maxwell_modes_come_out_at_any_frequency() {
        let later = |time: &f64| Some((1.25 * time).min(time + 0.2));
        let rows = std::iter::successors(Some(1e-5), later).take_while(|time| *time < 12.0);
        let times: Vec<f64> = [0.0].into_iter().chain(rows).collect();
        let frequencies: Vec<f64> = (-12..24).map(|power| 3_f64.powi(power)).collect();
        let matrix = moduli_matrix(&times, 1.0, &frequencies);
        for rate in [0.9, 1.0, 1.3, 7.0, 100.0] {
            let moduli =
                &matrix * DVector::from_fn(times.len(), |row, _| (-rate * times[row]).exp());
            for (row, frequency) in frequencies.iter().enumerate() {
                let loss = rate * frequency / (rate * rate + frequency * frequency);
                for (got, want) in
                    [(moduli[2 * row], loss * frequency / rate), (moduli[2 * row + 1], loss)]
                {
                    assert!((got / want - 1.0).abs() < 2e-3, "{rate} {frequency}: {got} {want}");
                }
            }
        }
    }
}
