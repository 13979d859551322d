//! A constitutive update for the cells of a flow solver.

mod batch;
mod conformation;
mod fit;
mod implicit;
mod shells;

use crate::model::polymer::{Polymer, Spring};
use crate::report::error::{Error, Result, positive};
use batch::{Kernel, Task};
use conformation::Conformation;
use shells::ShellCells;
use std::fmt;

/// The constitutive model of [`Cells`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CellModel {
    /// The Gaussian closure: Oldroyd-B for a Hookean spring, FENE-P for a FENE spring.
    Gaussian,
    /// The maximum-entropy closure of order 1.
    MaxEnt,
    /// The shell closure, on a grid for strain rates up to this Weissenberg number on λ_H.
    Shells(f64),
}

/// What entry `3 i + j` of a cell's velocity gradient is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GradientOrder {
    /// ∂v_i/∂x_j, as in FEniCS and in this library.
    Kappa,
    /// ∂v_j/∂x_i, as in OpenFOAM.
    Transposed,
}

#[derive(Clone)]
enum Model {
    Conformation(Conformation),
    Shells(ShellCells),
}

/// Advances the polymer in many cells at once. The host owns the states, one after another in a
/// flat array, and advects each entry as a passive scalar: they are moments, so averages of states
/// are states. Tensors come as xx, xy, xz, yy, yz, zz. Calls use the current rayon pool.
///
/// ```
/// use entrheo::{CellModel, Cells, GradientOrder, Polymer};
///
/// let cells = Cells::new(CellModel::Gaussian, &Polymer::hookean(), GradientOrder::Kappa)?;
/// let mut states = cells.rest_state().repeat(100);
/// let gradients = [0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0].repeat(100);
/// let bad_cells = cells.advance(&mut states, &gradients, 1e6)?;
/// let mut stress = vec![0.0; 600];
/// cells.stress(&states, &mut stress)?;
/// assert!(bad_cells.is_empty() && (stress[1] - 2.0).abs() < 1e-4);
/// # Ok::<(), entrheo::Error>(())
/// ```
#[derive(Clone)]
pub struct Cells {
    model: Model,
    order: GradientOrder,
    rest: Vec<f64>,
    relaxation_time: f64,
    modulus: f64,
}

impl fmt::Debug for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells")
            .field("state_size", &self.rest.len())
            .field("order", &self.order)
            .field("relaxation_time", &self.relaxation_time)
            .field("modulus", &self.modulus)
            .finish_non_exhaustive()
    }
}

impl Cells {
    /// For a dumbbell in three dimensions, in reduced units. Only shells take RPY. Order 1 fits its
    /// map first, which takes a few seconds.
    pub fn new(model: CellModel, polymer: &Polymer, order: GradientOrder) -> Result<Self> {
        if polymer.beads() > 2 || polymer.dimensions() == 1 || polymer.excluded_volume().is_some() {
            return Err(Error::invalid(
                "beads",
                "cells hold plain dumbbells in 3 dimensions; use such a polymer",
            ));
        }
        let model = match model {
            CellModel::Shells(rate) => Model::Shells(ShellCells::new(polymer, rate)?),
            _ if !polymer.is_free_draining() => {
                return Err(Error::invalid(
                    "hydrodynamics",
                    "only shells take hydrodynamics in cells; use shells, or drop it",
                ));
            }
            _ => Model::Conformation(Conformation::new(
                polymer,
                model == CellModel::MaxEnt && polymer.spring() != Spring::Hookean,
            )?),
        };
        let rest = match &model {
            Model::Conformation(model) => model.rest().to_vec(),
            Model::Shells(model) => model.rest().to_vec(),
        };
        Ok(Self { model, order, rest, relaxation_time: 1.0, modulus: 1.0 })
    }

    /// The host's units: λ_H in its unit of time, and nkT in its unit of stress.
    pub fn with_units(self, relaxation_time: f64, modulus: f64) -> Result<Self> {
        Ok(Self {
            relaxation_time: positive("relaxation_time", relaxation_time)?,
            modulus: positive("modulus", modulus)?,
            ..self
        })
    }

    /// The state of one cell at rest. Its length is the size of a state.
    pub fn rest_state(&self) -> &[f64] {
        &self.rest
    }

    /// Advances each state by `dt` in its own constant gradient of nine entries, at second order.
    ///
    /// Returns the bad cells, whose states it leaves as they were: those with a state that is not
    /// admissible, with a value that is not finite, or with an Oldroyd-B overflow.
    pub fn advance(&self, states: &mut [f64], gradients: &[f64], dt: f64) -> Result<Vec<usize>> {
        if !(dt.is_finite() && dt >= 0.0) {
            return Err(Error::invalid("dt", "dt must be finite and not negative"));
        }
        self.run(Task::Advance(dt / self.relaxation_time), None, Some(gradients), states)
    }

    /// Moves states that advection has pushed out of bounds back in. Returns the cells that are
    /// beyond repair, which it leaves as they were.
    pub fn repair(&self, states: &mut [f64]) -> Result<Vec<usize>> {
        self.run(Task::Repair, None, None, states)
    }

    /// Writes the polymer stress. Returns the bad cells, whose stress it sets to zero.
    pub fn stress(&self, states: &[f64], out: &mut [f64]) -> Result<Vec<usize>> {
        self.run(Task::Stress(self.modulus), Some(states), None, out)
    }

    /// Writes ⟨QQ⟩ in units of kT/H. Returns the bad cells, whose tensor it sets to zero.
    pub fn conformation(&self, states: &[f64], out: &mut [f64]) -> Result<Vec<usize>> {
        self.run(Task::Conformation, Some(states), None, out)
    }

    /// Writes one number for each cell, which is small where the model can be trusted.
    ///
    /// For order 1 it is the defect of ⟨Q⁴⟩ relative to ⟨Q⁴⟩, over the springs' relaxation rate. For
    /// shells it is the probability on the last shell, which is not small if the rate is beyond the
    /// grid's. The Gaussian closure has no defect that could show its error, and is refused.
    pub fn indicator(
        &self,
        states: &[f64],
        gradients: &[f64],
        out: &mut [f64],
    ) -> Result<Vec<usize>> {
        if matches!(&self.model, Model::Conformation(model) if !model.has_indicator()) {
            return Err(Error::invalid(
                "method",
                "a mean-field model has no error indicator; use maxent or shells",
            ));
        }
        self.run(Task::Indicator, Some(states), Some(gradients), out)
    }

    /// Without `states`, they are in `out`.
    fn run(
        &self,
        task: Task,
        states: Option<&[f64]>,
        gradients: Option<&[f64]>,
        out: &mut [f64],
    ) -> Result<Vec<usize>> {
        let size = self.rest.len();
        let length = states.map_or(out.len(), <[f64]>::len);
        let count = length / size;
        if length != count * size
            || out.len() != count * task.width(size)
            || gradients.is_some_and(|gradients| gradients.len() != 9 * count)
        {
            let message = format!(
                "the arrays do not match: each cell needs {size} numbers of state, 9 of gradient and {} of result",
                task.width(size)
            );
            return Err(Error::invalid("states", message));
        }
        let job = batch::Job {
            task,
            order: self.order,
            time_unit: self.relaxation_time,
            states,
            gradients,
        };
        Ok(match &self.model {
            Model::Conformation(model) => job.run(model, out),
            Model::Shells(model) => job.run(model, out),
        })
    }
}
