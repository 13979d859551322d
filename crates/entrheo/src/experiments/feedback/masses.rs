//! The sum over molar masses, where the rate answers to the stress of all modes together.

use super::Feedback;
use super::driver::{Point, interpolate};
use crate::model::mass_sum::{MAX_MODES, SAFETY};
use crate::report::error::Result;

/// The strain from which a filament's time is compared. Before it, the radius has hardly changed.
const LEAST_STRAIN: f64 = 0.1;

impl Feedback {
    /// The relative error that the sum leaves: in a filament's times, and in creep's strains.
    pub fn mass_error(&self, by_masses: Option<&[Vec<Point>; 2]>) -> f64 {
        let Some([own, finer]) = by_masses else { return 0.0 };
        let gap = |point: &Point| match self.load.is_capillary {
            true if !(LEAST_STRAIN..finer[finer.len() - 1].path).contains(&point.path) => 0.0,
            true => interpolate(finer, |it| [it.path, it.time], point.path) / point.time - 1.0,
            false if self.times.binary_search_by(|it| it.total_cmp(&point.time)).is_err() => 0.0,
            false => {
                (interpolate(finer, |it| [it.time, it.strain], point.time) - point.strain)
                    / point.path
            }
        };
        SAFETY * own.iter().map(|point| gap(point).abs()).fold(0.0, f64::max)
    }

    /// Halves the panels of a distribution while that changes the mean field's history by more than
    /// their tolerance. Returns its history with the modes that are taken, and with twice as many.
    pub(super) fn refine_masses(&mut self) -> Result<Option<[Vec<Point>; 2]>> {
        while let Some(sum) = self.fluid.mass_sum() {
            let finer = Self { fluid: self.fluid.with_mass_sum(sum.halved())?, ..self.clone() };
            let histories = [self.rough_history()?, finer.rough_history()?];
            let is_last = finer.fluid.modes().len() > MAX_MODES;
            if is_last || self.mass_error(Some(&histories)) <= sum.tolerance {
                return Ok(Some(histories));
            }
            *self = finer;
        }
        Ok(None)
    }
}
