//! Steady states over a range of rates.

use super::sample::Sample;
use super::steady::{MaterialFunction, Steady};
use crate::cluster;
use crate::methods::brownian::Brownian;
use crate::methods::gaussian;
use crate::methods::maxent::MaxEnt;
use crate::model::flow::Flow;
use crate::model::polymer::Hydrodynamics;
use crate::numerics::tensor::{self, COMPONENTS, Tensor};
use crate::report::column::Column;
use crate::report::error::{Error, ErrorKind, Result, within};
use crate::report::note::Note;
use crate::report::prose::Short;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::run::recorder::flow_warning;
use crate::select::experiment::{Effort, Experiment};
use crate::select::measurement::{Measurement, remarks};
use crate::select::method::Method;
use crate::select::route::{self, Limits};
use crate::select::sampled::{BUDGET, usual_ensemble};
use crate::select::smooth::stepped;
use serde::{Deserialize, Serialize};

const MAX_RATES: usize = 10_000;
const LIMITS: Limits = Limits { aim: 0.01, least_grid_work: 0.1, budget: BUDGET };

/// For the limits at zero rate, if no row needs them.
const ASIDE: Limits = Limits { budget: 0.03 * BUDGET, ..LIMITS };

/// Below some Weissenberg number, rounding or noise would swamp the second order. Such rates come
/// from the series through ± that one, whose next term is below a coefficient times its square.
struct Series {
    weissenberg: f64,
    coefficient: f64,
}

impl Series {
    const SMOOTH: Self = Self { weissenberg: 1e-3, coefficient: 5.0 };
    const SAMPLED: Self = Self { weissenberg: 5e-3, coefficient: 5.0 };
    /// With hydrodynamics a few twins drift apart, so the noise grows as the rate falls.
    const DRIFTING: Self = Self { weissenberg: 0.03, coefficient: 5.0 };
    /// Shear thins late, at least if no repulsion lengthens the times.
    const SHEARED: Self = Self { weissenberg: 0.1, coefficient: 0.5 };

    fn error(&self) -> f64 {
        self.coefficient * self.weissenberg.powi(2)
    }
}

/// One row but for its rate.
#[derive(Serialize, Deserialize)]
struct Point {
    /// The quantities, their standard errors and their errors.
    columns: [Vec<f64>; 3],
    method: usize,
    unresolved: Vec<usize>,
}

#[derive(Clone)]
struct Sweep<'a> {
    sample: &'a Sample,
    limits: Limits,
    shape: Tensor,
    functions: Vec<MaterialFunction>,
}

impl Sweep<'_> {
    fn steady(&self, rate: f64) -> Steady<'_> {
        let kappa = tensor::scaled(&self.shape, rate);
        Steady { sample: self.sample, functions: &self.functions, kappa, rate }
    }

    fn is_unbounded(&self, rate: f64) -> Result<bool> {
        let Sample { polymer, method, .. } = self.sample;
        let is_mean_field = matches!(method, Method::Gaussian(_)) || route::is_gaussian(polymer);
        // Beads that are far apart no longer interact.
        let far = if is_mean_field { polymer.hydrodynamics() } else { Hydrodynamics::None };
        let polymer = polymer.clone().with_hydrodynamics(far)?;
        Ok(gaussian::is_unbounded(&polymer, method.averaging(), &self.steady(rate).kappa))
    }

    fn measure(&self, method: &Method, rate: f64) -> Result<Measurement> {
        let polymer = &self.sample.polymer;
        let steady = self.steady(rate);
        // Every order has the exact state of a potential flow or a pure rotation, but only order 1
        // is sure to get there.
        let transposed = tensor::transposed(&steady.kappa);
        let is_exact = (steady.kappa == transposed
            || steady.kappa == tensor::scaled(&transposed, -1.0))
            && route::is_plain_dumbbell(polymer)
            && route::has_hookean_twin(polymer);
        let exact =
            || stepped(&steady, polymer, &MaxEnt::new(1)?.into(), route::tolerance(method), 1.0);
        match method {
            Method::MaxEnt(_) | Method::Auto(_) if is_exact => exact(),
            _ if is_exact => route::measure(&steady, method, self.limits, exact),
            _ => route::measure(&steady, method, self.limits, || {
                route::reference(&steady, self.limits)
            }),
        }
    }

    fn is_shear(&self) -> bool {
        self.shape == Flow::shear(1.0).kappa(0.0)
    }

    fn series(&self) -> Series {
        let Sample { polymer, method, .. } = self.sample;
        let is_sampled = match method {
            Method::Auto(_) => !(route::is_plain_dumbbell(polymer) || route::is_gaussian(polymer)),
            _ => self.sample.has_noise(),
        };
        match (is_sampled, !polymer.is_free_draining(), polymer.excluded_volume()) {
            (false, ..) => Series::SMOOTH,
            (_, false, _) => Series::SAMPLED,
            (_, true, None) if self.is_shear() => Series::SHEARED,
            (_, true, _) => Series::DRIFTING,
        }
    }

    /// The weakest rate that is solved for.
    fn probe(&self) -> f64 {
        self.series().weissenberg / (self.sample.longest * tensor::largest(&self.shape).max(1e-30))
    }

    /// The states at plus and minus the probe.
    fn probes(&self) -> Result<[Measurement; 2]> {
        let mut method = self.sample.method.clone();
        if let (Method::Auto(auto), true) = (&mut method, self.sample.has_noise()) {
            auto.tolerance = (auto.tolerance - self.series().error()).max(0.6 * auto.tolerance);
        }
        let forward = self.measure(&method, self.probe())?;
        if self.shape == Flow::planar(1.0).kappa(0.0) {
            // The opposite flow is the same with x and y exchanged.
            let mut backward = forward.clone();
            for column in
                [&mut backward.values, &mut backward.errors, &mut backward.standard_errors]
            {
                let tensors = column.get_mut(self.functions.len()..).unwrap_or_default();
                tensors.chunks_mut(6).for_each(|tensor| tensor.swap(0, 3));
            }
            return Ok([forward, backward]);
        }
        if !self.is_shear() {
            return Ok([forward, self.measure(&method, -self.probe())?]);
        }
        let mut backward = forward.clone();
        let tensors = backward.values[self.functions.len()..].iter_mut();
        for (value, (_, i, j)) in tensors.zip(COMPONENTS.iter().cycle()) {
            *value *= if (*i == 1) != (*j == 1) { -1.0 } else { 1.0 };
        }
        Ok([forward, backward])
    }

    /// The state at a `rate` between the probes, by the series to second order.
    fn between(&self, [forward, backward]: &[Measurement; 2], rate: f64) -> Measurement {
        let share = rate / self.probe();
        let stresses =
            self.functions.len()..self.functions.len() + self.sample.polymer.components();
        let is_shear = self.is_shear();
        let mut found = forward.clone();
        for index in 0..found.values.len() {
            // The stress is zero at rest. The others have a limit there.
            let even = if stresses.contains(&index) { share * share } else { 1.0 };
            let weights = [0.5 * (even + share), 0.5 * (even - share)];
            found.values[index] =
                weights[0] * forward.values[index] + weights[1] * backward.values[index];
            // In shear each quantity is odd or even, and so is its error.
            let is_odd = forward.values[index] != backward.values[index];
            let combine = |first: f64, second: f64| match is_shear {
                true => first * if is_odd { share.abs() } else { even },
                false => weights[0].abs() * first + weights[1].abs() * second,
            };
            let [first, second] = [forward, backward].map(|probe| {
                probe.errors[index] + self.series().error() * probe.values[index].abs()
            });
            found.errors[index] = combine(first, second);
            if let (Some(first), Some(second)) =
                (found.standard_errors.get_mut(index), backward.standard_errors.get(index))
            {
                *first = combine(*first, *second);
            }
        }
        if is_shear {
            // c_xx alone grows much at second order, from the value that c_yy keeps.
            let xx = stresses.end;
            let yy = stresses.end + 3;
            let even = share * share;
            for column in [&mut found.values, &mut found.errors, &mut found.standard_errors] {
                if !column.is_empty() {
                    column[xx] = even * column[xx] + (1.0 - even) * column[yy];
                }
            }
        }
        found.goals = self.steady(self.probe()).goals(&found.values);
        found
    }

    /// A guess at the work of one `rate`, before anything has run.
    fn expected_work(&self, rate: f64, limits: Limits) -> f64 {
        let Sample { polymer, method, .. } = self.sample;
        let steady = self.steady(rate.abs().max(self.probe()));
        let sampled = |method: &Brownian, ensemble: usize| {
            let protocol = steady.protocol(Effort { is_sampled: true, settling: 1.0 });
            protocol.map_or(0.0, |it| ensemble as f64 * method.expected_work(it.problem()))
        };
        match method {
            Method::Brownian(method) => sampled(method, method.ensemble()),
            Method::Auto(auto) if !route::is_gaussian(polymer) => {
                let ensemble = usual_ensemble(polymer);
                sampled(&route::brownian(polymer, auto), ensemble).min(limits.budget)
            }
            _ => LIMITS.least_grid_work,
        }
    }

    fn point(&self, mut found: Measurement) -> Point {
        let unresolved = found.unresolved(route::tolerance(&self.sample.method)).collect();
        found
            .standard_errors
            .resize(if self.sample.has_noise() { found.values.len() } else { 0 }, 0.0);
        Point {
            columns: [found.values, found.standard_errors, found.errors],
            method: found.method,
            unresolved,
        }
    }

    /// The points of `rates`, which are all weak or are just one. None is for a stress without bound.
    fn points(&self, rates: &[f64]) -> Result<Option<Vec<Point>>> {
        let found = match *rates {
            [rate] if rate.abs() >= self.probe() && self.is_unbounded(rate)? => return Ok(None),
            [rate] if rate.abs() >= self.probe() => {
                vec![self.measure(&self.sample.method, rate)?]
            }
            _ => {
                let probes = self.probes()?;
                rates.iter().map(|rate| self.between(&probes, *rate)).collect()
            }
        };
        if found.iter().any(|found| found.is_interrupted) {
            return Err(Error::interrupted());
        }
        Ok(Some(found.into_iter().map(|found| self.point(found)).collect()))
    }
}

impl Sample {
    pub fn sweep(&self, flow: &Flow, rates: &[f64]) -> Result<Solution> {
        within("rates", rates.len(), 1, MAX_RATES)?;
        let shape = flow.kappa(0.0);
        let unit = self.problem(Flow::new(shape, 1.0), [1.0])?;
        self.method.check(&unit)?;
        if !rates.iter().all(|rate| rate.is_finite()) {
            return Err(Error::invalid("rates", "a rate is not finite; correct or remove it"));
        }
        let sweep = Sweep {
            sample: self,
            limits: LIMITS,
            shape,
            functions: MaterialFunction::of(&shape, self.polymer.dimensions()),
        };
        let mut quantities: Vec<Column> =
            sweep.functions.iter().map(MaterialFunction::column).collect();
        quantities.extend(Column::stress_and_conformation(self.polymer.components()));
        let mut names = [&[Column::RATE], &quantities[..], &[Column::STEADY]].concat();
        names.extend(quantities.iter().map(Column::standard_error).filter(|_| self.has_noise()));
        names.extend(quantities.iter().map(Column::error).chain([Column::METHOD]));

        // The weak rates and the limit share one job.
        let all: Vec<f64> = rates.iter().copied().chain([0.0]).collect();
        let (strong, weak): (Vec<usize>, Vec<usize>) =
            (0..all.len()).partition(|row| all[*row].abs() >= sweep.probe());
        let jobs: Vec<&[usize]> = strong.chunks(1).chain([&weak[..]]).collect();
        let limits_of = |job: usize| if jobs[job] == [rates.len()] { ASIDE } else { LIMITS };
        let (rank, ranks) = cluster::place();
        let expected = |job: usize| match job % ranks == rank {
            true => sweep.expected_work(all[jobs[job][0]], limits_of(job)),
            false => 0.0,
        };
        let tasks = self.progress.tasks(&(0..jobs.len()).map(expected).collect::<Vec<_>>());
        let outcomes = cluster::map(jobs.len(), |job| {
            let rates: Vec<f64> = jobs[job].iter().map(|row| all[*row]).collect();
            let limits = limits_of(job);
            let sweep =
                Sweep { sample: &self.for_task(tasks[job].clone()), limits, ..sweep.clone() };
            let outcome = sweep.points(&rates).map_err(Error::without_partial);
            tasks[job].expect(0.0);
            outcome
        });

        let mut solution = Solution::of(Table::of(names.clone())).with_notes(flow_warning(&unit));
        let mut rows: Vec<Option<Vec<f64>>> = vec![None; all.len()];
        let mut failures = vec![];
        let mut unresolved = vec![];
        let mut is_interrupted = false;
        for (job, outcome) in jobs.into_iter().zip(outcomes) {
            let at = Short(all[job[0]]);
            match outcome {
                Ok(Some(points)) => {
                    for (
                        &row,
                        Point { columns: [values, noise, errors], method, unresolved: missed },
                    ) in job.iter().zip(points)
                    {
                        rows[row] = Some(
                            [vec![all[row]], values, vec![1.0], noise, errors, vec![method as f64]]
                                .concat(),
                        );
                        unresolved.extend(missed.into_iter().filter(|_| row < rates.len()));
                    }
                    continue;
                }
                Ok(None) => solution.add_notes([Note::remark(format!(
                    "at Wi = {at} there is no steady state: the stress grows without bound"
                ))]),
                Err(error) if error.kind() == ErrorKind::Failed => {
                    failures.push(format!("at Wi = {at}: {error}"))
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    is_interrupted = true;
                    continue;
                }
                Err(error) => return Err(error),
            }
            for &row in job {
                let empty = rows[row].insert(vec![f64::NAN; names.len()]);
                (empty[0], empty[1 + quantities.len()], empty[names.len() - 1]) =
                    (all[row], 0.0, 0.0);
            }
        }
        let mut limits = Table::of(names);
        rows.pop().flatten().inspect(|row| limits.push(row));
        rows.iter().flatten().for_each(|row| solution.table.push(row));
        solution.fields.push(("zero_rate".into(), limits));
        unresolved.sort_unstable();
        let unresolved = unresolved.into_iter().map(|index| &*quantities[index].name);
        let tolerance = route::tolerance(&self.method);
        solution.add_notes(remarks(&self.method, tolerance, unresolved, &solution["method"]));
        if is_interrupted {
            Err(Error::interrupted().with_partial(solution))
        } else if failures.is_empty() {
            Ok(solution)
        } else {
            Err(Error::failed(format!("the method failed {}", failures.join("; and ")))
                .with_partial(solution))
        }
    }
}
