//! What a run returns.

use std::ops::Index;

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
