//! What to draw, apart from how it is drawn.

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub const PALETTE: [&str; 8] =
    ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#808080", "#000000"];
const BLACK: usize = 7;

/// Panels in a grid. Any text may hold subscripts, written as `τ_{xy}`.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// Above all panels.
    pub title: String,
    /// Row by row.
    pub panels: Vec<Panel>,
}

/// One pair of axes.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// Above the axes.
    pub title: String,
    /// The labels of x and y, with units.
    pub labels: [String; 2],
    /// Whether x and y are logarithmic.
    pub logarithmic: [bool; 2],
    /// In the order of the legend.
    pub series: Vec<Series>,
}

/// One curve or set of points.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// The entry in the legend, if not empty.
    pub label: String,
    /// x and y.
    pub points: Vec<(f64, f64)>,
    /// The half-width of a band, or of error bars, at each point; or nothing.
    pub errors: Vec<f64>,
    /// An index into the palette.
    pub colour: usize,
    /// Line or points.
    pub style: Style,
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// A full line.
    #[default]
    Solid,
    /// A dashed line.
    Dashed,
    /// A dotted line.
    Dotted,
    /// A line of dashes and dots.
    DashDot,
    /// Markers.
    Points,
}

impl Style {
    /// Line styles in turn, so that curves differ in more than colour.
    pub fn line(index: usize) -> Self {
        [Self::Solid, Self::Dashed, Self::DashDot, Self::Dotted][index % 4]
    }
}

impl Series {
    /// Turns a curve into about `count` black markers, to set other curves against.
    pub fn as_reference(&mut self, count: usize) {
        let stride = (self.points.len() / count).max(1);
        self.points = self.points.iter().copied().step_by(stride).collect();
        self.errors = self.errors.iter().copied().step_by(stride).collect();
        self.style = Style::Points;
        self.colour = BLACK;
    }
}

impl Panel {
    /// Empty linear axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { labels: [x_label.into(), y_label.into()], ..Self::default() }
    }

    /// Adds a curve in the next colour and line style.
    pub fn add(&mut self, label: impl Into<String>, x: &[f64], y: &[f64]) -> &mut Series {
        let index = self.series.len();
        let points = x.iter().copied().zip(y.iter().copied()).collect();
        self.series.push_mut(Series {
            label: label.into(),
            points,
            errors: vec![],
            colour: index,
            style: Style::line(index),
        })
    }
}
