//! A model held against the reference's result on one flow.

use super::target::Target;
use super::training::example::Example;
use crate::model::fluid::{Fluid, Mode, nominal_rate};
use crate::model::polymer::{Polymer, Spring};
use crate::numerics::tensor::{COMPONENTS, Sym};
use crate::report::column::{Column, Dimension};
use crate::report::error::Result;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::rest::fluid::Rest;
use crate::run::problem::Problem;
use crate::run::progress::Progress;
use crate::select::estimate::peak_stress;
use crate::select::method::Method;

/// The result on one flow that was not fitted. Errors are the largest, as shares of the peak stress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// Such as `shear`, `turbulent` or `track`.
    pub kind: &'static str,
    /// The largest rate times the longest relaxation time.
    pub weissenberg: f64,
    /// That of the modes.
    pub error: f64,
    /// That of plain FENE-P.
    pub fene_p_error: f64,
    /// The estimated one of the reference itself, or zero if its method gives none.
    pub reference_error: f64,
    /// The largest component of the stress, such as `xx`.
    pub component: &'static str,
    /// That component against `t`, as `reference`, `reduced` and `fene_p`.
    pub curves: Table,
}

/// A flow in the fluid's units, with the reference's result.
pub struct Reference {
    pub kind: &'static str,
    pub problem: Problem,
    pub solution: Solution,
}

fn largest_gap(solution: &Solution, reference: &Solution) -> f64 {
    let gaps = reference.table.tensor("tau_").flat_map(|(name, values)| {
        values.iter().zip(&solution[name]).map(|(wanted, value)| (value - wanted).abs())
    });
    gaps.fold(0.0, f64::max) / peak_stress(reference)
}

impl Reference {
    pub fn solved_for(&self, fluid: &Fluid, method: Method) -> Result<Solution> {
        let mut problem =
            Problem::new(fluid.clone(), self.problem.flow.clone(), self.problem.until())?;
        problem.times.clone_from(&self.problem.times);
        problem.solve(method)
    }

    pub fn peak_rate(&self) -> f64 {
        self.problem.extreme_gradients().map(|kappa| nominal_rate(&kappa)).fold(0.0, f64::max)
    }

    /// The flow for this `polymer` and the stresses, in units of the longest time and η₀.
    fn in_rest_units(&self, rest: &Rest, polymer: Polymer) -> Result<(Problem, Vec<Sym>)> {
        let unit = Mode::new(polymer, 1.0, rest.longest_time)?;
        let scale = rest.longest_time / rest.viscosity;
        let stress =
            |row: usize| Sym::of(&self.solution.stress(row).unwrap_or_default()).times(scale);
        let stresses: Vec<Sym> = (0..self.problem.times.len()).map(stress).collect();
        Ok((self.problem.for_mode(&unit, Progress::default())?, stresses))
    }

    pub fn target(&self, rest: &Rest) -> Result<Target> {
        self.in_rest_units(rest, Polymer::hookean())
            .map(|(flow, stresses)| Target::new(&flow, &stresses))
    }

    /// With steps for a molecule of this `b`.
    pub fn example(&self, rest: &Rest, b: f64) -> Result<Example> {
        let (flow, stresses) = self.in_rest_units(rest, Polymer::new(Spring::Fene, b)?)?;
        Ok(Example::new(self.kind, &flow, &stresses))
    }
}

pub fn check(
    reference: &Reference,
    reduced: &Solution,
    baseline: Option<&Solution>,
    longest: f64,
) -> Result<Check> {
    let truth = &reference.solution;
    let size =
        |name: &&str| truth[&format!("tau_{name}")].iter().fold(0.0, |most, it| it.abs().max(most));
    let component = COMPONENTS
        .map(|it| it.0)
        .into_iter()
        .rev()
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or("xx");
    let mut curves = Table::default().with_column(Column::TIME, reference.problem.times.clone());
    for (name, solution) in
        [("reference", Some(truth)), ("reduced", Some(reduced)), ("fene_p", baseline)]
    {
        let missing = || vec![f64::NAN; truth.table.rows()];
        let values = solution.map_or_else(missing, |it| it[&format!("tau_{component}")].to_vec());
        curves = curves.with_quantity(name, Dimension::STRESS, values);
    }
    let bound = truth.table.column("error_estimate").map(|errors| (errors, 1.0));
    let noise = truth.table.column(&format!("tau_{component}_se")).map(|errors| (errors, 3.0));
    let own = bound
        .or(noise)
        .map_or(0.0, |(errors, factor)| factor * errors.iter().copied().fold(0.0, f64::max));
    Ok(Check {
        kind: reference.kind,
        weissenberg: longest * reference.peak_rate(),
        error: largest_gap(reduced, truth),
        fene_p_error: baseline.map_or(f64::NAN, |solution| largest_gap(solution, truth)),
        reference_error: own / peak_stress(truth),
        component,
        curves,
    })
}
