//! Files that users have kept must open in every later release. Add new ones; never change these.

use crate::common::*;
use std::fs;

fn copy_of(name: &str) -> tempfile::TempDir {
    let place = folder(&[]);
    let stored = repository().join("crates/entrheo-cli/tests/stored").join(name);
    fs::copy(stored, place.path().join(name)).unwrap();
    place
}

#[test]
fn a_checkpoint_of_version_1_resumes() {
    const CASE: &str = "run --b 50 --flow shear --rate 1+sin(t/100) --until 2000 --samples 10 \
        --method brownian --ensemble 16 --beads 3 --seed 5 --trajectories 1 --fields f";
    let place = copy_of("checkpoint_1.bin");
    let resumed = entrheo(place.path(), &format!("{CASE} --checkpoint checkpoint_1.bin"));
    assert!(
        resumed.err.contains("resumed") && !resumed.err.contains("t = 2000"),
        "{}",
        resumed.err
    );
    let mut resumed = resumed.table();
    let mut whole = entrheo(place.path(), CASE).table();
    for table in [&mut resumed, &mut whole] {
        table.retain(|name, _| !name.ends_with("_se"));
    }
    assert!(gap(&resumed, &whole, "tau_") < 1e-6);
}

#[test]
fn results_of_version_1_rerun() {
    let place = folder(&[("flow.csv", "t,kappa_xy,kappa_yx\n0,4,0\n2,1,1\n")]);
    let case = "run --spring cohen --b 30 --history flow.csv --samples 2 --method maxent --order 2";
    let direct = entrheo(place.path(), case).table();
    for name in ["result_1.json", "result_1.npz"] {
        assert_eq!(entrheo(copy_of(name).path(), &format!("run {name}")).table(), direct);
    }
}
