//! One measured table, in SI.

use entrheo::Note;

/// A column that varies by less than this share was held constant.
const HELD: f64 = 0.1;
/// In creep the stress varies by less than this share of what the rate does.
const CREEP_SPREAD: f64 = 0.01;
/// A temperature that varies by more than this share, some 5 K, was ramped.
const RAMP: f64 = 0.017;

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

    /// The logarithm of the largest value over the least. NaN without the column.
    fn spread(&self, name: &str) -> f64 {
        let values = || self.column(name).unwrap_or_default().iter().map(|value| value.abs());
        (values().fold(f64::NAN, f64::max) / values().fold(f64::NAN, f64::min)).ln()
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
        let is_swept = has(&["rate"]) && self.held("rate").is_none();
        let is_creep =
            is_swept && has(&["t"]) && self.spread("stress") < CREEP_SPREAD * self.spread("rate");
        if is_creep || self.spread("temperature") > RAMP {
            return Kind::Other;
        }
        match (has(&["t"]), is_swept) {
            (true, _) if has(&["radius", "relative_radius"]) => Kind::Thinning,
            (true, false) if has_stress => Kind::StartUp,
            _ if has_stress && has(&["rate"]) => Kind::FlowCurve,
            _ if has(&["molar_mass"]) && has(&["weight", "weight_density"]) => Kind::Distribution,
            _ => Kind::Other,
        }
    }

    /// Itself, or the moduli and the flow curve if both stand in it.
    pub(super) fn separated(self) -> Vec<Self> {
        const OSCILLATORY: [&str; 3] = ["omega", "g_prime", "g_double_prime"];
        let part = |is_oscillatory: bool| {
            let mut part = self.clone();
            part.columns.retain(|column| OSCILLATORY.contains(&column.0) == is_oscillatory);
            let filled = |row: &usize| part.columns.iter().any(|column| column.1[*row].is_finite());
            part.rows = (0..part.rows).rfind(filled).map_or(0, |last| last + 1);
            part.columns.iter_mut().for_each(|column| column.1.truncate(part.rows));
            part
        };
        let steady = part(false);
        // An instrument lists the amplitudes of the rate and the stress, but then no plain viscosity.
        if self.kind() == Kind::Moduli
            && steady.kind() == Kind::FlowCurve
            && steady.column("eta").is_some()
        {
            vec![steady, part(true)]
        } else {
            vec![self]
        }
    }

    /// Adds the molar mass for its logarithm and the viscosity for the stress, and puts the abscissa first.
    pub(super) fn completed(mut self) -> Self {
        if self.column("molar_mass").is_none()
            && let Some(column) = self.columns.iter_mut().find(|it| it.0 == "log_molar_mass")
        {
            *column = ("molar_mass", column.1.iter().map(|log| 1e-3 * 10_f64.powf(*log)).collect());
            self.notes.push(Note::remark("log M is taken for the decimal logarithm, in g/mol"));
        }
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
