//! `entrheo paper`.

use crate::{arguments, progress, terminal};
use clap::{Arg, ArgMatches, Command, value_parser};
use entrheo_frontend::{base::Outcome, case::keys::THREADS, commands::paper};
use std::path::PathBuf;

pub fn command() -> Command {
    let folder = Arg::new("folder")
        .long("out")
        .value_name("DIR")
        .required(true)
        .value_parser(value_parser!(PathBuf));
    Command::new("paper")
        .about("Reproduce the figures of Ilg, Karlin and Öttinger, and test their claims")
        .after_help("Example:\n  entrheo paper --out figures")
        .arg(folder.help("The folder for the figures and their data"))
        .arg(arguments::flag(THREADS))
}

pub fn execute(matches: &ArgMatches) -> Outcome<()> {
    arguments::case(matches)?;
    let folder = matches.get_one::<PathBuf>("folder").cloned().unwrap_or_default();
    let report = paper::reproduce(&folder, &progress::monitor(Default::default()))?;
    terminal::print(|out| out.write_all(report.as_bytes()))
}
