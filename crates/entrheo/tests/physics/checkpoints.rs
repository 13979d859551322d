use crate::common::*;
use entrheo::{Brownian, CheckpointStore, ErrorKind, Flow, Polymer, Problem};
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// A case and a method that fill every part of a checkpoint.
fn full_case(polymer: Polymer, ensemble: usize) -> (Problem, Brownian) {
    let case = problem(polymer, Flow::shear(rate("5*sin(t)")), 3.0).with_samples(10).unwrap();
    let method = Brownian::new().with_ensemble(ensemble).unwrap().with_variance_reduction(true);
    let method = method.with_trajectories(2).unwrap().with_average_from(0.5).unwrap();
    (case.with_snapshots(&[1.0]).unwrap(), method)
}

/// One whose molecules get weights and are split, as its first springs turn taut.
fn split_case() -> (Problem, Brownian) {
    let flow = Flow::sequence(&[(0.5, Flow::shear(0.5)), (0.007, Flow::planar(300.0))]).unwrap();
    let case = problem(chain(fene(1000.0), 3), flow, 0.507).with_samples(2).unwrap();
    let method = Brownian::new().with_ensemble(520).unwrap().with_variance_reduction(true);
    (case, method.with_average_from(0.25).unwrap())
}

#[derive(Default)]
struct Memory(Mutex<Option<Vec<u8>>>);

impl CheckpointStore for Memory {
    fn load(&self) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.lock().unwrap().clone())
    }
    fn is_due(&self) -> bool {
        false
    }
    fn save(&self, bytes: &[u8]) -> io::Result<()> {
        *self.0.lock().unwrap() = Some(bytes.to_vec());
        Ok(())
    }
}

#[test]
fn a_run_that_is_stopped_again_and_again_equals_the_unbroken_one() {
    let plain = [fene(20.0), with_rpy(chain(fene(20.0), 3), 0.2)].map(|it| full_case(it, 300));
    for (case, method) in plain.into_iter().chain([split_case()]) {
        let whole = case.solve(method.clone()).unwrap();
        let method = method.with_checkpoints(Arc::new(Memory::default()));
        let mut stops = 0;
        let resumed = loop {
            let polls = AtomicUsize::new(0);
            let patience = 1 + stops;
            let monitor = Arc::new(move |_| polls.fetch_add(1, Ordering::Relaxed) < patience);
            match case.clone().with_monitor(monitor).solve(method.clone()) {
                Ok(solution) => break solution,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Interrupted),
            }
            stops += 1;
        };
        assert!(stops > 5);
        assert_eq!(
            (resumed.table, resumed.fields, resumed.steps),
            (whole.table, whole.fields, whole.steps)
        );
    }
}

#[test]
fn a_run_without_weights_goes_on_into_an_onset_with_a_warning() {
    let until = |end| problem(fene(1e5), Flow::uniaxial(1000.0), end).with_samples(2).unwrap();
    let method = Brownian::new().with_ensemble(200).unwrap();
    let method = method.with_checkpoints(Arc::new(Memory::default()));
    assert!(!is_warned(&until(0.002).solve(method.clone()).unwrap()));
    assert!(is_warned(&until(0.0043).solve(method).unwrap()));
}

#[test]
fn a_garbled_checkpoint_with_a_right_checksum_is_refused_or_run() {
    let (case, method) = full_case(fene(20.0), 16);
    let store = Arc::new(Memory::default());
    let method = method.with_checkpoints(store.clone());
    case.clone().with_monitor(Arc::new(|done| done < 0.5)).solve(method.clone()).unwrap_err();
    let good = store.load().unwrap().unwrap();
    let mut random = fastrand::Rng::with_seed(4);
    let mut refused = 0;
    let words = [0, 1, 7, 1 << 40, u64::MAX, 1e300_f64.to_bits(), (-1.0_f64).to_bits()];
    // Each place in turn, as the texts leave the words unaligned.
    for place in 0..good.len() - 12 {
        let mut bytes = good[..good.len() - 4].to_vec();
        match random.usize(..8) {
            0 => bytes.truncate(place),
            1..4 => bytes[place] ^= 1 << random.u8(..8),
            _ => bytes[place..][..8].copy_from_slice(&random.choice(words).unwrap().to_le_bytes()),
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        store.save(&bytes).unwrap();
        match case.solve(method.clone()) {
            // A forged clock may skip a row.
            Ok(solution) => {
                assert!(solution["t"].is_sorted() && solution["t"].last() == Some(&case.until()))
            }
            Err(error) => refused += usize::from(error.kind() == ErrorKind::Invalid),
        }
    }
    assert!(refused > good.len() / 10, "{refused} of {}", good.len());
}

#[test]
fn a_run_goes_on_to_a_later_end() {
    for polymer in [fene(20.0), with_rpy(chain(fene(20.0), 3), 0.2)] {
        let case = |until, samples| {
            problem(polymer.clone(), Flow::shear(5.0), until).with_samples(samples).unwrap()
        };
        let method = Brownian::new().with_ensemble(300).unwrap().with_average_from(0.5).unwrap();
        let saving = || method.clone().with_checkpoints(Arc::new(Memory::default()));
        let whole = case(4.0, 16).solve(method.clone()).unwrap();

        // With the same spacing it is the unbroken run, whether the first part ended or was stopped.
        for share in [2.0, 0.6] {
            let method = saving();
            let first = case(2.0, 8).with_monitor(Arc::new(move |done| done < share));
            assert_eq!(first.solve(method.clone()).is_ok(), share > 1.0);
            let continued = case(4.0, 16).solve(method).unwrap();
            assert_eq!(continued.table, whole.table);
            let [got, want] =
                [&continued, &whole].map(|it| it.field("average").unwrap()["tau_xx"][0]);
            assert_close(got, want, 1e-12);
        }

        // With another spacing it keeps its rows, and adds the new ones that lie ahead.
        let method = saving();
        case(2.0, 4).solve(method.clone()).unwrap();
        let continued = case(6.0, 4).solve(method.clone()).unwrap();
        assert_eq!(continued["t"], [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.5, 6.0]);
        assert_eq!(case(6.0, 4).solve(method.clone()).unwrap().table, continued.table);
        for other in [case(5.0, 4), case(6.0, 5)] {
            assert_eq!(other.solve(method.clone()).unwrap_err().parameter(), Some("checkpoint"));
        }
    }
}
