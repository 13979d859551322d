//! The kinds of flow that the two-state closure needs beyond those of a reduction.

use crate::inference::flows::{Family, Trial, between, even_rows, stopped};
use crate::model::flow::{Flow, Rate};
use crate::numerics::tensor::{self, Tensor};
use crate::report::error::Result;
use std::f64::consts::TAU;

/// These are never fitted, so that they show how the closure does in flows of an unknown kind.
pub const UNSEEN_KINDS: [&str; 3] = ["passage", "reversed shear", "mixed"];
/// Slower flows of these kinds leave the molecules coiled.
const LEAST_WEISSENBERG: f64 = 1.5;

type Draw = fn(&mut Family, f64, f64) -> Result<(Flow, Vec<f64>)>;

const KINDS: [(&str, usize, Draw); 8] = [
    ("onset", 3, onset),
    ("early stop", 2, early_stop),
    ("restart", 3, restart),
    ("oscillating extension", 2, oscillating_extension),
    ("passage", 1, passage),
    ("reversed shear", 1, reversed_shear),
    ("plane turbulence", 3, plane_turbulence),
    ("turbulent", 3, Family::turbulent),
];

/// Some flows of every kind, with random rates.
pub fn further_trials(family: &mut Family) -> Result<Vec<Trial>> {
    let mut trials = vec![];
    if family.max_weissenberg < LEAST_WEISSENBERG {
        return Ok(trials);
    }
    for (kind, count, draw) in KINDS {
        for _ in 0..count {
            let wi = between(LEAST_WEISSENBERG, family.max_weissenberg, family.stream.uniform());
            let variant = family.stream.uniform();
            let (flow, times) = draw(family, wi, variant)?;
            trials.push(Trial { kind, flow, times });
        }
    }
    Ok(trials)
}

/// Uniaxial, planar or biaxial, with the largest rate `wi`.
fn extension(family: &mut Family, wi: f64) -> Tensor {
    let middle = [-0.5, -0.5, 0.0, 0.0, 1.0][(5.0 * family.stream.uniform()) as usize];
    tensor::diagonal([wi, middle * wi, -(1.0 + middle) * wi])
}

/// The time in which extension at `wi` makes springs taut that began so many `deviations` out.
fn time_to_wall(family: &Family, wi: f64, deviations: f64) -> f64 {
    (family.unravelling() - deviations.ln()).max(0.3) / (wi - 0.5)
}

/// It ends just as the first springs turn taut.
fn onset(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    stopped(Flow::new(extension(family, wi), 1.0), time_to_wall(family, wi, 2.0 + 2.5 * variant))
}

fn early_stop(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    stopped(
        Flow::new(extension(family, wi), 1.0),
        time_to_wall(family, wi, between(0.2, 2.0, variant)),
    )
}

/// Extension, a pause, and another flow along other axes.
fn restart(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    let deviations = between(0.05, 1.5, family.stream.uniform());
    let first = time_to_wall(family, wi, deviations);
    let second = first + between(0.02, 2.0, variant);
    let end = second + time_to_wall(family, wi, 0.1);
    let (sin, cos) = (TAU * family.stream.uniform()).sin_cos();
    let turn = [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]];
    let [before, after] = [(); 2].map(|()| extension(family, wi));
    let after = tensor::in_frame(&after, &turn);
    let rest = tensor::ZERO;
    let rows = [
        (0.0, before),
        (first, before),
        (first, rest),
        (second, rest),
        (second, after),
        (end, after),
    ];
    let stage = |from: f64, to: f64| {
        (1..=60).map(move |row| from + (to - from) * (f64::from(row) - 0.5) / 60.0)
    };
    let times = stage(0.0, first).chain(stage(first, second).step_by(3)).chain(stage(second, end));
    Ok((Flow::history(&rows)?, [0.0].into_iter().chain(times).collect()))
}

/// Each half of a cycle has about the strain that makes the molecules taut.
fn oscillating_extension(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    let frequency = 2.0 * wi / (family.unravelling() * between(0.7, 2.5, variant));
    let rate: Rate = format!("sin({frequency:e}*t)").parse()?;
    Ok((Flow::new(extension(family, wi), rate), even_rows(2.0 * TAU / frequency)))
}

fn tabulated(until: f64, mut kappa: impl FnMut(f64) -> Tensor) -> Result<(Flow, Vec<f64>)> {
    let times = even_rows(until);
    let rows: Vec<_> = times.iter().map(|time| (*time, kappa(time / until))).collect();
    Ok((Flow::history(&rows)?, times))
}

/// Past a cylinder: compression before it, shear beside it, and extension in its wake.
fn passage(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    let until = 5.0 * time_to_wall(family, wi, between(0.2, 2.0, variant));
    tabulated(until, |share| {
        let bump = |middle: f64| wi * (-((share - middle) / 0.12).powi(2)).exp();
        let stretch = bump(0.7) - 0.7 * bump(0.2);
        [[stretch, bump(0.45), 0.0], [0.0, -stretch, 0.0], [0.0; 3]]
    })
}

/// Shear that turns back after about the strain of its overshoot.
fn reversed_shear(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    let until = (family.extensibility.sqrt() * between(2.0, 10.0, variant) / wi).min(8.0);
    tabulated(until, |share| [[0.0, wi * (20.0 * (0.5 - share)).tanh(), 0.0], [0.0; 3], [0.0; 3]])
}

/// An Ornstein–Uhlenbeck gradient in a plane.
fn plane_turbulence(family: &mut Family, wi: f64, variant: f64) -> Result<(Flow, Vec<f64>)> {
    /// The largest rate in root-mean-square entries.
    const PEAK: f64 = 3.0;
    // The correlation of one row with the next.
    let memory = between(0.7, 0.95, variant);
    let mut noise = [0.0; 3];
    tabulated((30.0 * PEAK / wi).min(8.0), |_| {
        noise =
            noise.map(|it| memory * it + (1.0 - memory * memory).sqrt() * family.stream.normal());
        let [stretch, upper, lower] = noise.map(|it| it * wi / PEAK);
        [[stretch, upper, 0.0], [lower, -stretch, 0.0], [0.0; 3]]
    })
}
