//! The canonical distributions of any variables, tabulated on a cloud of points.

use super::Variable;
use super::cloud::Cloud;
use super::diffusion::write_diffusion;
use crate::canonical::family::{Averages, Detail, Family};
use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::dense::{add_scaled, dot};
use crate::numerics::tensor::{self, Sym, Tensor};
use crate::report::error::{Error, Result};
use nalgebra::{DMatrix, DVector, DVectorView};

pub struct Sampled {
    polymer: Polymer,
    cloud: Cloud,
    size: usize,
    /// The logarithms of the points' shares at rest.
    log_shares: DVector<f64>,
    /// m, a column for each point.
    values: DMatrix<f64>,
    /// ∇m, a column for each component of each point.
    gradients: DMatrix<f64>,
    /// ½ D·∇m, likewise.
    fluxes: DMatrix<f64>,
    extremes: Vec<f64>,
    /// The points' shares of the distribution evaluated last.
    shares: DVector<f64>,
}

impl Sampled {
    /// The first `size` of `variables` are macroscopic; the rest are further moments.
    pub fn new(
        polymer: &Polymer,
        cloud: Cloud,
        variables: &[&Variable],
        size: usize,
    ) -> Result<Self> {
        let dimension = cloud.dimension;
        let count = cloud.log_weights.len();
        let mut values = DMatrix::zeros(variables.len(), count);
        let mut gradients = DMatrix::zeros(variables.len(), count * dimension);
        let mut fluxes = gradients.clone();
        let mut log_shares = DVector::from_column_slice(&cloud.log_weights);
        let mut gradient = vec![0.0; dimension];
        let mut diffusion = DMatrix::zeros(dimension, dimension);
        for (point, q) in cloud.points.chunks_exact(dimension).enumerate() {
            log_shares[point] -= q
                .chunks_exact(polymer.dimensions())
                .map(|q| polymer.energy(dot(q, q)))
                .sum::<f64>();
            for (k, variable) in variables.iter().enumerate() {
                gradient.fill(0.0);
                values[(k, point)] = (variable.function)(q, &mut gradient);
                if !(values[(k, point)] + gradient.iter().sum::<f64>()).is_finite() {
                    let message = format!(
                        "the variable {} is not finite at Q = {q:?}; define it for every Q",
                        variable.name
                    );
                    return Err(Error::invalid("variables", message));
                }
                for i in 0..dimension {
                    gradients[(k, point * dimension + i)] = gradient[i];
                }
            }
            if point == 0 || !polymer.is_free_draining() {
                write_diffusion(polymer, q, &mut diffusion);
            }
            let height = variables.len();
            let start = point * dimension * variables.len();
            for (i, row) in diffusion.as_slice().chunks_exact(dimension).enumerate() {
                let flux = &mut fluxes.as_mut_slice()[start + i * height..][..height];
                for (j, entry) in row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                    add_scaled(flux, 0.5 * entry, &gradients.as_slice()[start + j * height..]);
                }
            }
        }
        log_shares.add_scalar_mut(-normalise(&mut log_shares.clone()));
        let extremes = values.row_iter().map(|row| row.max() - row.min()).collect();
        Ok(Self {
            polymer: polymer.clone(),
            cloud,
            size,
            shares: log_shares.clone(),
            log_shares,
            values,
            gradients,
            fluxes,
            extremes,
        })
    }

    /// Kramers' Σ⟨Q_i F_i⟩ − (N − 1) I less the stress from the multipliers, for the distribution
    /// evaluated last. Partial integration makes them equal, so this shows the quadrature's error.
    pub fn stress_gap(&self, averages: &Averages) -> Sym {
        let springs = self.polymer.beads() - 1;
        let mut gap = Sym::isotropic(-(springs as f64)).plus(-1.0, &averages.stress);
        for (index, q) in self.connectors().enumerate() {
            let stiffness = self.polymer.stiffness(tensor::dot(&q, &q)).0;
            gap = gap.plus(self.shares[index / springs] * stiffness, &Sym::dyad(&q, &q));
        }
        Sym::from_components(&gap.components()[..self.polymer.components()])
    }

    pub fn shares(&self) -> &[f64] {
        self.shares.as_slice()
    }

    /// Every connector of every point.
    fn connectors(&self) -> impl Iterator<Item = [f64; 3]> {
        self.cloud.points.chunks_exact(self.polymer.dimensions()).map(padded)
    }
}

fn padded(vector: &[f64]) -> [f64; 3] {
    std::array::from_fn(|i| vector.get(i).copied().unwrap_or(0.0))
}

/// Turns logarithms into shares that add up to one, and returns the logarithm of their sum.
fn normalise(values: &mut DVector<f64>) -> f64 {
    let top = values.max();
    values.apply(|value| *value = if *value > top - 300.0 { (*value - top).exp() } else { 0.0 });
    let total = values.sum();
    *values /= total;
    top + total.ln()
}

/// Multiplies each run of `repeat` columns by one of `weights`.
fn weighted(mut matrix: DMatrix<f64>, weights: &DVector<f64>, repeat: usize) -> DMatrix<f64> {
    let run = matrix.nrows() * repeat;
    for (entries, weight) in matrix.as_mut_slice().chunks_exact_mut(run).zip(weights.iter()) {
        entries.iter_mut().for_each(|entry| *entry *= weight);
    }
    matrix
}

impl Family for Sampled {
    fn averages(&self) -> Averages {
        Averages::new(self.size, self.values.nrows() - self.size)
    }

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        kappa: &Tensor,
        detail: Detail,
        out: &mut Averages,
    ) -> Attempt {
        let size = self.size;
        let dimension = self.cloud.dimension;
        let lambda = DVectorView::from(multipliers);
        self.shares = &self.log_shares + self.values.rows(0, size).tr_mul(&lambda);
        let generating_function = normalise(&mut self.shares);
        if !generating_function.is_finite() {
            return Err("the distribution is not finite");
        }
        let means = &self.values * &self.shares;
        let mut centred = self.values.clone();
        centred.column_iter_mut().for_each(|mut column| column -= &means);
        let spread = weighted(centred.rows(0, size).into_owned(), &self.shares, 1);
        // Matrices of nalgebra are stored by columns, so each product is the transpose.
        out.covariance.copy_from_slice((&spread * centred.transpose()).as_slice());
        out.means.copy_from_slice(means.as_slice());

        // v·∇m at each point, with v = κ·Q − ½ D·∇(Λ·m).
        let flux: DVector<f64> = self.fluxes.rows(0, size).tr_mul(&lambda);
        let mut rates = DMatrix::zeros(self.values.nrows(), self.shares.len());
        let axes = self.polymer.dimensions();
        let springs = self.polymer.beads() - 1;
        let height = rates.nrows();
        for (index, q) in self.connectors().enumerate() {
            let rates = &mut rates.as_mut_slice()[index / springs * height..][..height];
            for i in 0..axes {
                let column = index * axes + i;
                let velocity = tensor::dot(&kappa[i], &q) - flux[column];
                add_scaled(rates, velocity, &self.gradients.as_slice()[column * height..]);
            }
        }
        out.rates.copy_from_slice((&rates * &self.shares).as_slice());

        if matches!(detail, Detail::Jacobian | Detail::Mobility) {
            let fluxes = weighted(self.fluxes.rows(0, size).into_owned(), &self.shares, dimension);
            let mut jacobian = -(fluxes * self.gradients.rows(0, size).transpose());
            if detail == Detail::Jacobian {
                jacobian += spread * rates.rows(0, size).transpose();
            }
            out.jacobian.copy_from_slice(jacobian.as_slice());
        } else if detail == Detail::Observables {
            let force: DVector<f64> = self.gradients.rows(0, size).tr_mul(&lambda);
            (out.stress, out.conformation, out.production) = Default::default();
            let points = self.cloud.points.chunks_exact(dimension);
            for (point, (q, share)) in points.zip(self.shares.iter()).enumerate() {
                let force = &force.as_slice()[point * dimension..][..dimension];
                let mut span = [0.0; 3];
                for (q, force) in q.chunks_exact(axes).zip(force.chunks_exact(axes)) {
                    out.stress = out.stress.plus(*share, &Sym::dyad(&padded(q), &padded(force)));
                    add_scaled(&mut span, 1.0, q);
                }
                out.conformation = out.conformation.plus(*share, &Sym::dyad(&span, &span));
                out.production += share * dot(force, &flux.as_slice()[point * dimension..]);
            }
            out.set_entropy(generating_function, multipliers);
        }
        Ok(())
    }

    fn reach(&self, change: &[f64]) -> f64 {
        change.iter().zip(&self.extremes).map(|(change, extreme)| change.abs() * extreme).sum()
    }
}
