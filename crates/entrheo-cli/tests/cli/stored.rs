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
fn a_checkpoint_with_weights_goes_on() {
    const CASE: &str = "run --b 1000 --flow uniaxial --rate 1000 --method brownian --ensemble 128 --until 0.0021 --samples 7";
    let place = copy_of("checkpoint_3.bin");
    let continued = entrheo(place.path(), &format!("{CASE} --checkpoint checkpoint_3.bin"));
    assert!(continued.err.contains("resumed from the checkpoint at t = 0.0018"));
    // A later end widens the start a trifle less.
    assert!(gap(&continued.table(), &entrheo(place.path(), CASE).table(), "tau_") < 1e-3);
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

#[track_caller]
fn assert_rows(got: &[f64], want: [f64; 2], share: f64) {
    let is_near = |(got, want): (&f64, f64)| (got / want - 1.0).abs() < share;
    assert!(got.len() == 3 && got[1..].iter().zip(want).all(is_near), "{got:?}");
}

/// The numbers are from the release that had only version 1. The modes of a distribution are good to 1%.
#[test]
fn cases_and_results_of_version_1_keep_their_fluid() {
    let case = entrheo(copy_of("case_1.toml").path(), "run case_1.toml");
    assert_rows(&case.table()["tau_xx"], [66.36944523, 81.36389741], 0.01);
    for rule in
        ["the longest time is the Gaussian", "polymer_viscosity is the Gaussian", "b goes as M,"]
    {
        assert!(case.err.contains(&format!("version 1, where {rule}")), "{}", case.err);
    }
    let place = copy_of("result_1_scales.json");
    assert_eq!(entrheo(place.path(), "run result_1_scales.json --out again.npz").status, 0);
    for name in ["result_1_scales.json", "again.npz"] {
        let rerun = entrheo(place.path(), &format!("run {name}"));
        assert_rows(&rerun.table()["tau_xy"], [2.293122929, 2.561060560], 1e-6);
        assert!(rerun.err.contains("version 1"), "{}", rerun.err);
    }
}

#[test]
fn cases_and_results_of_version_2_mean_what_flags_do() {
    let file = entrheo(copy_of("case_2.toml").path(), "run case_2.toml");
    let flags = "--b 20 --hydrodynamics rpy --h-star 0.25 --dispersity 1.2 --flory-exponent 0.588 \
        --longest-time 2 --etaP 3 --flow uniaxial --weissenberg 2 --until 8 --samples 2 --method maxent";
    assert_eq!(file.table(), entrheo(&repository(), &format!("run {flags}")).table());
    assert!(!file.err.contains("version"), "{}", file.err);
    let upgraded = entrheo(copy_of("case_1.toml").path(), "run case_1.toml --case-version 2");
    assert_eq!(file.table(), upgraded.table());

    let rerun = entrheo(copy_of("result_2_scales.json").path(), "run result_2_scales.json");
    assert_rows(&rerun.table()["tau_xy"], [2.193080202, 2.516453780], 1e-6);
}

/// Its rate is `weissenberg` over the longest time of version 1.
#[test]
fn a_checkpoint_from_before_version_2_of_the_case_goes_on() {
    const CASE: &str = "run --b 20 --flow planar --weissenberg 1 --method brownian --ensemble 16 \
        --until 4 --samples 8";
    let name = "checkpoint_2_weissenberg.bin";
    let place = copy_of(name);
    let continued = entrheo(place.path(), &format!("{CASE} --checkpoint {name}"));
    assert!(
        continued.err.contains("resumed") && continued.err.contains("version 1"),
        "{}",
        continued.err
    );
    let whole = entrheo(place.path(), &format!("{CASE} --case-version 1"));
    assert!(gap(&continued.table(), &whole.table(), "tau_") < 1e-6);
}
