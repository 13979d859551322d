//! From measured tables to the curves that a fit matches.

use crate::base::{Failure, Outcome};
use crate::case::keys::{DATA_FILES, RADIUS, RANGE, RATE, RESIDUALS, WEIGHTS};
use crate::case::{Case, Residuals, Typed, missing};
use crate::read::measured::{Kind, Measurement};
use crate::units::quantity;
use entrheo::internal::Request;
use entrheo::{Level, Note};

/// An instrument that cannot resolve G′ gives a fixed, huge tan δ.
const FLOOR_TANGENT: f64 = 1e3;
/// A filament has not begun to thin while it has this share of its first radius.
const PLATEAU: f64 = 0.995;
/// No camera resolves less than this share of it.
const THINNEST: f64 = 1e-3;

/// One measured quantity against its abscissa, which ascends. All is in SI.
pub struct Curve {
    /// The file and the table, as messages call them.
    pub source: String,
    pub kind: Kind,
    pub quantity: &'static str,
    /// Nothing for a thinning curve.
    pub request: Option<Request>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// They multiply the residuals.
    pub weights: Vec<f64>,
    /// The size that absolute residuals are shares of. Relative ones have none.
    pub scale: Option<f64>,
    /// That of a thinning curve in metres, whatever the range.
    pub first_radius: Option<f64>,
}

fn is_fitted(table: &Measurement) -> bool {
    matches!(table.kind(), Kind::FlowCurve | Kind::Moduli | Kind::StartUp | Kind::Thinning)
}

/// The columns to match, of which each is the first that the table has of its alternatives.
fn quantities(case: &Case, table: &Measurement) -> Outcome<Vec<(&'static str, Option<Request>)>> {
    let choices: Vec<(&[&'static str], Option<Request>)> = match table.kind() {
        Kind::FlowCurve => vec![
            (&["eta"], Some(Request::SteadyShear)),
            (&["n1", "psi1"], Some(Request::SteadyShear)),
            (&["eta_e", "tensile_stress"], Some(Request::SteadyExtension)),
        ],
        Kind::Moduli => vec![
            (&["g_prime"], Some(Request::Moduli)),
            (&["g_double_prime"], Some(Request::Moduli)),
        ],
        Kind::StartUp => {
            let rate = table
                .held("rate")
                .or(case.get(RATE)?.and_then(|rate| rate.constant))
                .filter(|rate| *rate > 0.0);
            let rate = rate.ok_or_else(|| {
                missing(
                    RATE,
                    "that of the start-up curve, above 0, or give its table a column of rates",
                )
            })?;
            let shear = Some(Request::ShearStartUp(rate));
            vec![
                (&["stress", "eta"], shear),
                (&["n1", "psi1"], shear),
                (&["tensile_stress", "eta_e"], Some(Request::ExtensionStartUp(rate))),
            ]
        }
        _ => vec![(&["radius", "relative_radius"], None)],
    };
    let first = |(names, request): (&[&'static str], _)| {
        Some((*names.iter().find(|name| table.column(name).is_some())?, request))
    };
    Ok(choices.into_iter().filter_map(first).collect())
}

/// Why each row of a column is left out, if it is.
fn flaws(table: &Measurement, quantity: &str, [low, high]: [f64; 2]) -> Vec<Option<&'static str>> {
    let column = |name: &str| table.column(name).unwrap_or_default();
    let (x, y, losses) =
        (column(table.kind().abscissa()), column(quantity), column("g_double_prime"));
    let is_thinning = table.kind() == Kind::Thinning;
    let tangent = |row: usize| losses.get(row).map_or(0.0, |loss| loss / y[row]);
    let is_at_floor = |row: usize| {
        let is_same =
            |other: usize| other < y.len() && (tangent(other) / tangent(row) - 1.0).abs() < 1e-3;
        quantity == "g_prime"
            && tangent(row) > FLOOR_TANGENT
            && (is_same(row + 1) || is_same(row.wrapping_sub(1)))
    };
    let first = y.iter().find(|value| value.is_finite()).copied().unwrap_or(0.0);
    let plateau = y
        .iter()
        .rposition(|radius| *radius >= PLATEAU * first)
        .filter(|_| is_thinning)
        .unwrap_or(0);
    let end = (plateau..y.len()).find(|row| is_thinning && y[*row] <= 0.0).unwrap_or(y.len());
    let flaw = |row: usize| match (x[row], y[row]) {
        (x, y) if x.is_nan() || y.is_nan() => Some("missing"),
        (x, _) if x < low * (1.0 - 1e-9) || x > high * (1.0 + 1e-9) => Some("out of the range"),
        _ if row < plateau => Some("before the thinning"),
        _ if row >= end => Some("after the break-up"),
        (x, y) if !(y > 0.0 && y.is_finite() && (x > 0.0 || is_thinning)) => {
            Some("zero or negative")
        }
        (_, y) if is_thinning && y < THINNEST * first => Some("too thin to be measured"),
        _ if is_at_floor(row) => Some("at the instrument's floor"),
        _ if column("weight").get(row).is_some_and(|weight| weight.is_nan() || *weight <= 0.0) => {
            Some("without weight")
        }
        _ => None,
    };
    (0..table.rows).map(flaw).collect()
}

/// The one of `values` for table `index` of `count`: there is one for all, or one for each.
fn own<T: Clone + Send + Sync + 'static>(
    case: &Case,
    key: &Typed<Vec<T>>,
    index: usize,
    count: usize,
) -> Outcome<Option<T>> {
    match case.get(key)? {
        Some(values) if values.len() != 1 && values.len() != count => Err(case.refuse(
            key,
            format!("there are {count} tables; give one of {key} for all, or one for each"),
        )),
        values => Ok(values.map(|values| values[index % values.len()].clone())),
    }
}

fn range(case: &Case, text: &str, kind: Kind) -> Outcome<[f64; 2]> {
    let units = match kind {
        Kind::FlowCurve => quantity::RATE,
        Kind::Moduli => quantity::FREQUENCY,
        _ => quantity::TIME,
    };
    let (low, high) = text
        .split_once(':')
        .ok_or_else(|| case.refuse(RANGE, "write a range as LOW:HIGH; an end may be left open"))?;

    let end = |text: &str, open: f64| {
        if text.trim().is_empty() {
            Ok(open)
        } else {
            quantity::parse(text, units).map_err(|fault| case.refuse(RANGE, fault))
        }
    };
    Ok([end(&quantity::with_unit_of(low, high), f64::NEG_INFINITY)?, end(high, f64::INFINITY)?])
}

/// The tables that the case names, each with its name.
fn tables(case: &Case, notes: &mut Vec<Note>) -> Outcome<Vec<(String, Measurement)>> {
    let mut tables = Vec::new();
    for mut file in case.data_files()? {
        let usable: Vec<usize> =
            (0..file.tables.len()).filter(|index| is_fitted(&file.tables[*index])).collect();
        if file.chosen.is_empty() {
            file.chosen.push(usable.first().copied().unwrap_or(0));
            notes.extend((usable.len() > 1).then(|| {
                Note::warning(format!("{} has {} tables to fit, and only table {} is used; choose with --table, from those that `entrheo data` lists", file.name, usable.len(), usable[0] + 1))
            }));
        }
        for index in file.chosen {
            let table = file.tables[index].clone();
            let name = if file.tables.len() > 1 {
                format!("{}#{}", file.name, index + 1)
            } else {
                file.name.clone()
            };
            if !is_fitted(&table) {
                let reasons: String =
                    table.notes.iter().map(|note| format!("\n{}", note.message)).collect();
                let message = format!(
                    "{name} is no flow curve, moduli, start-up or thinning curve; see what `entrheo data` finds, and name its columns with --columns{reasons}"
                );
                return Err(case.refuse(DATA_FILES, message));
            }
            for mut note in table.notes.iter().filter(|note| note.level > Level::Info).cloned() {
                note.message = format!("{name}: {}", note.message);
                notes.push(note);
            }
            tables.push((name, table));
        }
    }
    Ok(tables)
}

/// Every curve, without the points that cannot be physical. The notes count those.
pub fn curves(case: &Case, notes: &mut Vec<Note>) -> Outcome<Vec<Curve>> {
    let tables = tables(case, notes)?;
    let mut curves = Vec::new();
    for (index, (source, table)) in tables.iter().enumerate() {
        let kind = table.kind();
        let limits =
            range(case, &own(case, RANGE, index, tables.len())?.unwrap_or(":".into()), kind)?;
        let weight = own(case, WEIGHTS, index, tables.len())?.unwrap_or(1.0);
        if weight <= 0.0 {
            return Err(case.refuse(WEIGHTS, "a weight must be above 0; drop its table instead"));
        }
        for (quantity, request) in quantities(case, table)? {
            let flaws = flaws(table, quantity, limits);
            let mut reasons: Vec<&str> = flaws.iter().flatten().copied().collect();
            reasons.sort_unstable();
            let counts: Vec<String> = reasons
                .chunk_by(|a, b| a == b)
                .map(|same| format!("{} {}", same.len(), same[0]))
                .collect();
            notes.extend((!reasons.is_empty()).then(|| {
                Note::remark(format!(
                    "{source}: {} of {} points of {quantity} are left out: {}",
                    reasons.len(),
                    table.rows,
                    counts.join(", ")
                ))
            }));
            let [x, y] =
                [kind.abscissa(), quantity].map(|name| table.column(name).unwrap_or_default());
            let first_radius =
                y.iter().copied().find(|radius| *radius > 0.0).filter(|_| quantity == "radius");
            let mut rows: Vec<usize> =
                (0..table.rows).filter(|row| flaws[*row].is_none()).collect();
            // Without a radius, the first one is a measurement of that, and must not count twice.
            let spent =
                y.iter().position(|it| Some(*it) == first_radius).filter(|_| !case.has(RADIUS));
            rows.retain(|row| Some(*row) != spent);
            rows.sort_by(|a, b| x[*a].total_cmp(&x[*b]));
            let [x, y]: [Vec<f64>; 2] =
                [x, y].map(|values| rows.iter().map(|row| values[*row]).collect());
            let weights = rows
                .iter()
                .map(|row| (weight * table.column("weight").map_or(1.0, |own| own[*row])).sqrt())
                .collect();
            let size = (y.iter().map(|value| value * value).sum::<f64>() / y.len() as f64).sqrt();
            let scale = (case.value(RESIDUALS)? == Residuals::Absolute).then_some(size);
            curves.extend((!rows.is_empty()).then(|| Curve {
                source: source.clone(),
                kind,
                quantity,
                request,
                x,
                y,
                weights,
                scale,
                first_radius,
            }));
        }
    }
    if curves.is_empty() {
        let reasons: String = notes.iter().map(|note| format!("\n{}", note.message)).collect();
        return Err(Failure::invalid(format!(
            "no point is left to fit; widen the range, or check the columns{reasons}"
        )));
    }
    Ok(curves)
}
