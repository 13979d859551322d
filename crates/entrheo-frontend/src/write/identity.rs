//! Which file a path means, whether or not that exists yet.

use std::fs;
use std::path::{self, Component, Path, PathBuf};

/// Linux's limit, beyond which links are taken to form a circle.
const MAX_LINKS: usize = 40;

/// Whether it is a pipe or a device, which is written to and never replaced.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The absolute path without links, `.` and `..`.
pub fn resolved(path: &Path) -> PathBuf {
    let mut links_left = MAX_LINKS;
    resolve(&path::absolute(path).unwrap_or_else(|_| path.into()), &mut links_left)
}

fn resolve(path: &Path, links_left: &mut usize) -> PathBuf {
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    let Some(parent) = path.parent() else { return path.into() };
    let mut folder = resolve(parent, links_left);
    if path.components().next_back() == Some(Component::ParentDir) {
        folder.pop();
        return folder;
    }
    let file = folder.join(path.file_name().unwrap_or_default());
    match fs::read_link(&file) {
        Ok(target) if *links_left > 0 => {
            *links_left -= 1;
            resolve(&folder.join(target), links_left)
        }
        _ => file,
    }
}

/// Whether writing to one path would replace what the other holds.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    if is_stream(a) {
        return false;
    }
    // Paths differ for one file in a folder that is mounted twice, or that ignores letter case.
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (fs::metadata(a), fs::metadata(b)) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    resolved(a) == resolved(b)
}
