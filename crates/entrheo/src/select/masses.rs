//! The sum over molar masses for one result: refined for its quantities, and with its error.
//!
//! Halving every panel would triple the work of a kinetic method. So the same experiment is made on
//! mean-field dumbbells, which cost next to nothing and change with the mass at least as sharply.

use super::surrogate::normal_modes;
use crate::model::fluid::{Fluid, Mode};
use crate::model::mass_sum::Sums;
use crate::report::column::{Column, Role};
use crate::report::error::{ErrorKind, Result};
use crate::report::note::Note;
use crate::report::prose::percent;
use crate::report::table::Table;

/// The rows that are compared. The others get the errors of their neighbours.
const COMPARED_ROWS: usize = 200;
/// Hydrodynamics, repulsion and a chain's folds move the coil–stretch transition by up to such
/// factors from where the dumbbell has it. They also show a kink that hides at the edge of a panel.
const SHIFTS: &[f64] = &[1.0, 0.7, 1.4];
/// The sum aims at a third of the tolerance, and warns if it misses the whole.
const WARNED_EXCESS: f64 = 3.0;

/// What a result asks of the sum.
#[derive(Clone, Copy)]
pub struct Demand {
    /// False where the modes must be those that the fluid lists.
    pub may_refine: bool,
    /// A value is negligible below these shares of the largest of its dimension: in its row, and in all.
    pub of_row: f64,
    pub of_peak: f64,
    /// Whether a mode's value has a kink at the coil–stretch transition, as in steady extension.
    pub has_kink: bool,
    /// Quicker modes show only their viscosity.
    pub least_time: f64,
}

/// The modes to solve for, and what their sum leaves.
pub struct Masses {
    pub fluid: Fluid,
    /// The largest share that each mode has in any quantity.
    pub shares: Vec<f64>,
    pub warning: Option<Note>,
    /// The relative error of what was not compared.
    worst: f64,
    layout: Layout,
    /// The absolute and the relative error of each cell.
    cells: Vec<[f64; 2]>,
}

/// The cells that are compared: the `columns` of every so many rows, and of the last.
#[derive(Default)]
struct Layout {
    columns: Vec<Column>,
    rows: usize,
    stride: usize,
}

impl Layout {
    fn of(table: &Table) -> Self {
        let is_mean = |column: &Column| column.name.starts_with("c_");
        let is_compared =
            |it: &&Column| it.role == Role::Value && (it.dimension.stress != 0 || is_mean(it));
        let columns = table.headings().filter(is_compared).cloned().collect();
        Self { columns, rows: table.rows(), stride: table.rows().div_ceil(COMPARED_ROWS).max(1) }
    }

    fn count(&self) -> usize {
        self.columns.len() * (1 + (self.rows - 1).div_ceil(self.stride))
    }

    /// What a mode of this `modulus` adds to each cell.
    fn terms(&self, table: &Table, modulus: f64) -> Vec<f64> {
        let term = |cell: usize| {
            let column = &self.columns[cell % self.columns.len()];
            let row = (cell / self.columns.len() * self.stride).min(self.rows - 1);
            table[&column.name][row] * if column.dimension.stress == 0 { modulus } else { 1.0 }
        };
        (0..self.count()).map(term).collect()
    }

    /// The size that each cell is held to. Only stresses are held.
    fn scales(&self, sizes: &[f64], demand: Demand) -> Vec<f64> {
        let width = self.columns.len();
        let largest = |cells: &[f64], column: &Column| {
            let alike = cells.iter().zip(self.columns.iter().cycle());
            alike
                .filter(|it| it.1.dimension == column.dimension)
                .fold(0.0, |most, it| it.0.max(most))
        };
        let peaks: Vec<f64> = self.columns.iter().map(|it| largest(sizes, it)).collect();
        let scale = |(cell, size): (usize, &f64)| match &self.columns[cell % width] {
            column if column.dimension.stress == 0 || size.is_nan() => f64::NAN,
            column => size
                .max(demand.of_row * largest(&sizes[cell - cell % width..][..width], column))
                .max(demand.of_peak * peaks[cell % width]),
        };
        sizes.iter().enumerate().map(scale).collect()
    }
}

impl Masses {
    /// For a distribution. `mean_field` gives the experiment's table for a dumbbell, in the fluid's units.
    pub fn new(
        fluid: &Fluid,
        demand: Demand,
        mean_field: impl Fn(&Mode) -> Result<Table>,
    ) -> Result<Option<Self>> {
        let Some(mut sum) = fluid.mass_sum().cloned() else { return Ok(None) };
        sum.least_time = demand.least_time;
        let typical = sum.typical.clone();
        let slowest = |mode: &Mode| Ok(normal_modes(mode)?.swap_remove(0));
        let shifts =
            if slowest(&typical)? == typical && !demand.has_kink { &SHIFTS[..1] } else { SHIFTS };
        let compared = mean_field(&slowest(&typical)?).and_then(|table| {
            let layout = Layout::of(&table);
            let terms = |mode: &Mode| {
                let own = slowest(mode)?;
                let shifted = |shift: &f64| {
                    let time = shift * own.relaxation_time();
                    let table =
                        mean_field(&Mode::new(own.polymer().clone(), own.modulus(), time)?)?;
                    Ok(layout.terms(&table, own.modulus()))
                };
                Ok(shifts.iter().map(shifted).collect::<Result<Vec<_>>>()?.concat())
            };
            let sums =
                sum.refine(demand.may_refine, terms, |sizes| layout.scales(sizes, demand))?;
            Ok((layout, sums))
        });
        let fluid = fluid.with_mass_sum(sum.clone())?;
        let shares = vec![1.0; fluid.modes().len()];
        let unchecked = Self {
            fluid,
            shares,
            warning: None,
            worst: sum.tolerance,
            layout: Layout::default(),
            cells: vec![],
        };
        let mut masses = match compared {
            Ok((layout, sums)) => unchecked.with_sums(layout, &sums, demand),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                return Err(error.without_partial());
            }
            // The method itself will say what is wrong, if anything is.
            Err(_) => {
                let warning = Note::warning(
                    "the sum over molar masses could not be checked for this case; compare it with a lower tolerance",
                );
                Self { warning: Some(warning), ..unchecked }
            }
        };
        if masses.worst > WARNED_EXCESS * sum.tolerance {
            let remedy = match demand.may_refine {
                true => "ask for a narrower range",
                false => {
                    "its modes are fixed by shares, snapshots, a start or a named method that samples, so drop that, or lower the tolerance"
                }
            };
            let message = format!(
                "the sum over molar masses may be off by {}; {remedy}",
                percent(masses.worst.min(1.0))
            );
            masses.warning = Some(Note::warning(message));
        }
        Ok(Some(masses))
    }

    fn with_sums(self, layout: Layout, sums: &Sums, demand: Demand) -> Self {
        let scales = layout.scales(&sums.sizes, demand);
        let share = |terms: &Vec<f64>| {
            terms
                .iter()
                .zip(&scales)
                .fold(0.0, |most, (term, scale)| (term.abs() / scale).max(most))
        };
        let mut cells = vec![[0.0_f64; 2]; layout.count()];
        for (cell, (error, size)) in sums.errors.iter().zip(&sums.sizes).enumerate() {
            let is_stress = layout.columns[cell % layout.columns.len()].dimension.stress != 0;
            // What is negligible for the mean field, such as Ψ₂, need not be so for another model.
            let share =
                if *size < scales[cell] || *size == 0.0 { sums.worst } else { error / size };
            let [absolute, relative] = &mut cells[cell % layout.count()];
            *absolute = absolute.max(if is_stress { *error } else { 0.0 });
            *relative = relative.max(share);
        }
        Self {
            shares: sums.terms.iter().map(share).collect(),
            worst: sums.worst,
            layout,
            cells,
            ..self
        }
    }

    /// The error in a `row` of a column, where the magnitudes of the modes' terms add up to `size`.
    /// `rows` is their number, if the table is of the kind that was compared.
    pub fn error(&self, name: &str, row: usize, rows: Option<usize>, size: f64) -> f64 {
        let Layout { columns, stride, .. } = &self.layout;
        // Another model errs in other places than the mean field, so no less than the aim is stated.
        let sum = self.fluid.mass_sum().filter(|sum| !sum.is_exact());
        let least = sum.map_or(0.0, |sum| sum.tolerance * size);
        let column = columns.iter().position(|it| it.name == name);
        let Some(column) = column.filter(|_| rows == Some(self.layout.rows)) else {
            return least.max(self.worst.min(1.0) * size);
        };
        let cells =
            [row / stride, row.div_ceil(*stride)].map(|it| self.cells[it * columns.len() + column]);
        cells
            .into_iter()
            .map(|[absolute, relative]| absolute.max(relative * size))
            .fold(least, f64::max)
    }
}
