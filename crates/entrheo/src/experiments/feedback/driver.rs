//! Steps a particle through a flow whose rate r follows from a balance of stresses,
//!
//! ```text
//! applied(t, ε) = η r + m e^(−ε) r |r| + T,    dε/dt = r
//! ```
//!
//! where T is the polymer's tension. Each step solves for its mean rate by the secant method, and takes
//! the rate at its end from the backward formula of second order, so that η may be tiny.

use crate::cells::modes::Modes;
use crate::numerics::dense::dot;
use crate::numerics::tensor::{self, Sym, Tensor};
use crate::report::error::{Error, Result};
use crate::run::progress::Progress;

const MAX_GROWTH: f64 = 1.3;
/// Of a stress, relative to its largest component.
const ROUNDING: f64 = 1e-13;
const MAX_SECANTS: usize = 60;
const PAUSE_STEPS: u32 = 20;
const MAX_STEPS: usize = 2_000_000;
/// A filament has broken when it is this thin and has this share of its time left, or at the latest
/// when it is thinner than any molecule.
const BROKEN: f64 = 1e-3;
const THINNEST: f64 = 1e-5;
/// A filament ends where a Hookean spring has this Q², beyond which rounding swamps its width.
const LONGEST_SPRING: f64 = 1e13;
/// The first step, as a share of the usual one on the quickest time scale.
const FIRST_STEP: f64 = 0.02;

#[derive(Clone)]
pub struct Load {
    /// κ at unit rate, and the weights of the stress's components in the tension.
    pub shape: Tensor,
    pub weights: [f64; 6],
    /// What is applied at the start. If it `is_capillary` it grows as 1/R, and else it lasts until `stop`.
    pub stress: f64,
    pub is_capillary: bool,
    pub stop: f64,
    /// η and m.
    pub viscosity: f64,
    pub inertia: f64,
    /// In creep, the polymer's counterpart of η in slow flow.
    pub polymer_viscosity: f64,
    /// A strain before the start, and the time that each unit of it takes. A pause as long follows.
    pub prestretch: [f64; 2],
    /// A change of the rate counts relative to no less than this.
    pub least_rate: f64,
    pub shortest_time: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Point {
    pub time: f64,
    pub strain: f64,
    pub rate: f64,
    /// ∫|r| dt.
    pub path: f64,
    /// The sum of the relative changes so far.
    pub change: f64,
    pub stress: Sym,
    pub conformation: Sym,
}

/// From the particle's tension to another model's, linear between knots. Under a capillary load it is
/// the logarithm of a factor that depends on the path, since times shift; else a term that depends on the time.
#[derive(Clone, Default)]
pub struct Correction(pub Vec<[f64; 2]>);

impl Correction {
    /// Halfway from `earlier` to this one.
    pub fn damped(mut self, earlier: &Self) -> Self {
        for [place, value] in &mut self.0 {
            *value = 0.5 * (*value + interpolate(&earlier.0, |it| *it, *place));
        }
        self
    }
}

/// Linear between the `knots`, which ascend, and constant beyond them.
pub fn interpolate<T>(knots: &[T], pair: impl Fn(&T) -> [f64; 2], x: f64) -> f64 {
    let next = knots.partition_point(|knot| pair(knot)[0] < x);
    let [[x0, y0], [x1, y1]] =
        [next.saturating_sub(1), next.min(knots.len() - 1)].map(|index| pair(&knots[index]));
    if x1 > x0 { y0 + (y1 - y0) * (x - x0) / (x1 - x0) } else { y1 }
}

pub struct Driver<'a> {
    pub particle: &'a Modes,
    pub load: &'a Load,
    pub correction: &'a Correction,
    /// The relative change of the rate or the stress in one step.
    pub fineness: f64,
    pub progress: &'a Progress,
}

impl Load {
    pub fn tension(&self, stress: &Sym) -> f64 {
        dot(&self.weights, &stress.components())
    }

    pub fn applied(&self, point: &Point) -> f64 {
        match self.is_capillary {
            true => self.stress * (0.5 * point.strain).exp(),
            false if point.time <= self.stop => self.stress,
            false => 0.0,
        }
    }

    pub fn has_broken(&self, point: &Point) -> bool {
        let radius = (-0.5 * point.strain).exp();
        self.is_capillary
            && (radius < THINNEST || (radius < BROKEN && 2.0 < BROKEN * point.rate * point.time))
    }
}

/// The state after the last step, with what the next one takes from it.
struct March {
    state: Vec<f64>,
    trial: Vec<f64>,
    work: Vec<f64>,
    /// The length and the mean rate of that step, and the slope of its imbalance.
    length: f64,
    mean: f64,
    slope: f64,
}

impl Driver<'_> {
    fn advance(&self, state: &mut [f64], rate: f64, dt: f64, work: &mut [f64]) {
        self.particle.advance(state, &tensor::scaled(&self.load.shape, rate * dt), dt, work);
    }

    /// The knot at which the other model has this `tension`.
    pub fn knot(&self, point: &Point, tension: f64) -> [f64; 2] {
        let (own, modulus) = (self.load.tension(&point.stress), self.particle.modulus());
        match self.load.is_capillary {
            true => [point.path, ((tension.max(0.0) + modulus) / (own.max(0.0) + modulus)).ln()],
            false => [point.time, tension - own],
        }
    }

    pub fn corrected_tension(&self, point: &Point) -> f64 {
        let own = self.load.tension(&point.stress);
        own + match (&self.correction.0[..], self.load.is_capillary) {
            ([], _) => 0.0,
            (knots, true) => {
                interpolate(knots, |it| *it, point.path).exp_m1()
                    * (own.max(0.0) + self.particle.modulus())
            }
            (knots, false) => interpolate(knots, |it| *it, point.time),
        }
    }

    /// Sets the rate at which this stress is `applied` to the point. Returns the first step's length.
    fn restart(&self, point: &mut Point, applied: f64, march: &mut March) -> f64 {
        let Load { viscosity, inertia, shortest_time, .. } = *self.load;
        let excess = applied - self.corrected_tension(point);
        let resistance =
            (viscosity * viscosity + 4.0 * inertia * excess.abs()).sqrt().max(f64::MIN_POSITIVE);
        point.rate = 2.0 * excess / (viscosity + resistance);
        (march.length, march.mean, march.slope) = (0.0, point.rate, resistance);
        let arrest = resistance / (self.particle.modulus() + point.stress.largest());
        FIRST_STEP * self.fineness * point.rate.abs().recip().min(shortest_time).min(arrest)
    }

    /// The point at `time` for this `mean` rate, and its imbalance.
    fn attempt(&self, from: &Point, time: f64, mean: f64, march: &mut March) -> (Point, f64) {
        let (load, length) = (self.load, time - from.time);
        let rise = (mean - march.mean) * length / (length + march.length);
        march.trial.copy_from_slice(&march.state);
        // A taut spring follows the rate at once, so the step ends at the right one.
        for (share, rate) in [(2.0 / 3.0, mean - 0.5 * rise), (1.0 / 3.0, mean + rise)] {
            self.advance(&mut march.trial, rate, share * length, &mut march.work);
        }
        let point = Point {
            time,
            strain: from.strain + mean * length,
            rate: mean + rise,
            path: from.path + mean.abs() * length,
            stress: self.particle.stress(&march.trial, 1.0),
            ..*from
        };
        let inertia = if load.inertia > 0.0 {
            load.inertia * (-point.strain).exp() * point.rate.abs()
        } else {
            0.0
        };
        let imbalance = (load.viscosity + inertia) * point.rate + self.corrected_tension(&point)
            - load.applied(&point);
        (point, imbalance)
    }

    /// The balanced point at `time` and its mean rate, unless the secants do not find it.
    fn solve(&self, from: &Point, time: f64, march: &mut March) -> Option<(Point, f64)> {
        let stretch = if march.length > 0.0 { (time - from.time) / march.length } else { 0.0 };
        let mut mean = from.rate + (from.rate - march.mean) * stretch.min(MAX_GROWTH);
        let scale = mean.abs().max(self.load.least_rate);
        let mut before: Option<[f64; 2]> = None;
        for _ in 0..MAX_SECANTS {
            let (point, imbalance) = self.attempt(from, time, mean, march);
            let secant = before.map(|[rate, value]| (imbalance - value) / (mean - rate));
            march.slope =
                secant.filter(|slope| *slope > 0.0 && slope.is_finite()).unwrap_or(march.slope);
            let step = imbalance / march.slope;
            let is_rounding =
                imbalance.abs() < ROUNDING * (self.particle.modulus() + point.stress.largest());
            if step.abs() <= self.fineness.powi(3) * scale || is_rounding {
                return Some((point, mean));
            }
            before = Some([mean, imbalance]);
            let longest = 0.5 * scale.max(mean.abs());
            mean -= step.is_finite().then(|| step.clamp(-longest, longest))?;
        }
        None
    }

    fn relative_change(&self, from: &Point, to: &Point) -> f64 {
        let load = self.load;
        let least_stress =
            if load.is_capillary { self.particle.modulus() } else { load.stress.abs() };
        // In the shortest steps only the solvent turns the stress's rounding into a rate.
        let rounding = if load.is_capillary {
            0.0
        } else {
            30.0 * ROUNDING * (self.particle.modulus() + from.stress.largest()) / load.viscosity
        };
        let rate = (to.rate - from.rate).abs()
            / from.rate.abs().max(load.least_rate).max(rounding / self.fineness);
        let stress =
            to.stress.plus(-1.0, &from.stress).largest() / (from.stress.largest() + least_stress);
        rate.max(stress).max(if load.is_capillary { 0.5 * (to.path - from.path) } else { 0.0 })
    }

    /// Every step from rest until break-up or the last of the `stops`, on each of which one ends. Where
    /// the load ends, a time has two points.
    pub fn history(&self, stops: &[f64]) -> Result<Vec<Point>> {
        let mut points = vec![];
        self.march(stops, &mut points).map(|()| points)
    }

    /// The same, which leaves the `points` so far if it fails.
    pub fn march(&self, stops: &[f64], points: &mut Vec<Point>) -> Result<()> {
        let Self { particle, load, .. } = self;
        let mut march = March {
            state: particle.rest.clone(),
            trial: particle.rest.clone(),
            work: vec![0.0; particle.work_size()],
            length: 0.0,
            mean: 0.0,
            slope: 0.0,
        };
        let [strain, unit] = load.prestretch;
        if strain > 0.0 {
            let pieces = (2.0 * strain / self.fineness).ceil();
            for _ in 0..pieces as usize {
                self.advance(
                    &mut march.state,
                    unit.recip(),
                    unit * strain / pieces,
                    &mut march.work,
                );
            }
            // Taut springs slacken as √t, so these steps end at times that go as squares.
            for step in 0..PAUSE_STEPS {
                let length = unit * f64::from(2 * step + 1) / f64::from(PAUSE_STEPS.pow(2));
                self.advance(&mut march.state, 0.0, length, &mut march.work);
            }
        }
        let mut now = Point {
            stress: particle.stress(&march.state, 1.0),
            conformation: particle.conformation(&march.state, particle.modulus().recip()),
            ..Point::default()
        };
        let mut length = self.restart(&mut now, load.stress, &mut march);
        points.push(now);
        for &stop in stops {
            let is_followed =
                |state: &[f64]| !load.is_capillary || state.iter().all(|it| *it < LONGEST_SPRING);
            while now.time < stop && !load.has_broken(&now) && is_followed(&march.state) {
                self.progress.report(0.0)?;
                let time = match (stop - now.time) / length {
                    ..=1.0 => stop,
                    ..2.0 => 0.5 * (now.time + stop),
                    _ => (now.time + length).max(now.time.next_up()),
                };
                let found = self
                    .solve(&now, time, &mut march)
                    .map(|found| (found, self.relative_change(&now, &found.0)));
                let is_least = time - now.time <= 1e-14 * time.max(1e-20 * load.shortest_time);
                let Some(((point, mean), change)) =
                    found.filter(|found| found.1 < 4.0 * self.fineness || is_least)
                else {
                    length = 0.3 * (time - now.time);
                    if is_least {
                        return Err(Error::failed_at(
                            now.time,
                            "no rate balances the stress; use a finite spring, or a larger solvent_viscosity",
                        ));
                    }
                    continue;
                };
                (march.length, march.mean) = (time - now.time, mean);
                std::mem::swap(&mut march.state, &mut march.trial);
                length = (MAX_GROWTH * length).min(march.length * self.fineness / change);
                now = Point {
                    change: now.change + change,
                    conformation: particle.conformation(&march.state, particle.modulus().recip()),
                    ..point
                };
                points.push(now);
                if points.len() > MAX_STEPS {
                    return Err(Error::failed_at(
                        now.time,
                        "the steps are too many; ask for fewer rows, or raise solvent_viscosity",
                    ));
                }
            }
            if stop == load.stop && stop.is_finite() {
                length = self.restart(&mut now, 0.0, &mut march);
                points.push(now);
            }
        }
        Ok(())
    }
}
