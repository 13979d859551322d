//! The front end's keys and commands, from which the package's signatures and help follow.

use entrheo_frontend::case::{Key, help, keys::KEYS};
use entrheo_frontend::commands::{COMMANDS, Command};
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub struct KeyData {
    name: &'static str,
    section: &'static str,
    annotation: &'static str,
    help: String,
    commands: Vec<&'static str>,
}

#[derive(IntoPyObject)]
pub struct CommandData {
    name: &'static str,
    about: &'static str,
    notes: &'static str,
}

/// Every key, table by table.
#[pyfunction]
pub fn keys() -> Vec<KeyData> {
    let data = |key: &&Key| KeyData {
        name: key.name,
        section: key.section.name(),
        annotation: key.annotation(),
        help: help(key),
        commands: COMMANDS.iter().filter(|it| it.takes(key)).map(|it| it.name).collect(),
    };
    KEYS.iter().map(data).collect()
}

/// The keys that a mode may have.
#[pyfunction]
pub fn mode_keys() -> Vec<&'static str> {
    KEYS.iter().filter(|key| key.may_be_in_mode()).map(|key| key.name).collect()
}

/// Every command that takes a case.
#[pyfunction]
pub fn commands() -> Vec<CommandData> {
    let data =
        |it: &Command| CommandData { name: it.name, about: it.about, notes: it.python_notes };
    COMMANDS.iter().map(data).collect()
}
