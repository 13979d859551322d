//! The viscosity, longest time and size that a case gives are those that its model then has.

use crate::common::*;
use std::fs;

const RPY: &str = "--hydrodynamics rpy --h-star 0.25";
const GIVEN: &str = "--longest-time 0.5 --polymer-viscosity 2";

fn table(line: &str) -> Columns {
    entrheo(&repository(), line).table()
}

#[track_caller]
fn assert_within(got: f64, want: f64, share: f64) {
    assert!((got / want - 1.0).abs() <= share, "{got} is not within {share} of {want}");
}

#[test]
fn the_viscosity_is_as_given() {
    for polymer in [
        "--b 4",
        "--spring wormlike --b 30",
        "--spring cohen --b 1e6",
        &format!("--b 8 {RPY}"),
        "--spring tan --b 300 --hydrodynamics rpy --h-star 0.5",
        &format!("--b 50 {RPY} --method gaussian --beads 6"),
        "--method zimm --beads 30 --h-star 0.2 --dispersity 1.5",
        "--b 20 --dispersity 2 --flory-exponent 0.588",
        &format!("--b 20 {RPY} --dispersity 1.3 --distribution schulz"),
    ] {
        let limit = table(&format!("sweep {polymer} {GIVEN} --flow shear --rates 0"));
        assert_within(limit["eta"][0], 2.0, limit["eta_error"][0] / 2.0);
    }
    let modes =
        "[{b=9,etaP=2,longest_time=1},{b=70,etaP=1,lambda=0.1,hydrodynamics=\"rpy\",h_star=0.3}]";
    assert_within(
        table(&format!("sweep --mode {modes} --flow shear --rates 0"))["eta"][0],
        3.0,
        1e-4,
    );
}

#[test]
fn the_viscosity_is_as_given_with_excluded_volume() {
    for polymer in ["--excluded-volume 5", "--excluded-volume 2 --beads 3 --tolerance 0.1"] {
        let slow = table(&format!("sweep --b 50 {polymer} {GIVEN} --flow shear --rates 0.02"));
        assert_within(slow["eta"][0], 2.0, 0.005 + slow["eta_error"][0] / 2.0);
    }
}

#[test]
fn slow_extension_has_a_trouton_ratio_of_three() {
    for polymer in [RPY, "--excluded-volume 5"] {
        let slow = table(&format!("sweep --b 50 {polymer} --flow uniaxial --rates 0.001"));
        assert_within(slow["trouton"][0], 3.0, 0.002 + slow["trouton_error"][0] / 3.0);
    }
}

#[test]
fn a_dumbbells_longest_time_is_as_given() {
    for polymer in ["--b 4", "--b 1000", "--spring wormlike --b 30", &format!("--b 10 {RPY}")] {
        // The stress is a tensor of rank two.
        let spectrum = table(&format!("spectrum {polymer} {GIVEN}"));
        let slowest = spectrum["l"].iter().position(|rank| *rank == 2.0).unwrap();
        assert_within(spectrum["time"][slowest], 0.5, 1e-4);
    }
}

#[test]
fn a_closures_stress_decays_in_the_given_longest_time() {
    for polymer in [
        "--method fene-p --b 5",
        "--method zimm --beads 10 --h-star 0.25",
        &format!("--method gaussian --b 20 --beads 4 {RPY}"),
    ] {
        let step = "--flow shear --strain 0.1 --rise-time 0.001";
        let run = table(&format!("run {polymer} {GIVEN} {step} --times 5,6"));
        assert_within((run["tau_xy"][0] / run["tau_xy"][1]).ln().recip(), 0.5, 2e-3);
    }
}

/// The values are from a separate solver, with 25 Legendre polynomials in the length.
#[test]
fn dumbbells_with_excluded_volume_have_their_exact_viscosity_and_time() {
    for (polymer, viscosity, time) in [
        ("--b 50 --excluded-volume 5", 1.559648393, 1.340443626),
        ("--b 10 --excluded-volume 20", 1.668938257, 1.580967465),
        ("--b 1000 --excluded-volume 1 --excluded-range 0.5", 1.258075722, 1.101238812),
    ] {
        assert_within(info(polymer, "polymer_viscosity"), viscosity, 1e-7);
        assert_within(info(polymer, "longest_time"), time, 1e-7);
    }
}

#[test]
fn the_size_is_as_given() {
    for (polymer, method) in [
        ("--b 10 --beads 4", "brownian --ensemble 4000"),
        ("--b 50 --beads 5 --excluded-volume 5", "brownian --ensemble 4000"),
        ("--b 10 --beads 4", "gaussian"),
    ] {
        let case = format!("{polymer} --lambda 1 --gyration-radius 50nm");
        let name = method.split(' ').next().unwrap();
        let unit = info(&format!("{case} --method {name}"), "length_unit");
        let rest = "--flow shear --rate 0 --until 1 --samples 1";
        let run = table(&format!("run {case} --method {method} {rest}"));
        assert_within(unit * run["gyration_radius"][1], 50e-9, 0.015);
    }
}

/// The values are variational bounds from three functions of each pair of beads, sampled by a separate
/// code to about 0.7%.
#[test]
fn real_chains_have_their_variational_viscosity_and_time() {
    for (polymer, viscosity, time) in [
        ("--b 10 --beads 5", 5.318, 3.367),
        ("--b 50 --beads 4 --excluded-volume 5", 9.784, 6.466),
        (&format!("--b 50 --beads 3 {RPY}"), 2.939, 2.225),
        (&format!("--b 1000 --beads 6 {RPY}"), 11.106, 6.993),
        (&format!("--b 50 --beads 4 --excluded-volume 5 {RPY}"), 10.686, 6.963),
    ] {
        assert_within(info(polymer, "polymer_viscosity"), viscosity, 0.0375);
        assert_within(info(polymer, "longest_time"), time, 0.03);
    }
}

#[test]
fn thinning_reports_the_given_longest_time() {
    const FILAMENT: &str = "--modulus 0.5 --etaS 0.06 --surface-tension 0.03 --radius 0.5e-3";
    for (polymer, version) in [
        ("--method zimm --beads 10 --h-star 0.25", 1),
        ("--method zimm --beads 10 --h-star 0.25", 2),
        ("--b 20 --until 0.001", 1),
        ("--b 20 --until 0.001", 2),
    ] {
        let place = folder(&[]);
        let case = format!("{polymer} --longest-time 1 {FILAMENT} --case-version {version}");
        entrheo(place.path(), &format!("thinning {case} --fields f")).table();
        let summary = parse(&fs::read_to_string(place.path().join("f/summary.csv")).unwrap());
        assert_within(summary["longest_time"][0], 1.0, 1e-9);
    }
}

#[test]
fn other_codes_get_the_same_viscosity_and_longest_time() {
    for polymer in ["--b 10", &format!("--b 1000 {RPY}"), "--b 50 --excluded-volume 5"] {
        for (code, viscosity) in [("rheotool", "etaP"), ("basilisk", "mup")] {
            let flag = |name: &str| {
                format!(
                    "--{name} {}",
                    info(&format!("{polymer} {GIVEN}"), &format!("{code}_{name}"))
                )
            };
            let flags = [viscosity, "lambda", "L2"].map(flag).join(" ");
            let theirs = format!("--method fene-p --convention {code} {flags}");
            assert_within(info(&theirs, "polymer_viscosity"), 2.0, 1e-8);
            assert_within(info(&theirs, "longest_time"), 0.5, 1e-8);
        }
    }
}

/// Fully stretched, a fraction has η_E = 2 nkT λ b, which is a power of M.
#[test]
fn a_swollen_coil_has_less_room_to_stretch() {
    let plateau = |flags: &str| {
        let case = "--method fene-p --b 1e4 --lambda 1 --modulus 1 --dispersity 1.5";
        table(&format!("sweep {case} {flags} --flow uniaxial --rates 1e4"))["eta_e"][0]
    };
    // Of a log-normal distribution with the ratio D, the number average of (M/M_w)^p is D^(p (p − 3)/2).
    let moment = |power: f64| 2e4 * 1.5_f64.powf(0.5 * power * (power - 3.0));
    assert_within(plateau("--flory-exponent 0.6"), moment(1.8 + 0.8), 0.01);
    assert_within(plateau("--flory-exponent 0.6 --case-version 1"), moment(1.8 + 1.0), 0.01);
}

#[test]
fn a_reduced_model_still_thins() {
    let place = folder(&[]);
    let fluid = "--method fene-p --b 500 --lambda 0.04 --modulus 0.5 --etaS 0.06 --surface-tension 0.03 --density 998";
    assert_eq!(entrheo(place.path(), &format!("reduce {fluid} --out model.toml")).status, 0);
    let thinning =
        |case: &str| entrheo(place.path(), &format!("thinning {case} --radius 1mm")).table();
    assert!(gap(&thinning("model.toml"), &thinning(fluid), "radius") < 1e-6);
}

#[test]
fn a_fit_keeps_its_version_and_stays_toml_whatever_its_title() {
    let data = "rate,eta\n0.01,2\n0.1,2\n1,2\n";
    let place = folder(&[("a\x01\x7fb.csv", data)]);
    for version in ["1", "2"] {
        let case = format!("--b 10 --longest-time 0.01 --vary modulus --case-version {version}");
        let done =
            entrheo(place.path(), &format!("fit --data a\x01\x7fb.csv {case} --out fit.toml"));
        assert_eq!(done.status, 0, "{}", done.err);
        let limit = entrheo(place.path(), "sweep fit.toml --flow shear --rates 0").table();
        assert_within(limit["eta"][0], 2.0, 1e-3);
    }
}
