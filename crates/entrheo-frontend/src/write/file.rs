//! Files that are written whole or not at all.

use crate::base::{Failure, Outcome};
use crate::read::file::extension;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Checks before a run that `path` has one of `extensions` and lies in a folder.
pub fn check_target(path: &Path, extensions: &[&str]) -> Outcome<()> {
    let name = path.display();
    if !extensions.contains(&extension(path).as_str()) {
        return Err(Failure::invalid(format!(
            "cannot tell the format of {name}; end the name with .{}",
            extensions.join(" or .")
        )));
    }
    check_place(path)
}

/// Checks before a run that `path` lies in a folder, and is none itself.
pub(crate) fn check_place(path: &Path) -> Outcome<()> {
    let name = path.display();
    if path.is_dir() || !folder_of(path).is_dir() {
        return Err(Failure::invalid(format!(
            "cannot write {name}; name a file in a folder that exists"
        )));
    }
    Ok(())
}

/// Creates a folder and those above it.
pub fn create_folder(path: &Path) -> Outcome<()> {
    fs::create_dir_all(path).map_err(|error| {
        Failure::invalid(format!(
            "cannot create {}: {error}; choose another folder",
            path.display()
        ))
    })
}

/// Writes beside `path`, then renames: a failure leaves what was there before.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome<()> {
    let fill = |file: &File| {
        let mut buffered = BufWriter::new(file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    let attempt = || -> io::Result<()> {
        // A link is followed, and a pipe or device is written to, not replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if fs::metadata(&target).is_ok_and(|metadata| !metadata.is_file()) {
            return fill(&File::create(&target)?);
        }
        let temporary = tempfile::Builder::new()
            .prefix(".entrheo")
            .make_in(folder_of(&target), |name| File::create_new(name))?;
        fill(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        temporary.persist(&target)?;
        Ok(())
    };
    attempt().map_err(|error| {
        Failure::failed(format!(
            "cannot write {}: {error}; check the space and permissions there",
            path.display()
        ))
    })
}
