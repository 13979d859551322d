//! Steady states over a range of rates.

use super::Rheometer;
use crate::cluster::{self, Wire};
use crate::error::{Error, ErrorKind, Result, Short, within};
use crate::tensor::{self, COMPONENTS, Sym, Tensor};
use crate::{Brownian, Flow, MaxEnt, Method, Solution, Table, gaussian};

const MAX_RATES: usize = 10_000;
/// Implicit steps grow without limit near a steady state, so so long a run is a direct solve.
const FOREVER: f64 = 1e6;
/// The Weissenberg number that stands for zero; for Brownian dynamics, with variance reduction.
const LINEAR: f64 = 1e-3;
const LINEAR_SAMPLED: f64 = 0.1;

/// Stress and conformation, then their standard errors.
#[derive(Clone, Copy, Default)]
struct State([Sym; 4]);

impl State {
    fn of(table: &Table, row: usize) -> Self {
        let tensor = |(prefix, suffix): (&str, &str)| {
            Sym::from_array(COMPONENTS.map(|(name, ..)| {
                table.column(&format!("{prefix}_{name}{suffix}")).map_or(0.0, |column| column[row])
            }))
        };
        Self([("tau", ""), ("c", ""), ("tau", "_se"), ("c", "_se")].map(tensor))
    }

    fn agrees(&self, other: &Self, relative: f64) -> bool {
        let noise = 4.0 * (self.0[2].largest() + other.0[2].largest());
        self.0[0].plus(-1.0, &other.0[0]).largest() <= relative * self.0[0].largest() + noise + 1e-9
    }
}

/// A name, the stress components that it combines, and the power of the rate that divides it.
type Function = (&'static str, [f64; 6], i32);

fn material_functions(shape: &Tensor, dimensions: usize) -> Vec<Function> {
    let is = |flow: Flow| flow.kappa(0.0) == *shape;
    let (first, second) = ([1.0, 0.0, 0.0, -1.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0, 0.0, -1.0]);
    if is(Flow::shear(1.0)) {
        vec![("eta", [0.0, 1.0, 0.0, 0.0, 0.0, 0.0], 1), ("psi1", first, 2), ("psi2", second, 2)]
    } else if is(Flow::biaxial(1.0)) {
        vec![("eta_e", [1.0, 0.0, 0.0, 0.0, 0.0, -1.0], 1)]
    } else if is(Flow::uniaxial(1.0)) || is(Flow::planar(1.0)) || dimensions == 1 {
        vec![("eta_e", first, 1)]
    } else {
        vec![]
    }
}

/// The state at one rate, and each material function with its standard error.
struct Point {
    state: State,
    functions: Vec<[f64; 2]>,
}

impl Wire for Point {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.state.0.map(|tensor| tensor.components()).put(bytes);
        self.functions.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let (tensors, functions): ([[f64; 6]; 4], _) = Wire::take(bytes);
        Self { state: State(tensors.map(Sym::from_array)), functions }
    }
}

impl Rheometer {
    /// Nothing, if the stress grows without bound.
    fn steady(&self, method: &Method, kappa: Tensor) -> Result<Option<State>> {
        let (polymer, flow) = (&self.polymer, Flow::new(kappa, 1.0));
        if gaussian::is_unbounded(polymer, method.averaging(), &kappa) {
            return Ok(None);
        }
        let unsettled = Error::failed("the stress does not settle");
        if let Method::Brownian(brownian) = method {
            let weissenberg = tensor::largest(&kappa) * self.longest;
            let mut transient = 8.0 * self.longest * (2.0 / weissenberg.powf(0.6)).min(1.0);
            for _ in 0..3 {
                let brownian = brownian
                    .clone()
                    .with_variance_reduction(weissenberg < 0.3)
                    .with_average_from(transient)?;
                let solution = self
                    .problem(flow.clone(), 3.0 * transient)?
                    .with_samples(3)?
                    .solve(brownian)?;
                let average = solution.field("average").map(|average| State::of(average, 0));
                if let Some(average) =
                    average.filter(|average| average.agrees(&State::of(&solution.table, 1), 0.01))
                {
                    return Ok(Some(average));
                }
                transient *= 3.0;
            }
            return Err(unsettled);
        }
        // Every order has the exact state of a potential flow, but only order 1 is sure to get there.
        let is_potential = kappa == tensor::transposed(&kappa)
            && polymer.is_free_draining()
            && polymer.beads() == 2;
        let is_exact = is_potential
            && !polymer.is_hookean()
            && polymer.excluded_volume().is_none()
            && matches!(self.method, Method::MaxEnt(_) | Method::Auto(_));
        let method = if is_exact { MaxEnt::new(1)?.into() } else { method.clone() };
        let slowest = if polymer.is_hookean() { 0.0 } else { 400.0 * polymer.b() };
        let until = (FOREVER * self.longest)
            .max(if matches!(method, Method::FokkerPlanck(_)) { slowest } else { 0.0 })
            .min(1e12);
        let table = self.problem(flow, until)?.with_samples(2)?.solve(method)?.table;
        let (earlier, last) = (State::of(&table, 1), State::of(&table, 2));
        if last.agrees(&earlier, 1e-3) { Ok(Some(last)) } else { Err(unsettled) }
    }

    fn point(&self, shape: &Tensor, rate: f64, functions: &[Function]) -> Result<Option<Point>> {
        let is_linear = rate.abs() * self.longest * tensor::largest(shape) < 0.1 * LINEAR;
        let method = self.definite(is_linear)?;
        let may_sample = matches!((&self.method, &method), (Method::Auto(auto), Method::FokkerPlanck(_)) if auto.is_loose());
        match self.point_by(&method, shape, rate, is_linear, functions) {
            Err(error) if may_sample && error.kind() == ErrorKind::Failed => {
                self.point_by(&Brownian::new().into(), shape, rate, is_linear, functions)
            }
            outcome => outcome,
        }
    }

    fn point_by(
        &self,
        method: &Method,
        shape: &Tensor,
        rate: f64,
        is_linear: bool,
        functions: &[Function],
    ) -> Result<Option<Point>> {
        // The limit is the mean over two small opposite rates, in which the first order cancels.
        let small = if matches!(method, Method::Brownian(_)) { LINEAR_SAMPLED } else { LINEAR }
            / self.longest;
        let probes = if is_linear { vec![small, -small] } else { vec![rate] };
        let mut point =
            Point { state: State::default(), functions: vec![[0.0; 2]; functions.len()] };
        for &probe in &probes {
            let (Some(state), share) =
                (self.steady(method, tensor::scaled(shape, probe))?, (probes.len() as f64).recip())
            else {
                return Ok(None);
            };
            for (sums, (_, weights, power)) in point.functions.iter_mut().zip(functions) {
                let terms = |tensor: Sym| {
                    tensor
                        .components()
                        .into_iter()
                        .zip(weights)
                        .map(|(entry, weight)| entry * weight / probe.powi(*power))
                };
                sums[0] += share * terms(state.0[0]).sum::<f64>();
                sums[1] += share * terms(state.0[2]).map(f64::abs).sum::<f64>();
            }
            let scales = [rate / probe, 1.0, (rate / probe).abs(), 1.0];
            point.state = State(std::array::from_fn(|k| {
                point.state.0[k].plus(share * scales[k], &state.0[k])
            }));
        }
        Ok(Some(point))
    }

    /// The steady state of κ = rate · `flow`'s tensor at each rate, in parallel.
    ///
    /// The columns are `rate`; `eta`, `psi1` and `psi2` in shear or `eta_e` in extension; `steady`;
    /// and the stress and conformation. Sampling methods add `NAME_se`. A rate of zero gives the
    /// limits, which the field `zero_rate` holds too. Where the stress grows without bound `steady`
    /// is 0 and the other values are NaN. If a rate fails, so does the sweep, with all rows kept;
    /// an interruption keeps those that are done.
    pub fn sweep(&self, flow: &Flow, rates: &[f64]) -> Result<Solution> {
        within("rates", rates.len(), 1, MAX_RATES)?;
        let (shape, components) = (flow.kappa(0.0), self.polymer.components());
        let (functions, method) =
            (material_functions(&shape, self.polymer.dimensions()), self.definite(false)?);
        let has_errors = matches!(method, Method::Brownian(_))
            || (matches!(method, Method::MaxEnt(_)) && self.polymer.beads() > 2);
        let tensors = ["tau", "c"].into_iter().flat_map(|prefix| {
            COMPONENTS[..components].iter().map(move |(name, ..)| format!("{prefix}_{name}"))
        });
        let measured: Vec<String> =
            functions.iter().map(|function| function.0.into()).chain(tensors).collect();
        let errors = measured.iter().filter(|_| has_errors).map(|name| format!("{name}_se"));
        let names: Vec<String> = ["rate".into()]
            .into_iter()
            .chain(measured.clone())
            .chain(["steady".into()])
            .chain(errors)
            .collect();

        let all: Vec<f64> = rates.iter().copied().chain([0.0]).collect();
        let points = cluster::map(all.len(), |index| self.point(&shape, all[index], &functions));
        let (mut solution, mut limits, mut failures) = (
            Solution { table: Table::new(names.clone()), ..Solution::default() },
            Table::new(names.clone()),
            vec![],
        );
        let mut is_interrupted = false;
        for (index, (point, rate)) in points.into_iter().zip(all).enumerate() {
            let mut row = vec![rate];
            match point {
                Ok(Some(Point { state, functions })) => {
                    if !has_errors && state.0[2].largest() > 0.0 {
                        let error = state.0[2].largest() / state.0[0].largest();
                        let note = format!(
                            "note: at Wi = {} auto took brownian, as the grid would be too large; the standard error is {error:.0e} of the largest stress",
                            Short(rate)
                        );
                        solution.notes.push(note);
                    }
                    for part in 0..1 + usize::from(has_errors) {
                        row.extend(functions.iter().map(|function| function[part]));
                        row.extend(
                            state.0[2 * part..][..2].iter().flat_map(|tensor| {
                                tensor.components().into_iter().take(components)
                            }),
                        );
                        row.extend((part == 0).then_some(1.0));
                    }
                }
                Ok(None) => solution.notes.push(format!(
                    "note: at Wi = {} there is no steady state: the stress grows without bound",
                    Short(rate)
                )),
                Err(error) if error.kind() == ErrorKind::Failed => {
                    failures.push(format!("at Wi = {}: {error}", Short(rate)))
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    is_interrupted = true;
                    continue;
                }
                Err(error) => return Err(error),
            }
            if row.len() == 1 {
                row.resize(names.len(), f64::NAN);
                row[1 + measured.len()] = 0.0;
            }
            (if index < rates.len() { &mut solution.table } else { &mut limits }).push(&row);
        }
        solution.fields.push(("zero_rate".into(), limits));
        if matches!(self.method, Method::Auto(_)) {
            solution
                .notes
                .push(format!("auto: chose {}, or a closure where that is exact", method.name()));
        }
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
