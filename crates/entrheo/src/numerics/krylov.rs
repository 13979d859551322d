//! Arnoldi's process, and GMRES on top of it.

use super::dense::{add_scaled, long_dot};
use super::simd::{dispatch, level};
use nalgebra::DMatrix;

/// An orthonormal basis V of a Krylov space of an operator Z, with Z V = V H.
pub struct Arnoldi {
    pub basis: Vec<Vec<f64>>,
    /// The length of the starting vector.
    pub length: f64,
    /// The columns of H.
    columns: Vec<Vec<f64>>,
}

fn normalise(vector: &mut [f64]) -> f64 {
    let length = long_dot(vector, vector).sqrt();
    let scale = if length > 1e-150 { length.recip() } else { 0.0 };
    vector.iter_mut().for_each(|entry| *entry *= scale);
    length
}

impl Arnoldi {
    pub fn new(mut start: Vec<f64>) -> Self {
        Self { length: normalise(&mut start), basis: vec![start], columns: vec![] }
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    pub fn newest(&self) -> &[f64] {
        &self.basis[self.size()]
    }

    /// Adds `image`, which is Z times the newest vector, and returns the new column of H.
    pub fn extend(&mut self, mut image: Vec<f64>) -> &[f64] {
        let mut column = vec![0.0; self.basis.len()];
        dispatch!(level(), _ => for (vector, entry) in self.basis.iter().zip(&mut column) {
            *entry = long_dot(vector, &image);
            add_scaled(&mut image, -*entry, vector);
        });
        column.push(normalise(&mut image));
        self.basis.push(image);
        self.columns.push_mut(column)
    }

    /// The square part of H.
    pub fn projection(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.size(), self.size(), |i, j| {
            self.columns[j].get(i).copied().unwrap_or(0.0)
        })
    }

    /// out += V · coefficients.
    pub fn add_combination(&self, coefficients: &[f64], out: &mut [f64]) {
        dispatch!(level(), _ => for (vector, coefficient) in self.basis.iter().zip(coefficients) {
            add_scaled(out, *coefficient, vector);
        });
    }
}

/// Adds to `x` the solution of Z δ = `residual`, to within `tolerance`. Returns the number of
/// iterations, or nothing if `most` are too few.
pub fn gmres(
    mut apply: impl FnMut(&[f64]) -> Vec<f64>,
    residual: Vec<f64>,
    tolerance: f64,
    most: usize,
    x: &mut [f64],
) -> Option<usize> {
    let mut arnoldi = Arnoldi::new(residual);
    let mut right = vec![arnoldi.length];
    let mut triangle = Vec::<Vec<f64>>::new();
    let mut rotations = Vec::<(f64, f64)>::new();
    let turn = |pair: &mut [f64], (cos, sin): (f64, f64)| {
        (pair[0], pair[1]) = (cos * pair[0] + sin * pair[1], cos * pair[1] - sin * pair[0])
    };
    while right[triangle.len()].abs() > tolerance {
        let k = triangle.len();
        if k == most {
            return None;
        }
        let image = apply(arnoldi.newest());
        let column = triangle.push_mut(arnoldi.extend(image).to_vec());
        rotations.iter().enumerate().for_each(|(i, rotation)| turn(&mut column[i..], *rotation));
        let length = column[k].hypot(column[k + 1]);
        rotations.push((column[k] / length, column[k + 1] / length));
        right.push(0.0);
        turn(&mut column[k..], rotations[k]);
        turn(&mut right[k..], rotations[k]);
    }
    right.pop().filter(|left| left.is_finite())?;
    for (k, column) in triangle.iter().enumerate().rev() {
        right[k] /= column[k];
        let solved = right[k];
        add_scaled(&mut right[..k], -solved, column);
    }
    arnoldi.add_combination(&right, x);
    Some(triangle.len())
}
