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
        for (prefix, allowance) in [("tau_", 1.0), ("c_", 1.0), ("defect_moment", 10.0)] {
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
fn gaussian() {
    assert_hold(&tables(&["gaussian"]), "", 1e-5);
}
