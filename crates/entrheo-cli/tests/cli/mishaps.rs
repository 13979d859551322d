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
fn markup_and_control_characters_in_a_title_stay_out_of_an_svg() {
    let table = "[step]\n<script>a\x01b\x1b&</script>\nShear rate\tViscosity\n1/s\tPa.s\n1\t3\n2\t2\n4\t1\n";
    let place = folder(&[("a.txt", table)]);
    entrheo(place.path(), "data a.txt --table 1 --plot a.svg").table();
    let svg = std::fs::read_to_string(place.path().join("a.svg")).unwrap();
    assert!(svg.contains("&lt;script&gt;a b &amp;&lt;/script&gt;") && !svg.contains("<script"));
    assert!(!svg.contains(|it: char| it.is_control() && it != '\n'));
}

#[test]
fn a_control_character_in_a_case_comes_back_from_json_and_stays_out_of_the_svg() {
    let place = folder(&[]);
    let line = "run --b 50 --flow shear --until 1 --method fene-p --out a.json --plot a.svg --rate";
    let rate = "1\x0b+t";
    let done = finish(command(place.path(), line).arg(rate));
    assert_eq!(done.status, 0, "{}", done.err);
    let read = |name| std::fs::read_to_string(place.path().join(name)).unwrap();
    let result: serde_json::Value = serde_json::from_str(&read("a.json")).unwrap();
    assert_eq!(result["case"]["rate"], rate);
    assert!(read("a.svg").contains("rate = 1 +t"));
}

/// Sends Ctrl-C this long into a command that would take minutes, and returns the table that it
/// wrote over an old file, if it wrote one.
#[cfg(unix)]
fn interrupted(line: &str, milliseconds: u64) -> Option<Columns> {
    let pause = |milliseconds| std::thread::sleep(std::time::Duration::from_millis(milliseconds));
    let place = folder(&[("a.csv", "old")]);
    let line = format!("{line} --out a.csv --fields f/g --plot f/a.svg");
    std::fs::create_dir(place.path().join("f")).unwrap();
    let mut child = command(place.path(), &line).stderr(Stdio::piped()).spawn().unwrap();
    // The folder appears as the work starts.
    while !place.path().join("f/g").exists() && child.try_wait().unwrap().is_none() {
        pause(1);
    }
    pause(milliseconds);
    if child.try_wait().unwrap().is_none() {
        let signal = format!("kill -INT {}", child.id());
        std::process::Command::new("sh").args(["-c", &signal]).status().unwrap();
    }
    let output = child.wait_with_output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(130), "{line}: {messages}");
    assert_eq!(std::fs::read_dir(place.path()).unwrap().count(), 2, "a temporary file is left");
    let kept = std::fs::read_to_string(place.path().join("a.csv")).unwrap();
    (kept != "old").then(|| parse(&kept))
}

/// The table that Ctrl-C leaves of a long command, with at least so many `rows` of `column`, all
/// finite. A slow machine needs longer for those rows, so each further try waits twice as long.
#[cfg(unix)]
#[track_caller]
fn kept_by_ctrl_c(line: &str, column: &str, rows: usize) -> Columns {
    let mut tables = (0..7).filter_map(|doublings| interrupted(line, 300 << doublings));
    let Some(table) = tables.find(|table| table[column].len() >= rows) else {
        panic!("Ctrl-C keeps fewer than {rows} rows of {line}")
    };
    assert!(table[column].iter().all(|value| value.is_finite()), "{line}: {table:?}");
    table
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_rows_so_far() {
    let shear = "--b 50 --flow shear";
    let line = format!("run {shear} --times 0.01,0.02,1e5 --method brownian");
    let run = kept_by_ctrl_c(&line, "tau_xy_se", 2);
    assert_eq!(run["t"], [0.01, 0.02]);
    assert!(run["tau_xy_se"].iter().all(|error| *error > 0.0), "{run:?}");

    let sweep = format!("sweep {shear} --method fokker-planck --threads 1 --rates 1");
    let kept = kept_by_ctrl_c(&format!("{sweep},200,250,300 --tolerance 1e-5"), "eta", 1);
    let whole = entrheo(&repository(), &sweep).table();
    assert!(kept["rate"].len() < 4 && kept["rate"][0] == 1.0, "{kept:?}");
    assert!((kept["eta"][0] / whole["eta"][0] - 1.0).abs() < 2e-3, "{kept:?}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_before_any_row_keeps_the_old_file() {
    let line = "sweep --b 50 --flow shear --rates 1,1e4 --method brownian --ensemble 100 --dt 1e-7";
    assert_eq!(interrupted(line, 300), None);
}
