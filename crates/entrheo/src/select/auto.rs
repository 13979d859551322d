//! Picks the cheapest method that meets a tolerance.

use super::estimate::{
    EXACT_STEPS, ShellReference, by_rows, nearly_hookean, peak_stress, smoothed, with_estimate,
};
use super::method::Method;
use crate::methods::brownian::Brownian;
use crate::methods::fokker_planck::FokkerPlanck;
use crate::methods::gaussian::{Averaging, Gaussian};
use crate::methods::maxent::MaxEnt;
use crate::methods::shells::Shells;
use crate::model::polymer::Hydrodynamics;
use crate::report::choice::{Candidate, Choice, Setting, Verdict};
use crate::report::error::{Error, ErrorKind, Result, between, unless_failed};
use crate::report::prose::percent;
use crate::report::solution::Solution;
use crate::run::problem::{Output, Problem};
use crate::run::solve::Solve;

/// An estimate must stay this far under the tolerance, as it is no bound.
const MARGIN: f64 = 0.85;
/// The first Brownian ensemble, and the most spring-steps spent on a larger one.
const PILOT: usize = 1024;
const MAX_BROWNIAN_WORK: f64 = 2e10;
/// The bias that Brownian dynamics' default step may leave.
const BROWNIAN_BIAS: f64 = 0.005;

/// The cheapest method whose estimated stress error is within a share of the peak stress.
///
/// The solution has the column `error_estimate`, and a note that says what was chosen and why. If
/// no method meets the tolerance the run fails, and the error holds the best solution found.
#[derive(Clone, Debug)]
pub struct Auto {
    pub(crate) tolerance: f64,
}

impl Default for Auto {
    fn default() -> Self {
        Self { tolerance: 0.03 }
    }
}

impl Auto {
    /// A tolerance of 0.03.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether Brownian dynamics can meet the tolerance at a moderate cost.
    pub(crate) fn is_loose(&self) -> bool {
        self.tolerance >= 3.0 * BROWNIAN_BIAS
    }

    /// From 1e-6 to 1 of the peak stress.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: between("tolerance", tolerance, 1e-6, 1.0)? })
    }
}

/// The methods tried so far.
struct Search<'a> {
    /// The problem with its snapshots, and no other request.
    problem: &'a Problem,
    tolerance: f64,
    rejected: Vec<Candidate>,
    /// The most accurate one, its estimated share of the peak, and its solution.
    best: Option<(Candidate, f64, Solution)>,
}

impl Search<'_> {
    /// Weighs a solution that has its estimate. True if it is good enough.
    fn weigh(&mut self, candidate: Candidate, solution: Solution) -> bool {
        self.weigh_with_margin(candidate, solution, MARGIN)
    }

    fn weigh_with_margin(&mut self, candidate: Candidate, solution: Solution, margin: f64) -> bool {
        let share = solution["error_estimate"].iter().copied().fold(0.0, f64::max)
            / peak_stress(&solution).max(1e-6);
        let candidate = Candidate { verdict: Verdict::Estimated(share), ..candidate };
        if share > margin * self.tolerance {
            self.rejected.push(candidate.clone());
        }
        if self.best.as_ref().is_none_or(|best| share < best.1) {
            self.best = Some((candidate, share, solution));
        }
        share <= margin * self.tolerance
    }

    /// A method that fails is passed over.
    fn attempt<T>(&mut self, candidate: &Candidate, outcome: Result<T>) -> Result<Option<T>> {
        let found = unless_failed(outcome)?;
        self.rejected.extend(found.is_none().then(|| candidate.clone()));
        Ok(found)
    }

    fn closures(&mut self) -> Result<bool> {
        let problem = self.problem;
        let is_hookean = self.problem.polymer.is_hookean();
        let gaussian = problem.solve(Gaussian::new());
        let finite = match &gaussian {
            Ok(solution) if is_hookean => nearly_hookean(problem, solution)?,
            Err(_) if is_hookean => return gaussian.map(|_| false),
            _ => problem.clone(),
        };
        let Some(reference) = self.attempt(
            &Candidate::new("closures"),
            ShellReference::new(&finite, &Shells::new(), true),
        )?
        else {
            return Ok(false);
        };
        let order = |order: usize| MaxEnt::new(order).and_then(|method| problem.solve(method));
        let shells = |index: usize| Ok(reference.runs[index].clone());
        let mut gaussian = Some(gaussian);
        let count = reference.count;
        let ladder: [(Candidate, &mut dyn FnMut() -> Result<Solution>); 6] = [
            (Candidate::new("gaussian"), &mut || {
                gaussian.take().unwrap_or_else(|| Err(Error::interrupted()))
            }),
            (Candidate::new("maxent").with("order", Some(1)), &mut || order(1)),
            (Candidate::new("shells").with("shells", Some(count)), &mut || shells(0)),
            (Candidate::new("maxent").with("order", Some(2)), &mut || order(2)),
            (Candidate::new("shells").with("shells", Some(2 * count)), &mut || shells(1)),
            (
                Candidate::new("shells").with("rank", Some(4)).with("shells", Some(2 * count)),
                &mut || shells(2),
            ),
        ];
        for (name, run) in ladder.into_iter().take(if is_hookean { 2 } else { 6 }) {
            // A right stress says little of a polynomial closure's distribution.
            if !problem.snapshots.is_empty() && name.method != "shells" {
                continue;
            }
            if let Some(solution) = self.attempt(&name, run())? {
                let errors = reference.errors(&solution);
                if self.weigh(name, with_estimate(solution, errors)) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn fokker_planck(&mut self, hurried: bool) -> Result<bool> {
        let method = FokkerPlanck::new().with_tolerance((0.3 * self.tolerance).min(0.01))?;
        let problem = self.problem.clone().with_output(Output::ErrorEstimate);
        let candidate = Candidate::new(method.name());
        match problem.solve(method.with_patience(hurried.then_some(1.0))) {
            Err(error) if hurried && error.kind() == ErrorKind::Failed => {
                self.rejected.push(Candidate { verdict: Verdict::TooSlow, ..candidate });
                Ok(false)
            }
            outcome => Ok(self
                .attempt(&candidate, outcome)?
                .is_some_and(|solution| self.weigh(candidate, solution))),
        }
    }

    /// For a dumbbell. A fine grid costs more than the ensemble that a loose tolerance needs.
    fn kinetic(&mut self, is_loose: bool) -> Result<bool> {
        if self.problem.polymer.is_hookean() {
            return self.brownian();
        }
        Ok(self.fokker_planck(is_loose)?
            || self.brownian()?
            || (is_loose && self.fokker_planck(false)?))
    }

    /// The Gaussian closure, and its sensitivity to both of its approximations. A Gaussian's
    /// ⟨Q⁴⟩/⟨Q²⟩² is at most 3, so real springs stiffen at most as a mean-field one with b/3 does.
    fn gaussian(&mut self) -> Result<bool> {
        let (polymer, plain) = (&self.problem.polymer, self.problem.plain());
        let solution = self.problem.solve(Gaussian::new())?;
        let mut others = Vec::new();
        if !polymer.is_free_draining() {
            others.push(plain.solve(Gaussian::new().with_averaging(Averaging::Consistent))?);
        }
        if !polymer.is_hookean() {
            let mut stiffer = plain;
            stiffer.polymer =
                polymer.with_spring(polymer.spring(), (polymer.b() / 3.0).max(3.001))?;
            others.push(stiffer.solve(Gaussian::new())?);
        }
        let errors = by_rows(&solution, |name, row| {
            others.iter().map(|other| (other[name][row] - solution[name][row]).abs()).sum()
        });
        let errors = smoothed(&errors, EXACT_STEPS * peak_stress(&solution));
        Ok(self.weigh(Candidate::new("gaussian"), with_estimate(solution, errors)))
    }

    fn brownian(&mut self) -> Result<bool> {
        let (problem, polymer) = (self.problem, &self.problem.polymer);
        let run = |ensemble: usize, reduced: bool| -> Result<(Solution, f64)> {
            let solution = problem.solve(Method::from(
                Brownian::new().with_ensemble(ensemble)?.with_variance_reduction(reduced),
            ))?;
            let noise = by_rows(&solution, |name, row| 3.0 * solution[&format!("{name}_se")][row]);
            let peak = peak_stress(&solution);
            let share = noise.iter().copied().fold(0.0, f64::max) / peak.max(1e-6);
            Ok((
                with_estimate(
                    solution,
                    noise.into_iter().map(|noise| noise + BROWNIAN_BIAS * peak).collect(),
                ),
                share,
            ))
        };
        let mut pilot = run(PILOT, false)?;
        let mut reduced = false;
        if problem.start.is_none() && pilot.1 > 0.1 {
            let twins = run(PILOT, true)?;
            if twins.1 < 0.7 * pilot.1 {
                (pilot, reduced) = (twins, true);
            }
        }
        let springs = (polymer.beads() - 1) as f64;
        let cost = pilot.0.steps.max(1) as f64 * Brownian::step_cost(polymer);
        let allowed = (MARGIN * self.tolerance - BROWNIAN_BIAS).max(0.2 * BROWNIAN_BIAS);
        let most = (MAX_BROWNIAN_WORK / cost).min(2e7 / springs);
        let mut ensemble = PILOT;
        // The noise inflates a small ensemble's peak, so one forecast may fall short.
        while pilot.1 > allowed && (ensemble as f64) < 0.8 * most {
            ensemble = (1.3 * ensemble as f64 * (pilot.1 / allowed).powi(2)).min(most) as usize;
            pilot = run(ensemble, reduced)?;
        }
        let mut name = Candidate::new("brownian").with("ensemble", Some(ensemble));
        if reduced {
            name = name.with("variance_reduction", None);
        }
        // Three standard errors are a margin already.
        Ok(self.weigh_with_margin(name, pilot.0, 1.0))
    }

    fn run(&mut self, is_loose: bool) -> Result<bool> {
        let polymer = &self.problem.polymer;
        let is_exact = polymer.is_hookean() && polymer.is_free_draining();
        if polymer.excluded_volume().is_some() {
            self.brownian()
        } else if is_exact || matches!(polymer.hydrodynamics(), Hydrodynamics::Oseen(_)) {
            self.gaussian()
        } else if polymer.beads() == 2 {
            Ok(self.closures()? || self.kinetic(is_loose)?)
        } else {
            // With b ≤ 9 there is no stiffer spring to compare with.
            let gaussian =
                if polymer.b() > 9.0 && polymer.beads() <= crate::methods::gaussian::MAX_BEADS {
                    self.gaussian()
                } else {
                    Ok(false)
                };
            Ok(self.attempt(&Candidate::new("gaussian"), gaussian)? == Some(true)
                || self.brownian()?)
        }
    }
}

impl Solve for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn number(&self) -> usize {
        0
    }

    fn has_excluded_volume(&self) -> bool {
        true
    }

    fn outputs(&self) -> &'static [Output] {
        &[Output::ErrorEstimate]
    }

    fn has_snapshots(&self) -> bool {
        true
    }

    fn solve(&self, problem: &Problem) -> Result<Solution> {
        let mut problem = problem.clone();
        problem.outputs.clear();
        let mut search =
            Search { problem: &problem, tolerance: self.tolerance, rejected: vec![], best: None };
        let is_met = search.run(self.is_loose())?;
        let tolerance = percent(self.tolerance);
        let (chosen, _, solution) =
            search.best.ok_or_else(|| Error::failed("no method could solve this case"))?;
        if !is_met {
            let remedy = if matches!(problem.polymer.hydrodynamics(), Hydrodynamics::Oseen(_)) {
                "use rpy hydrodynamics"
            } else {
                "choose a method yourself"
            };
            let tried = Candidate::list(&search.rejected, Setting::to_string);
            let name = chosen.name(Setting::to_string);
            let message = format!(
                "auto cannot meet the tolerance of {tolerance} with {tried}; the result is that of {name}. Raise the tolerance, or {remedy}"
            );
            return Err(Error::failed(message).with_partial(solution));
        }
        let choice = Choice { chosen, passed_over: search.rejected, tolerance: self.tolerance };
        Ok(solution.with_choice(choice))
    }
}
