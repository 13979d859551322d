//! The tables of `reference/`, from independent solvers. Each names its command in its first line.

use crate::common::*;
use std::path::PathBuf;

pub fn tables(folders: &[&str]) -> Vec<PathBuf> {
    let list = |folder| std::fs::read_dir(repository().join("reference").join(folder)).unwrap();
    let tables: Vec<PathBuf> =
        folders.iter().flat_map(list).map(|entry| entry.unwrap().path()).collect();
    assert!(!tables.is_empty());
    tables
}

/// Runs a table's command with further `flags`. Returns the run and the table.
pub fn rerun(table: &PathBuf, flags: &str) -> (Done, Columns) {
    let text = std::fs::read_to_string(table).unwrap();
    let line = text.lines().next().unwrap().trim_start_matches("# entrheo");
    (entrheo(table.parent().unwrap(), &format!("{line} {flags}")), parse(&text))
}

pub fn assert_hold(tables: &[PathBuf], flags: &str, limit: f64) {
    for table in tables {
        let (done, want) = rerun(table, flags);
        // Only a closure has a defect, which is a small difference of large terms.
        let defect = want.contains_key("defect_moment").then_some(("defect_moment", 10.0));
        for (prefix, allowance) in [("tau_", 1.0), ("c_", 1.0)].into_iter().chain(defect) {
            let error = gap(&done.table(), &want, prefix);
            assert!(
                error <= allowance * limit,
                "{}: {prefix} is off by {error:e}",
                table.display()
            );
        }
    }
}

#[test]
fn maxent() {
    assert_hold(&tables(&["maxent_1d", "maxent_3d"]), "", 2e-5);
}

#[test]
fn fokker_planck() {
    assert_hold(&tables(&["kinetic_1d", "kinetic_3d"]), "--method fokker-planck", 1e-3);
}

#[test]
fn shells() {
    for table in tables(&["kinetic_1d", "kinetic_3d"]) {
        let name = table.file_stem().unwrap().to_string_lossy().into_owned();
        let is_close =
            ["uniaxial", "planar", "mixed", "tumbling"].iter().any(|kind| name.starts_with(kind))
                || name == "shear_wi1";
        let limit = if is_close {
            0.02
        } else if name.ends_with("pulse") {
            0.03
        } else {
            0.05
        };
        for (flags, limit) in [("--method shells", limit), ("--method shells --rank 4", 0.02)] {
            let (done, want) = rerun(&table, flags);
            assert!(gap(&done.table(), &want, "tau_") < limit, "{name} {flags}");
        }
    }
}

#[test]
fn shells_on_turbulent_like_histories() {
    for (name, b) in [("channel", 50), ("turbulent", 50), ("turbulent", 3600)] {
        let run = |method: &str| {
            let line =
                format!("run --b {b} --history reference/histories/{name}.csv --method {method}");
            entrheo(&repository(), &line).table()
        };
        let mut kinetic = run("brownian --ensemble 30000");
        kinetic.retain(|name, _| !name.ends_with("_se"));
        let error = gap(&run("shells"), &kinetic, "tau_");
        assert!(error < 0.17, "{name} {b}: {error}");
    }
}

#[test]
fn auto_meets_its_tolerance_mostly_without_noise() {
    let tables = tables(&["kinetic_1d", "kinetic_3d"]);
    for tolerance in [0.1, 0.03, 0.01] {
        let mut smooth = 0;
        for table in &tables {
            let (done, want) = rerun(table, &format!("--tolerance {tolerance}"));
            assert!(
                gap(&done.table(), &want, "tau_") < tolerance,
                "{}: {}",
                table.display(),
                done.err
            );
            smooth += usize::from(!done.err.contains("chose brownian"));
        }
        assert!(2 * smooth > tables.len(), "{smooth} at {tolerance}");
    }
}

#[test]
fn gaussian() {
    assert_hold(&tables(&["gaussian"]), "", 1e-5);
}
