//! Where checkpoints are kept, and how a fluid's modes share that place.

use super::bytes::{Reader, Writer};
use std::io;
use std::sync::Arc;

const MAGIC: &[u8; 8] = b"entrheoM";

/// Where a [`Brownian`](crate::Brownian) run keeps its checkpoint.
pub trait CheckpointStore: Send + Sync {
    /// The bytes last saved, if there are any. The run resumes from them.
    fn load(&self) -> io::Result<Option<Vec<u8>>>;

    /// Whether to save now. A run also saves when it is interrupted and when it ends.
    fn is_due(&self) -> bool;

    /// Replaces the saved bytes, whole or not at all.
    fn save(&self, bytes: &[u8]) -> io::Result<()>;
}

/// The part of mode `index` of `count`. Modes run one after another.
pub struct ModeStore {
    pub whole: Arc<dyn CheckpointStore>,
    pub index: usize,
    pub count: usize,
}

impl ModeStore {
    /// The checkpoint of each mode, which is empty if that has not begun.
    fn parts(&self) -> io::Result<Vec<Vec<u8>>> {
        let Some(bytes) = self.whole.load()? else { return Ok(vec![vec![]; self.count]) };
        let split = || {
            let mut reader = Reader(bytes.strip_prefix(MAGIC)?);
            let part = |_| {
                let length = reader.word()?.try_into().ok()?;
                Some(reader.0.split_off(..length)?.to_vec())
            };
            (0..self.count).map(part).collect::<Option<_>>().filter(|_| reader.0.is_empty())
        };
        split().ok_or_else(|| io::Error::other(format!("it is not one of {} modes", self.count)))
    }
}

impl CheckpointStore for ModeStore {
    fn load(&self) -> io::Result<Option<Vec<u8>>> {
        Ok(Some(self.parts()?.swap_remove(self.index)).filter(|bytes| !bytes.is_empty()))
    }

    fn is_due(&self) -> bool {
        self.whole.is_due()
    }

    fn save(&self, bytes: &[u8]) -> io::Result<()> {
        let mut out = Writer(MAGIC.to_vec());
        for (index, part) in self.parts()?.iter().enumerate() {
            let part = if index == self.index { bytes } else { part };
            out.word(part.len() as u64);
            out.0.extend(part);
        }
        self.whole.save(&out.0)
    }
}
