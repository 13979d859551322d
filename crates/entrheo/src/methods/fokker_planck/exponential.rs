//! A whole stretch of constant flow from one factorisation.
//!
//! With Z = (I − γA)⁻¹ and the Krylov space V, H of Z from β v₁ = (Z − I) p₀,
//!
//! ```text
//! p(t) = p₀ + β V (exp(t Â) − I) (H − I)⁻¹ e₁,    Â = (I − H⁻¹)/γ
//! ```
//!
//! All of V has zero probability, so that is conserved. Without the exponential this is the
//! steady state, which a large γ gives directly, in two or three solves.

use super::factors::BlockFactors;
use super::operator::Operator;
use crate::numerics::attempt::Attempt;
use crate::numerics::dense::{add_scaled, long_dot};
use crate::numerics::krylov::Arnoldi;
use crate::numerics::tensor::Sym;
use nalgebra::{DMatrix, DVector};

const MAX_VECTORS: usize = 200;
/// A decay is resolved down to this share of its start. Rounding allows little more.
const FINEST: f64 = 1e-8;

/// The state at each of some times after a start.
pub struct Evolution {
    start: Vec<f64>,
    arnoldi: Arnoldi,
    coefficients: Vec<DVector<f64>>,
    /// ⟨QF⟩ and ⟨QQ⟩ at each time.
    pub moments: Vec<[Sym; 2]>,
}

pub struct Request<'a> {
    /// Ascending times after the start.
    pub times: &'a [f64],
    /// From this time on the state is steady.
    pub settled: f64,
    /// The root-mean-square length of the most stretched state, which needs all the modes.
    pub length: f64,
    /// The error allowed, relative to the largest change, or to the rows if those are smaller.
    pub tolerance: f64,
    /// The largest stress of the rows before.
    pub peak: f64,
    /// Whether the state must converge too, and not just its moments.
    pub whole_state: bool,
    pub proceed: &'a dyn Fn() -> bool,
}

/// Z. In strong shear the factors, which do not pivot, lose most of their digits, and iterative
/// refinement wins them back.
struct Resolvent<'a> {
    operator: &'a Operator<'a>,
    factors: BlockFactors,
    gamma: f64,
    /// Whether the factors have shown that they need none.
    is_exact: bool,
}

impl Resolvent<'_> {
    fn apply(&mut self, right: &[f64]) -> Attempt<Vec<f64>> {
        let mut x = self.factors.solve(self.operator, right);
        if self.is_exact {
            return Ok(x);
        }
        for _ in 0..8 {
            let mut residual = right.to_vec();
            add_scaled(&mut residual, -1.0, &x);
            add_scaled(&mut residual, self.gamma, &self.operator.apply(&x));
            let correction = self.factors.solve(self.operator, &residual);
            add_scaled(&mut x, 1.0, &correction);
            let share = (long_dot(&correction, &correction) / long_dot(&x, &x).max(1e-300)).sqrt();
            // The error left is about the square of this share.
            if share < 1e-4 {
                self.is_exact = share < 1e-11;
                return Ok(x);
            }
        }
        Err("the implicit step is singular")
    }
}

impl Evolution {
    pub fn new(operator: &Operator, start: &[f64], request: &Request) -> Attempt<Self> {
        let first = request.times[0];
        let last = request.times[request.times.len() - 1];
        let is_steady = first >= request.settled;
        let brisk = (0.5 / (1.0 + operator.strain_rate).powf(0.8)).min(0.1 * last);
        let gamma = if is_steady { 1e3 } else { brisk.max(0.1 * first.min(1.0)) };
        let kept = |i: usize| operator.modes_needed(i, request.length);
        let factors = BlockFactors::new(operator, gamma, kept, request.proceed)?;
        let mut resolvent = Resolvent { operator, factors, gamma, is_exact: false };
        let mut change = resolvent.apply(&operator.apply(start))?;
        change.iter_mut().for_each(|entry| *entry *= gamma);
        let origin = operator.moments(start);
        let count = request.times.len();
        let mut evolution = Self {
            start: start.to_vec(),
            arnoldi: Arnoldi::new(change),
            coefficients: vec![DVector::zeros(0); count],
            moments: vec![origin; count],
        };
        if evolution.arnoldi.length < 1e-14 * gamma.min(1.0) {
            return Ok(evolution);
        }
        let mut images = Vec::new();
        let mut checkpoint = if is_steady { 2 } else { 12 };
        while evolution.arnoldi.size() < MAX_VECTORS && (request.proceed)() {
            images.push(operator.moments(evolution.arnoldi.newest()));
            let mut image = resolvent.apply(evolution.arnoldi.newest())?;
            // Rounding must not bring probability in: it would never decay.
            let stray: f64 = image[..operator.nodes.len()].iter().sum();
            add_scaled(&mut image[..operator.nodes.len()], -stray, start);
            let exhausted =
                evolution.arnoldi.extend(image).last().is_some_and(|rest| *rest < 1e-13)
                    || images.len() + 1 == start.len();
            if images.len() < checkpoint && !exhausted {
                continue;
            }
            checkpoint += if is_steady { 1 } else { 4.max(checkpoint / 5) };
            let Some(coefficients) = coefficients(&evolution.arnoldi, gamma, request) else {
                if exhausted {
                    break;
                }
                continue;
            };
            let combine = |weights: &DVector<f64>| {
                [0, 1].map(|k| {
                    images
                        .iter()
                        .zip(weights)
                        .fold(origin[k], |sum, (image, weight)| sum.plus(*weight, &image[k]))
                })
            };
            let moments: Vec<[Sym; 2]> = coefficients.iter().map(combine).collect();
            let mut errors = [0, 1]
                .map(|k| {
                    distance(&moments, &evolution.moments, k)
                        / distance(&moments, &vec![origin; count], k).max(1e-12)
                })
                .to_vec();
            if request.whole_state {
                let gap = |(new, old): (&DVector<f64>, &DVector<f64>)| {
                    (new - old.clone().resize_vertically(new.len(), 0.0)).norm() / new.norm()
                };
                errors.extend(
                    coefficients.iter().zip(&evolution.coefficients).map(gap).map(|gap| 0.1 * gap),
                );
            }
            // A decay from a stress that no row has seen is far larger than what is left of it.
            let seen = moments.iter().map(|row| row[0].largest()).fold(request.peak, f64::max);
            let share = seen / distance(&moments, &vec![origin; count], 0);
            let tolerance = (share * request.tolerance).max(FINEST).min(request.tolerance);
            (evolution.coefficients, evolution.moments) = (coefficients, moments);
            if exhausted || errors.iter().all(|error| *error < tolerance) {
                return Ok(evolution);
            }
        }
        Err("the exponential does not converge")
    }

    pub fn state(&self, index: usize) -> Vec<f64> {
        let mut state = self.start.clone();
        self.arnoldi.add_combination(self.coefficients[index].as_slice(), &mut state);
        state
    }
}

fn distance(a: &[[Sym; 2]], b: &[[Sym; 2]], k: usize) -> f64 {
    a.iter().zip(b).map(|(a, b)| a[k].plus(-1.0, &b[k]).largest()).fold(0.0, f64::max)
}

/// The coefficients of V at each time; nothing if a spurious mode of H makes them grow.
fn coefficients(arnoldi: &Arnoldi, gamma: f64, request: &Request) -> Option<Vec<DVector<f64>>> {
    let projection = arnoldi.projection();
    let identity = DMatrix::identity(arnoldi.size(), arnoldi.size());
    let offset = (&projection - &identity).lu().solve(&(identity.column(0) * arnoldi.length))?;
    let generator = (&identity - projection.try_inverse()?) / gamma;
    let mut decaying = offset.clone();
    let mut now = 0.0;
    let mut propagators: Vec<(f64, DMatrix<f64>)> = Vec::new();
    let at = |&time: &f64| {
        let step = time - std::mem::replace(&mut now, time);
        if time >= request.settled {
            return Some(-&offset);
        }
        let known = propagators
            .iter()
            .position(|known| (known.0 - step).abs() <= 1e-9 * step)
            .unwrap_or(propagators.len());
        if known == propagators.len() {
            let exponent = Some(&generator * step).filter(|exponent| exponent.norm() < 1e20)?;
            propagators.push((step, exponent.exp()));
        }
        decaying = &propagators[known].1 * &decaying;
        (decaying.norm() < 1e3 * offset.norm()).then(|| &decaying - &offset)
    };
    request.times.iter().map(at).collect()
}
