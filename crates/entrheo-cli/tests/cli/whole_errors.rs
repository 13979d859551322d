//! A stated error leaves no part out.

use crate::common::*;

#[test]
fn with_oseens_tensor_auto_is_near_the_kinetic_equation() {
    let scales = "--relaxation-time 1 --modulus 1 --solvent-viscosity 1";
    for (line, name) in [
        ("sweep --flow shear --rates 10", "psi1"),
        ("moduli --frequencies 10", "g_prime"),
        ("laos --amplitude 5 --frequency 1", "g_prime"),
        ("run --flow shear --strain 3 --rise-time 0.01 --times 0.1,1", "tau_xy"),
        (&format!("thinning {scales} --surface-tension 30 --radius 1 --times 1"), "radius"),
    ] {
        let [oseen, free] = ["--hydrodynamics oseen --h-star 1e-4", ""]
            .map(|more| entrheo(&repository(), &format!("{line} --b 50 {more}")).table());
        let error = [&oseen, &free].map(|it| it[&format!("{name}_error")][0]).iter().sum::<f64>();
        assert!((oseen[name][0] - free[name][0]).abs() < error + 1e-3 * free[name][0], "{line}");
    }
}

/// Hookean springs with Oseen's tensor have no kinetic equation, so two closures give the error.
#[test]
fn a_closure_that_auto_chooses_has_more_than_its_numerical_error() {
    let polymer = "--spring hookean --beads 5 --hydrodynamics oseen --h-star 0.2";
    for (line, name) in [
        ("sweep --flow shear --rates 1", "psi1"),
        ("moduli --frequencies 1", "g_prime"),
        (
            "run --flow shear --stress 1 --relaxation-time 1 --modulus 1 --solvent-viscosity 1 --times 9",
            "strain",
        ),
    ] {
        let [auto, other] = ["", "--method gaussian --averaging consistent"]
            .map(|more| entrheo(&repository(), &format!("{line} {polymer} {more}")).table());
        let gap = (auto[name][0] - other[name][0]).abs();
        assert!(
            gap > 0.01 * auto[name][0] && gap <= 1.001 * auto[&format!("{name}_error")][0],
            "{line}"
        );
    }
}

#[test]
fn each_track_has_its_own_molecules() {
    let rows: String = (0..100).map(|id| format!("{id},0,1\n{id},2,1\n")).collect();
    let place = folder(&[("tracks.csv", &format!("id,t,dudy\n{rows}"))]);
    let line =
        "run --spring hookean --history tracks.csv --method brownian --ensemble 16 --samples 1";
    let table = entrheo(place.path(), line).table();
    let last: Vec<f64> = table["tau_xy"].iter().copied().skip(1).step_by(2).collect();
    let mean = last.iter().sum::<f64>() / 100.0;
    let spread = (last.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 99.0).sqrt();
    assert!((0.3..0.6).contains(&spread) && (mean + (-2.0_f64).exp_m1()).abs() < 0.4 * spread);
}
