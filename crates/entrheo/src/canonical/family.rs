//! What the closure needs to know of a family of canonical distributions Ψ_eq exp(Λ·m − G).

use crate::numerics::attempt::Attempt;
use crate::numerics::dense::{Cholesky, dot};
use crate::numerics::tensor::{Sym, Tensor};

/// What to compute besides G, M, C and R.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Basic,
    /// ∂R/∂Λ = Cov(v·∇m, m) − M̂, with the velocity v = κ·Q − ½ D·∇(Λ·m).
    Jacobian,
    /// −M̂ alone, in the place of the Jacobian.
    Mobility,
    /// The stress, the entropy production and the further moments.
    Observables,
}

/// Averages over one canonical distribution. Further moments, whose defect is wanted, follow the
/// macroscopic variables in `means` and `rates`, and as extra rows of `covariance`.
#[derive(Clone)]
pub struct Averages {
    pub size: usize,
    /// S = G − Λ·M.
    pub entropy: f64,
    /// M.
    pub means: Vec<f64>,
    /// R = κ:⟨∇m Q⟩ − M̂·Λ, the right-hand side of the paper's `dtM_macro`.
    pub rates: Vec<f64>,
    /// C.
    pub covariance: Vec<f64>,
    pub jacobian: Vec<f64>,
    pub conformation: Sym,
    /// τ = ⟨Q ∇(Λ·m)⟩, the paper's `kramer_macro` with tension positive.
    pub stress: Sym,
    /// Λ·M̂·Λ.
    pub production: f64,
}

impl Averages {
    pub fn new(size: usize, further: usize) -> Self {
        Self {
            size,
            entropy: 0.0,
            means: vec![0.0; size + further],
            rates: vec![0.0; size + further],
            covariance: vec![0.0; (size + further) * size],
            jacobian: vec![0.0; size * size],
            conformation: Sym::default(),
            stress: Sym::default(),
            production: 0.0,
        }
    }

    /// Λ̇ = C⁻¹ R, the paper's `dtLambda`.
    pub fn multiplier_rates(&self, factors: &mut Cholesky, out: &mut [f64]) -> Attempt {
        self.factorise(factors)?;
        out.copy_from_slice(&self.rates[..self.size]);
        factors.solve(out);
        Ok(())
    }

    pub fn factorise(&self, factors: &mut Cholesky) -> Attempt {
        let singular = "the macroscopic variables have become linearly dependent";
        factors.factorise(&self.covariance).then_some(()).ok_or(singular)
    }

    /// Δ_ℓ = R_ℓ − Cov(m_ℓ, m)·Λ̇ of a further moment, the paper's `Delta_ell`.
    pub fn defect(&self, further: usize, multiplier_rates: &[f64]) -> f64 {
        let row = self.size + further;
        self.rates[row] - dot(&self.covariance[row * self.size..], multiplier_rates)
    }

    /// Sets the entropy from G − Λ·M. Near rest that cancels, and −½ Λ·C·Λ is more precise.
    pub fn set_entropy(&mut self, generating_function: f64, multipliers: &[f64]) {
        self.entropy = (generating_function - dot(multipliers, &self.means)).min(0.0);
        if self.entropy > -1e-7 {
            let rows = self.covariance.chunks_exact(self.size).zip(multipliers);
            let quadratic = -0.5
                * rows.map(|(row, multiplier)| multiplier * dot(row, multipliers)).sum::<f64>();
            if (quadratic - self.entropy).abs() < 1e-8 {
                self.entropy = quadratic;
            }
        }
    }
}

/// A state of a family is its moments M followed by its multipliers Λ.
pub trait Family {
    /// Buffers of the right size.
    fn averages(&self) -> Averages;

    fn evaluate(
        &mut self,
        multipliers: &[f64],
        kappa: &Tensor,
        detail: Detail,
        out: &mut Averages,
    ) -> Attempt;

    /// A bound on |change·m(Q)| over all Q.
    fn reach(&self, change: &[f64]) -> f64;

    /// Fits the basis or the quadrature to the distribution evaluated last, which gave `averages`,
    /// if it is due, and rewrites `states` to match. True if it did.
    fn adapt(&mut self, _averages: &Averages, _states: &mut [Vec<f64>]) -> bool {
        false
    }
}

/// One canonical distribution. Vectors and matrices are in the order of the variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CanonicalState {
    /// G(Λ) = ln ∫ Ψ_eq exp(Λ·m).
    pub generating_function: f64,
    /// M = ∂G/∂Λ.
    pub moments: Vec<f64>,
    /// C = ∂²G/∂Λ², by rows.
    pub covariance: Vec<Vec<f64>>,
    /// M̂ = ½ ⟨∇m·D·∇m⟩, by rows.
    pub mobility: Vec<Vec<f64>>,
    /// The polymer stress.
    pub stress: Tensor,
    /// S/k = G − Λ·M.
    pub entropy: f64,
    /// Λ·M̂·Λ.
    pub entropy_production: f64,
}

impl CanonicalState {
    /// The state at the family's `multipliers`, for variables that are `variables[k].0`·m +
    /// `variables[k].1` in terms of the family's own m, with the multipliers `given`.
    pub(crate) fn new(
        family: &mut impl Family,
        multipliers: &[f64],
        variables: &[(Vec<f64>, f64)],
        given: &[f64],
    ) -> Attempt<Self> {
        let (mut observed, mut mobility) = (family.averages(), family.averages());
        family.evaluate(
            multipliers,
            &crate::numerics::tensor::ZERO,
            Detail::Observables,
            &mut observed,
        )?;
        family.evaluate(
            multipliers,
            &crate::numerics::tensor::ZERO,
            Detail::Mobility,
            &mut mobility,
        )?;
        let transformed = |matrix: &[f64], sign: f64| -> Vec<Vec<f64>> {
            let entry = |a: &[f64], b: &[f64]| {
                matrix.chunks_exact(a.len()).zip(a).map(|(row, a)| a * dot(row, b)).sum::<f64>()
            };
            variables
                .iter()
                .map(|a| variables.iter().map(|b| sign * entry(&a.0, &b.0)).collect())
                .collect()
        };
        let moments: Vec<f64> =
            variables.iter().map(|(row, constant)| dot(row, &observed.means) + constant).collect();
        Ok(Self {
            generating_function: observed.entropy + dot(given, &moments),
            moments,
            covariance: transformed(&observed.covariance, 1.0),
            mobility: transformed(&mobility.jacobian, -1.0),
            stress: observed.stress.tensor(),
            entropy: observed.entropy,
            entropy_production: observed.production,
        })
    }
}
