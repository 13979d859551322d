use crate::common::*;

#[test]
fn compare_ranks_the_closures() {
    let place = folder(&[]);
    let done = entrheo(
        place.path(),
        "compare --b 50 --flow shear --rate 10 --until 10 --methods fene-p,maxent:1,maxent:3 --plot a.svg",
    );
    let errors = &done.table()["stress_error"];
    assert!(done.out.contains("\nmaxent:3,") && place.path().join("a.svg").exists());
    assert!(
        errors.iter().zip([0.62, 0.51, 0.047]).all(|(got, want)| (got / want - 1.0).abs() < 0.1),
        "{errors:?}"
    );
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
    assert_eq!(std::fs::read_dir(place.path().join("figures")).unwrap().count(), 13);
    let stress =
        parse(&std::fs::read_to_string(place.path().join("figures/figure1_stress.csv")).unwrap());
    for (row, kinetic) in stress["fokker_planck"].iter().enumerate() {
        assert!(
            *kinetic <= 1e-9
                && (stress["brownian"][row] - kinetic).abs()
                    <= 5.0 * stress["brownian_se"][row] - 0.01 * kinetic + 1e-9
        );
    }
}
