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

/// It was interrupted between two blocks, in a shear for which later steps are longer.
#[test]
fn a_checkpoint_of_version_1_keeps_its_steps() {
    const CASE: &str = "run --b 1000 --flow shear --rate 50 --until 400 --samples 4 \
        --method brownian --ensemble 300";
    let place = copy_of("checkpoint_1_shear.bin");
    let resumed = entrheo(place.path(), &format!("{CASE} --checkpoint checkpoint_1_shear.bin"));
    assert!(resumed.err.contains("resumed") && !resumed.err.contains("t = 400"), "{}", resumed.err);
    // From the unbroken run of the release that wrote it.
    let want = [784.1905902, 732.7143837, 705.1306694, 738.555693];
    let got = &resumed.table()["tau_xx"][1..];
    assert!(
        got.len() == 4 && got.iter().zip(want).all(|(a, b)| (a / b - 1.0).abs() < 1e-6),
        "{got:?}"
    );
}

#[test]
fn finished_checkpoints_of_each_version_go_on() {
    const CASE: &str = "run --b 50 --flow planar --rate 1 --method brownian --ensemble 16";
    for name in ["checkpoint_1_finished.bin", "checkpoint_2.bin"] {
        let place = copy_of(name);
        let longer = format!("{CASE} --until 4 --samples 8");
        let continued = entrheo(place.path(), &format!("{longer} --checkpoint {name}"));
        assert!(
            continued.err.contains("resumed from the checkpoint at t = 2"),
            "{}",
            continued.err
        );
        assert!(gap(&continued.table(), &entrheo(place.path(), &longer).table(), "tau_") < 1e-6);
    }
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

#[test]
fn a_checkpoint_of_modes_goes_on() {
    const CASE: &str = "run --mode [{b=50,modulus=1,lambda=1},{b=400,modulus=2,lambda=0.5}] --flow planar --rate 1 \
        --method brownian --ensemble 16 --until 4 --samples 8";
    let place = copy_of("checkpoint_modes.bin");
    let continued = entrheo(place.path(), &format!("{CASE} --checkpoint checkpoint_modes.bin"));
    assert!(continued.err.contains("resumed"), "{}", continued.err);
    assert!(gap(&continued.table(), &entrheo(place.path(), CASE).table(), "tau_") < 1e-6);
}
