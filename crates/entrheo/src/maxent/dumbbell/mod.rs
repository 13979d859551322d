//! The tuned path: a dumbbell's closure as Bingham moments on radial nodes.

mod basis;
mod canonical;
mod defect;
mod kernel;
mod panels;
mod sphere;
mod sums;

use super::closure::Closure;
use super::family::CanonicalState;
use super::stepping::Stepping;
use crate::error::{Attempt, Error, Result};
use crate::numerics::dense::Lu;
use crate::recorder::{Recorder, tensor_columns};
use crate::tensor::Sym;
use crate::{Output, Polymer, Problem, Solution};
use canonical::Canonical;
use defect::Fields;

pub const MAX_ORDER: usize = 8;

const ALL_COUPLED: [[bool; 3]; 3] = [[true; 3]; 3];
/// The tolerance of the inverse map, in standard deviations.
const INVERSE_TOLERANCE: f64 = 1e-8;

/// The closure and its state at the laboratory's Λ_k.
fn closure_at(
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
    let (components, size) = (family.polymer.components(), family.basis.size());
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

pub fn solve(problem: &Problem, order: usize, stepping: Stepping) -> Result<Solution> {
    let (with_norm, with_multipliers) =
        (problem.wants(Output::DefectNorm), problem.wants(Output::Multipliers));
    let mut columns: Vec<String> =
        ["entropy", "entropy_production", "defect_moment"].map(String::from).into();
    columns.extend(with_norm.then(|| "defect_norm".into()));
    columns.extend(
        (0..order)
            .filter(|_| with_multipliers)
            .flat_map(|k| tensor_columns(problem, &format!("lambda{k}"))),
    );
    let mut recorder = Recorder::new(problem, columns);

    let (mut closure, state) =
        closure_at(&problem.polymer, order, problem.coupling(), &[start_multiplier(problem)?], 1.0)
            .map_err(|trouble| Error::failed_at(0.0, trouble))?;
    let steps = stepping.run(problem, &mut closure, state, |closure, due, kappa, multipliers| {
        let (averages, family) = (&closure.averages, &closure.family);
        let fields = || Fields::new(closure, kappa, multipliers);
        if due.row {
            // s^(order+1) is this multiple of P_(order+1), plus variables whose defect is zero.
            let leading: f64 = family.basis.radial.up[..=order].iter().product();
            let defect = leading * averages.defect(0, &closure.multiplier_rates);
            recorder.begin(due.time, &averages.stress, &averages.conformation).values(&[
                averages.entropy,
                averages.production,
                defect,
            ]);
            if with_norm {
                recorder.values(&[fields().norm()]);
            }
            if with_multipliers {
                for tensor in family.export(multipliers) {
                    recorder.tensor(&tensor);
                }
            }
            recorder.end()?;
        }
        if due.snapshot { fields().record(&mut recorder, due.time) } else { Ok(()) }
    });
    recorder.finish(steps)
}
