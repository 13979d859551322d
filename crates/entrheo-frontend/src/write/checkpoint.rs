//! A checkpoint in a file.

use super::file::write_atomically;
use entrheo::CheckpointStore;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use std::{fs, io};

/// The largest ensemble, with its tables.
const MAX_BYTES: u64 = 10 << 30;

pub(crate) struct CheckpointFile {
    path: PathBuf,
    /// Seconds between saves.
    interval: f64,
    last_saved: Mutex<Instant>,
}

impl CheckpointFile {
    pub fn new(path: PathBuf, interval: f64) -> Self {
        Self { path, interval, last_saved: Mutex::new(Instant::now()) }
    }
}

impl CheckpointStore for CheckpointFile {
    fn load(&self) -> io::Result<Option<Vec<u8>>> {
        match fs::metadata(&self.path) {
            Ok(metadata) if metadata.len() > MAX_BYTES => {
                Err(io::Error::other("it is larger than any checkpoint"))
            }
            Ok(metadata) if metadata.is_file() => fs::read(&self.path).map(Some),
            Ok(_) => Err(io::Error::other("it is not a regular file")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn is_due(&self) -> bool {
        let last_saved = self.last_saved.lock().unwrap_or_else(PoisonError::into_inner);
        last_saved.elapsed().as_secs_f64() >= self.interval
    }

    fn save(&self, bytes: &[u8]) -> io::Result<()> {
        write_atomically(&self.path, |out| out.write_all(bytes)).map_err(io::Error::other)?;
        *self.last_saved.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        Ok(())
    }
}
