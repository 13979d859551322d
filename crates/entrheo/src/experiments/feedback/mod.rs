//! Flows whose rate answers to the stress, by any method.
//!
//! The driver steps a stand-in of dumbbells. If that is not the method itself, it is corrected to it.

mod correction;
pub mod driver;
pub mod stand_in;

use crate::cells::particle::Particle;
use crate::methods::gaussian::Gaussian;
use crate::methods::shells::Shells;
use crate::model::fluid::{Fluid, Mode};
use crate::numerics::tensor;
use crate::report::column::Column;
use crate::report::error::{Error, Result};
use crate::report::note::Note;
use crate::report::solution::Solution;
use crate::report::table::Table;
use crate::run::progress::Progress;
use crate::select::auto::Auto;
use crate::select::method::Method;
use crate::select::route;
use crate::select::superposition::add_viscous_stress;
use driver::{Correction, Driver, Load, Point};
use stand_in::{has_shells, is_mean_field, stand_ins};

/// The relative change in a step: of mean fields alone, and with shells.
const FINENESS: [f64; 2] = [0.01, 0.05];
/// The trajectories of `auto` at a tolerance of 3%, of chains and of dumbbells.
const ENSEMBLES: [f64; 2] = [4000.0, 16000.0];
/// A filament's radius feels a third of the noise in its stress, and so needs this share of them.
const FILAMENT_SHARE: f64 = 0.25;
/// From this shear stress on, in moduli, sampling is quicker than shells of rank 4.
const STRONG_SHEAR: f64 = 5.5;
const FEW_MODES: usize = 3;
/// Twice the largest relative difference in time that was seen between two grids.
const ONE_GRID_ERROR: f64 = 0.01;
/// The error that shells leave, as a share of their difference from the stand-in: that of rank 4 from
/// rank 2, and any from the mean field.
const SHELLS_SHARES: [f64; 2] = [0.5, 0.1];
/// The fastest molecules meet up to this many times the rate that holds the mean field's stress.
const RATE_HEADROOM: f64 = 20.0;

#[derive(Clone)]
pub struct Feedback {
    pub fluid: Fluid,
    /// Its viscosity is that of the solvent and of the fluid's added one.
    pub load: Load,
    pub until: f64,
    /// The times of the rows. Without any, there are `samples` + 1 at equal changes.
    pub times: Vec<f64>,
    pub samples: usize,
    pub progress: Progress,
}

pub struct Response {
    /// `t`, `tau_*`, `c_*` and the method's own columns.
    pub solution: Solution,
    pub rows: Vec<Point>,
    pub course: Vec<Point>,
    /// For `auto` and sampling: a course that is off by the estimated error.
    pub deviant: Option<Vec<Point>>,
    /// For sampling: how far the noise between two knots moves each row's rate.
    pub rate_noise: Vec<f64>,
    pub has_converged: bool,
}

impl Response {
    /// The finished `solution`, or the failure that holds it.
    pub fn finished(has_converged: bool, solution: Solution) -> Result<Solution> {
        match has_converged {
            true => Ok(solution),
            false => Err(Error::failed(
                "the rate and the stress do not come to agree; use shells, or a larger ensemble",
            )
            .with_partial(solution)),
        }
    }
}

/// The indices of `count` + 1 points or fewer, at equal sums of time and change.
fn spread(course: &[Point], count: usize) -> Vec<usize> {
    let end = course[course.len() - 1];
    let place = |point: &Point| {
        0.5 * (point.time / end.time + point.change / end.change.max(f64::MIN_POSITIVE))
    };
    let index = |step: usize| {
        course
            .partition_point(|point| place(point) < step as f64 / count as f64)
            .min(course.len() - 1)
    };
    let mut indices: Vec<usize> = (0..count).map(index).chain([course.len() - 1]).collect();
    indices.dedup();
    indices
}

impl Feedback {
    fn stops(&self) -> Vec<f64> {
        let mut stops = self.times.clone();
        stops.extend(
            [self.until].into_iter().chain((self.load.stop < self.until).then_some(self.load.stop)),
        );
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        stops
    }

    fn driver<'a>(
        &'a self,
        particle: &'a Particle,
        correction: &'a Correction,
        is_kinetic: bool,
    ) -> Driver<'a> {
        Driver {
            particle,
            load: &self.load,
            correction,
            fineness: FINENESS[usize::from(is_kinetic)],
            progress: &self.progress,
        }
    }

    fn uncorrected(&self, particle: &Particle, is_kinetic: bool) -> Result<Vec<Point>> {
        self.driver(particle, &Correction::default(), is_kinetic).course(&self.stops())
    }

    /// The stand-in. The mean field's course shows what rates its shells must hold.
    fn particle(&self, is_kinetic: bool, refinement: usize) -> Result<Particle> {
        let [mean_field, kinetic] = stand_ins(&self.fluid, is_kinetic)?;
        let mut max_rate = 0.0;
        if !kinetic.is_empty() {
            let course = self.uncorrected(
                &Particle::new(&[&mean_field[..], &kinetic].concat(), &[], 0.0, 1)?,
                true,
            )?;
            let taut_viscosity: f64 = kinetic
                .iter()
                .map(|it| 2.0 * it.polymer().b() * it.modulus() * it.relaxation_time())
                .sum();
            let felt = |point: &Point| {
                point.rate.abs().min(
                    RATE_HEADROOM * point.stress.largest() / taut_viscosity
                        + self.load.shortest_time.recip(),
                )
            };
            max_rate = 2.0 * course.iter().map(felt).fold(0.0, f64::max);
        }
        Particle::new(&mean_field, &kinetic, max_rate, refinement)
    }

    /// The stand-in's course alone, which is smooth in every parameter.
    pub fn quick_course(&self, is_kinetic: bool) -> Result<Vec<Point>> {
        self.uncorrected(
            &self.particle(is_kinetic, 1 + usize::from(self.has_few_modes()))?,
            is_kinetic,
        )
    }

    /// The mean field's course, in the long steps of shells.
    pub fn rough_course(&self) -> Result<Vec<Point>> {
        self.uncorrected(&self.particle(false, 1)?, true)
    }

    fn row_indices(&self, course: &[Point]) -> Vec<usize> {
        if self.times.is_empty() {
            return spread(course, self.samples);
        }
        let index = |time: &f64| course.partition_point(|point| point.time < *time);
        self.times.iter().map(index).filter(|index| *index < course.len()).collect()
    }

    /// With more, one grid each must serve. The mean field is then a good stand-in, as the modes stretch in turn.
    fn has_few_modes(&self) -> bool {
        self.fluid.modes().len() <= FEW_MODES
    }

    /// Whether the stand-in with shells is the kinetic equation: in extension they close next to nothing.
    pub fn suits_shells(&self, auto: &Method) -> bool {
        let suits = |mode: &Mode| {
            has_shells(mode.polymer())
                || (mode.polymer().beads() == 2 && is_mean_field(mode.polymer(), auto))
        };
        self.load.shape[0][1] == 0.0 && self.fluid.modes().iter().all(suits)
    }

    /// The method that `auto` corrects the stand-in to, and the share of that correction which is uncertain.
    fn chosen_by(&self, auto: &Auto) -> Result<(Method, f64)> {
        let polymers = || self.fluid.modes().iter().map(Mode::polymer);
        if polymers().all(route::is_gaussian) {
            return Ok((Gaussian::new().into(), 0.0));
        }
        let modulus: f64 = self.fluid.modes().iter().map(Mode::modulus).sum();
        let tension = |point: &Point| self.load.tension(&point.stress).abs() / modulus;
        let strength = self.quick_course(false)?.iter().map(tension).fold(0.0, f64::max);
        if polymers().all(has_shells) && strength < STRONG_SHEAR {
            let share = SHELLS_SHARES[usize::from(!self.has_few_modes())];
            return Ok((Shells::new().with_rank(4)?.into(), share));
        }
        let ensemble = ENSEMBLES[usize::from(polymers().all(has_shells))]
            * if self.load.is_capillary { FILAMENT_SHARE } else { 1.0 }
            * (0.03 / auto.tolerance).powi(2);
        let sampling = route::brownian(self.fluid.modes()[0].polymer(), auto)
            .with_variance_reduction(strength < 1.0)
            .with_ensemble(ensemble.max(100.0) as usize)?;
        Ok((sampling.into(), 0.0))
    }

    pub fn solve(&self, method: &Method) -> Result<Response> {
        let polymers = || self.fluid.modes().iter().map(Mode::polymer);
        if polymers().any(|polymer| polymer.dimensions() == 1) {
            return Err(Error::invalid(
                "dimensions",
                "a flow that answers to the stress needs 3 dimensions; drop dimensions",
            ));
        }
        let mut response = match method {
            _ if polymers()
                .all(|polymer| polymer.beads() == 2 && is_mean_field(polymer, method)) =>
            {
                self.direct(self.quick_course(false)?, None)
            }
            Method::Auto(_) if self.suits_shells(method) => {
                let course = self.quick_course(true)?;
                let deviant = match self.has_few_modes() {
                    true => self.uncorrected(&self.particle(true, 1)?, true)?,
                    false => course
                        .iter()
                        .map(|point| Point {
                            time: (1.0 + ONE_GRID_ERROR) * point.time,
                            rate: point.rate / (1.0 + ONE_GRID_ERROR),
                            ..*point
                        })
                        .collect(),
                };
                let mut response = self.direct(course, Some(deviant));
                response.solution.add_notes([Note::info("auto chose shells")]);
                response
            }
            Method::Auto(auto) => {
                let (chosen, share) = self.chosen_by(auto)?;
                let mut response = self.corrected(&chosen, share)?;
                response.solution.add_notes([Note::info(format!("auto chose {}", chosen.name()))]);
                response
            }
            _ => self.corrected(method, 0.0)?,
        };
        let gradient = |point: &Point| tensor::scaled(&self.load.shape, point.rate);
        add_viscous_stress(&mut response.solution.table, self.fluid.added_viscosity(), |row| {
            gradient(&response.rows[row])
        });
        response.solution.add_notes(self.fluid.range_warning(response.rows.iter().map(gradient)));
        Ok(response)
    }

    fn direct(&self, course: Vec<Point>, deviant: Option<Vec<Point>>) -> Response {
        let rows: Vec<Point> =
            self.row_indices(&course).into_iter().map(|index| course[index]).collect();
        let mut table =
            Table::of([Column::TIME].into_iter().chain(Column::stress_and_conformation(6)));
        for point in &rows {
            table.push(
                &[&[point.time][..], &point.stress.components(), &point.conformation.components()]
                    .concat(),
            );
        }
        let solution = Solution { steps: course.len() - 1, ..Solution::of(table) };
        Response { solution, rows, course, deviant, rate_noise: vec![], has_converged: true }
    }
}
