use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Columns = BTreeMap<String, Vec<f64>>;

pub struct Done {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// `line` is split at spaces, and single quotes are dropped.
pub fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_entrheo"));
    command.current_dir(folder).args(line.split_whitespace().map(|word| word.trim_matches('\'')));
    command
}

pub fn finish(command: &mut Command) -> Done {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

pub fn entrheo(folder: &Path, line: &str) -> Done {
    finish(&mut command(folder, line))
}

/// A scratch folder with these files.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

pub fn parse(text: &str) -> Columns {
    let mut lines = text
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split(',').collect::<Vec<_>>());
    let names = lines.next().unwrap();
    let rows = lines.collect::<Vec<_>>();
    let column =
        |index: usize| rows.iter().map(|row| row[index].parse().unwrap_or(f64::NAN)).collect();
    names.iter().enumerate().map(|(index, name)| (name.to_string(), column(index))).collect()
}

/// A table of `reference/`, which an independent solver computed.
pub fn reference(name: &str) -> Columns {
    parse(&std::fs::read_to_string(repository().join("reference").join(name)).unwrap())
}

impl Done {
    #[track_caller]
    pub fn table(&self) -> Columns {
        assert_eq!(self.status, 0, "{}", self.err);
        parse(&self.out)
    }

    #[track_caller]
    pub fn assert_refused(&self, hints: &[&str]) {
        assert!(
            self.status == 2 && self.out.is_empty(),
            "status {}, wanted {hints:?}: {}",
            self.status,
            self.err
        );
        assert!(hints.iter().all(|hint| self.err.contains(hint)), "wanted {hints:?}: {}", self.err);
    }
}

/// The largest difference in the columns with `prefix`, beyond 4.5 standard errors, over their peak.
pub fn gap(got: &Columns, want: &Columns, prefix: &str) -> f64 {
    let mut most = 0.0_f64;
    let has_rows =
        |(name, values): (&String, &Vec<f64>)| name.starts_with(prefix) && !values.is_empty();
    assert!(want.iter().any(has_rows), "there is nothing to compare in {prefix}");
    let mut peak = f64::MIN_POSITIVE;
    for (name, values) in want.iter().filter(|column| column.0.starts_with(prefix)) {
        assert_eq!(got[name].len(), values.len());
        for (row, value) in values.iter().enumerate() {
            assert!(got[name][row].is_finite());
            let noise = got.get(&format!("{name}_se")).map_or(0.0, |errors| errors[row]);
            most = most.max((got[name][row] - value).abs() - 4.5 * noise);
            peak = peak.max(value.abs());
        }
    }
    most / peak
}

/// One quantity of `entrheo info`.
pub fn info(flags: &str, quantity: &str) -> f64 {
    let done = entrheo(&repository(), &format!("info {flags}"));
    done.out
        .lines()
        .find_map(|line| line.strip_prefix(&format!("{quantity},")))
        .and_then(|rest| rest.split(',').next())
        .expect(&done.err)
        .parse()
        .unwrap()
}
