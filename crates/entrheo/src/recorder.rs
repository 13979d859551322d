//! Collects the rows of a run, so that every method reports, and fails, in the same way.

use crate::error::{Error, Result};
use crate::tensor::{COMPONENTS, Sym};
use crate::{Problem, Solution, Table};

/// A time at which something is to be recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Due {
    pub time: f64,
    pub row: bool,
    pub snapshot: bool,
}

/// The rows and snapshots of a problem, in order of time.
pub(crate) fn schedule(problem: &Problem) -> Vec<Due> {
    let rows = problem.times.iter().map(|&time| Due { time, row: true, snapshot: false });
    let mut all: Vec<Due> = rows
        .chain(problem.snapshots.iter().map(|&time| Due { time, row: false, snapshot: true }))
        .collect();
    all.sort_by(|a, b| a.time.total_cmp(&b.time));
    all.dedup_by(|later, earlier| {
        let same = later.time == earlier.time && later.snapshot;
        earlier.snapshot |= same;
        same
    });
    all
}

/// `prefix_xx` and so on, for as many components as the problem has.
pub(crate) fn tensor_columns(problem: &Problem, prefix: &str) -> Vec<String> {
    COMPONENTS[..problem.polymer.components()]
        .iter()
        .map(|(name, ..)| [prefix, "_", name].concat())
        .collect()
}

pub(crate) fn flow_warning(problem: &Problem) -> Option<String> {
    (problem.polymer.dimensions() == 3 && problem.flow.compressibility() > 1e-3).then(|| {
        "warning: κ has a trace, so the flow is not incompressible; it is used as given".into()
    })
}

pub(crate) struct Recorder {
    pub solution: Solution,
    components: usize,
    row: Vec<f64>,
}

impl Recorder {
    /// `extra` names the columns after the stress and the conformation.
    pub fn new(problem: &Problem, extra: Vec<String>) -> Self {
        let names =
            [vec!["t".into()], tensor_columns(problem, "tau"), tensor_columns(problem, "c"), extra];
        let row = Vec::with_capacity(names.iter().map(Vec::len).sum());
        let table = Table::new(names.into_iter().flatten());
        let mut solution = Solution { table, ..Solution::default() };
        solution.table.reserve(problem.times.len());
        solution.notes.extend(flow_warning(problem));
        Self { solution, components: problem.polymer.components(), row }
    }

    /// Starts a row.
    #[inline]
    pub fn begin(&mut self, time: f64, stress: &Sym, conformation: &Sym) -> &mut Self {
        self.row.clear();
        self.values(&[time]).tensor(stress).tensor(conformation)
    }

    #[inline]
    pub fn values(&mut self, values: &[f64]) -> &mut Self {
        self.row.extend_from_slice(values);
        self
    }

    #[inline]
    pub fn tensor(&mut self, tensor: &Sym) -> &mut Self {
        // Fixed lengths copy without a call.
        if self.components == 1 {
            self.values(&[tensor.diag[0]])
        } else {
            self.values(&tensor.components())
        }
    }

    /// Ends a row, unless it holds a value that is not finite.
    #[inline]
    pub fn end(&mut self) -> Result<()> {
        if self.row.iter().any(|value| !value.is_finite()) {
            return Err(Error::failed_at(self.row[0], "the results are no longer finite"));
        }
        self.solution.table.push(&self.row);
        Ok(())
    }

    /// Adds a row, whose first value is the time, to a further table.
    pub fn field_row(&mut self, name: &str, columns: &[&str], row: &[f64]) -> Result<()> {
        if row.iter().any(|value| !value.is_finite()) {
            return Err(Error::failed_at(row[0], format!("the {name} is not finite")));
        }
        let fields = &mut self.solution.fields;
        let index = fields.iter().position(|field| field.0 == name).unwrap_or_else(|| {
            fields.push((name.into(), Table::new(columns.iter().copied())));
            fields.len() - 1
        });
        fields[index].1.push(row);
        Ok(())
    }

    /// The solution, from the number of steps; or the error, with the rows so far.
    pub fn finish(self, steps: Result<usize>) -> Result<Solution> {
        match steps {
            Ok(steps) => Ok(Solution { steps, ..self.solution }),
            Err(error) if error.kind() == crate::ErrorKind::Invalid => Err(error),
            Err(error) => Err(error.with_partial(self.solution)),
        }
    }
}
