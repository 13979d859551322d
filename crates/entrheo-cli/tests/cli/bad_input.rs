//! Bad input exits with 2, points at the place and names the remedy.

use crate::common::*;

#[test]
fn bad_flags() {
    let cases: &[(&str, &[&str])] = &[
        ("--b 3", &["above 3", "--b 3"]),
        ("--b nan", &["finite"]),
        ("--until inf", &["finite"]),
        ("--until -1", &["above 0"]),
        ("--sprng fene", &["--spring"]),
        ("--spring feen", &["did you mean `fene`"]),
        ("--rate 2*sine(t)", &["unknown name `sine`", "|          ^^^^"]),
        ("--rate 1/(t-0.5)", &["at t = 0.5"]),
        ("--rate --stop", &["no value"]),
        ("--kappa 1,0,0", &["keep one"]),
        ("--start 1,2,0,1,0,1", &["positive definite"]),
        ("--start 48,0,0,1,0,1", &["lower the trace"]),
        ("--start 1,0,0", &["six numbers"]),
        ("--samples 1e12", &["1 to 1000000"]),
        ("--order 99", &["1 to 8"]),
        ("--order 2 --spring hookean", &["use order 1"]),
        ("--order 1 --hydrodynamics oseen --h-star 0.1", &["rpy"]),
        ("--h-star 0.1", &["--hydrodynamics"]),
        ("--dimensions 1", &["uniaxial"]),
        ("--method oldroyd-b --spring fene", &["gaussian"]),
        ("--integrator euler --dt 1e-12", &["raise it"]),
        ("--out result.doc", &[".csv"]),
        ("--plot nowhere/a.png", &["folder that exists"]),
        ("--snapshots 7 --plot a.png", &["from 0 to until"]),
        ("--threads 0", &["from 1"]),
    ];
    let place = folder(&[]);
    for (flags, hints) in cases {
        entrheo(place.path(), &format!("run --b 50 --flow shear --until 1 {flags}"))
            .assert_refused(hints);
    }
    entrheo(place.path(), "run --flow shear --until 1").assert_refused(&["--b"]);
}

#[test]
fn bad_case_files() {
    let cases: &[(&str, &[&str])] = &[
        ("[polymer]\nsprng = \"fene\"", &["line 2", "did you mean `spring`"]),
        ("[polymers]\nb = 50", &["line 1", "`polymer`"]),
        ("[flow]\nb = 50", &["[polymer]"]),
        ("[polymer]\n\nb = 2", &["line 3", "above 3"]),
        ("[polymer]\nspring = fene", &["line 2", "quotes"]),
        ("version = 3", &["upgrade"]),
    ];
    for (text, hints) in cases {
        entrheo(folder(&[("case.toml", text)]).path(), "run case.toml").assert_refused(hints);
    }
}

#[test]
fn bad_histories() {
    let cases: &[(&str, &[&str])] = &[
        ("t,kappa_xy\n0,1\n1,1\n", &["ends at t = 1", "until"]),
        ("t,kappa_xy\n0,1\n3,1\n2,1\n", &["line 4", "backwards"]),
        ("t,kappa_xy\n0,1\n3,\n", &["line 3", "kappa_xy"]),
        ("t,kappa_xy\n0,1\n3,nan\n", &["line 3", "finite"]),
        ("t,kapa_xy\n0,1\n3,1\n", &["line 1", "kappa_xy"]),
    ];
    for (text, hints) in cases {
        entrheo(folder(&[("flow.csv", text)]).path(), "run --b 50 --history flow.csv --until 2")
            .assert_refused(hints);
    }
}

#[test]
fn common_slips_get_their_own_remedy() {
    let place = folder(&[("flow.csv", "t,rate\n0,1\n")]);
    for (flags, hint) in [
        ("--rate sin(2t)", "write products with *"),
        ("--rate 10/s", "[fluid]"),
        ("flow.csv", "--history"),
        ("--temperature 25 --relaxation-time 1 --concentration 1 --molar-mass 1000", "25 °C"),
    ] {
        entrheo(place.path(), &format!("run --b 50 --flow shear --until 1 {flags}"))
            .assert_refused(&[hint]);
    }
}
