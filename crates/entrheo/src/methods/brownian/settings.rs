//! The options that decide the results.

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub ensemble: usize,
    pub dt: Option<f64>,
    pub seed: u64,
    pub variance_reduction: bool,
    pub trajectories: usize,
    pub average_from: Option<f64>,
    /// Divides the default step. Only experiments raise it, and they keep no checkpoints.
    pub refinement: f64,
    /// Up to this step rate the steps follow all of ‖κ‖, even in shear.
    pub cautious_rate: f64,
}

impl Settings {
    pub fn copies(&self) -> usize {
        1 + usize::from(self.variance_reduction)
    }
}
