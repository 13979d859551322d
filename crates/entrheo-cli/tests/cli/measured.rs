//! Files in the layouts of instruments. Each was written for these tests.

use crate::common::*;
use std::fs;

/// Each holds the rates 0.5, 2 and 8 1/s with the viscosities 30, 25 and 20 mPa s, in its last table.
const FLOW_CURVES: [(&str, &str); 11] = [
    ("plain.csv", "rate,viscosity [mPa s]\n0.5,30\n2,25\n8,20\n"),
    ("spaced.dat", "# gdot(1/s) eta(cP)\n0.5 30\n2 25\n\n8 20\n"),
    (
        "french.csv",
        "Essai 3\n\nPoint;Gradient de Cisaillement;Viscosité\n;[1/s];[mPa·s]\n1;0,5;30\n2;2;25\n3;8;20,0\n",
    ),
    (
        "german.txt",
        "Messpkt.\tScherrate\tSchubspannung\tStatus\n\t[1/s]\t[mPa]\t[]\n1\t0,5\t15\tDy\n2\t2\t50\tDy\n3\t8\t160\tDy\n",
    ),
    (
        "trios.txt",
        "Filename\tx\nGap\t500 µm\n[step]\nFlow sweep - 1\nStress\tShear rate\tStep time\tStress (step)\nMPa\t1/s\tmin\tMPa\n1.5E-08\t0.5\t1\t9\n5E-08\t2\t2\t9\n1.6E-07\t8\t3\t9\n",
    ),
    (
        "compass.csv",
        "Test:\tA\n\nInterval and data points:\t1\t3\nInterval data:\tPoint No.\tShear Rate\tViscosity\n\t\t\t\n\t\t[1/s]\t[Pa·s]\n\t1\t1\t1\n\t2\t5\t1\n\nTest:\tB\n\nInterval and data points:\t1\t3\nInterval data:\tPoint No.\tShear Rate\tViscosity\n\t\t[1/s]\t[mPa·s]\n\t1\t0.5\t30\n\t2\t2\t25\n\t3\t8\t20\n",
    ),
    (
        "plus.csv",
        "Name:,,,PEO\nNumber of Data Points:,,,3\n,,,\nMeas. Pts.,Shear Rate,Viscosity,Torque\n,[1/s],[Pa·s],[µNm]\n1,0.5,0.03,******\n2,2,0.025,4\n3,8,0.02,5\n",
    ),
    (
        "win.asc",
        "Job: test\n\n;Á in 1/s;‚ in Pa;ƒ in mPas;t in s;T in °C\n1|1;0,5;0,015;30;1;25\n1|2;2;0,05;25;2;25\n1|3;8;0,16;20;3;25\n",
    ),
    (
        "rspace.csv",
        "Action Name,Time (sample)(s),Shear rate(s-¹),Shear stress(Pa)\nUp,1,1,1\nUp,2,3,2\nDown,3,0.5,0.015\nDown,4,2,0.05\nDown,5,8,0.16\n",
    ),
    ("beside.csv", "rate_1/s,eta_Pa.s,rate_1/s,eta_Pa.s\n1,1,0.5,0.03\n3,1,2,0.025\n,,8,0.02\n"),
    (
        "quoted.csv",
        "\"Shear rate, 1/s\",\"Viscosity, cP\"\n\"0,5\",\"30\"\n\"2\",\"25\"\n\"8\",\"20\"\n",
    ),
];

fn workbook() -> Vec<u8> {
    fs::read(repository().join("crates/entrheo-cli/tests/exports/steps.xls")).unwrap()
}

#[track_caller]
fn assert_near(got: &[f64], want: &[f64]) {
    assert!(
        got.len() == want.len() && got.iter().zip(want).all(|(a, b)| (a / b - 1.0).abs() < 1e-8),
        "{got:?} is not {want:?}"
    );
}

#[test]
fn every_layout_gives_the_same_flow_curve() {
    let place = folder(&FLOW_CURVES);
    fs::write(place.path().join("steps.xls"), workbook()).unwrap();
    let latin: Vec<u8> = FLOW_CURVES[2].1.chars().map(|letter| letter as u8).collect();
    fs::write(place.path().join("latin.csv"), latin).unwrap();
    for name in FLOW_CURVES.iter().map(|file| file.0).chain(["steps.xls", "latin.csv"]) {
        let listed = entrheo(place.path(), &format!("data {name}"));
        assert!(
            listed.out.contains("flow curve") && !listed.err.contains("warning"),
            "{name}: {}{}",
            listed.out,
            listed.err
        );
        let table = entrheo(
            place.path(),
            &format!("data {name} --table {}", listed.table()["table"].len()),
        )
        .table();
        assert_near(&table["rate"], &[0.5, 2.0, 8.0]);
        assert_near(&table["eta"], &[0.03, 0.025, 0.02]);
    }
}

#[test]
fn moduli_and_reptates_files_are_read() {
    let place = folder(&[
        ("win.txt", "f in Hz\tG' in Pa\tG\" in Pa\n1\t2\t3\n10\t20\t30\n100\t5\t6\n"),
        (
            "quoted.csv",
            "\"f [Hz]\",\"G' [kPa]\",\"G\"\" [Pa]\"\n1,0.002,3\n10,0.02,30\n100,0.005,6\n",
        ),
        (
            "a.tts",
            "Mw=94.9;T=-35;\n# w G' G''\n6.283185307 2 3 -35\n62.83185307 20 30 -35\n628.3185307 5 6 -35\n",
        ),
        ("a.shear", "gdot=2.5;chem=PS;\n0.1 1 0.2\n0.2 2 0.7\n0.4 3 1.9\n"),
    ]);
    for name in ["win.txt", "quoted.csv", "a.tts"] {
        let table = entrheo(place.path(), &format!("data {name} --table 1")).table();
        assert_near(
            &table["omega"],
            &[1.0, 10.0, 100.0].map(|hertz| hertz * std::f64::consts::TAU),
        );
        assert_near(&table["g_prime"], &[2.0, 20.0, 5.0]);
        assert_near(&table["g_double_prime"], &[3.0, 30.0, 6.0]);
    }
    let start_up = entrheo(place.path(), "data a.shear --table 1");
    assert!(start_up.err.contains("start-up"));
    assert_near(&start_up.table()["rate"], &[2.5; 3]);
    assert_near(&start_up.table()["n1"], &[0.2, 0.7, 1.9]);
}

#[test]
fn doubts_and_lost_rows_are_named() {
    let data = |text: &str, flags: &str| {
        entrheo(folder(&[("a.txt", text)]).path(), &format!("data a.txt --table 1 {flags}"))
    };
    data("rate;eta\n1,5;2\n2.5;3\n", "").assert_refused(&["points and commas", "line 3"]);
    data("rate,eta\n1,5,2,5\n", "").assert_refused(&["no column", "line 2"]);
    data("1 30\n2 20\n", "").assert_refused(&["--columns"]);
    assert_near(&data("1 30\n2 20\n", "--columns rate,eta[cP]").table()["eta"], &[0.03, 0.02]);
    assert_near(
        &data("x,V\n1,30\n2,20\n", "--columns V=eta[cP],x=rate").table()["eta"],
        &[0.03, 0.02],
    );
    assert!(data("frequency,G'\n1,2\n3,4\n", "").err.contains("Hz or in rad/s"));
    assert!(data("rate,eta [stone]\n1,2\n3,4\n", "").err.contains("\"stone\" is not known"));
    let gaps = data("rate,eta\n1,2\n2,******\nmotor stalled\n4,1\n8,1x\n", "");
    assert!(
        gaps.err.contains("missing in line(s) 3") && gaps.err.contains("left out: 4, 6"),
        "{}",
        gaps.err
    );
    assert_near(&gaps.table()["rate"], &[1.0, 2.0, 4.0]);
}

#[test]
fn cut_and_garbled_files_give_a_table_or_a_message() {
    let place = folder(&[]);
    let exports = repository().join("crates/entrheo-cli/tests/exports");
    let mut samples: Vec<Vec<u8>> = FLOW_CURVES.iter().map(|file| file.1.into()).collect();
    samples.extend([
        workbook(),
        workbook(),
        workbook(),
        fs::read(exports.join("duration.xlsx")).unwrap(),
    ]);
    let mut random = fastrand::Rng::with_seed(17);
    let mut accepted = 0;
    for round in 0..1500 {
        let mut bytes = samples[round % samples.len()].clone();
        for _ in 0..=random.usize(..3 + bytes.len() / 300) {
            let at = random.usize(..bytes.len());
            match random.usize(..8) {
                0 => bytes.truncate(at + 1),
                1 if bytes.len() < 1000 => {
                    bytes.insert(at, *random.choice(b"\n\t\",;()[]#-e09 ").unwrap())
                }
                _ => bytes[at] = random.u8(..),
            }
        }
        fs::write(place.path().join("garbled"), bytes).unwrap();
        let done = entrheo(place.path(), "data garbled --table 1");
        assert!(
            [0, 2].contains(&done.status) && !done.err.contains("panicked"),
            "round {round}: {}",
            done.err
        );
        accepted += usize::from(done.status == 0);
    }
    assert!((300..1400).contains(&accepted), "{accepted}");
}

#[test]
fn thousands_units_and_other_experiments_are_told_apart() {
    let data = |bytes: &[u8], flags: &str| {
        let place = folder(&[]);
        std::fs::write(place.path().join("a.txt"), bytes).unwrap();
        entrheo(place.path(), &format!("data a.txt {flags}"))
    };
    let first = |bytes: &[u8]| data(bytes, "--table 1");
    assert!(first(b"rate\teta\n10\t39,200\n1,000\t850\n").err.contains("thousands"));
    assert!(!first(b"rate\teta\n10\t39,200\n1000\t8,5\n").err.contains("thousands"));
    assert_near(
        &first("rate;eta\n1\u{a0}000;2 500,5\n20;3\n".as_bytes()).table()["eta"],
        &[2500.5, 3.0],
    );
    assert_near(
        &first(b"Shear rate(s-\xb9),Shear stress(Pa)\n1,2\n4,6\n").table()["eta"],
        &[2.0, 1.5],
    );
    assert_near(&first(b"log M,dw/dlogM\n5,1\n6,2\n").table()["molar_mass"], &[100.0, 1000.0]);
    assert!(data(b"t,stress,rate\n0.1,1,30\n1,1,22\n10,1,20\n", "").out.contains("1,3,other"));
    assert!(data(b"t,temperature [C],eta\n1,20,3\n2,30,2\n3,40,1\n", "").out.contains("1,3,other"));
    let both = data(b"rate,eta,,omega,G',G''\n1,5,,1,1,5\n10,4,,10,2,6\n,,,30,3,7\n", "").out;
    assert!(both.contains("1,2,flow curve") && both.contains("2,3,moduli"), "{both}");
}
