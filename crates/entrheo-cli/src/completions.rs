//! `entrheo completions`.

use crate::terminal;
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use entrheo_frontend::base::{Failure, Outcome};

const EXAMPLES: &str = "Examples:
  entrheo completions bash > ~/.local/share/bash-completion/completions/entrheo
  entrheo completions fish > ~/.config/fish/completions/entrheo.fish";

pub fn command() -> Command {
    Command::new("completions")
        .about("Print a script that completes commands and flags in a shell")
        .after_help(EXAMPLES)
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(Shell)))
}

pub fn execute(matches: &ArgMatches, mut root: Command) -> Outcome<()> {
    let shell =
        matches.get_one::<Shell>("shell").ok_or_else(|| Failure::invalid("name a shell"))?;
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut root, "entrheo", &mut script);
    terminal::print(|out| out.write_all(&script))
}
