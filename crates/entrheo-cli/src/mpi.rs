//! The ranks of `mpirun`.
//!
//! Every exchange opens with one number from each rank: how many bytes it sends, or that it has
//! ended. So a rank that ends alone leaves no other waiting. One that panics aborts the job.

use crate::{Ending, terminal};
use entrheo::cluster::{self, Ranks};
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use mpi::{Count, Threading};
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};

/// The exit status of a Rust program that panics.
const PANICKED: i32 = 101;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Sends(usize),
    Ended(u8),
}

impl State {
    fn status(self) -> Option<u8> {
        if let Self::Ended(status) = self { Some(status) } else { None }
    }
}

fn exchange_states(own: State) -> Vec<State> {
    let world = SimpleCommunicator::world();
    let own = match own {
        State::Sends(length) => length as i64,
        State::Ended(status) => !i64::from(status),
    };
    let mut all = vec![0_i64; world.size() as usize];
    world.all_gather_into(&own, &mut all[..]);
    let state = |code: i64| usize::try_from(code).map_or(State::Ended(!code as u8), State::Sends);
    all.into_iter().map(state).collect()
}

/// The status of the whole job, once a rank has ended.
fn conclude(states: &[State]) -> u8 {
    let mut status = states.iter().filter_map(|state| state.status()).max().unwrap_or(0);
    if status == 0 && states.iter().any(|state| state.status().is_none()) {
        if World.rank() == 0 {
            terminal::remark("error: the ranks went different ways; give all the same input");
        }
        status = 1;
    }
    // `mpirun` kills the job when one rank fails, so none leaves before all have spoken.
    SimpleCommunicator::world().barrier();
    status
}

struct World;

impl Ranks for World {
    fn rank(&self) -> usize {
        SimpleCommunicator::world().rank() as usize
    }

    fn size(&self) -> usize {
        SimpleCommunicator::world().size() as usize
    }

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let states = exchange_states(State::Sends(bytes.len()));
        let length = |state: &State| match *state {
            State::Sends(length) => length,
            State::Ended(_) => std::process::exit(conclude(&states).into()),
        };
        let mut left: Vec<usize> = states.iter().map(length).collect();
        // MPI counts in 32 bits, so long messages go in rounds.
        let most = Count::MAX as usize / left.len();
        let mut pieces = bytes.chunks(most);
        let mut all = vec![Vec::new(); left.len()];
        while left.iter().any(|left| *left > 0) {
            let counts: Vec<Count> = left.iter().map(|left| most.min(*left) as Count).collect();
            let starts: Vec<Count> = counts
                .iter()
                .scan(0, |end, count| Some(std::mem::replace(end, *end + count)))
                .collect();
            let mut round = vec![0_u8; counts.iter().sum::<Count>() as usize];
            SimpleCommunicator::world().all_gather_varcount_into(
                pieces.next().unwrap_or(&bytes[..0]),
                &mut PartitionMut::new(&mut round[..], &counts[..], &starts[..]),
            );
            for rank in 0..all.len() {
                all[rank].extend(&round[starts[rank] as usize..][..counts[rank] as usize]);
                left[rank] -= counts[rank] as usize;
            }
        }
        all
    }
}

/// Runs `program` as one rank of the job, and returns the job's exit status.
pub fn launch(program: impl FnOnce(crate::Role) -> Ending) -> u8 {
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        terminal::remark("error: MPI was started before; run one command in each process");
        return 1;
    };
    // A panic must not finalise, which would wait for the other ranks.
    let universe = ManuallyDrop::new(universe);
    let rank = World.rank();
    cluster::join(Box::new(World));
    let role = crate::Role { writes: rank == 0, is_alone: World.size() == 1 };
    // A worker's panic arrives here too, on the one thread that may call MPI. It may have broken
    // off an exchange, so the others cannot be told in the usual way.
    let ending = panic::catch_unwind(AssertUnwindSafe(|| program(role))).unwrap_or_else(|_| {
        terminal::remark(&format!("error: rank {rank} panicked, so the job is aborted"));
        SimpleCommunicator::world().abort(PANICKED)
    });
    let states = exchange_states(State::Ended(ending.status));
    match ending.error {
        Some(error) if rank == 0 => terminal::remark(&format!("error: {error}")),
        Some(error) if !matches!(states[0], State::Ended(1..)) => {
            terminal::remark(&format!("error: on rank {rank}: {error}"))
        }
        _ => {}
    }
    let status = conclude(&states);
    if states.iter().all(|state| state.status().is_some()) {
        drop(ManuallyDrop::into_inner(universe));
    }
    status
}
