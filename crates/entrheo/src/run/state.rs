//! The means that experiments read off a run.

use crate::model::polymer::Polymer;
use crate::numerics::tensor::{COMPONENTS, Sym};
use crate::report::column::Column;
use crate::report::table::Table;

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

    /// The headings of [`Self::by_columns`].
    pub fn columns(polymer: &Polymer) -> Vec<Column> {
        let mut columns = Column::stress_and_conformation(polymer.components());
        columns.extend((polymer.beads() > 2).then_some(Column::GYRATION_RADIUS));
        columns
    }

    /// The columns of stress, conformation and a chain's R_g², one after another.
    pub fn by_columns(rows: &[Self], polymer: &Polymer) -> Vec<f64> {
        let mut values = Vec::new();
        for tensor in [|state: &Self| state.stress, |state: &Self| state.conformation] {
            for index in 0..polymer.components() {
                values.extend(rows.iter().map(|state| tensor(state).components()[index]));
            }
        }
        if polymer.beads() > 2 {
            values.extend(rows.iter().map(|state| state.square_radius(polymer.beads())));
        }
        values
    }

    /// The table of a Brownian run, from `means` and standard `errors` in that layout.
    pub fn sampled_table(times: &[f64], polymer: &Polymer, means: &[f64], errors: &[f64]) -> Table {
        let part =
            |values: &[f64], index: usize| values[index * times.len()..][..times.len()].to_vec();
        let tensors = Column::stress_and_conformation(polymer.components());
        let mut table = Table::default().with_column(Column::TIME, times.into());
        for (index, column) in tensors.iter().enumerate() {
            table = table.with_column(column.clone(), part(means, index));
        }
        for (index, column) in tensors.iter().enumerate() {
            table = table.with_column(column.standard_error(), part(errors, index));
        }
        if polymer.beads() == 2 {
            return table;
        }
        let radii: Vec<f64> = part(means, tensors.len()).into_iter().map(f64::sqrt).collect();
        let noise = part(errors, tensors.len()).into_iter().zip(&radii);
        let noise = noise.map(|(error, radius)| error / (2.0 * radius)).collect();
        table
            .with_column(Column::GYRATION_RADIUS, radii)
            .with_column(Column::GYRATION_RADIUS.standard_error(), noise)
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
