//! Nothing that the user wrote is ignored or reinterpreted in silence.

use crate::common::*;
use entrheo_frontend::case::{Key, keys};
use std::f64::consts::{E, TAU};

const FLUID: &str = "--method oldroyd-b --lambda 1 --etaP 1";

fn with_file(text: &str, line: &str) -> Done {
    entrheo(folder(&[("a", text)]).path(), line)
}

#[test]
fn a_switch_that_is_off_chooses_no_method() {
    let line = "run a --b 50 --flow uniaxial --rate 50 --until 0.3 --samples 3";
    let plain = with_file("", &format!("{line} --method auto")).table();
    for text in [
        "[output]\nmultipliers = false",
        "[output]\ndefect_norm = false",
        "[method]\nvariance_reduction = false",
    ] {
        assert_eq!(with_file(text, line).table(), plain, "{text}");
    }
}

#[test]
fn keys_that_a_command_does_not_read_are_noted_and_do_nothing() {
    let line = "sweep a --b 50 --flow shear --rates 1";
    let done = with_file("[flow]\nuntil = 3\n[output]\nmultipliers = true", line);
    assert_eq!(done.table(), with_file("", line).table());
    assert!(done.err.contains("sweep does not use until, multipliers"), "{}", done.err);
    let done = with_file("", &format!("info {FLUID} --molar-mass 4MDa"));
    assert!(done.err.contains("molar_mass is not used"), "{}", done.err);
}

#[test]
fn a_unit_after_a_list_is_that_of_all() {
    let moduli = |list: &str| with_file("", &format!("moduli {FLUID} --frequencies {list}"));
    for list in ["0.1,1,10Hz", "0.1Hz,1Hz,10Hz", "0.1:10Hz:3", "0.1:10:3Hz", "0.1Hz:10Hz:3"] {
        let omega = &moduli(list).table()["omega"];
        assert_eq!(omega.len(), 3);
        assert!(
            omega
                .iter()
                .zip([0.1, 1.0, 10.0])
                .all(|(got, hertz)| (got / (TAU * hertz) - 1.0).abs() < 1e-9),
            "{list}"
        );
    }
    for list in ["0.1Hz,1,10", "0.1Hz,1,10Hz", "0.1Hz:10:3"] {
        moduli(list).assert_refused(&["only some"]);
    }
    let place = folder(&[]);
    entrheo(
        place.path(),
        &format!("run {FLUID} --flow shear --until 1 --snapshots 100,200ms --fields ."),
    );
    let mut times = parse(&std::fs::read_to_string(place.path().join("distribution.csv")).unwrap())
        ["t"]
        .clone();
    times.dedup();
    assert_eq!(times, [0.1, 0.2]);
}

#[test]
fn a_fluid_that_cannot_be_dilute_gets_a_warning() {
    let warns = |flags: &str| {
        let done = with_file("", &format!("info --b 50 --lambda 1 --temperature 25degC {flags}"));
        assert_eq!(done.status, 0, "{}", done.err);
        done.err.contains("warning")
    };
    assert!(warns("--molar-mass 4e6 --concentration 200ppm"));
    assert!(warns("--molar-mass 4MDa --concentration 200"));
    assert!(warns("--molar-mass 20MDa --concentration 30"));
    assert!(!warns("--molar-mass 4MDa --concentration 200ppm"));
    assert!(!warns("--molar-mass 31500 --concentration 0.01"));
}

#[test]
fn the_name_of_a_model_sets_the_spring_for_a_history_too() {
    for method in ["oldroyd-b", "rouse", "zimm --h-star 0"] {
        let table =
            with_file("t,dudy\n0,2\n1,2\n", &format!("run --history a --method {method}")).table();
        // Maxwell's start-up: τ = rate · (1 − exp(−t)).
        assert!((table["tau_xy"][100] - 2.0 * (1.0 - 1.0 / E)).abs() < 1e-6, "{method}");
    }
    assert_eq!(with_file("[method]\nname = \"oldroyd-b\"", "spectrum a").status, 0);
}

#[test]
fn one_dimension_has_no_parameters_of_other_codes() {
    let done = with_file("", "info --b 50 --dimensions 1");
    assert!(done.status == 0 && !done.out.contains("rheotool") && !done.out.contains("basilisk"));
    // ⟨Q²⟩ = b/(b + 3) at rest.
    assert!(done.out.contains("polymer_viscosity,0.94339"), "{}", done.out);
}

#[test]
fn a_stage_at_rest_names_the_strength_that_it_drops() {
    let run = |strength: &str| {
        let stages =
            "[[stage]]\nflow = \"shear\"\nduration = 1\n[[stage]]\nflow = \"rest\"\nduration = 1";
        with_file(&format!("{stages}\n{strength}"), "run a --method oldroyd-b")
    };
    let plain = run("");
    assert_eq!(plain.err, "");
    for key in ["rate", "weissenberg"] {
        let done = run(&format!("{key} = 3"));
        assert_eq!(done.table(), plain.table());
        assert_eq!(done.err, format!("note: stage 2 is at rest, so its {key} is not used\n"));
    }
}

/// The library has some of these defaults too, and the help must not drift from them.
#[test]
fn each_declared_default_is_the_one_in_use() {
    const CASE: &str = "run --b 50 --flow shear --until 0.05";
    for (key, flags) in [
        (keys::METHOD as &Key, ""),
        (keys::RATE, "--method fene-p"),
        (keys::SAMPLES, "--method fene-p"),
        (keys::POINTS, "--method maxent --beads 3 --samples 1"),
        (keys::ENSEMBLE, "--method brownian --samples 1"),
        (keys::TRAJECTORIES, "--method brownian --samples 1"),
    ] {
        let run = |setting: &str| with_file("", &format!("{CASE} {flags} {setting}")).table();
        assert_eq!(run(&format!("--{} {}", key.flag(), key.default.unwrap())), run(""), "{key}");
    }
}

#[test]
fn the_choice_of_auto_is_printed_as_flags_that_run_it() {
    let line = "run --b 50 --flow shear --rate 100 --until 1";
    let auto = with_file("", line);
    let chosen = auto.err.split_once("auto: chose ").and_then(|rest| rest.1.split(',').next());
    let chosen = chosen.filter(|chosen| chosen.contains(" --")).expect(&auto.err);
    let alone = with_file("", &format!("{line} --method {chosen}"));
    assert!(gap(&alone.table(), &auto.table(), "tau_") < 0.03);
}
