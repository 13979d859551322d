//! Work shared between processes that all make the same calls, as under MPI.
//!
//! After [`join`], Brownian ensembles, sweeps and moduli on that thread are spread over the ranks,
//! and each rank gets the whole result of one process. Only the outermost such work is spread.

use rayon::prelude::*;
use serde::{Serialize, de::DeserializeOwned};
use std::cell::Cell;

/// The processes of a job.
pub trait Ranks {
    /// The index of this process.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn size(&self) -> usize;

    /// Waits for every rank to call this, and returns their bytes in order of rank.
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>>;
}

thread_local! {
    /// Empty while a [`Team`] holds the ranks, so that nested work stays in its process.
    static IDLE: Cell<Option<Box<dyn Ranks>>> = const { Cell::new(None) };
}

/// Spreads this thread's later work over `ranks`.
pub fn join(ranks: Box<dyn Ranks>) {
    IDLE.set(Some(ranks).filter(|ranks| ranks.size() > 1));
}

/// The rank and the number of ranks that [`map`] would share work between now.
pub(crate) fn place() -> (usize, usize) {
    let team = Team::claim();
    (team.0.as_ref().map_or(0, |ranks| ranks.rank()), team.size())
}

/// `work` for each index below `count`, in order, shared between ranks and their threads.
// It serves entrheo's own front end, and is not part of the supported interface.
#[doc(hidden)]
pub fn map<T: Serialize + DeserializeOwned + Send>(
    count: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let team = Team::claim();
    let own: Vec<usize> = team.own(count).collect();
    team.collect(own.into_par_iter().map(&work).collect())
}

/// The ranks for one piece of work, or this process alone. Items are dealt out like cards.
pub(crate) struct Team(Option<Box<dyn Ranks>>);

impl Team {
    pub fn claim() -> Self {
        Self(IDLE.take())
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |ranks| ranks.size())
    }

    /// This rank's share of `count` items.
    pub fn own(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        (self.0.as_ref().map_or(0, |ranks| ranks.rank())..count).step_by(self.size())
    }

    /// The items of all ranks, in the order in which they were dealt.
    pub fn collect<T: Serialize + DeserializeOwned>(&self, own: Vec<T>) -> Vec<T> {
        let Some(ranks) = &self.0 else { return own };
        let bytes = postcard::to_allocvec(&own).expect("plain data always serialises");
        let hand = |bytes: Vec<u8>| {
            let items = postcard::from_bytes::<Vec<T>>(&bytes);
            items.expect("all ranks run the same program").into_iter()
        };
        let mut hands: Vec<_> = ranks.all_gather(&bytes).into_iter().map(hand).collect();
        (0..hands.len()).cycle().map_while(|rank| hands[rank].next()).collect()
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        if let Some(ranks) = self.0.take() {
            IDLE.set(Some(ranks));
        }
    }
}
