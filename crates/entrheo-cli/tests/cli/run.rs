use crate::common::*;
use std::fs;

const SHEAR: &str = "run --spring fene --b 50 --flow shear --rate 10 --until 2 --samples 10 --method maxent --order 3";
const CASE: &str = "[polymer]\nspring = \"fene\"\nb = 50\n[flow]\nhistory = \"flow.csv\"\nsamples = 10\n[method]\nmethod = \"maxent\"\norder = 1\n";

#[test]
fn a_case_file_equals_its_flags_and_flags_override_it() {
    let place = folder(&[("case.toml", CASE), ("flow.csv", "t,kappa_xy\n0,10\n2,10\n")]);
    let flags = entrheo(place.path(), SHEAR).table();
    let from_elsewhere = entrheo(
        &repository(),
        &format!("run {} --order 3", place.path().join("case.toml").display()),
    );
    assert!(gap(&from_elsewhere.table(), &flags, "tau_") < 1e-6);
    assert_eq!(
        entrheo(
            place.path(),
            "run case.toml --order 3 --kappa 0,1,0,0,0,0,0,0,0 --rate 2*5 --until 2"
        )
        .table(),
        flags
    );
    assert!(
        entrheo(place.path(), "run case.toml --method oldroyd-b").err.contains("fene is not used")
    );
}

#[test]
fn a_weissenberg_number_is_on_the_longest_time() {
    let run = |rate| {
        entrheo(
            &repository(),
            &format!("run --method rouse --beads 3 --flow shear --until 5 {rate}"),
        )
        .table()
    };
    // Three Rouse beads relax in 1/(2 sin²(π/6)) = 2.
    assert!(gap(&run("--weissenberg 3*sin(t)"), &run("--rate 1.5*sin(t)"), "tau_") < 1e-6);
}

#[test]
fn results_go_to_files() {
    let place = folder(&[]);
    for plot in ["a.svg", "a.png"] {
        let done = entrheo(
            place.path(),
            &format!("{SHEAR} --out a.csv --plot {plot} --snapshots 0.5,2 --fields fields"),
        );
        assert_eq!((done.status, done.out.as_str()), (0, ""), "{}", done.err);
    }
    let read = |name: &str| fs::read_to_string(place.path().join(name)).unwrap();
    assert_eq!(read("a.csv"), entrheo(place.path(), SHEAR).out);
    assert!(
        read("a.svg").contains("polymer stress")
            && fs::read(place.path().join("a.png")).unwrap().starts_with(b"\x89PNG")
    );
    assert!(read("fields/distribution.csv").starts_with("t,length,density,defect\n0.5,"));
    assert!(read("fields/slice.csv").starts_with("t,x,y,density,defect\n"));
}

#[test]
fn a_failed_run_says_when_and_keeps_its_rows() {
    let done = entrheo(
        &repository(),
        "run --b 50 --flow uniaxial --rate 10 --until 2 --order 1 --integrator euler --dt 0.002",
    );
    assert_eq!(done.status, 1);
    assert!(
        done.err.contains("stopped at t = 0.") && done.err.contains("lower dt"),
        "{}",
        done.err
    );
    assert!(parse(&done.out)["t"].len() > 3);
}

#[test]
fn a_gradient_with_a_trace_gets_a_warning() {
    let done =
        entrheo(&repository(), "run --b 50 --kappa -1,0,0,0,0,0,0,0,0 --until 1 --method fene-p");
    assert!(done.status == 0 && done.err.contains("trace"));
}

#[test]
fn the_manual_lists_every_key() {
    let manual = fs::read_to_string(repository().join("docs/cases.md")).unwrap();
    for key in entrheo_frontend::case::keys::KEYS {
        assert!(manual.contains(&format!("`{}`", key.name)), "{}", key.name);
    }
}

#[test]
fn completions_know_the_flags() {
    let done = entrheo(&repository(), "completions bash");
    assert!(done.status == 0 && done.out.contains("--h-star"), "{}", done.err);
}

#[test]
fn a_case_file_may_be_saved_as_windows_does() {
    let place = folder(&[("case.toml", CASE), ("flow.csv", "t,kappa_xy\n0,10\n2,10\n")]);
    let marked = format!("\u{feff}{}", CASE.replace('\n', "\r\n"));
    let wide: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, marked.into_bytes()] {
        fs::write(place.path().join("saved.toml"), bytes).unwrap();
        let [saved, plain] =
            ["run saved.toml", "run case.toml"].map(|line| entrheo(place.path(), line));
        assert_eq!(saved.table(), plain.table());
    }
}
