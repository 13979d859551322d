//! The columns and inputs that rheologists ask for, against Oldroyd-B's exact results.

use crate::common::*;

const FLUID: &str = "--method oldroyd-b --lambda 0.5 --etaP 2 --etaS 3";

fn table(line: &str) -> Columns {
    entrheo(&repository(), line).table()
}

#[track_caller]
fn assert_near(got: f64, want: f64) {
    assert!((got - want).abs() <= 1e-5 * want.abs() + 1e-9, "{got} is not {want}");
}

#[test]
fn start_ups_have_their_viscosities_at_the_chosen_times() {
    let shear = table(&format!("run {FLUID} --flow shear --rate 4 --times 1ms:10s:5"));
    assert_eq!(shear["t"].len(), 5);
    for (row, time) in [1e-3, 1e-2, 0.1, 1.0, 10.0_f64].into_iter().enumerate() {
        let left = (-2.0 * time).exp();
        assert_near(shear["eta_total"][row], 3.0 + 2.0 * (1.0 - left));
        assert_near(shear["strain"][row], 4.0 * time);
        assert!(
            (shear["n1"][row] - 32.0 * (1.0 - left * (1.0 + 2.0 * time))).abs() < 1e-5
                && shear["n2"][row].abs() < 1e-9
        );
    }
    let planar = table(&format!("run {FLUID} --flow planar --rate 0.5 --times 0,100"));
    assert_near(planar["trouton"][1], (12.0 + 8.0 / 0.75) / 5.0);
    let waving = table("run --b 100 --method fene-p --flow uniaxial --rate 30*t^2 --until 2");
    assert!(
        !waving.contains_key("eta_e") && (0.99..1.0).contains(&waving["fractional_extension"][100])
    );
    assert_near(waving["strain"][100], 80.0);
}

#[test]
fn sweeps_take_weissenberg_numbers_and_oscillations_have_totals() {
    let sweep = table(&format!("sweep {FLUID} --flow shear --weissenberg 1:100:3"));
    assert_near(sweep["rate"][1], 20.0);
    assert_near(sweep["n1"][1], 800.0);
    assert_near(table(&format!("moduli {FLUID} --frequencies 2"))["g_double_prime_total"][0], 8.0);
    let laos = table("laos --b 50 --amplitude 1 --frequency 2 --method fene-p");
    assert_near(laos["e_n"][1], -laos["g_prime"][1]);
    assert_near(laos["v_n"][1], 0.5 * laos["g_double_prime"][1]);
}

#[test]
fn a_table_of_strains_is_a_history() {
    let place = folder(&[("strain.csv", "t [ms],strain [%]\n0,0\n500,200\n1000,200\n")]);
    let history =
        entrheo(place.path(), &format!("run {FLUID} --flow shear --history strain.csv")).table();
    assert!(
        gap(
            &history,
            &table(&format!("run {FLUID} --flow shear --rate 4 --stop 0.5 --until 1")),
            "tau_"
        ) < 1e-6
    );
}

#[test]
fn dna_needs_no_stress_scale_for_its_extension() {
    const DNA: &str =
        "--spring wormlike --contour-length 21um --persistence-length 66nm --longest-time 4";
    let done =
        entrheo(&repository(), &format!("run {DNA} --flow planar --weissenberg 20 --until 3"));
    assert!(
        !done.out.contains("tau") && done.table()["fractional_extension"][100] > 0.9,
        "{}",
        done.err
    );
    let info = entrheo(&repository(), &format!("info {DNA}")).out;
    assert!(info.contains("b,477.2727273,1\n") && info.contains("longest_time,4,s\n"), "{info}");
    let steady = table(&format!("sweep {DNA} --flow planar --weissenberg 20"));
    let extension = steady["fractional_extension"][0] / done.table()["fractional_extension"][100];
    assert!(!steady.contains_key("eta_e") && (extension - 1.0).abs() < 0.01, "{steady:?}");
    entrheo(&repository(), &format!("moduli {DNA} --frequencies 1"))
        .assert_refused(&["stress scale"]);
}

#[test]
fn messages_help_in_the_users_terms() {
    let place = folder(&[("case.toml", "[fluid]\nviscosity = 1\n")]);
    let unknown = entrheo(place.path(), "info case.toml");
    unknown.assert_refused(&["nearest", "solvent_viscosity"]);
    assert!(!unknown.err.contains("beads"));
    entrheo(place.path(), &format!("run {FLUID} --flow shear --until 3 --snapshots 4 --fields f"))
        .assert_refused(&["until = 3 s"]);
    entrheo(place.path(), "sweep --b 50 --flow shear --rates 1 --out sweep.json");
    entrheo(place.path(), "run sweep.json").assert_refused(&["entrheo sweep sweep.json"]);
    let saved: serde_json::Value =
        serde_json::from_slice(&std::fs::read(place.path().join("sweep.json")).unwrap()).unwrap();
    assert_eq!([&saved["defaults"]["spring"], &saved["defaults"]["method"]], ["fene", "auto"]);
}

#[test]
fn each_amount_of_a_distribution_means_the_whole_of_it() {
    let place = folder(&[("gpc.csv", "M [g/mol],weight\n1e6,1\n4e6,1\n")]);
    let viscosity = |flags: &str| {
        entrheo(
            place.path(),
            &format!("sweep --lambda 1 --method oldroyd-b --flow shear --rates 0.1 {flags}"),
        )
        .table()["eta"][0]
    };
    assert_near(viscosity("--dispersity 2 --distribution schulz --etaP 7"), 7.0);
    // Fractions of 0.4 and 1.6 M_w, with 4 and 1 fifths of the molecules.
    let mean_time = 0.8 * 0.4_f64.powf(1.5) + 0.2 * 1.6_f64.powf(1.5);
    assert_near(viscosity("--masses gpc.csv --modulus 3"), 3.0 * mean_time);
    assert_near(
        viscosity("--masses gpc.csv --concentration 1g/L --temperature 300"),
        8.314462618 * 300.0 / 1600.0 * mean_time,
    );
}

#[test]
fn a_viscosity_needs_one_rate_whatever_the_rows() {
    let place = folder(&[("back.csv", "t,strain\n0,0\n1,2\n2,2\n3,0\n4,0\n")]);
    let run = format!("run {FLUID} --flow shear --history back.csv --times 0.5,0.9,1.5,3.5");
    let table = entrheo(place.path(), &run).table();
    assert!(table.contains_key("n1") && !table.contains_key("eta"));
}
