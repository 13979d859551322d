//! From the keys to a flow and a problem.

use super::entries::{Case, missing};
use super::key::Typed;
use super::keys::{
    DEFECT_NORM, ERROR_ESTIMATE, FLOW, FLOW_SOURCES, KAPPA, MULTIPLIERS, RATE, SAMPLES, SHARES,
    SNAPSHOTS, STAGES, START, STOP, TIMES, UNTIL,
};
use super::kinds::NamedFlow;
use super::material::Material;
use crate::base::Outcome;
use entrheo::{Flow, Note, Output, Polymer, Problem, Tensor};

const OUTPUTS: [(&Typed<bool>, Output); 4] = [
    (SHARES, Output::Shares),
    (MULTIPLIERS, Output::Multipliers),
    (DEFECT_NORM, Output::DefectNorm),
    (ERROR_ESTIMATE, Output::ErrorEstimate),
];

impl Case {
    /// The flow, and the end of its table if it has one.
    pub(crate) fn flow(
        &self,
        polymer: &Polymer,
        notes: &mut Vec<Note>,
    ) -> Outcome<(Flow, Option<f64>)> {
        // A history of rates goes with `flow` or `kappa`.
        let rivals = if self.has(STAGES) { FLOW_SOURCES } else { &[FLOW as _, KAPPA as _] };
        self.at_most_one(rivals, "both give the flow")?;
        let (mut flow, end) = if let Some(rows) = &self.single_track(notes)? {
            (self.check(Flow::history(rows))?, rows.last().map(|row| row.0))
        } else if let Some(stages) = self.get(STAGES)? {
            self.sequence(stages, polymer, notes).map(|(flow, end)| (flow, Some(end)))?
        } else {
            (self.constant_flow(polymer)?, None)
        };
        if let Some(strength) = self.get(RATE)? {
            flow = flow.with_rate(strength.rate);
        }
        Ok((self.apply(flow, self.get(STOP)?, Flow::with_stop)?, end))
    }

    /// At unit rate.
    fn constant_flow(&self, polymer: &Polymer) -> Outcome<Flow> {
        if let Some(named) = self.get(FLOW)? {
            if polymer.dimensions() == 1 && named != NamedFlow::Uniaxial {
                let message = "one dimension has only uniaxial flow; use that, or 3 dimensions";
                return Err(self.refuse(FLOW, message));
            }
            return Ok(named.at_unit_rate());
        }
        let kappa = self.tensor(KAPPA, polymer, "nine numbers, xx,xy,xz,yx,yy,yz,zx,zy,zz")?;
        kappa.map(|kappa| Flow::new(kappa, 1.0)).ok_or_else(|| {
            missing(FLOW, "shear, uniaxial, planar or biaxial, or give --kappa or --history")
        })
    }

    pub(super) fn tensor(
        &self,
        key: &Typed<Vec<f64>>,
        polymer: &Polymer,
        wanted: &str,
    ) -> Outcome<Option<Tensor>> {
        let Some(values) = self.get(key)? else { return Ok(None) };
        let is_symmetric = key.name == START.name;
        Ok(Some(match values[..] {
            [xx, xy, xz, yx, yy, yz, zx, zy, zz] => [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]],
            [xx, xy, xz, yy, yz, zz] if is_symmetric => [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]],
            [xx] if polymer.dimensions() == 1 => [[xx, 0.0, 0.0], [0.0; 3], [0.0; 3]],
            _ => {
                let message = format!("{key} has {} numbers; give {wanted}", values.len());
                return Err(self.refuse(key, message));
            }
        }))
    }

    /// The end of the run, and the times of its rows if they are listed. A flow may have its own `end`.
    pub(crate) fn row_times(&self, end: Option<f64>) -> Outcome<(f64, Option<Vec<f64>>)> {
        let times = self.get(TIMES)?;
        let last = times.iter().flatten().copied().reduce(f64::max);
        let until = last.or(self.get(UNTIL)?).or(end);
        Ok((until.ok_or_else(|| missing(UNTIL, "the time at which the run ends"))?, times))
    }

    pub(super) fn problem(&self, material: &Material, notes: &mut Vec<Note>) -> Outcome<Problem> {
        let time_unit = material.scales.time;
        let (flow, end) = self.flow(material.polymer(), notes)?;
        let start = self.tensor(START, material.polymer(), "six numbers, xx,xy,xz,yy,yz,zz")?;
        let (until, times) = self.row_times(end)?;
        let flow = self.check(flow.with_time_unit(time_unit))?;
        let mut problem =
            material.check(self, Problem::new(material.fluid.clone(), flow, until / time_unit))?;
        problem = match times {
            Some(times) => material.check(
                self,
                problem.with_times(&times.iter().map(|time| time / time_unit).collect::<Vec<_>>()),
            )?,
            None => self.apply(problem, self.get(SAMPLES)?, Problem::with_samples)?,
        };
        problem = self.apply(problem, start, Problem::with_start)?;
        if let Some(times) = self.get(SNAPSHOTS)? {
            let times: Vec<f64> = times.iter().map(|time| time / time_unit).collect();
            problem = material.check(self, problem.with_snapshots(&times))?;
        }
        for (key, output) in OUTPUTS {
            if self.value(key)? {
                problem = problem.with_output(output);
            }
        }
        Ok(problem)
    }
}
