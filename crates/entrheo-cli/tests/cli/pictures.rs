use crate::common::*;
use std::f64::consts::PI;

#[test]
fn compare_gives_the_errors_against_the_kinetic_table() {
    const CASE: &str = "--b 50 --flow shear --rate 10 --until 10 --samples 50";
    let place = folder(&[]);
    let done = entrheo(
        place.path(),
        &format!("compare {CASE} --methods fene-p,maxent:1,maxent:3 --plot a.svg"),
    );
    let errors = &done.table()["stress_error"];
    assert!(done.out.contains("\nmaxent:3,") && place.path().join("a.svg").exists());
    assert_eq!(errors.len(), 3);
    let kinetic = reference("kinetic_3d/shear_wi10.csv");
    for (error, method) in errors.iter().zip(["fene-p", "maxent --order 1", "maxent --order 3"]) {
        let alone = entrheo(place.path(), &format!("run {CASE} --method {method}")).table();
        // The comparison's own reference has a tolerance of 2e-4, and it prints four digits.
        assert!((error - gap(&alone, &kinetic, "tau_")).abs() < 3e-4, "{method}: {error}");
    }
    entrheo(place.path(), "compare --b 50 --flow shear --until 1 --methods maxnet")
        .assert_refused(&["`maxent`"]);
}

#[test]
fn spectrum_lists_times_and_eigenfunctions() {
    let place = folder(&[]);
    let modes = entrheo(
        place.path(),
        "spectrum --dimensions 1 --spring tan --b 50 --modes 3 --fields . --plot a.png",
    )
    .table();
    assert!((0..3).all(|n| (modes["time"][n] / modes["exact_time"][n] - 1.0).abs() < 1e-8));
    assert!(place.path().join("eigenfunctions.csv").exists());
}

#[test]
fn the_paper_is_reproduced_for_both_readings_of_b() {
    let place = folder(&[]);
    let done = entrheo(place.path(), "paper --out figures");
    assert!(
        done.out.contains("0.00269 (does not hold)") && done.out.contains("0.000685 (holds)"),
        "{}{}",
        done.out,
        done.err
    );
    // Those are the peaks of the reference tables, in the paper's unit b₁².
    for (name, b1, peak) in [("b50", 200.0 / (PI * PI), 0.00269), ("b1_50", 50.0, 0.000685)] {
        let defects =
            &reference(&format!("maxent_1d/tan_{name}_wi0.5_order1.csv"))["defect_moment"];
        let sampled = defects.iter().fold(0.0, |most, defect| defect.abs().max(most)) / (b1 * b1);
        assert!((peak / sampled - 1.0).abs() < 0.01, "{name}: {sampled}");
    }
    // Four figures in two formats, their data, and the claims.
    assert_eq!(std::fs::read_dir(place.path().join("figures")).unwrap().count(), 13);
    let stress =
        parse(&std::fs::read_to_string(place.path().join("figures/figure1_stress.csv")).unwrap());
    assert_eq!(stress["t"].len(), 4 * 201);
    for (row, kinetic) in stress["fokker_planck"].iter().enumerate() {
        assert!(
            *kinetic <= 1e-9
                && (stress["brownian"][row] - kinetic).abs()
                    <= 5.0 * stress["brownian_se"][row] - 0.01 * kinetic + 1e-9
        );
    }
}

#[test]
fn axes_have_the_units_of_the_case() {
    let place = folder(&[]);
    for (line, reduced, si) in [
        ("run --flow shear --until 1", "polymer stress (nkT)", "polymer stress (Pa)"),
        ("sweep --flow shear --rates 1,2", "Ψ₁\u{a0}(nkT\u{a0}λ", "Ψ₁ (Pa s²)"),
        ("moduli --frequencies 1,2", "frequency\u{a0}(1/λ", "angular frequency (1/s)"),
    ] {
        for (fluid, label) in [("", reduced), ("--lambda 1 --etaP 1", si)] {
            entrheo(place.path(), &format!("{line} {fluid} --method oldroyd-b --plot a.svg"))
                .table();
            let svg = std::fs::read_to_string(place.path().join("a.svg")).unwrap();
            assert!(svg.contains(label), "{line} {fluid}");
        }
    }
}
