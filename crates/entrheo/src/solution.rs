//! What a run returns.

use crate::tensor::{COMPONENTS, Sym};
use std::ops::Index;

/// The means over the molecules at one time.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    pub stress: Sym,
    pub conformation: Sym,
    /// K = 2N times the gyration tensor. Only Brownian dynamics gives more than its trace.
    pub giesekus: Sym,
}

impl State {
    /// From each row of a run of a polymer of so many `beads`.
    pub fn rows(table: &Table, beads: usize) -> Vec<Self> {
        let [stress, conformation] = ["tau", "c"]
            .map(|prefix| COMPONENTS.map(|(name, ..)| table.column(&format!("{prefix}_{name}"))));
        let radii = table.column("gyration_radius");
        let state = |row: usize| {
            let value = |column: Option<&[f64]>| column.map_or(0.0, |column| column[row]);
            Self {
                stress: Sym::from_array(stress.map(value)),
                conformation: Sym::from_array(conformation.map(value)),
                giesekus: Sym::isotropic(2.0 * beads as f64 * value(radii).powi(2) / 3.0),
            }
        };
        (0..table.rows()).map(state).collect()
    }

    /// R_g² of a polymer of so many `beads`.
    pub fn square_radius(&self, beads: usize) -> f64 {
        self.giesekus.trace() / (2 * beads) as f64
    }

    /// self + factor · other.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            stress: self.stress.plus(factor, &other.stress),
            conformation: self.conformation.plus(factor, &other.conformation),
            giesekus: self.giesekus.plus(factor, &other.giesekus),
        }
    }

    /// The state with only this one of the six components of each tensor.
    pub fn component(&self, index: usize) -> Self {
        let keep = |tensor: &Sym| {
            Sym::from_array(std::array::from_fn(|at| {
                if at == index { tensor.components()[at] } else { 0.0 }
            }))
        };
        Self {
            stress: keep(&self.stress),
            conformation: keep(&self.conformation),
            giesekus: keep(&self.giesekus),
        }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }
}

/// Named columns of equal length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    columns: Vec<(String, Vec<f64>)>,
}

impl Table {
    /// A table without rows.
    pub fn new<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Self {
        Self { columns: names.into_iter().map(|name| (name.into(), Vec::new())).collect() }
    }

    /// Appends a column.
    ///
    /// # Panics
    /// If it is not as long as the others.
    pub fn with(mut self, name: impl Into<String>, values: Vec<f64>) -> Self {
        assert!(
            self.columns.is_empty() || values.len() == self.rows(),
            "columns need equal lengths"
        );
        self.columns.push((name.into(), values));
        self
    }

    /// Multiplies each column by the factor for its name.
    pub fn rescale(&mut self, factor: impl Fn(&str) -> f64) {
        for (name, values) in &mut self.columns {
            let factor = factor(name);
            values.iter_mut().for_each(|value| *value *= factor);
        }
    }

    /// Appends a row.
    ///
    /// # Panics
    /// If `row` does not have one value for each column.
    #[inline]
    pub fn push(&mut self, row: &[f64]) {
        assert_eq!(row.len(), self.columns.len(), "a row needs one value for each column");
        for ((_, column), value) in self.columns.iter_mut().zip(row) {
            column.push(*value);
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| values.len())
    }

    /// The column of this name. Indexing by name does the same, and panics if there is none.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns().find(|column| column.0 == name).map(|column| column.1)
    }

    /// Names and values, in order.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.columns.iter().map(|(name, values)| (name.as_str(), values.as_slice()))
    }

    /// The columns of the tensor with this prefix, such as `"tau_"`, without their errors.
    pub fn tensor<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = (&'a str, &'a [f64])> {
        self.columns()
            .filter(move |column| column.0.strip_prefix(prefix).is_some_and(|rest| rest.len() == 2))
    }

    pub(crate) fn reserve(&mut self, rows: usize) {
        self.columns.iter_mut().for_each(|(_, values)| values.reserve(rows));
    }
}

impl Index<&str> for Table {
    type Output = [f64];

    fn index(&self, name: &str) -> &[f64] {
        self.column(name).unwrap_or_else(|| panic!("the table has no column `{name}`"))
    }
}

/// The result of a run. Index it by column name: `solution["tau_xy"]`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solution {
    /// One row for each output time: `t`, `tau_*`, `c_*`, then the method's own columns.
    pub table: Table,
    /// Further tables by name, such as the distributions at the snapshot times.
    pub fields: Vec<(String, Table)>,
    /// Warnings and remarks for the user.
    pub notes: Vec<String>,
    /// Time steps taken.
    pub steps: usize,
}

impl Solution {
    /// The further table of this name.
    pub fn field(&self, name: &str) -> Option<&Table> {
        self.fields.iter().find(|field| field.0 == name).map(|field| &field.1)
    }
}

impl Index<&str> for Solution {
    type Output = [f64];

    fn index(&self, name: &str) -> &[f64] {
        &self.table[name]
    }
}
