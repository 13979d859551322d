//! Garbled input, and output that has nowhere to go.

use crate::common::*;
use entrheo_frontend::case::{Case, keys};
use std::process::Stdio;

const LONG: &str = "run --b 50 --flow shear --until 1 --samples 20000 --method fene-p";

#[test]
fn garbled_values_are_read_or_refused_with_a_message() {
    const PIECES: [&str; 36] = [
        "t", "1", "2.5", "1e", "e-", "999", "(", ")", "+", "-", "*", "/", "^", "sin", "exp(", ",",
        ":", " ", ".", "pi", "µ", "°C", "ms", "Pa", "·", "s", "⁻¹", "nan", "inf", "\0", "[", "{",
        "=", "\"", "}]", "0",
    ];
    let mut random = fastrand::Rng::with_seed(8);
    let mut read = 0;
    let mut refused = 0;
    for _ in 0..20_000 {
        let text: String =
            (0..random.usize(..7)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        let mut case = Case::default();
        for (key, value) in [("b", "50"), ("flow", "shear"), ("until", "1"), ("method", "fene-p")] {
            case.set_flag(keys::find(key).unwrap(), value);
        }
        let key = random
            .choice([
                "rate",
                "until",
                "start",
                "snapshots",
                "temperature",
                "relaxation_time",
                "stages",
            ])
            .unwrap();
        case.set_flag(keys::find(key).unwrap(), &text);
        match case.job() {
            Ok(_) => read += 1,
            Err(failure) => refused += usize::from(!failure.to_string().is_empty()),
        }
    }
    assert!(read > 100 && read + refused == 20_000, "{read} {refused}");
}

#[test]
fn oversized_input_is_refused() {
    let nested = format!("{}t{}", "(".repeat(40_000), ")".repeat(40_000));
    for (flags, hint) in [
        (format!("--rate {nested}").as_str(), "2000"),
        ("--samples 1e12", "1 to 1000000"),
        ("--beads 1e9", "2 to 1000"),
    ] {
        entrheo(&repository(), &format!("run --b 50 --flow shear --until 1 {flags}"))
            .assert_refused(&[hint]);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = command(&repository(), LONG);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_space_keeps_the_old_file() {
    let place = folder(&[("a.csv", "old")]);
    let script = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {LONG} --out a.csv");
    let mut shell = std::process::Command::new("sh");
    let done = finish(shell.current_dir(place.path()).args([
        "-c",
        &script,
        env!("CARGO_BIN_EXE_entrheo"),
    ]));
    assert!(done.status == 1 && done.err.contains("cannot write"), "{}", done.err);
    assert_eq!(std::fs::read_to_string(place.path().join("a.csv")).unwrap(), "old");
    assert_eq!(std::fs::read_dir(place.path()).unwrap().count(), 1);
}

#[test]
fn markup_cannot_reach_the_title_of_an_svg() {
    let place = folder(&[]);
    let case = "--b 50 --flow shear --until 1 --method fene-p --out a.csv --plot a.svg";
    let done = entrheo(place.path(), &format!("run {case} --rate 1<script>"));
    done.assert_refused(&["rate"]);
    assert!(!place.path().join("a.svg").exists());
}

/// Sends Ctrl-C a moment into a command that would take minutes, and returns the file `a.csv`.
#[cfg(unix)]
fn interrupted(line: &str) -> String {
    let pause = |milliseconds| std::thread::sleep(std::time::Duration::from_millis(milliseconds));
    let place = folder(&[("a.csv", "old")]);
    let line = format!("{line} --b 50 --flow shear --out a.csv --fields f/g --plot f/a.svg");
    std::fs::create_dir(place.path().join("f")).unwrap();
    let child = command(place.path(), &line).stderr(Stdio::piped()).spawn().unwrap();
    // The folder appears as the work starts.
    while !place.path().join("f/g").exists() {
        pause(1);
    }
    pause(300);
    let signal = format!("kill -INT {}", child.id());
    std::process::Command::new("sh").args(["-c", &signal]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(std::fs::read_dir(place.path()).unwrap().count(), 2);
    std::fs::read_to_string(place.path().join("a.csv")).unwrap()
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_whole_rows_or_the_old_file() {
    for (line, column) in [
        ("run --until 1e5 --method brownian", "tau_xy_se"),
        ("sweep --rates 1,1e4 --method brownian --ensemble 100 --dt 1e-7", "eta"),
        ("sweep --rates 1,200,250,300 --method fokker-planck --tolerance 1e-5 --threads 1", "eta"),
    ] {
        let kept = interrupted(line);
        if kept != "old" {
            let values = &parse(&kept)[column];
            assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()), "{kept}");
        }
    }
}
