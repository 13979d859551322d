//! The files that a case reads.

use super::entries::Case;
use super::keys::{DATA_FILES, HISTORY, MASSES};
use std::path::{Path, PathBuf};

impl Case {
    /// The case file or the result that it was read from.
    pub(crate) fn source(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The files that its keys name, each with what it holds.
    pub(crate) fn inputs(&self) -> Vec<(&'static str, PathBuf)> {
        let history = self.path(HISTORY).map(|path| ("the history", path));
        let masses = self.text(MASSES).map(|name| ("the molar masses", self.beside(MASSES, name)));
        let data = self.data_names().into_iter();
        let data = data.map(|(name, _)| ("the measurements", self.beside(DATA_FILES, name)));
        // A table may also be given as text or from Python, under a name that is no file.
        history.into_iter().chain(masses).chain(data).filter(|(_, path)| path.is_file()).collect()
    }
}
