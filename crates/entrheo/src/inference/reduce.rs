//! Reduces a kinetic model to a few FENE-P modes, τ = Σ G_i (f_i c_i − I).
//!
//! FENE-P fails mostly because all its molecules reach full stretch at once. Real ones start at
//! different sizes and arrive one after another, as modes of very different b do.

use super::check::{Check, Reference, check};
use super::flows::{Family, Trial};
use super::mode_fit::ModeFit;
use super::target::Target;
use crate::cluster;
use crate::methods::gaussian::{Averaging, Gaussian};
use crate::model::flow::Flow;
use crate::model::fluid::{Fluid, Mode, nominal_rate};
use crate::model::polymer::{Polymer, Spring};
use crate::numerics::philox::Stream;
use crate::numerics::tensor::Sym;
use crate::report::error::{Error, ErrorKind, Result, between, unless_failed, within};
use crate::report::note::Note;
use crate::report::prose::percent;
use crate::report::solution::Solution;
use crate::rest::fluid::Rest;
use crate::rest::model::Model;
use crate::run::problem::Problem;
use crate::run::progress::{Monitor, Progress};
use crate::select::auto::Auto;
use crate::select::method::Method;
use std::{fmt, sync::Arc};

const MAX_COUNT: usize = 10;
/// A search for the fewest modes ends when two more have not lowered the worst error by this share.
const GAIN: f64 = 0.1;
/// The reference's tolerance on the flows to check on, for dumbbells and for chains. The fit averages
/// over its noise, so its flows get `FITTED_LOOSENESS` times that.
const DUMBBELL_TOLERANCE: f64 = 0.03;
const CHAIN_TOLERANCE: f64 = 0.05;
const FITTED_LOOSENESS: f64 = 1.6;
/// The most work for one flow, in seconds: to check on, and to fit.
const CHECK_DEADLINE: f64 = 4.0;
const FIT_DEADLINE: f64 = 2.5;
/// The most tracks that are used, the share of them that is held back, and the rows of each.
const MAX_TRACKS: usize = 64;
const ONE_HELD_BACK_IN: usize = 4;
const TRACK_ROWS: usize = 200;
/// Below this share of the longest time, a mode may become an added viscosity. A note tells of one that
/// is this share of the whole.
const FAST: f64 = 0.3;
const NOTABLE_VISCOSITY: f64 = 0.05;
/// A Hookean spring's flows are laid out for this b.
const HOOKEAN_EXTENT: f64 = 1e4;
/// Up to this many beads, plain FENE-P is the Gaussian closure of the chain itself.
const CLOSURE_BEADS: usize = 12;

/// A fit of FENE-P modes to the stress of a fluid, for a flow code that cannot afford the fluid itself.
///
/// ```no_run
/// use entrheo::{Flow, Gaussian, Polymer, Problem, Reduction, Spring};
///
/// let reduced = Reduction::new(Polymer::new(Spring::Fene, 1000.0)?).with_max_wi(30.0)?.run()?;
/// let solution = Problem::new(reduced.fluid, Flow::uniaxial(5.0), 3.0)?.solve(Gaussian::new())?;
/// # Ok::<(), entrheo::Error>(())
/// ```
#[derive(Clone)]
pub struct Reduction {
    fluid: Fluid,
    method: Option<Method>,
    count: usize,
    tolerance: Option<f64>,
    max_weissenberg: f64,
    tracks: Vec<(Flow, f64)>,
    seed: u64,
    progress: Progress,
}

impl fmt::Debug for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reduction")
            .field("fluid", &self.fluid)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}

/// What a [`Reduction`] gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The modes, for the method [`Gaussian`], with the range that they were fitted for.
    pub fluid: Fluid,
    /// The errors on flows that were not fitted.
    pub checks: Vec<Check>,
    /// Whether the tolerance is met, if there was one.
    pub is_within_tolerance: bool,
    /// Warnings and remarks for the user.
    pub notes: Vec<Note>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

impl Reduction {
    /// Three modes, on a family of flows up to Wi = 100, against the kinetic equation.
    pub fn new(fluid: impl Into<Fluid>) -> Self {
        Self {
            fluid: fluid.into(),
            method: None,
            count: 3,
            tolerance: None,
            max_weissenberg: 100.0,
            tracks: vec![],
            seed: 0,
            progress: Progress::default(),
        }
    }

    /// From 1 to 10 modes.
    pub fn with_count(self, count: usize) -> Result<Self> {
        Ok(Self { count: within("count", count, 1, MAX_COUNT)?, tolerance: None, ..self })
    }

    /// In the place of a count: the fewest modes whose error on every check is within this share.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: Some(between("tolerance", tolerance, 1e-3, 1.0)?), ..self })
    }

    /// The largest rate of the family of flows, times the longest relaxation time: 0.01 to 10⁴.
    pub fn with_max_wi(self, weissenberg: f64) -> Result<Self> {
        Ok(Self { max_weissenberg: between("max_wi", weissenberg, 0.01, 1e4)?, ..self })
    }

    /// Fits these flows, each from rest to its end, in the place of the family. One in four is held
    /// back as a check. A single one is checked on the family, up to its own largest rate.
    pub fn with_tracks(self, tracks: Vec<(Flow, f64)>) -> Self {
        Self { tracks, ..self }
    }

    /// The method of the reference, in the place of [`Auto`].
    pub fn with_method(self, method: impl Into<Method>) -> Self {
        Self { method: Some(method.into()), ..self }
    }

    /// The seed of the flows, the reference's noise and the starts of the fit; by default 0.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports progress to `monitor`.
    pub fn with_monitor(self, monitor: Arc<dyn Monitor>) -> Self {
        Self { progress: Progress::to(monitor), ..self }
    }

    /// The b of a whole molecule, for the mode with the most.
    fn extensibility(&self) -> f64 {
        let whole = |mode: &Mode| mode.polymer().b() * (mode.polymer().beads() - 1) as f64;
        self.fluid.modes().iter().map(whole).fold(0.0, f64::max)
    }

    fn problem(&self, flow: Flow, times: Vec<f64>) -> Result<Problem> {
        let mut problem = Problem::new(self.fluid.clone(), flow, times[times.len() - 1])?;
        problem.times = times;
        Ok(problem)
    }

    fn family(
        &self,
        max_weissenberg: f64,
        longest: f64,
        is_fitted: bool,
    ) -> Result<Vec<(&'static str, Problem)>> {
        let extensibility =
            Some(self.extensibility()).filter(|b| b.is_finite()).unwrap_or(HOOKEAN_EXTENT);
        let stream = Stream::new(self.seed, [u64::from(is_fitted), 1]);
        let trials = Family { max_weissenberg, extensibility, stream }.trials(is_fitted)?;
        let in_fluid_units = |Trial { kind, flow, times }: Trial| {
            let times = times.iter().map(|time| time * longest).collect();
            Ok((kind, self.problem(flow.for_time_scale(longest.recip()), times)?))
        };
        trials.into_iter().map(in_fluid_units).collect()
    }

    /// The flows to fit, and those to check on.
    fn problems(
        &self,
        longest: f64,
        notes: &mut Vec<Note>,
    ) -> Result<[Vec<(&'static str, Problem)>; 2]> {
        if self.tracks.is_empty() {
            return Ok([
                self.family(self.max_weissenberg, longest, true)?,
                self.family(self.max_weissenberg, longest, false)?,
            ]);
        }
        let mut moving = Vec::new();
        for (flow, end) in &self.tracks {
            let problem =
                Problem::new(self.fluid.clone(), flow.clone(), *end)?.with_samples(TRACK_ROWS)?;
            let is_strained =
                problem.extreme_gradients().any(|kappa| Sym::of(&kappa).largest() > 0.0);
            moving.extend(is_strained.then_some(problem));
        }
        let count = moving.len().min(MAX_TRACKS);
        if count == 0 {
            return Err(Error::invalid(
                "history",
                "no track strains the fluid; give tracks with a flow",
            ));
        }
        if count < self.tracks.len() {
            notes.push(Note::remark(format!(
                "{count} of the {} tracks are used, evenly spread over those with a flow",
                self.tracks.len()
            )));
        }
        let mut sets = [vec![], vec![]];
        for index in 0..count {
            let is_check = index % ONE_HELD_BACK_IN == (count - 1).clamp(1, ONE_HELD_BACK_IN / 2);
            sets[usize::from(is_check)]
                .push(("track", moving[index * moving.len() / count].clone()));
        }
        if count == 1 {
            let rate =
                moving[0].extreme_gradients().map(|kappa| nominal_rate(&kappa)).fold(0.0, f64::max);
            sets[1] = self.family(rate * longest, longest, false)?;
            notes.push(Note::remark(
                "with one track none can be held back, so the checks are on standard flows",
            ));
        }
        Ok(sets)
    }

    fn reference_method(&self, index: usize, is_fitted: bool) -> Method {
        let has_chain = self.fluid.modes().iter().any(|mode| mode.polymer().beads() > 2);
        let usual = if has_chain { CHAIN_TOLERANCE } else { DUMBBELL_TOLERANCE };
        let tolerance =
            self.tolerance.map_or(usual, |tolerance| (tolerance / 3.0).clamp(0.5 * usual, usual));
        let tolerance = tolerance * if is_fitted { FITTED_LOOSENESS } else { 1.0 };
        let seed = self.seed.wrapping_mul(1 << 16).wrapping_add(index as u64);
        let work = if is_fitted { FIT_DEADLINE } else { CHECK_DEADLINE };
        let deadline = Some(work / self.fluid.modes().len() as f64);
        let mut auto = Auto::new();
        (auto.tolerance, auto.deadline) = (tolerance, deadline);
        self.method.clone().unwrap_or(auto.into()).with_seed_shift(seed)
    }

    /// Runs the reference on both sets of flows, over threads and ranks, with one task for each.
    fn references(
        &self,
        sets: [Vec<(&'static str, Problem)>; 2],
        tasks: &[Progress],
        notes: &mut Vec<Note>,
    ) -> Result<[Vec<Reference>; 2]> {
        let fitted = sets[0].len();
        let all = sets.concat();
        let outcomes = cluster::map(all.len(), |index| {
            let problem = all[index].1.with_progress(tasks[index].part(1.0));
            let outcome = problem.solve(self.reference_method(index, index < fitted));
            problem.report(1.0)?;
            outcome
        });
        let mut references = [vec![], vec![]];
        let mut failure = None;
        for (index, ((kind, problem), outcome)) in all.into_iter().zip(outcomes).enumerate() {
            let solution = match outcome {
                Ok(solution) => solution,
                // A result that only misses its tolerance has its error, and serves.
                Err(mut error) if error.kind() == ErrorKind::Failed => {
                    let whole = error
                        .take_partial()
                        .filter(|rows| rows.table.rows() == problem.times.len());
                    let Some(solution) = whole else {
                        notes.push(Note::warning(format!(
                            "a {kind} flow is left out, as the reference {error}"
                        )));
                        failure = Some(error);
                        continue;
                    };
                    solution
                }
                Err(error) => return Err(error.without_partial()),
            };
            references[usize::from(index >= fitted)].push(Reference { kind, problem, solution });
        }
        match failure {
            Some(error) if references.iter().any(Vec::is_empty) => Err(error),
            _ => Ok(references),
        }
    }

    /// What a flow code would take without a fit: the mean-field closure of each mode, or for a
    /// chain that is too long for it, a dumbbell of its size, time and viscosity.
    fn plain_fene_p(&self) -> Result<Fluid> {
        let plain = |mode: &Mode| {
            let polymer = mode.polymer().clone().with_excluded_volume(0.0, 1.0)?;
            if polymer.beads() <= CLOSURE_BEADS {
                return Mode::new(polymer, mode.modulus(), mode.relaxation_time());
            }
            let time =
                Gaussian::new().with_averaging(Averaging::Equilibrium).longest_time(&polymer)?;
            let whole = Polymer::new(polymer.spring(), polymer.b() * (polymer.beads() - 1) as f64)?;
            // The slowest Rouse mode has 6/π² of the viscosity.
            Mode::new(
                whole,
                mode.modulus() * std::f64::consts::PI.powi(2) / 6.0,
                mode.relaxation_time() * time,
            )
        };
        Fluid::new(self.fluid.modes().iter().map(plain).collect::<Result<_>>()?)?
            .with_added_viscosity(self.fluid.added_viscosity())
    }

    /// Runs the reference, fits the modes and checks them.
    pub fn run(&self) -> Result<Reduced> {
        if self.fluid.modes()[0].polymer().dimensions() == 1 {
            return Err(Error::invalid(
                "dimensions",
                "the modes are for flows in 3 dimensions; drop dimensions",
            ));
        }
        let mut notes = Vec::new();
        let method = self.method.clone().unwrap_or(Auto { seed: self.seed, ..Auto::new() }.into());
        let rest = Model::from(method.facts().fidelity).at_rest(&self.fluid)?;
        let longest = rest.longest_time;
        let sets = self.problems(longest, &mut notes)?;
        // The fit counts as a few runs.
        let (rank, ranks) = cluster::place();
        let runs = (0..sets[0].len() + sets[1].len()).map(|run| f64::from(run % ranks == rank));
        let tasks = self.progress.tasks(&[3.0].into_iter().chain(runs).collect::<Vec<_>>());
        let [fitted, unseen] = self.references(sets, &tasks[1..], &mut notes)?;
        if rest.viscosity_error > 1e-3 * rest.viscosity {
            let share = percent(rest.viscosity_error / rest.viscosity);
            notes.push(Note::remark(format!("the zero-shear viscosity is known to {share}")));
        }

        let targets: Vec<Target> =
            fitted.iter().map(|it| it.target(&rest)).collect::<Result<_>>()?;
        let times = self.fluid.modes().iter().map(|mode| mode.relaxation_time() / longest);
        let shortest_time = times.fold(1.0, f64::min);
        let fit = ModeFit {
            targets: &targets,
            extensibility: self.extensibility().min(1e10),
            shortest_time,
            has_fast_part: shortest_time < FAST || self.fluid.added_viscosity() > 0.0,
            seed: self.seed,
            progress: &tasks[0],
        };
        let tracks = fitted.iter().chain(&unseen).filter(|it| it.kind == "track");
        let fastest = tracks.map(Reference::peak_rate).fold(0.0, f64::max);
        let range = if self.tracks.is_empty() { self.max_weissenberg } else { longest * fastest };
        let plain = self.plain_fene_p()?;
        let baselines =
            cluster::map(unseen.len(), |index| unless_failed(unseen[index].solved_for(&plain)));
        let baselines: Vec<Option<Solution>> = baselines.into_iter().collect::<Result<_>>()?;
        let with_count = |count: usize| -> Result<Reduced> {
            let fluid = modes_of(&fit, count, &rest)?.with_fitted_range(range, longest)?;
            let check = |(reference, baseline)| check(reference, &fluid, baseline, longest);
            let checks = unseen
                .iter()
                .zip(baselines.iter().map(Option::as_ref))
                .map(check)
                .collect::<Result<_>>()?;
            Ok(Reduced { fluid, checks, is_within_tolerance: true, notes: vec![] })
        };
        let mut reduced = match self.tolerance {
            Some(tolerance) => fewest(tolerance, with_count)?,
            None => with_count(self.count)?,
        };
        let noise = median(reduced.checks.iter().map(|check| check.reference_error).collect());
        if median(reduced.checks.iter().map(|check| check.error).collect()) < 1.5 * noise {
            notes.push(Note::remark(format!(
                "the reference's own error of {} limits the fit, and is part of these errors; for less, name its method, such as brownian with a large ensemble",
                percent(noise)
            )));
        }
        let newtonian =
            (reduced.fluid.added_viscosity() - self.fluid.added_viscosity()) / rest.viscosity;
        if newtonian > NOTABLE_VISCOSITY {
            notes.push(Note::remark(format!("{} of the viscosity has become Newtonian, so the stress follows a jump of the rate at once; for quick changes, raise count", percent(newtonian))));
        }
        reduced.notes = notes;
        Ok(reduced)
    }
}

fn modes_of(fit: &ModeFit, count: usize, rest: &Rest) -> Result<Fluid> {
    let (fitted, added) = fit.solve(count)?;
    let mut modes = Vec::new();
    for mode in fitted {
        let time = mode.time * rest.longest_time;
        // FENE-P has η₀ = G λ b/(b + 3).
        let modulus = mode.share * rest.viscosity * (1.0 + 3.0 / mode.b) / time;
        modes.push(Mode::new(Polymer::new(Spring::Fene, mode.b)?, modulus, time)?);
    }
    Fluid::new(modes)?.with_added_viscosity(added * rest.viscosity)
}

/// The fewest modes that meet the `tolerance`, or else the fewest that come about as near as any.
fn fewest(tolerance: f64, with_count: impl Fn(usize) -> Result<Reduced>) -> Result<Reduced> {
    let worst =
        |reduced: &Reduced| reduced.checks.iter().map(|check| check.error).fold(0.0, f64::max);
    let mut best = with_count(1)?;
    for count in 2..=MAX_COUNT {
        if worst(&best) <= tolerance || count > best.fluid.modes().len() + 2 {
            break;
        }
        let more = with_count(count)?;
        if worst(&more) <= tolerance.max((1.0 - GAIN) * worst(&best)) {
            best = more;
        }
    }
    best.is_within_tolerance = worst(&best) <= tolerance;
    Ok(best)
}
