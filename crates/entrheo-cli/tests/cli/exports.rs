//! Histories as other programs write them. Each means du/dy = 5 until t = 2.

use crate::common::*;

const RUN: &str = "run --b 50 --method fene-p --samples 1";
/// τ_xx and τ_yy at the end, by SciPy's LSODA.
const SHEARED: [f64; 2] = [24.80785, 0.097816];

fn stored(name: &str, flags: &str) -> Done {
    let place = repository().join("crates/entrheo-cli/tests/exports");
    entrheo(&place, &format!("{RUN} --history {name} {flags}"))
}

fn written(text: &str, flags: &str) -> Done {
    println!("{text}");
    entrheo(folder(&[("a.txt", text)]).path(), &format!("{RUN} --history a.txt {flags}"))
}

/// A header, and the same row at t = 0 and at `end`.
fn table(header: &str, end: &str, row: &str) -> String {
    format!("{header}\n0,{row}\n{end},{row}\n")
}

fn numbered(name: impl Fn(usize) -> String) -> String {
    (0..9).map(name).collect::<Vec<_>>().join(",")
}

#[track_caller]
fn assert_stresses(done: &Done, [xx, yy]: [f64; 2]) {
    let table = done.table();
    let errors = [table["tau_xx"][1] / xx - 1.0, table["tau_yy"][1] / yy - 1.0];
    assert!(errors.iter().all(|error| error.abs() < 1e-5), "{}{}", done.err, done.out);
    assert_eq!(table["t"][1], 2.0);
}

#[test]
fn exports_are_read_with_their_names_and_units() {
    for (name, flags) in [
        ("paraview_gradU.csv", "--gradient-order kappa"),
        ("paraview_points.csv", "--gradient-order kappa"),
        ("comsol.txt", ""),
        ("comsol_ms.txt", ""),
        ("comsol_ms.txt", "--gradient-order kappa"),
        ("fluent.csv", ""),
        ("duration.xlsx", ""),
        ("chartsheet.xlsx", ""),
        ("numbered_from_one.csv", ""),
        ("vector_columns.csv", ""),
    ] {
        println!("{name}");
        assert_stresses(&stored(name, flags), SHEARED);
    }
}

#[test]
fn their_relatives_are_read_too() {
    let over_time = numbered(|n| format!("\"avg(Gradient ({n}))\""));
    for (text, flags) in [
        (
            table(
                &format!("Time,{over_time},\"avg(Gradient (Magnitude))\",N"),
                "2",
                "0,5,0,0,0,0,0,0,0,5,1",
            ),
            "--gradient-order kappa",
        ),
        (
            table(
                &format!("t,{},p", numbered(|n| format!("A{} (1/ms)", n + 1))),
                "2",
                "0,0,0,0.005,0,0,0,0,0,7",
            ),
            "--gradient-order transposed",
        ),
        (table("t,dUdy:1,dUdy:2,dUdy:3", "2", "5,0,0"), ""),
        (table("t,dUdy_x,dUdy_y", "2", "5,0"), ""),
        (table("t,T,dudy (1)", "2", "300,5"), ""),
        (table("t [min],dudy", "0:00:02", "5"), ""),
        ("% Time (ms)   uy (1/s), Point: 1   vx (1/s), Point: 1\n0  5  0\n2000  5  0\n".into(), ""),
        (table("% Time (s),\"uy (1/s), Point: (0.1, 0.2)\"", "2", "5"), ""),
        (table("t,L21", "2", "5"), "--gradient-order transposed"),
        ("(\"Time Step\" \"flow-time\" \"dx-velocity-dy\")\n0 0 5\n40 2 5\n".into(), ""),
    ] {
        assert_stresses(&written(&text, flags), SHEARED);
    }
}

#[test]
fn the_flag_outranks_the_names_and_a_suggested_order_is_noted() {
    let by_name = stored("paraview_gradU.csv", "");
    assert_stresses(&by_name, [SHEARED[1], SHEARED[0]]);
    assert!(by_name.err.contains("taken for κ transposed"), "{}", by_name.err);
    let contradicted = stored("comsol_ms.txt", "--gradient-order transposed");
    assert_stresses(&contradicted, [SHEARED[1], SHEARED[0]]);
    assert!(contradicted.err.contains("warning"), "{}", contradicted.err);
    let needless = written(&table("t,dudy", "2", "5"), "--gradient-order transposed");
    assert_stresses(&needless, SHEARED);
    assert!(needless.err.contains("gradient_order is not used"), "{}", needless.err);
}

#[test]
fn a_rerun_does_not_transpose_again() {
    let text = table(&format!("t,{}", numbered(|n| format!("g{n}"))), "2", "1,2,3,4,-2,6,7,8,1");
    let place = folder(&[("a.csv", &text)]);
    let line = format!("{RUN} --history a.csv --gradient-order transposed");
    assert_eq!(entrheo(place.path(), &format!("{line} --out a.json")).status, 0);
    assert_eq!(entrheo(place.path(), "run a.json").table(), entrheo(place.path(), &line).table());
}

#[test]
fn a_temperature_is_not_the_time() {
    assert_eq!(stored("streamline.csv", "").table()["t"], [0.0, 0.4]);
    written("T,U:0,dudy\n300,1,5\n302,1,5\n", "").assert_refused(&["temperature"]);
    written("T,Zeit_time,dudy\n300,0,5\n302,2,5\n", "").assert_refused(&["temperature"]);
    assert!(written("T,dudy\n300,5\n302,5\n", "").err.contains("warning: the column T"));
}

#[test]
fn what_could_mean_two_things_is_refused() {
    stored("paraview_points.csv", "").assert_refused(&["--gradient-order"]);
    written(&table("t,dudy_1", "2", "5"), "").assert_refused(&["which components"]);
    written(&table("t,gradU_0,gradU_1,gradU_2,gradU_3", "2", "0,0,5,0"), "")
        .assert_refused(&["which components"]);
    written(&table("t,ux,uy", "2", "0,5"), "").assert_refused(&["no header"]);
    written("# Zeit (ms) Scherrate\n0 5\n2000 5\n", "--flow shear").assert_refused(&["this unit"]);
}

#[test]
fn a_comment_that_may_be_a_header_gets_a_warning() {
    let done = written("# time in ms\n0 5\n2 5\n", "--flow shear");
    assert_stresses(&done, SHEARED);
    assert!(done.err.contains("warning: the comment"), "{}", done.err);
}

#[test]
fn probes_keep_their_numbers_and_a_lost_one_is_refused() {
    let flag = "--gradient-order transposed";
    assert_eq!(stored("probes_skipped", flag).table()["id"], [0.0, 0.0, 2.0, 2.0]);
    stored("probes_lost", flag).assert_refused(&["outside the mesh"]);
    for lost in ["-1e+300", "-1e+37", "-1.7976931e+307"] {
        let row = format!("({})", [lost; 9].join(" "));
        written(&format!("0 {row}\n2 {row}\n"), flag).assert_refused(&["outside the mesh"]);
    }
}
