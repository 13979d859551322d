//! The figures and claims of Ilg, Karlin and Öttinger, recomputed.
//!
//! The paper's "b = 50" may mean b or b₁ = 4b/π², so everything is done for both.

mod claims;
mod figures;
mod runs;

use crate::base::Outcome;
use crate::write::file::{create_folder, write_atomically};
use entrheo::Monitor;
use runs::{RATES, Reading, Runs};
use std::f64::consts::PI;
use std::{path::Path, sync::Arc};

/// Writes four figures as PNG and SVG, their data as CSV, and the claims. Returns the claims.
pub fn reproduce(folder: &Path, monitor: &Arc<dyn Monitor>) -> Outcome<String> {
    create_folder(folder)?;
    let reading = |(name, b): (&'static str, f64)| {
        Ok(Reading {
            name,
            b,
            runs: RATES
                .iter()
                .map(|rate| Runs::new(b, *rate, monitor))
                .collect::<entrheo::Result<_>>()?,
        })
    };
    let readings: Vec<Reading> = [("b = 50", 50.0), ("b₁ = 50", 12.5 * PI * PI)]
        .into_iter()
        .map(reading)
        .collect::<Outcome<_>>()?;
    let (shear, errors) = figures::shear(monitor)?;
    for picture in [
        figures::stress(&readings),
        figures::distribution(&readings),
        figures::defect(&readings),
        shear,
    ] {
        picture.save(folder)?;
    }
    let report = claims::report(&readings, &errors);
    write_atomically(&folder.join("claims.txt"), |out| out.write_all(report.as_bytes()))?;
    Ok(report)
}
