//! What a run does about the onsets in it, and when.

pub use super::splitting::Splitting;
pub use super::widening::Widening;
use crate::report::note::Note;
use crate::report::prose::Time;
use std::ops::Range;

/// The sizes of islands. A smaller one cannot hold a tail and its bulk; a larger one is no block.
pub const ISLANDS: [usize; 3] = [128, 64, 32];
/// With fewer islands, their scatter says too little of the noise.
pub const FEWEST_ISLANDS: usize = 16;
/// A tenth of a weighted start lies in the tail, and a standard error needs ten there.
pub const FEWEST_WEIGHTED: usize = 128;

pub enum Action {
    /// The molecules are still at their start's distribution, and are drawn anew from a wider one.
    Draw(Widening),
    Split(Splitting),
}

/// The time before an onset in which its tail is made, and so needs finer steps.
pub struct Window {
    pub times: Range<f64>,
    /// The largest stiffness f of a taut spring at its rows.
    pub stiffness: f64,
}

/// It is empty for a run without an onset.
#[derive(Default)]
pub struct Plan {
    /// In order of time.
    pub actions: Vec<(f64, Action)>,
    pub windows: Vec<Window>,
    /// The last row at which the tail may carry much of the stress.
    pub grave_row: Option<f64>,
    /// If its tails are mild: an ensemble that holds them without weights, and is then quicker.
    pub plain_ensemble: Option<usize>,
}

impl Plan {
    pub fn splits(&self) -> bool {
        self.actions.iter().any(|(_, action)| matches!(action, Action::Split(_)))
    }

    /// How many trajectories of this `ensemble` are to be split among themselves: 1 if they stay
    /// independent, and none if they are to have no weights.
    pub fn island(&self, ensemble: usize) -> Option<usize> {
        let fitting = ISLANDS.into_iter().find(|size| size * FEWEST_ISLANDS <= ensemble);
        match self.splits() {
            _ if self.windows.is_empty() => None,
            true => fitting,
            false => (ensemble >= FEWEST_WEIGHTED).then_some(1),
        }
    }

    /// The least ensemble that can follow it.
    pub fn least_ensemble(&self) -> usize {
        if self.splits() { ISLANDS[ISLANDS.len() - 1] * FEWEST_ISLANDS } else { FEWEST_WEIGHTED }
    }

    /// Whether trajectories in such an `island` can follow it.
    pub fn suits(&self, island: Option<usize>) -> bool {
        island.is_some_and(|size| size > 1 || !self.splits())
    }

    /// For a run that does not follow it.
    pub fn warning(&self, remedy: &str) -> Option<Note> {
        Some(Note::warning(format!(
            "near t = {} the first springs turn taut, and this ensemble may hold too few of them: the stress can be too low by far more than its error; {remedy}",
            Time(self.grave_row?)
        )))
    }

    pub fn action_at(&self, time: f64) -> Option<&Action> {
        let index = self.actions.binary_search_by(|action| action.0.total_cmp(&time)).ok()?;
        Some(&self.actions[index].1)
    }

    /// The first window that has not ended at this `time`.
    fn coming(&self, time: f64) -> Option<&Window> {
        self.windows.get(self.windows.partition_point(|window| window.times.end <= time))
    }

    pub fn window_at(&self, time: f64) -> Option<&Window> {
        self.coming(time).filter(|window| window.times.start <= time)
    }

    /// The next time on which steps must end. A window ends on a row.
    pub fn next_stop(&self, time: f64) -> f64 {
        let action = self.actions.get(self.actions.partition_point(|action| action.0 <= time));
        let opening = self.coming(time).map(|it| it.times.start).filter(|start| *start > time);
        action.map(|action| action.0).into_iter().chain(opening).fold(f64::INFINITY, f64::min)
    }
}
