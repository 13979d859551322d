//! A dumbbell's distributions of the variables QQ (Q²)^k, as Bingham moments on radial nodes, and the
//! maps between their multipliers and their moments.

pub mod basis;
mod kernel;
pub mod panels;
pub mod polynomial;
pub mod sphere;
mod sums;

use super::closure::Closure;
use super::family::CanonicalState;
use crate::model::polymer::Polymer;
use crate::numerics::attempt::Attempt;
use crate::numerics::dense::Lu;
use crate::numerics::tensor::Sym;
use crate::report::error::{Error, Result};
use crate::run::problem::Problem;
use polynomial::Canonical;

pub const MAX_ORDER: usize = 8;

const ALL_COUPLED: [[bool; 3]; 3] = [[true; 3]; 3];
/// The tolerance of the inverse map, in standard deviations.
const INVERSE_TOLERANCE: f64 = 1e-8;

/// The closure and its state at the laboratory's Λ_k.
pub fn closure_at(
    polymer: &Polymer,
    order: usize,
    coupling: [[bool; 3]; 3],
    tensors: &[Sym],
    origin_share: f64,
) -> Attempt<(Closure<Canonical>, Vec<f64>)> {
    let mut closure = Closure::new(Canonical::new(polymer, order, coupling)?, INVERSE_TOLERANCE);
    closure.family.panels.origin_share = origin_share;
    let state = closure.state(&closure.family.import(tensors))?;
    Ok((closure, state))
}

/// Λ_k from the multipliers of the six components.
fn tensors_of(multipliers: &[f64], components: usize) -> Vec<Sym> {
    let halved = |tensor: Sym| Sym { off: tensor.off.map(|entry| 0.5 * entry), ..tensor };
    multipliers.chunks_exact(components).map(Sym::from_components).map(halved).collect()
}

/// The variables Q_iQ_j s^k of the laboratory, in terms of the family's own.
fn plain_variables(family: &Canonical) -> Vec<(Vec<f64>, f64)> {
    let components = family.polymer.components();
    let size = family.basis.size();
    let unit = |index: usize| (0..size).map(|k| f64::from(k == index)).collect::<Vec<_>>();
    (0..size).map(|index| family.express(&tensors_of(&unit(index), components))).collect()
}

pub fn state(polymer: &Polymer, order: usize, multipliers: &[f64]) -> Attempt<CanonicalState> {
    let (mut closure, state) = closure_at(
        polymer,
        order,
        ALL_COUPLED,
        &tensors_of(multipliers, polymer.components()),
        panels::STATE_ORIGIN_SHARE,
    )?;
    let variables = plain_variables(&closure.family);
    CanonicalState::new(&mut closure.family, &state[multipliers.len()..], &variables, multipliers)
}

/// The laboratory's Λ_k at which the plain variables have these means.
fn invert(polymer: &Polymer, order: usize, moments: &[f64]) -> Attempt<Vec<Sym>> {
    // Higher orders start from order 1, which is near and has no far peak.
    if order > 1 {
        let guess = invert(polymer, 1, &moments[..polymer.components()])?;
        return invert_from(&guess, polymer, order, moments);
    }
    // From rest, Newton's method can lose its way to the narrow peak of a long spring. The mean
    // field's Λ = (f I − c⁻¹)/2 is near that.
    invert_from(&[], polymer, 1, moments).or_else(|trouble| {
        let conformation = Sym::from_components(moments);
        let (adjugate, determinant) = conformation.adjugate();
        if !(determinant > 0.0 && conformation.trace() < polymer.b()) {
            return Err(trouble);
        }
        let stiffness = polymer.stiffness(conformation.trace()).0;
        let guess = Sym::isotropic(0.5 * stiffness).plus(-0.5 / determinant, &adjugate);
        invert_from(&[guess], polymer, 1, moments)
    })
}

fn invert_from(
    guess: &[Sym],
    polymer: &Polymer,
    order: usize,
    moments: &[f64],
) -> Attempt<Vec<Sym>> {
    let (mut closure, mut state) =
        closure_at(polymer, order, ALL_COUPLED, guess, panels::STATE_ORIGIN_SHARE)?;
    let (size, mut system) = (moments.len(), Lu::new(moments.len()));
    for (k, (row, constant)) in plain_variables(&closure.family).into_iter().enumerate() {
        system.matrix[k * size..][..size].copy_from_slice(&row);
        state[k] = moments[k] - constant;
    }
    system.factorise().then_some(()).ok_or("the variables are linearly dependent")?;
    system.solve(&mut state[..size]);
    let state = closure.invert(state)?;
    Ok(closure.family.export(&state[size..]).collect())
}

pub fn multipliers(polymer: &Polymer, order: usize, moments: &[f64]) -> Attempt<Vec<f64>> {
    let doubled = |tensor: Sym| Sym { off: tensor.off.map(|entry| 2.0 * entry), ..tensor };
    let tensors = invert(polymer, order, moments)?;
    Ok(tensors
        .into_iter()
        .flat_map(|tensor| doubled(tensor).components().into_iter().take(polymer.components()))
        .collect())
}

/// Λ₀ of the order-1 distribution that a problem starts from.
pub fn start_multiplier(problem: &Problem) -> Result<Sym> {
    let Some(start) = problem.start else {
        return Ok(Sym::default());
    };
    let tensors = invert(&problem.polymer, 1, &start.components()[..problem.polymer.components()]);
    tensors.map(|tensors| tensors[0]).map_err(|trouble| {
        Error::failed_at(0.0, trouble).with_advice("choose a less extreme start")
    })
}
