//! The functions of direction that the distribution is expanded in.
//!
//! A distribution that is sharp only near the poles has coefficients that vary slowly with the
//! degree l. So at high l a few polynomials in l stand for each octave of harmonics.

use crate::numerics::harmonics::Harmonic;
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// An orthonormal combination of harmonics of one order m.
#[derive(Clone)]
pub struct Mode {
    /// Indices of harmonics, with their coefficients.
    pub parts: Vec<(usize, f64)>,
    /// The mean of l (l + 1), which is diagonal among the modes.
    pub laplacian: f64,
}

/// Up to `density` modes for each order and each octave of l from 4·`density` on, and the plain
/// harmonics below. `harmonics` ascend, and so do the modes.
pub fn modes(harmonics: &[Harmonic], density: i32) -> Vec<Mode> {
    let mut groups: BTreeMap<(i32, i32), Vec<usize>> = BTreeMap::new();
    for (index, &Harmonic { l, m }) in harmonics.iter().enumerate() {
        let lowest = if l <= 4 * density {
            l
        } else {
            1 + ((4 * density) << ((l - 1) / (4 * density)).ilog2())
        };
        groups.entry((lowest, m)).or_default().push(index);
    }
    let combine = |group: Vec<usize>| {
        let size = group.len();
        let count = group.len().min(density as usize);
        let chebyshev = |row: usize, k: usize| {
            (k as f64 * ((2 * row + 1) as f64 / size as f64 - 1.0).acos()).cos()
        };
        let basis = if count == size {
            DMatrix::identity(size, size)
        } else {
            DMatrix::from_fn(size, count, chebyshev).qr().q()
        };
        let degree = |row: usize| f64::from(harmonics[group[row]].l);
        let solved = basis
            .tr_mul(
                &basis.map_with_location(|row, _, entry| entry * degree(row) * (degree(row) + 1.0)),
            )
            .symmetric_eigen();
        let vectors = basis * solved.eigenvectors;
        let parts = |k: usize| {
            group
                .iter()
                .copied()
                .zip(vectors.column(k).iter().copied())
                .filter(|part| part.1 != 0.0)
                .collect()
        };
        (0..count)
            .map(|k| Mode { parts: parts(k), laplacian: solved.eigenvalues[k] })
            .collect::<Vec<_>>()
    };
    groups.into_values().flat_map(combine).collect()
}
