//! The two-state closure as a method, and as a fitted model.

use crate::common::*;

const STORED: &str = "crates/entrheo-cli/tests/stored/two_state_1.toml";

fn last(done: &Done, column: &str) -> f64 {
    *done.table()[column].last().unwrap()
}

/// New weights or equations need a new version, which leaves these results as they are.
#[test]
fn the_first_weights_keep_their_results() {
    const FLOW: &str = "--flow uniaxial --rate 3*sin(t)^2 --until 5 --samples 1";
    for (case, want) in
        [("--b 300 --method two-state --case-version 2", 1327.119), (STORED, 85889.7)]
    {
        let got = last(&entrheo(&repository(), &format!("run {case} {FLOW}")), "tau_xx");
        assert!((got / want - 1.0).abs() < 1e-4, "{case}: {got}");
    }
}

#[test]
fn a_fitted_model_runs_in_every_experiment_with_its_own_viscosity() {
    let run = |line: &str| entrheo(&repository(), &line.replace("FILE", STORED));
    let viscosity = info(STORED, "polymer_viscosity");
    let creep = run("run FILE --flow shear --stress 0.001 --until 600 --solvent-viscosity 1");
    for got in [
        last(&run("sweep FILE --flow shear --rates 1e-4"), "eta"),
        last(&run("moduli FILE --frequencies 1e-4"), "g_double_prime") / 1e-4,
        run("laos FILE --amplitude 0.01 --frequency 1e-3").table()["g_double_prime"][0] / 1e-3,
        last(&run("run FILE --flow shear --rate 1e-4 --until 600"), "tau_xy") / 1e-4,
        0.001 / last(&creep, "rate") - 1.0,
    ] {
        assert!((got / viscosity - 1.0).abs() < 2e-3, "{got} for {viscosity}");
    }
}

#[test]
fn what_would_be_another_model_is_refused() {
    let run = |line: &str| entrheo(&repository(), &line.replace("FILE", STORED));
    for method in ["auto", "fene-p", "shells"] {
        run(&format!("sweep FILE --flow shear --rates 1 --method {method}"))
            .assert_refused(&["fitted for the two-state closure"]);
    }
    run("run FILE --flow shear --until 1 --error-estimate")
        .assert_refused(&["drop error_estimate"]);
    run("spectrum FILE").assert_refused(&["the case that it came from"]);
    run("reduce --b 50 --model two-state --export rheotool").assert_refused(&["drop model"]);
    for polymer in ["--spring cohen", "--beads 3", "--excluded-volume 1"] {
        for command in [
            "run --flow shear --until 1",
            "run --flow shear --until 1 --stress 1",
            "moduli --frequencies 1",
        ] {
            run(&format!("{command} --b 50 {polymer} --method two-state"))
                .assert_refused(&["reduce --model two-state"]);
        }
    }
    for closure in ["two-state-1", "two-state-2", "none"] {
        run(&format!("run --b 50 --flow shear --until 1 --method two-state --closure {closure}"))
            .assert_refused(&["as reduce wrote it"]);
    }
}

#[test]
fn a_weissenberg_number_is_on_the_time_of_the_original_polymer() {
    let done =
        entrheo(&repository(), &format!("run {STORED} --flow shear --weissenberg 1 --until 1"));
    assert!(done.err.contains("the longest relaxation time is 19.40756 "), "{}", done.err);
}

#[test]
fn a_run_outside_the_fit_warns() {
    for (flags, is_outside) in
        [("--b 4 --rate 1", true), ("--b 50 --rate 1e4", true), ("--b 50 --rate 900", false)]
    {
        let done = entrheo(
            &repository(),
            &format!("run {flags} --method two-state --flow shear --until 1"),
        );
        assert_eq!(
            (done.status, done.err.contains("outside the range")),
            (0, is_outside),
            "{flags}"
        );
    }
}

#[test]
fn a_small_strain_is_within_the_fit_at_any_frequency() {
    let done = entrheo(&repository(), "moduli --b 200 --method two-state --frequencies 1,1e5");
    assert!(done.status == 0 && !done.err.contains("outside the range"), "{}", done.err);
}
