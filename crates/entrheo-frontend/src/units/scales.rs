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
    /// Whether `stress` is known. If not, it is 1.
    pub has_stress: bool,
}

impl Scales {
    /// Those of a case without a fluid.
    pub const REDUCED: Self = Self {
        time: 1.0,
        stress: 1.0,
        length: Some(1.0),
        solvent_viscosity: None,
        has_stress: true,
    };

    /// Converts every table of a solution. Lengths and conformations stay reduced. Without a
    /// stress scale, the columns that need one are dropped.
    pub fn convert(&self, solution: &mut Solution) {
        let fields = solution.fields.iter_mut().map(|field| &mut field.1);
        for table in fields.chain([&mut solution.table]) {
            table.convert(self.time, self.stress);
            let is_unknown = |name: &&str| {
                !self.has_stress && table.dimension(name).is_some_and(|it| it.stress != 0)
            };
            let unknown: Vec<String> = table
                .columns()
                .map(|column| column.0)
                .filter(is_unknown)
                .map(String::from)
                .collect();
            unknown.iter().for_each(|name| table.remove(name));
        }
    }
}
