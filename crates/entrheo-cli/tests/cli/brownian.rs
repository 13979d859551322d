use crate::common::*;
use crate::reference::{assert_hold, tables};
use std::fs;

const SHEAR: &str = "run --b 50 --flow shear --rate 3 --until 1 --samples 5 --method brownian";

#[test]
fn the_kinetic_tables_hold() {
    assert_hold(&tables(&["kinetic_1d", "kinetic_3d"]), "--method brownian --ensemble 40000", 1e-2);
}

#[test]
fn the_seed_decides_the_output_and_threads_do_not() {
    let chain = "--ensemble 70 --beads 5 --hydrodynamics rpy --h-star 0.2 --excluded-volume 1";
    for polymer in ["--ensemble 3001", chain] {
        let run = |flags| entrheo(&repository(), &format!("{SHEAR} {polymer} {flags}")).table();
        let one = run("--seed 42 --threads 1");
        assert_eq!(one, run("--seed 42 --threads 2"));
        assert_eq!(one, run("--seed 42 --threads 7"));
        assert_ne!(one, run("--seed 43"));
    }
}

#[test]
fn fields_go_to_files() {
    let place = folder(&[]);
    let flags = "--snapshots 1 --trajectories 3 --average-from 0.5 --fields f --plot p.svg";
    entrheo(place.path(), &format!("{SHEAR} {flags}")).table();
    let read = |name| fs::read_to_string(place.path().join("f").join(name)).unwrap();
    assert!(read("distribution.csv").starts_with("t,length,density,density_se\n1,"));
    assert_eq!(parse(&read("trajectories.csv"))["z"].len(), 18);
    assert_eq!(parse(&read("average.csv"))["tau_xy_se"].len(), 1);
}

#[cfg(unix)]
#[test]
fn a_run_resumes_after_ctrl_c() {
    use std::process::{Command, Stdio};
    let place = folder(&[]);
    let line = format!("{SHEAR} --ensemble 20000 --until 200 --threads 1");
    let saving = format!("{line} --checkpoint run.bin");
    let mut first = command(place.path(), &format!("{saving} --checkpoint-interval 0"));
    let mut child = first.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while !place.path().join("run.bin").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    // Twice, as `timeout` does.
    let signals = format!("kill -INT {0}; kill -TERM {0}", child.id());
    Command::new("sh").args(["-c", &signals]).status().unwrap();
    let stopped = child.wait_with_output().unwrap();
    assert_eq!(stopped.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&stopped.stderr).contains("interrupted"));
    let resumed = entrheo(place.path(), &format!("{saving} --threads 2"));
    assert!(resumed.err.contains("resumed"), "{}", resumed.err);
    assert_eq!(resumed.table(), entrheo(place.path(), &line).table());
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_kept() {
    let place = folder(&[]);
    let line = format!("{SHEAR} --ensemble 100 --checkpoint run.bin");
    let path = place.path().join("run.bin");
    entrheo(place.path(), &line).table();
    let good = fs::read(&path).unwrap();
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    for (bytes, flags, hint) in [
        (&flipped[..], "", "damaged"),
        (&good[..good.len() - 9], "", "damaged"),
        (&[], "", "damaged"),
        (&good, "--seed 1", "another case"),
        (&good, "--rate 3+t", "another case"),
        (&good, "--b 51", "another case"),
    ] {
        fs::write(&path, bytes).unwrap();
        entrheo(place.path(), &format!("{line} {flags}")).assert_refused(&[hint, "remove it"]);
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn bad_input_names_its_remedy() {
    let place = folder(&[]);
    for (flags, hint) in [
        ("--ensemble 1", "choose from 2"),
        ("--ensemble 1e7 --beads 1000", "use at most"),
        ("--dt 0", "above 0"),
        ("--dt 1e-12", "larger dt"),
        ("--seed -1", "whole number"),
        ("--hydrodynamics oseen --h-star 0.2", "use rpy"),
        ("--excluded-volume -1", "from 0 to"),
        ("--excluded-range 1", "--excluded-volume"),
        ("--excluded-volume 1 --method fene-p", "use brownian"),
        ("--variance-reduction --start 2,0,0,1,0,1", "drop"),
        ("--trajectories 2", "--fields"),
        ("--trajectories 20 --ensemble 10 --fields f", "allow 10"),
        ("--average-from 1 --fields f", "below until"),
        ("--checkpoint nowhere/run.bin", "folder that exists"),
        ("--checkpoint a.csv --out a.csv", "another name"),
    ] {
        entrheo(place.path(), &format!("{SHEAR} {flags}")).assert_refused(&[hint]);
    }
}
