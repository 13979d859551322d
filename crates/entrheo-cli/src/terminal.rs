//! Standard output and standard error, which may be closed or full.

use entrheo_frontend::base::{Failure, Outcome};
use std::io::{self, BufWriter, Write};

/// Writes a line to standard error.
pub fn remark(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::failed(format!(
            "cannot write the output: {error}; free some space, or send it elsewhere"
        ))),
        _ => Ok(()),
    }
}
