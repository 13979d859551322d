//! A fixed run of trajectories: the unit of work, whose results depend on no other.

use super::clock::Leg;
use super::equilibration::equilibrate;
use super::forces::spring_forces;
use super::means::Means;
use super::observables::{self, COUNT, STRESS, Sample};
use super::scheme::{Molecules, Stepper};
use super::start::SpringSampler;
use super::vector::zeros;
use super::{Settings, balance};
use crate::model::polymer::Polymer;
use crate::numerics::philox::Stream;
use crate::numerics::simd::{Block, LANES};
use crate::numerics::tensor::ZERO;
use crate::report::error::Result;
use std::ops::Range;

/// The word of Philox's counter that names a bead during the run, and this for the start.
const START_STREAM: u64 = u32::MAX as u64;

pub struct TrajectoryBlock {
    /// Lanes beyond these are simulated, and never counted.
    pub trajectories: Range<usize>,
    /// The steps taken; none before the start is drawn.
    pub steps: Option<u64>,
    /// The molecules in the flow, and with variance reduction their twins at rest.
    pub copies: Vec<Molecules>,
    /// The time average of each group so far, if one is wanted.
    pub averages: Vec<Sample>,
    /// Both stresses over the last step, if its leg was to be checked.
    pub balance: Option<Box<Means>>,
}

/// The weight of each observable of a copy. Twins are subtracted where their mean is known.
fn weights(polymer: &Polymer, copy: usize, scale: f64) -> [f64; COUNT] {
    std::array::from_fn(|index| match copy {
        0 => scale,
        _ if STRESS.contains(&index) || polymer.excluded_volume().is_none() => -scale,
        _ => 0.0,
    })
}

impl TrajectoryBlock {
    pub fn new(trajectories: Range<usize>) -> Self {
        Self { trajectories, steps: None, copies: vec![], averages: vec![], balance: None }
    }

    /// An even number, as RPY factors take two.
    fn groups(&self) -> usize {
        self.trajectories.len().div_ceil(2 * LANES) * 2
    }

    pub fn allocate(&mut self, polymer: &Polymer, settings: &Settings) {
        self.copies = vec![Molecules::new(polymer, self.groups()); settings.copies()];
        self.averages = vec![Sample::default(); settings.average_from.map_or(0, |_| self.groups())];
    }

    /// Every number of the state.
    pub fn numbers(&self) -> impl Iterator<Item = &Block> {
        let vectors =
            self.copies.iter().flat_map(|copy| copy.springs.iter().chain(&copy.shortfalls));
        vectors.flatten().chain(self.averages.as_flattened())
    }

    pub fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let vectors = self
            .copies
            .iter_mut()
            .flat_map(|copy| copy.springs.iter_mut().chain(&mut copy.shortfalls));
        vectors.flatten().chain(self.averages.as_flattened_mut())
    }

    /// Draws the start, unless that is done.
    pub fn start(
        &mut self,
        polymer: &Polymer,
        settings: &Settings,
        sampler: &SpringSampler,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<()> {
        if self.steps.is_some() {
            return Ok(());
        }
        self.allocate(polymer, settings);
        let groups = self.groups();
        let mut chain = vec![[0.0; 3]; polymer.beads() - 1];
        for index in 0..groups * LANES {
            let name = [(self.trajectories.start + index) as u64, START_STREAM];
            let mut stream = Stream::new(settings.seed, name);
            chain.fill_with(|| sampler.draw(&mut stream));
            equilibrate(polymer, sampler, &mut chain, &mut stream, poll)?;
            for copy in &mut self.copies {
                for (stored, q) in
                    copy.springs[index / LANES..].iter_mut().step_by(groups).zip(&chain)
                {
                    (0..3).for_each(|axis| stored[axis].0[index % LANES] = q[axis]);
                }
            }
        }
        self.steps = Some(0);
        Ok(())
    }

    /// Takes the steps of `leg`, unless that was done before an interruption.
    pub fn advance(&mut self, polymer: &Polymer, settings: &Settings, leg: &Leg, until: f64) {
        if self.steps.replace(leg.end.steps) == Some(leg.end.steps) {
            return;
        }
        let window = settings.average_from.filter(|&from| leg.start.time >= from);
        let count = leg.gradients.len();
        let is_checked = leg.is_checked && self.trajectories.start < balance::CHECKED;
        for (copy, molecules) in self.copies.iter_mut().enumerate() {
            let mut stepper =
                Stepper::new(polymer, molecules, settings.seed, self.trajectories.start);
            for index in 0..=count {
                if let Some(from) = window {
                    let trapezoid = if index == 0 || index == count { 0.5 } else { 1.0 };
                    let weights = weights(polymer, copy, trapezoid * leg.step / (until - from));
                    let (springs, forces) = (stepper.springs(), stepper.forces());
                    observables::accumulate(polymer, springs, forces, &weights, &mut self.averages);
                }
                if let Some(kappa) = leg.gradients.get(index) {
                    let kappa = if copy == 0 { kappa } else { &ZERO };
                    let before = (is_checked && copy == 0 && index + 1 == count)
                        .then(|| stepper.springs().to_vec());
                    let share = leg.carried_share(index);
                    stepper.step(leg.start.steps + index as u64, leg.step, kappa, share);
                    if let Some(before) = before {
                        let arrays = [&before, stepper.springs(), stepper.forces()];
                        let size = self.trajectories.len();
                        let both = balance::measure(polymer, arrays, leg.step, kappa, size);
                        self.balance = Some(Box::new(both));
                    }
                }
            }
        }
    }

    /// Of the observables now.
    pub fn means(&self, polymer: &Polymer) -> Means {
        self.measure(polymer, &self.copies)
    }

    /// The same without variance reduction.
    pub fn own_means(&self, polymer: &Polymer) -> Means {
        self.measure(polymer, &self.copies[..1])
    }

    fn measure(&self, polymer: &Polymer, copies: &[Molecules]) -> Means {
        Means::of(&self.samples(polymer, copies), self.trajectories.len())
    }

    /// The observables of each group: those of the first copy, less those of its twin.
    pub fn samples(&self, polymer: &Polymer, copies: &[Molecules]) -> Vec<Sample> {
        let mut samples = vec![Sample::default(); self.groups()];
        let mut forces = zeros(copies[0].springs.len());
        for (copy, Molecules { springs, .. }) in copies.iter().enumerate() {
            spring_forces(polymer, springs, &mut forces);
            let weights = weights(polymer, copy, 1.0);
            observables::accumulate(polymer, springs, &forces, &weights, &mut samples);
        }
        samples
    }

    /// The end-to-end vector of each trajectory.
    pub fn ends(&self) -> impl Iterator<Item = [f64; 3]> {
        (0..self.trajectories.len()).map(|index| {
            let springs = self.copies[0].springs[index / LANES..].iter().step_by(self.groups());
            [0, 1, 2].map(|axis| springs.clone().map(|q| q[axis].0[index % LANES]).sum())
        })
    }
}
