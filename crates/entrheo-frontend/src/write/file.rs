//! Files that are written whole or not at all.

use super::identity::{is_stream, resolved};
use crate::base::{Failure, Outcome};
use crate::read::file::extension;
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use tempfile::NamedTempFile;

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

/// Checks before a run that [`write_atomically`] can write `path`, by taking its first steps.
pub(crate) fn check_writable(path: &Path) -> Outcome<()> {
    check_place(path)?;
    if is_stream(path) {
        return Ok(());
    }
    let (name, target) = (path.display(), resolved(path));
    replaceable(&target).map_err(|error| {
        Failure::invalid(format!(
            "cannot write {name}: {error}; make it writable, or choose another name"
        ))
    })?;
    temporary_in(folder_of(&target)).map(drop).map_err(|error| {
        Failure::invalid(format!(
            "cannot write {name}, as its folder takes no new file: {error}; choose another folder"
        ))
    })
}

/// Creates a folder and those above it, and checks that it takes files.
pub fn create_folder(path: &Path) -> Outcome<()> {
    let refuse = |action: &str, error: io::Error| {
        let name = path.display();
        Failure::invalid(format!("cannot {action} {name}: {error}; choose another folder"))
    };
    fs::create_dir_all(path).map_err(|error| refuse("create", error))?;
    temporary_in(path).map(drop).map_err(|error| refuse("write in", error))
}

fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    // `tempfile_in` would make a file that only its owner can read.
    tempfile::Builder::new().prefix(".entrheo").make_in(folder, |name| File::create_new(name))
}

/// The file that is there, if any. A rename would replace even one that may not be written.
fn replaceable(target: &Path) -> io::Result<Option<Metadata>> {
    match fs::metadata(target) {
        Ok(old) if old.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(old) => File::options().write(true).open(target).map(|_| Some(old)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Gives `file` the permissions of the `old` one, and its group and owner where this user may.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    // A file system without permissions gives all files the same, and may refuse to set them.
    match file.metadata()?.permissions() == old.permissions() {
        true => Ok(()),
        false => file.set_permissions(old.permissions()),
    }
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
        if is_stream(path) {
            return fill(&File::create(path)?);
        }
        // A link is followed, not replaced.
        let target = resolved(path);
        let old = replaceable(&target)?;
        let temporary = temporary_in(folder_of(&target))?;
        old.map_or(Ok(()), |old| inherit(temporary.as_file(), &old))?;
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
