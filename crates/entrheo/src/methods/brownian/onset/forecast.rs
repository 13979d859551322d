//! Finds the rows at an onset, by a pass along the flow, and then looks back from them for the
//! times at which their tail is decided.

use super::rouse::Rouse;
use super::spread::{Spread, Tail, beyond, deformation};
use crate::methods::brownian::clock::{Clock, Leg};
use crate::methods::brownian::settings::Settings;
use crate::methods::brownian::step_rule::StepRule;
use crate::methods::brownian::weighting::outlook::Outlook;
use crate::methods::brownian::weighting::plan::{Action, Plan, Splitting, Widening, Window};
use crate::numerics::eigen::eigen;
use crate::numerics::tensor::{self, Sym, norm};
use crate::report::error::Result;
use crate::run::problem::Problem;
use crate::run::recorder::schedule;

/// A tail of stiffness f matters most when it holds 1 spring in 10 f. So a plain ensemble has 50 of
/// them up to f = its springs over this, which counts between these limits: below the first the
/// wall is soft, and above the second the usual steps are too long.
const SPRINGS_PER_STIFFNESS: f64 = 500.0;
const LEAST_STIFFNESS: [f64; 2] = [16.0, 40.0];
/// Splitting takes four times the steps, and has no Hookean twin. So a plain ensemble that is large
/// enough is quicker up to this stiffness, while the tail's variance is below so many peaks squared.
const MILD_STIFFNESS: f64 = 100.0;
const MILD_VARIANCE: f64 = 50.0;
/// The tail's stress over the bulk's from which it is sampled, and from which its lack is warned of.
/// The margin on the width makes both about ten times the truth.
const NOTABLE: f64 = 0.01;
const GRAVE: f64 = 0.3;
/// The onset is over when the wall is so many standard deviations away: a tenth are then taut.
const PASSED: f64 = 1.645;
/// Beside a molecule's peak stress of this share of a taut spring's, the few in ten thousand that an
/// ensemble misses are within the bias allowed for its steps.
const DWARFING: f64 = 0.1;
/// Rows within this time share one tail, as noise renews only a tenth of the variance in it.
const TOGETHER: f64 = 0.1;
/// While noise has less than this share of the variance left to decide, a wider start is enough.
const START_DECIDES: f64 = 0.1;
/// Splitting j comes when noise has the share (j/LEVELS)² left, so that the tail moves by about
/// half its width from one to the next. Before the first, the molecules show nothing of their fate.
const LEVELS: usize = 12;
/// Up to this strain the molecules are still at rest.
const NO_STRAIN: f64 = 1e-6;
/// The pass is not made over more steps than this, and keeps at most so many gradients, 30 MB.
const MAX_STEPS: f64 = 1e8;
const MAX_KEPT: usize = 200_000;

/// What the error of a row is set against.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    OwnStress,
    Peak,
}

/// A row at an onset.
struct Row {
    time: f64,
    stiffness: f64,
    tail: Tail,
    /// The tail's stress over the bulk's.
    share: f64,
}

/// The plan for an ensemble of so many `springs`.
pub fn plan(problem: &Problem, springs: usize, scale: Scale) -> Result<Plan> {
    let polymer = &problem.polymer;
    let [soft, hard] = LEAST_STIFFNESS;
    let least = (springs as f64 / SPRINGS_PER_STIFFNESS).clamp(soft, hard);
    let is_fast = problem.extreme_gradients().any(|it| 2.0 * norm(&Sym::of(&it).tensor()) > least);
    if polymer.is_hookean() || problem.stepping.stays_slack || !is_fast {
        return Ok(Plan::default());
    }
    // A dumbbell's default steps follow the flow closely enough, and are the fewest.
    let dumbbell = problem.with_polymer(polymer.clone().with_beads(2)?);
    let settings = Settings { cautious_rate: 0.0, ..Settings::default() };
    let rule = StepRule::new(&dumbbell, &settings);
    if rule.total_steps() > MAX_STEPS {
        return Ok(Plan::default());
    }
    let rouse = Rouse::new(polymer.beads());
    let mut survey = Survey::new(problem, &rouse);
    // A flow that has no steps fails in the run itself, which keeps its rows so far.
    let (mut rows, peak) = survey.rows(&rule, least).unwrap_or_default();
    let count = (polymer.beads() - 1) as f64;
    let peak = peak * count;
    if scale == Scale::Peak {
        rows.retain(|row| peak < DWARFING * row.stiffness * polymer.b());
    }
    let grave_row = rows.iter().rfind(|row| row.share > GRAVE).map(|row| row.time);
    let mut plan = Plan { grave_row, ..Plan::default() };
    let mut rest = &rows[..];
    while let Some(first) = rest.first() {
        let together = rest.partition_point(|row| row.time <= first.time + TOGETHER);
        survey.look_back(&rest[..together], &mut plan);
        rest = &rest[together..];
    }
    let is_mild = |Row { stiffness, tail, .. }: &Row| {
        let variance = count * beyond(tail.distances[1]) * (stiffness * polymer.b() / peak).powi(2);
        *stiffness < MILD_STIFFNESS && variance < MILD_VARIANCE
    };
    if scale == Scale::Peak && plan.splits() && rows.iter().all(is_mild) {
        // Twice the least, as its scatter must also forecast the rest.
        let stiffness = rows.iter().map(|row| row.stiffness).fold(0.0, f64::max);
        plan.plain_ensemble = Some((2.0 * SPRINGS_PER_STIFFNESS * stiffness / count) as usize);
    }
    Ok(plan)
}

struct Survey<'a> {
    problem: &'a Problem,
    rouse: &'a Rouse,
    spread: Spread<'a>,
    /// The steps that led to the onsets.
    legs: Vec<Leg>,
    /// Up to this time the molecules have the distribution of the start.
    undisturbed: f64,
}

impl<'a> Survey<'a> {
    fn new(problem: &'a Problem, rouse: &'a Rouse) -> Self {
        Self { problem, rouse, spread: Spread::new(problem, rouse), legs: vec![], undisturbed: 0.0 }
    }

    /// The rows at an onset of at least this stiffness, and about the peak of one spring's stress.
    fn rows(&mut self, rule: &StepRule, least: f64) -> Option<(Vec<Row>, f64)> {
        let Problem { polymer, flow, segments, start, .. } = self.problem;
        let last = &segments[segments.len() - 1];
        let mut clock = Clock::new(self.problem);
        let mut strain = if start.is_some() { f64::INFINITY } else { 0.0 };
        let (mut rows, mut peak) = (Vec::new(), 0.0_f64);
        // The legs that a row has claimed, and the gradients of those since.
        let (mut claimed, mut gradients) = (0_usize, 0);
        for time in schedule(self.problem).iter().map(|due| due.time).filter(|time| *time > 0.0) {
            while clock.time < time {
                let leg = clock.leg(rule, time, false).ok()?;
                for index in 0..leg.count() {
                    if strain < NO_STRAIN {
                        self.undisturbed = leg.start.time + index as f64 * leg.step;
                        strain += leg.step * norm(leg.gradient(index));
                    }
                    self.spread.advance(leg.gradient(index), leg.step);
                }
                self.spread.load(leg.gradient(leg.count() - 1));
                gradients += leg.gradients.len();
                clock = self.legs.push_mut(leg).end;
                if gradients > MAX_KEPT {
                    let older = claimed..claimed.midpoint(self.legs.len());
                    gradients -= self.legs.drain(older).map(|it| it.gradients.len()).sum::<usize>();
                }
            }
            let stiffness = self.spread.stiffness;
            let all_taut = stiffness * polymer.b();
            if self.spread.is_taut {
                peak = peak.max(all_taut);
                // A steady flow that has drawn the springs taut has no further onset.
                if time > last.start && flow.is_constant_within(last) {
                    break;
                }
                continue;
            }
            let tail = self.spread.tail();
            let [nearest, furthest] = tail.distances;
            peak = peak.max(tail.bulk + all_taut * beyond(furthest));
            let share = all_taut * beyond(nearest) / tail.bulk;
            if stiffness > least && share > NOTABLE && furthest > PASSED {
                rows.push(Row { time, stiffness, tail, share });
                (claimed, gradients) = (self.legs.len(), 0);
            }
        }
        Some((rows, peak))
    }

    /// Adds to the `plan` what these `rows`, which are close in time, need.
    fn look_back(&self, rows: &[Row], plan: &mut Plan) {
        let end = rows[rows.len() - 1].time;
        let earliest = plan.windows.last().map_or(self.undisturbed, |window| window.times.end);
        let unit = self.spread.unit;
        // The metric of an outlook; the variance that it measures, and the part that later noise adds.
        let (mut metric, mut variance, mut noise) = (Sym::default(), 0.0, 0.0);
        let outlook = |metric: Sym, time: f64, left: f64| Outlook {
            metric,
            memory: self.rouse.memory(end - time),
            decided: 1.0 - left,
        };
        let mut pending = rows.iter().rev().peekable();
        let mut levels = (1..LEVELS).map(|j| (j as f64 / LEVELS as f64).powi(2)).peekable();
        let mut splits: Vec<(f64, Outlook)> = Vec::new();
        let mut time = end;
        let legs = &self.legs[..self.legs.partition_point(|leg| leg.end.time <= end)];
        let steps = legs.iter().rev().flat_map(|it| (0..it.count()).rev().map(move |n| (it, n)));
        for (leg, index) in steps {
            let before = leg.start.time + index as f64 * leg.step;
            if before < earliest || levels.peek().is_none() {
                break;
            }
            if let Some(Row { tail, .. }) = pending.next_if(|row| row.time >= leg.end.time) {
                // A row counts as far as the later ones do not have its tail already.
                let axis = eigen(tail.covariance).axes[0];
                let covered = tail.variance * metric.contract(&Sym::dyad(&axis, &axis));
                let added = (1.0 - covered).max(0.0) / tail.variance;
                metric = metric.plus(added, &unit);
                variance += added * tail.covariance.trace();
            }
            // A step at rest is longer than the time between the last splittings.
            let parts = (leg.step * (LEVELS * LEVELS) as f64).ceil();
            let part = leg.step / parts;
            let back = tensor::transposed(&deformation(leg.gradient(index), part));
            for remaining in (0..parts as usize).rev() {
                time = before + remaining as f64 * part;
                let modes = self.rouse.rates.iter().zip(&self.rouse.shares);
                let renewal = modes.map(|(rate, share)| share * rate * (rate * (time - end)).exp());
                let later = metric.contract(&unit);
                metric = metric.in_frame(&back);
                noise += renewal.sum::<f64>() * part * 0.5 * (later + metric.contract(&unit));
                let left = (noise / variance).min(1.0);
                if std::iter::from_fn(|| levels.next_if(|level| *level <= left)).count() > 0 {
                    splits.push((time, outlook(metric, time, left)));
                }
            }
        }
        let left = (noise / variance).min(1.0);
        let is_drawn = plan.windows.is_empty() && time <= earliest && levels.peek().is_some();
        if is_drawn {
            let covariance = self.problem.start.unwrap_or(unit);
            let widening = Widening::new(outlook(metric, time, left), &covariance);
            plan.actions.push((time, Action::Draw(widening)));
            splits.retain(|split| left > START_DECIDES && split.0 > time);
        }
        let distance = rows.iter().map(Row::deepest).fold(0.0, f64::max);
        let split = |(time, outlook)| (time, Action::Split(Splitting::new(outlook, distance)));
        plan.actions.extend(splits.into_iter().rev().map(split));
        let stiffness = rows.iter().map(|row| row.stiffness).fold(0.0, f64::max);
        plan.windows.push(Window { times: time..end, stiffness });
    }
}

impl Row {
    /// The distance of its tail, but no more than that at which f k² P(k) = 1: beyond, the bulk
    /// carries the stress.
    fn deepest(&self) -> f64 {
        self.tail.distances[1].min((2.0 * (3.0 * self.stiffness).ln()).sqrt())
    }
}
