//! The resolution that a solver used.

use serde::{Deserialize, Serialize};

/// The resolution of a run. Each method fills in what applies to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The shells of the shell closure.
    pub shells: Option<usize>,
    /// The radial nodes of Fokker–Planck's finest grid.
    pub radial_nodes: Option<usize>,
    /// The angular modes on each of them.
    pub angular_modes: Option<usize>,
    /// The estimated error of that grid, as a share of the peak.
    pub grid_error: Option<f64>,
    /// The trajectories of Brownian dynamics.
    pub ensemble: Option<usize>,
}

impl Statistics {
    /// The fields that are filled in, by name.
    pub fn entries(&self) -> Vec<(&'static str, f64)> {
        let number = |count: Option<usize>| count.map(|count| count as f64);
        let all = [
            ("shells", number(self.shells)),
            ("radial_nodes", number(self.radial_nodes)),
            ("angular_modes", number(self.angular_modes)),
            ("grid_error", self.grid_error),
            ("ensemble", number(self.ensemble)),
        ];
        all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}
