//! What the reduced units are in SI.

use entrheo::Solution;

/// The reduced units in SI.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// λ_H.
    pub time: f64,
    /// nkT.
    pub stress: f64,
    /// √(kT/H), if the chain's size is known.
    pub length: Option<f64>,
    /// If it is known.
    pub solvent_viscosity: Option<f64>,
}

impl Scales {
    /// Those of a case without a fluid.
    pub const REDUCED: Self =
        Self { time: 1.0, stress: 1.0, length: Some(1.0), solvent_viscosity: None };

    /// Converts every table of a solution. Lengths and conformations stay reduced.
    pub fn convert(&self, solution: &mut Solution) {
        let fields = solution.fields.iter_mut().map(|field| &mut field.1);
        for table in fields.chain([&mut solution.table]) {
            table.convert(self.time, self.stress);
        }
    }
}
