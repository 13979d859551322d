//! The paper's three figures in its sign and units, and one in three dimensions.

use super::runs::{Reading, Runs, SNAPSHOTS, at_time, density};
use crate::base::Outcome;
use crate::commands::compare::relative_error;
use crate::plot::{FORMATS, Figure, Panel, Style, band, time_label};
use crate::units::UnitSystem::Reduced;
use crate::write::csv;
use entrheo::{Dimension, Flow, FokkerPlanck, MaxEnt, Monitor, Polymer, Problem, Spring, Table};
use std::{path::Path, sync::Arc};

/// The paper's line for each order.
const STYLES: [Style; 3] = [Style::Dashed, Style::Dotted, Style::Solid];
const SHEAR_RATES: [f64; 3] = [1.0, 3.0, 10.0];
const SHEAR_ORDERS: usize = 6;

/// A rate, and the stress error of each order.
pub type ShearErrors = (f64, Vec<f64>);

/// A figure with its data.
pub struct Picture {
    name: &'static str,
    figure: Figure,
    data: Table,
}

impl Picture {
    fn new(name: &'static str, title: &str, columns: &str) -> Self {
        Self {
            name,
            figure: Figure { title: title.into(), panels: vec![], ..Figure::default() },
            data: Table::new(columns.split(',')),
        }
    }

    /// Adds rows that start with `keys` and go on with `columns`.
    fn tabulate(&mut self, keys: &[f64], columns: &[&[f64]]) {
        for row in 0..columns[0].len() {
            self.data.push(
                &keys
                    .iter()
                    .copied()
                    .chain(columns.iter().map(|column| column[row]))
                    .collect::<Vec<_>>(),
            );
        }
    }

    pub fn save(&self, folder: &Path) -> Outcome<()> {
        let path = |extension: &str| folder.join(format!("{}.{extension}", self.name));
        FORMATS.iter().try_for_each(|format| self.figure.save(&path(format)))?;
        csv::save(&path("csv"), &self.data)
    }
}

fn cases(readings: &[Reading]) -> impl Iterator<Item = (f64, &Runs, String)> {
    readings.iter().flat_map(|reading| {
        reading
            .runs
            .iter()
            .map(|runs| (reading.b, runs, format!("{}, κλ_{{H}} = {}", reading.name, runs.rate)))
    })
}

fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

pub fn stress(readings: &[Reading]) -> Picture {
    let columns = "b,kappa,t,order_1,order_2,order_3,fokker_planck,brownian,brownian_se";
    let mut picture =
        Picture::new("figure1_stress", "Stress in the start-up of elongation", columns);
    for (b, runs, title) in cases(readings) {
        let mut panel = Panel {
            title,
            ..Panel::new(
                time_label(Reduced),
                Reduced.label("τᵖ, tension negative", Dimension::STRESS),
            )
        };
        let time = &runs.kinetic["t"];
        let stresses: Vec<Vec<f64>> = runs
            .orders
            .iter()
            .chain([&runs.kinetic, &runs.brownian])
            .map(|solution| scaled(&solution["tau_xx"], -1.0))
            .collect();
        for (order, style) in STYLES.into_iter().enumerate() {
            panel.add(format!("n = {}", order + 1), time, &stresses[order]).style = style;
        }
        let markers = panel.add("Brownian", time, &stresses[4]);
        markers.errors = band(&runs.brownian.table, "tau_xx");
        markers.as_reference(25);
        let columns = [time]
            .into_iter()
            .chain(stresses.iter().map(Vec::as_slice))
            .chain([&runs.brownian["tau_xx_se"]]);
        picture.tabulate(&[b, runs.rate], &columns.collect::<Vec<_>>());
        picture.figure.panels.push(panel);
    }
    picture
}

pub fn distribution(readings: &[Reading]) -> Picture {
    let columns = "b,kappa,t,extension,order_1,order_2,order_3,fokker_planck,brownian,brownian_se";
    let mut picture =
        Picture::new("figure2_distribution", "Distribution of the extension", columns);
    for ((b, runs, title), time) in
        cases(readings).flat_map(|case| SNAPSHOTS.map(|time| (case.clone(), time)))
    {
        let mut panel = Panel {
            title: format!("{title}, t = {time}"),
            ..Panel::new("extension |Q|/Q_{max}", "probability density")
        };
        let limit = b.sqrt();
        let curve = |solution, extensions: &[f64]| {
            scaled(
                &extensions
                    .iter()
                    .map(|x| x * limit)
                    .map(density(solution, time))
                    .collect::<Vec<_>>(),
                limit,
            )
        };
        let fine: Vec<f64> = (0..=400).map(|point| f64::from(point) / 400.0).collect();
        for (order, style) in STYLES.into_iter().enumerate() {
            panel
                .add(format!("n = {}", order + 1), &fine, &curve(&runs.orders[order], &fine))
                .style = style;
        }
        let [bins, counted, errors] =
            [("length", limit.recip()), ("density", limit), ("density_se", limit)]
                .map(|(column, factor)| scaled(&at_time(&runs.brownian, time, column), factor));
        let markers = panel.add("Brownian", &bins, &counted);
        markers.errors = scaled(&errors, 2.0);
        markers.as_reference(40);
        let curves: Vec<Vec<f64>> = runs
            .orders
            .iter()
            .chain([&runs.kinetic])
            .map(|solution| curve(solution, &bins))
            .collect();
        let columns =
            [&bins].into_iter().chain(&curves).chain([&counted, &errors]).map(Vec::as_slice);
        picture.tabulate(&[b, runs.rate, time], &columns.collect::<Vec<_>>());
        picture.figure.panels.push(panel);
    }
    picture
}

pub fn defect(readings: &[Reading]) -> Picture {
    let mut picture = Picture::new(
        "figure3_defect",
        "Dynamic variance of the closure with n = 1",
        "b,kappa,t,delta_2",
    );
    for (b, runs, title) in cases(readings) {
        let panel = picture.figure.panels.push_mut(Panel {
            title,
            ..Panel::new(time_label(Reduced), Reduced.label("Δ₂", Dimension::RATE))
        });
        panel.add("", &runs.kinetic["t"], &runs.defect);
        picture.tabulate(&[b, runs.rate], &[&runs.kinetic["t"], &runs.defect]);
    }
    picture
}

/// The paper's closing question.
pub fn shear(monitor: &Arc<dyn Monitor>) -> Outcome<(Picture, Vec<ShearErrors>)> {
    let title = "Convergence in three dimensions: FENE, b = 50, start-up of shear";
    let mut picture = Picture::new(
        "figure4_shear",
        title,
        "rate,order,stress_error,t,tau_xx,tau_xy,tau_xx_kinetic,tau_xy_kinetic",
    );
    let mut convergence =
        Panel { logarithmic: [false, true], ..Panel::new("order n", "stress error / peak stress") };
    let mut errors = Vec::new();
    for rate in SHEAR_RATES {
        let problem = Problem::new(Polymer::new(Spring::Fene, 50.0)?, Flow::shear(rate), 8.0)?
            .with_samples(160)?
            .with_monitor(Arc::clone(monitor));
        let kinetic = problem.solve(FokkerPlanck::new().with_tolerance(1e-4)?)?;
        let mut panel = Panel {
            title: format!("Wi = {rate}"),
            ..Panel::new(
                time_label(Reduced),
                Reduced.label("polymer stress τ_{xx}, tension positive", Dimension::STRESS),
            )
        };
        let mut orders = Vec::new();
        let mut gaps = Vec::new();
        for order in 1..=SHEAR_ORDERS {
            let closure = problem.solve(MaxEnt::new(order)?)?;
            let keys = [
                rate,
                *orders.push_mut(order as f64),
                *gaps.push_mut(relative_error(&closure.table, &kinetic.table, "tau_")),
            ];
            picture.tabulate(
                &keys,
                &[
                    &closure["t"],
                    &closure["tau_xx"],
                    &closure["tau_xy"],
                    &kinetic["tau_xx"],
                    &kinetic["tau_xy"],
                ],
            );
            if order <= 4 {
                panel.add(format!("n = {order}"), &closure["t"], &closure["tau_xx"]);
            }
        }
        panel.add("kinetic", &kinetic["t"], &kinetic["tau_xx"]).as_reference(32);
        convergence.add(format!("Wi = {rate}"), &orders, &gaps);
        picture.figure.panels.push(panel);
        errors.push((rate, gaps));
    }
    picture.figure.panels.push(convergence);
    Ok((picture, errors))
}
