//! One measured table, in SI.

use entrheo::Note;

/// A column that varies by less than this share was held constant.
const HELD: f64 = 0.1;

/// What was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    FlowCurve,
    Moduli,
    AmplitudeSweep,
    StartUp,
    Thinning,
    Distribution,
    Other,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::FlowCurve => "flow curve",
            Self::Moduli => "moduli",
            Self::AmplitudeSweep => "amplitude sweep",
            Self::StartUp => "start-up",
            Self::Thinning => "thinning",
            Self::Distribution => "distribution",
            Self::Other => "other",
        }
    }

    /// The column that the others are given against.
    pub fn abscissa(self) -> &'static str {
        match self {
            Self::FlowCurve => "rate",
            Self::Moduli => "omega",
            Self::AmplitudeSweep => "strain",
            Self::Distribution => "molar_mass",
            _ => "t",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Measurement {
    pub title: String,
    /// By the names of the quantities. A missing value is NaN.
    pub columns: Vec<(&'static str, Vec<f64>)>,
    pub rows: usize,
    pub notes: Vec<Note>,
}

impl Measurement {
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find(|column| column.0 == name).map(|column| &column.1[..])
    }

    /// The median of a column, if most of it is near that.
    pub fn held(&self, name: &str) -> Option<f64> {
        let mut values: Vec<f64> =
            self.column(name)?.iter().copied().filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let [low, middle, high] =
            [1, 2, 3].map(|quarter| values.get(quarter * values.len() / 4).copied());
        middle.filter(|middle| {
            values.len() > 2
                && high.zip(low).is_some_and(|(high, low)| high - low <= HELD * middle.abs())
        })
    }

    pub fn kind(&self) -> Kind {
        let has = |names: &[&str]| names.iter().any(|name| self.column(name).is_some());
        let has_stress = has(&["eta", "stress", "n1", "psi1", "eta_e", "tensile_stress"]);
        if has(&["g_prime", "g_double_prime"]) && (has(&["omega"]) || has(&["strain"])) {
            return if has(&["omega"]) && self.held("omega").is_none() {
                Kind::Moduli
            } else {
                Kind::AmplitudeSweep
            };
        }
        match (has(&["t"]), has(&["rate"]) && self.held("rate").is_none()) {
            (true, _) if has(&["radius", "relative_radius"]) => Kind::Thinning,
            (true, false) if has_stress => Kind::StartUp,
            _ if has_stress && has(&["rate"]) => Kind::FlowCurve,
            _ if has(&["molar_mass"]) && has(&["weight", "weight_density"]) => Kind::Distribution,
            _ => Kind::Other,
        }
    }

    /// Adds the viscosity where only the stress is given, and puts the abscissa first.
    pub(super) fn completed(mut self) -> Self {
        let kind = self.kind();
        if let (Kind::FlowCurve, None, Some(stress), Some(rate)) =
            (kind, self.column("eta"), self.column("stress"), self.column("rate"))
        {
            let viscosity = stress.iter().zip(rate).map(|(stress, rate)| stress / rate).collect();
            let place = self.columns.iter().position(|column| column.0 == "stress").unwrap_or(0);
            self.columns.insert(place, ("eta", viscosity));
        }
        self.columns.sort_by_key(|column| column.0 != kind.abscissa());
        self
    }
}
