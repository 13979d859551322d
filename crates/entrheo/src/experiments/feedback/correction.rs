//! The defect correction: a method runs along the surrogate's rates, and its difference from the surrogate
//! goes into the balance, until both agree. So no method needs to be stepped from outside.

use super::driver::{Correction, Driver, Point};
use super::{Feedback, Response, fineness, spread};
use crate::cells::CellModel;
use crate::model::flow::Flow;
use crate::model::fluid::Fluid;
use crate::numerics::tensor::{self, COMPONENTS, Sym};
use crate::report::error::{Error, ErrorKind, Result};
use crate::report::note::Note;
use crate::report::prose::percent;
use crate::report::solution::Solution;
use crate::report::uncertainty::{COVERAGE, Uncertainty};
use crate::run::problem::Problem;
use crate::run::progress::Progress;
use crate::select::method::Method;

/// The intervals of the history that a method follows. Noise is corrected on every so many.
const KNOTS: usize = 80;
const NOISY_STRIDE: usize = 2;
const MAX_ROUNDS: usize = 10;
/// From this round on, an iteration that swings is damped.
const DAMPED_ROUND: usize = 3;
/// The mean imbalance that may be left, as a share of the applied stress, beyond so many standard errors.
const IMBALANCE: f64 = 1e-3;
const LAST_IMBALANCE: f64 = 2e-2;
const STANDARD_ERRORS: f64 = 2.0;
/// While a correction is sought, the solvent has at least this share of the polymer's viscosity.
const EASING: f64 = 0.02;

const NOT_CONVERGED: &str =
    "the rate and the stress do not come to agree; use shells, or a larger ensemble";
const UNCORRECTED: &str = "these rows are those of independent dumbbells with the fluid's relaxation times; the method had not yet corrected them";

/// One run of the method along the surrogate's history.
struct Round {
    solution: Solution,
    rows: Vec<Point>,
    history: Vec<Point>,
    /// The correction that it found, and the same off by its estimated error.
    next: Correction,
    shifted: Correction,
    imbalance: f64,
    rate_noise: Vec<f64>,
}

fn merged(first: &[usize], second: &[usize]) -> Vec<usize> {
    let mut all = [first, second].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl Feedback {
    /// The method's run along the history, whose rate is linear between the `corners` and their
    /// middles, with a row at each of the `knots`.
    fn followed(
        &self,
        method: &Method,
        history: &[Point],
        [corners, knots]: [&[usize]; 2],
        progress: Progress,
    ) -> Result<Solution> {
        let [strain, unit] = self.load.prestretch;
        let delay = if strain > 0.0 { (strain + 1.0) * unit } else { 0.0 };
        let mut rates = match strain > 0.0 {
            true => vec![(-delay, unit.recip()), (-unit, unit.recip()), (-unit, 0.0), (0.0, 0.0)],
            false => vec![],
        };
        rates.push((0.0, history[0].rate));
        for pair in corners.windows(2) {
            // Past the end of the load, the point after the knot has the new rate.
            let from =
                history[pair[0] + usize::from(history[pair[0] + 1].time == history[pair[0]].time)];
            let to = history[pair[1]];
            rates.extend((from.rate != history[pair[0]].rate).then_some((from.time, from.rate)));
            // The rate in the middle gives the interval its exact strain.
            let mean = (to.strain - from.strain) / (to.time - from.time);
            rates.extend([
                (0.5 * (from.time + to.time), 2.0 * mean - 0.5 * (from.rate + to.rate)),
                (to.time, to.rate),
            ]);
        }
        let gradients: Vec<_> = rates
            .iter()
            .map(|(time, rate)| (time + delay, tensor::scaled(&self.load.shape, *rate)))
            .collect();
        let fluid = Fluid::new(self.fluid.modes().to_vec())?;
        let mut problem =
            Problem::new(fluid, Flow::history(&gradients)?, gradients[gradients.len() - 1].0)?;
        problem.times = (strain > 0.0)
            .then_some(0.0)
            .into_iter()
            .chain(knots.iter().map(|knot| history[*knot].time + delay))
            .collect();
        let mut solution = problem
            .with_progress(progress)
            .solve(method.clone())
            .map_err(Error::without_partial)?;
        solution.table = solution.table.rows_where(|row| row > 0 || strain == 0.0);
        solution.table.update("t", |row, _| history[knots[row]].time);
        Ok(solution)
    }

    /// The method's run along the history with this `correction`, and what follows from it.
    fn round(
        &self,
        method: &Method,
        driver: &Driver,
        uncertain_share: f64,
        progress: Progress,
    ) -> Result<Round> {
        let history = driver.history(&self.stops())?;
        let rows = self.row_indices(&history);
        let jump = history.windows(2).position(|pair| pair[0].time == pair[1].time);
        let mut even = spread(&history, KNOTS);
        even.retain(|index| Some(*index) != jump.map(|jump| jump + 1));
        let corners = merged(&even, jump.as_slice());
        let knots = merged(&corners, &rows);
        let mut solution = self.followed(method, &history, [&corners, &knots], progress)?;
        let is_noisy = solution.table.column("tau_xx_se").is_some();
        let row_of = |index: usize| knots.partition_point(|knot| *knot < index);
        let (mut next, mut shifted) = (Correction::default(), Correction::default());
        let mut imbalance = 0.0_f64;
        let stride = if is_noisy { NOISY_STRIDE } else { 1 };
        let taken: Vec<usize> = even.iter().copied().step_by(stride).chain(jump).collect();
        let taken = merged(&taken, &[history.len() - 1]);
        for &index in &taken {
            let (point, row) = (&history[index], row_of(index));
            let tension = self.load.tension(&Sym::of(&solution.stress(row).unwrap_or_default()));
            let noise = self.noise(&solution, row);
            let scale = self.load.applied(point).abs().max(self.load.stress.abs());
            let gap = (tension - driver.corrected_tension(point)).abs();
            imbalance += (gap - STANDARD_ERRORS * noise).max(0.0) / (scale * taken.len() as f64);
            // At rest the tension is zero, whatever the sample shows.
            let tension =
                if point.path == 0.0 && self.load.prestretch[0] == 0.0 { 0.0 } else { tension };
            let own = self.load.tension(&point.stress);
            let bound = uncertain_share * (tension - own).abs() + 2.0 * IMBALANCE * tension.abs();
            let error =
                Uncertainty { noise: if point.path > 0.0 { noise } else { 0.0 }, bound }.stated();
            next.0.push(driver.knot(point, tension));
            shifted.0.push(driver.knot(point, tension + error));
        }
        // A change δT of the tension in a time h takes the rate δT/(η + G h).
        let rate_noise = |index: &usize| {
            let after = taken.partition_point(|knot| knot < index).max(1);
            let interval = history[taken[after]].time - history[taken[after - 1]].time;
            COVERAGE * self.noise(&solution, row_of(*index))
                / (self.load.viscosity + driver.particle.modulus() * interval)
        };
        let rate_noise = rows.iter().filter(|_| is_noisy).map(rate_noise).collect();
        solution.table = solution.table.rows_where(|row| rows.binary_search(&knots[row]).is_ok());
        solution.fields.clear();
        let rows = rows.into_iter().map(|index| history[index]).collect();
        Ok(Round { solution, rows, history, next, shifted, imbalance, rate_noise })
    }

    /// The standard error of a row's tension.
    fn noise(&self, solution: &Solution, row: usize) -> f64 {
        let error = |(name, ..): (&str, usize, usize)| {
            solution.table.column(&format!("tau_{name}_se")).map_or(0.0, |it| it[row])
        };
        let terms = COMPONENTS.map(error).into_iter().zip(self.load.weights);
        terms.fold(0.0, |sum, (error, weight)| sum.hypot(error * weight))
    }

    /// The η with which a correction is sought. A tiny one would turn its errors into wild rates.
    fn eased_viscosity(&self) -> Result<f64> {
        let load = &self.load;
        if load.viscosity >= EASING * load.polymer_viscosity {
            return Ok(load.viscosity);
        }
        let history = self.quick_history(CellModel::Gaussian)?;
        let loaded =
            history[history.partition_point(|point| point.time < load.stop).min(history.len() - 1)];
        let thinned = (load.stress / loaded.rate).abs().min(load.polymer_viscosity);
        Ok(load.viscosity.max(EASING * thinned))
    }

    /// Takes a round from the eased load to the true one, with the same difference from the surrogate.
    fn with_true_viscosity(&self, round: &mut Round, driver: &Driver) -> Result<()> {
        round.history = driver.history(&self.stops())?;
        let rows: Vec<Point> = self
            .row_indices(&round.history)
            .into_iter()
            .map(|index| round.history[index])
            .collect();
        let tensors = |point: &Point| [point.stress, point.conformation].map(|it| it.components());
        for (entry, (name, ..)) in COMPONENTS.into_iter().enumerate() {
            for (tensor, prefix) in ["tau", "c"].into_iter().enumerate() {
                round.solution.table.update(&format!("{prefix}_{name}"), |row, value| {
                    value + tensors(&rows[row])[tensor][entry]
                        - tensors(&round.rows[row])[tensor][entry]
                });
            }
        }
        round.rows = rows;
        Ok(())
    }

    /// The correction itself is uncertain by `uncertain_share`. Without that, only noise gives an error.
    pub(super) fn corrected(
        &self,
        method: &Method,
        uncertain_share: Option<f64>,
    ) -> Result<Response> {
        let kernel =
            if self.has_few_modes() { method.solver().kernel().model } else { CellModel::Gaussian };
        let particle = self.particle(kernel, 1)?;
        let tasks = self.progress.tasks(&[1.0; 4]);
        let mut eased = self.clone();
        eased.load.viscosity = self.eased_viscosity()?;
        eased.progress = tasks[0].clone();
        let mut correction = Correction::default();
        let mut count = 1;
        let mut last: Option<(Round, Correction)> = None;
        let failure = loop {
            let driver = eased.driver(&particle, &correction, fineness(kernel));
            let progress = tasks[count.min(tasks.len()) - 1].part(0.8);
            let round = match eased.round(method, &driver, uncertain_share.unwrap_or(0.0), progress)
            {
                Err(error) if error.kind() == ErrorKind::Interrupted => break Some(error),
                outcome => outcome?,
            };
            let allowed = if count < MAX_ROUNDS { IMBALANCE } else { LAST_IMBALANCE };
            let has_converged =
                round.imbalance <= allowed && (count > 1 || round.rate_noise.is_empty());
            let next = round.next.clone();
            let next = if count < DAMPED_ROUND { next } else { next.damped(&correction) };
            last = Some((round, std::mem::replace(&mut correction, next)));
            if has_converged || count == MAX_ROUNDS {
                break (!has_converged).then(|| Error::failed(NOT_CONVERGED));
            }
            count += 1;
        };
        // What is left takes little time, and goes on after an interruption.
        let progress = &Progress::default();
        let Some((mut round, correction)) = last else {
            let history =
                Driver { progress, ..self.driver(&particle, &correction, fineness(kernel)) }
                    .history(&self.stops())?;
            let mut response = Response { failure, ..self.direct(history) };
            response.solution.add_notes([Note::warning(UNCORRECTED)]);
            return Ok(response);
        };
        let driver = Driver { progress, ..self.driver(&particle, &correction, fineness(kernel)) };
        if eased.load.viscosity > self.load.viscosity {
            self.with_true_viscosity(&mut round, &driver)?;
        }
        let Round { mut solution, rows, history, shifted, imbalance, rate_noise, .. } = round;
        let perturbed = (!rate_noise.is_empty() || uncertain_share.is_some())
            .then(|| Driver { correction: &shifted, ..driver }.history(&self.stops()))
            .transpose()?;
        solution.add_notes((imbalance > IMBALANCE).then(|| {
            Note::warning(format!(
                "the stresses are out of balance by {} on average",
                percent(imbalance)
            ))
        }));
        Ok(Response { solution, rows, history, perturbed, rate_noise, by_masses: None, failure })
    }
}
