//! The `entrheo` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    entrheo_cli::main(std::env::args_os()).into()
}
