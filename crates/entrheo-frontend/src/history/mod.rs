//! Tables of the velocity gradient against time. Every format becomes text, for one parser.

mod cells;
mod columns;
pub(crate) mod npy;
mod parse;
mod probes;
mod xlsx;

pub(crate) use columns::KAPPA;

use crate::{Failure, Outcome, decode, files, record};
use entrheo::{Table, Tensor};
use std::{path::Path, sync::Arc};

/// The most that a file may hold, packed or unpacked.
pub(crate) const MEGABYTES: u64 = 400;

pub(crate) type Rows = Arc<[(f64, Tensor)]>;

/// What a file may leave unsaid.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints {
    /// Whether nine unnamed components are those of κ transposed.
    pub transposed: Option<bool>,
    /// The tensor that a column of rates multiplies.
    pub shape: Option<Tensor>,
}

/// The gradient that one particle meets, from t = 0 on.
pub(crate) struct Track {
    /// Absent if the file has no ids.
    pub id: Option<f64>,
    pub rows: Rows,
}

/// The contents of a file: at least one track.
pub(crate) struct History {
    pub tracks: Vec<Track>,
    pub notes: Vec<String>,
}

pub(crate) fn read(path: &Path, mut hints: Hints) -> Outcome<History> {
    let text = if record::is_record(path) {
        // A result holds κ itself, whatever order its history was read in.
        hints.transposed = None;
        record::history_text(path)?
    } else {
        let bytes = files::read(path, MEGABYTES)?;
        match bytes[..] {
            [b'P', b'K', 3, 4, ..] => xlsx::text(&bytes),
            [0x93, b'N', b'U', b'M', ..] => npy::text(&bytes),
            _ => decode::text(bytes),
        }
        .map_err(|reason| {
            Failure::invalid(format!(
                "cannot read {}: {reason}; save the table as CSV, .xlsx or .npy",
                path.display()
            ))
        })?
    };
    parse::history(path, &text, hints)
}

/// Why a file could not be unpacked.
pub(crate) type Unpacked<T> = Result<T, Box<dyn std::error::Error>>;

/// The tracks as a table that `read` understands.
pub(crate) fn table(tracks: &[Track]) -> Table {
    let rows = || tracks.iter().flat_map(|track| track.rows.iter().map(|row| (track.id, row)));
    let ids: Option<Vec<f64>> = rows().map(|(id, _)| id).collect();
    let mut table = ids.into_iter().fold(Table::default(), |table, ids| table.with("id", ids));
    table = table.with("t", rows().map(|(_, row)| row.0).collect());
    for (index, name) in KAPPA.into_iter().enumerate() {
        let values: Vec<f64> = rows().map(|(_, row)| row.1[index / 3][index % 3]).collect();
        if index == 0 || values.iter().any(|value| *value != 0.0) {
            table = table.with(name, values);
        }
    }
    table
}

/// Lines of numbers with tabs between them, to the last bit.
pub(crate) fn push_rows(text: &mut String, shape: [usize; 2], at: impl Fn(usize, usize) -> f64) {
    use std::fmt::Write;
    for row in 0..shape[0] {
        for column in 0..shape[1] {
            let end = if column + 1 == shape[1] { '\n' } else { '\t' };
            let _ = write!(text, "{:?}{end}", at(row, column));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mutated_files_give_sound_tracks_or_an_error() {
        let mut array = Vec::new();
        npy::write(&[2, 2], &[0.0, 1.0, 2.0, 3.0], &mut array).unwrap();
        let seeds: [&[u8]; 4] = [
            "Title\nid;\"t [µs]\";du/dy\n;ms;1/s\na;0;1,5\na;1;2D0\n".as_bytes(),
            b"# Probe 0 (0 0 0)\n1 (0 0 0 1 0 0 0 0 0)\n2 (0 0 0 1 0 0 0 0 0)\n",
            b"# t (s) rate\n0 1\n1 2\n",
            &array,
        ];
        let folder = tempfile::tempdir().unwrap();
        let (path, mut state, mut accepted) = (folder.path().join("flow"), 1_u64, 0);
        let mut below = |bound: usize| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (state >> 33) as usize % bound
        };
        for round in 0..4000 {
            let mut bytes = seeds[round % 4].to_vec();
            for _ in 0..=below(3) {
                let (at, marks) = (below(bytes.len()), b"\n\t\",;()[]#-e09 \xff\xc2");
                match below(3) {
                    0 => _ = bytes.remove(at),
                    1 => bytes.insert(at, marks[below(marks.len())]),
                    _ => bytes[at] = below(256) as u8,
                }
            }
            std::fs::write(&path, bytes).unwrap();
            let shape = (round % 4 > 1).then_some([[1.0; 3]; 3]);
            match read(&path, Hints { transposed: Some(true), shape }) {
                Ok(history) => history.tracks.iter().for_each(|track| {
                    accepted += 1;
                    assert!(track.rows[0].0 == 0.0 && track.rows.is_sorted_by_key(|row| row.0));
                }),
                Err(failure) => assert!(failure.to_string().contains("flow")),
            }
        }
        assert!(accepted > 100);
        std::fs::File::create(&path).unwrap().set_len((MEGABYTES << 20) + 1).unwrap();
        assert!(read(&path, Hints::default()).is_err_and(|it| it.to_string().contains("larger")));
    }
}
