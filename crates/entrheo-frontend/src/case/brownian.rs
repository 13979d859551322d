//! From the keys to Brownian dynamics.

use super::Case;
use crate::checkpoint::CheckpointFile;
use crate::{Outcome, files};
use entrheo::{Brownian, Method, Polymer};
use std::path::{self, PathBuf};
use std::sync::Arc;

pub const OPTIONS: &[&str] = &[
    "ensemble",
    "dt",
    "seed",
    "variance_reduction",
    "trajectories",
    "average_from",
    "checkpoint",
    "checkpoint_interval",
];

pub fn build(case: &Case, _: &Polymer) -> Outcome<Method> {
    let mut method = Brownian::new()
        .with_seed(case.seed()?)
        .with_variance_reduction(case.switch("variance_reduction")?);
    if let Some(ensemble) = case.count("ensemble")? {
        method = case.check(method.with_ensemble(ensemble))?;
    }
    if let Some(dt) = case.number("dt")? {
        method = case.check(method.with_dt(dt))?;
    }
    if let Some(count) = case.count("trajectories")? {
        method = case.check(method.with_trajectories(count))?;
    }
    if let Some(time) = case.number("average_from")? {
        method = case.check(method.with_average_from(time))?;
    }
    if let Some(file) = checkpoint_file(case)? {
        method = method.with_checkpoints(Arc::new(file));
    }
    Ok(method.into())
}

fn checkpoint_file(case: &Case) -> Outcome<Option<CheckpointFile>> {
    let interval = case.number("checkpoint_interval")?;
    let Some(path) = case.path("checkpoint") else {
        let message = "the interval needs a file; add --checkpoint FILE";
        return interval.map_or(Ok(None), |_| Err(case.refuse("checkpoint_interval", message)));
    };
    if interval.is_some_and(|seconds| seconds < 0.0) {
        return Err(case.refuse("checkpoint_interval", "give a number of seconds from 0 on"));
    }
    files::check_place(&path).map_err(|failure| case.point_at("checkpoint", failure))?;
    let same = |other: PathBuf| path::absolute(other).ok() == path::absolute(&path).ok();
    if ["out", "plot"].into_iter().filter_map(|key| case.path(key)).any(same) {
        return Err(
            case.refuse("checkpoint", "the results would overwrite it; choose another name")
        );
    }
    Ok(Some(CheckpointFile::new(path, interval.unwrap_or(60.0))))
}
