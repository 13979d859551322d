//! Several methods on one case: error against cost.

use crate::case::{Case, Key};
use crate::plot::{Figure, Panel, STRESS, Style, TIME, band};
use crate::write::number;
use crate::{Failure, Outcome};
use entrheo::{ErrorKind, Monitor, Solution, Table};
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Instant;

/// Those that do not apply to the polymer are left out.
const METHODS: &str = "gaussian,maxent:1,maxent:2,maxent:3,shells,shells:4,brownian,fokker-planck";
const REFERENCES: [&str; 2] = ["fokker-planck:2e-4", "brownian:1e5"];
/// A quicker run is repeated, and its shortest time counts.
const QUICK_SECONDS: f64 = 0.1;

struct Entry {
    name: String,
    solution: Solution,
    seconds: f64,
}

/// The results of the methods and of the reference.
pub struct Comparison {
    entries: Vec<Entry>,
    reference: Entry,
    /// Remarks for the user.
    pub notes: Vec<String>,
    /// Why the first method that did not finish failed. The others are compared all the same.
    pub failure: Option<Failure>,
}

/// The largest magnitude.
pub(crate) fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}

/// The largest difference in the tensor with this prefix, over its peak in `truth`.
pub(crate) fn relative_error(table: &Table, truth: &Table, prefix: &str) -> f64 {
    let gaps = truth
        .tensor(prefix)
        .flat_map(|(name, values)| values.iter().zip(&table[name]).map(|(a, b)| a - b));
    peak(gaps) / peak(truth.tensor(prefix).flat_map(|column| column.1).copied()).max(1e-12)
}

fn timed(case: &Case, source: &str, written: &str, monitor: &Arc<dyn Monitor>) -> Outcome<Entry> {
    let case = case.with_method(source, written)?;
    let (job, mut seconds, mut runs) = (case.job()?, f64::INFINITY, 0);
    let is_fene = job.problem.polymer().spring() == entrheo::Spring::Fene
        && job.problem.polymer().hydrodynamics().h_star() == 0.0;
    let name = if written == "gaussian" && is_fene { "fene-p" } else { written }.into();
    loop {
        let start = Instant::now();
        let solution = case.run_by(entrheo::Problem::solve, &job, Arc::clone(monitor))?;
        (seconds, runs) = (seconds.min(start.elapsed().as_secs_f64()), runs + 1);
        if seconds > QUICK_SECONDS || runs == 3 {
            return Ok(Entry { name, solution, seconds });
        }
    }
}

impl Comparison {
    /// Whether a comparison reads a key.
    pub fn takes(key: &Key) -> bool {
        match key.table {
            "output" => ["methods", "reference", "out", "plot", "threads"].contains(&key.name),
            _ => !["method", "checkpoint", "rates", "frequencies", "frequency", "amplitude"]
                .contains(&key.name),
        }
    }

    /// Runs the case's `methods` and its `reference`.
    pub fn run(case: &Case, monitor: &Arc<dyn Monitor>) -> Outcome<Self> {
        let (mut entries, mut notes, mut failure) = (Vec::new(), Vec::new(), None);
        let case = &case.with_plain_numbers(&mut notes)?;
        let methods: Vec<&str> =
            case.text("methods").unwrap_or(METHODS).split(',').map(str::trim).collect();
        for written in methods.iter().filter(|_| case.has("methods")) {
            case.with_method("--methods", written)?.job()?;
        }
        let reference = match case.text("reference") {
            Some(written) => timed(case, "--reference", written, monitor)?,
            None => match timed(case, "--reference", REFERENCES[0], monitor) {
                Err(failure) if failure.kind != ErrorKind::Interrupted => {
                    timed(case, "--reference", REFERENCES[1], monitor)?
                }
                outcome => outcome?,
            },
        };
        notes.push(format!("errors are against {}, as shares of its peak", reference.name));
        for written in methods {
            match timed(case, "--methods", written, monitor) {
                Ok(entry) => entries.push(entry),
                Err(refusal) if refusal.kind == ErrorKind::Invalid && !case.has("methods") => {}
                Err(stop) if stop.kind == ErrorKind::Failed => {
                    notes.push(format!("{written} is left out: {stop}"));
                    failure.get_or_insert(Failure::failed(format!(
                        "{written} did not finish; drop it from --methods"
                    )));
                }
                Err(other) => return Err(other),
            }
        }
        Ok(Self { entries, reference, notes, failure })
    }

    /// Each method's name, with its stress error, conformation error and seconds.
    pub fn rows(&self) -> impl Iterator<Item = (&str, [f64; 3])> {
        self.entries.iter().map(|entry| {
            let error = |prefix| {
                relative_error(&entry.solution.table, &self.reference.solution.table, prefix)
            };
            (entry.name.as_str(), [error("tau_"), error("c_"), entry.seconds])
        })
    }

    /// The table of error against cost.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "method,stress_error,conformation_error,seconds")?;
        self.rows().try_for_each(|(name, values)| {
            writeln!(out, "{name},{}", values.map(|value| number(value, 4)).join(","))
        })
    }

    /// The largest stress component by each method, and error against cost. With `hysteresis`,
    /// that stress against the conformation too.
    pub fn figure(&self, title: String, hysteresis: bool) -> Figure {
        let truth = &self.reference.solution.table;
        let height = |column: &(&str, &[f64])| peak(column.1.iter().copied());
        let column = truth
            .tensor("tau_")
            .max_by(|a, b| height(a).total_cmp(&height(b)))
            .map_or("tau_xx", |column| column.0);
        let mut curves =
            Panel::new(TIME, STRESS.replace(" (", &format!(" τ_{{{}}} (", &column[4..])));
        let mut costs = Panel {
            logarithmic: [true; 2],
            ..Panel::new("run time (s)", "stress error / peak stress")
        };
        let conformation = column.replace("tau_", "c_");
        let mut loops =
            Panel::new(format!("conformation c_{{{}}} (kT/H)", &column[4..]), &curves.labels[1]);
        for (entry, (name, [error, _, seconds])) in self.entries.iter().zip(self.rows()) {
            let table = &entry.solution.table;
            curves.add(name, &table["t"], &table[column]).errors = band(table, column);
            loops.add(name, &table[&conformation], &table[column]);
            costs.add(name, &[seconds], &[error]).style = Style::Points;
        }
        let markers = curves.add("reference", &truth["t"], &truth[column]);
        markers.errors = band(truth, column);
        markers.as_reference(25);
        loops.add("reference", &truth[&conformation], &truth[column]).as_reference(50);
        Figure {
            title,
            panels: [curves, costs].into_iter().chain(hysteresis.then_some(loops)).collect(),
        }
    }
}
