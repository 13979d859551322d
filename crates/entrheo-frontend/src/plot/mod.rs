//! Figures: what to draw, apart from how it is drawn.

mod dashes;
mod render;
mod rheometry;
mod run;
mod spectrum;
mod subscripts;
mod tracks;

pub use render::PALETTE;
pub use rheometry::{laos_figure, moduli_figure, sweep_figure};
pub(crate) use run::band;
pub use run::run_figure;
pub use spectrum::spectrum_figure;

/// The formats that a figure can be saved in.
pub const FORMATS: [&str; 2] = ["png", "svg"];

pub(crate) const TIME: &str = "time (λ_{H})";
pub(crate) const STRESS: &str = "polymer stress (nkT)";
const LENGTH: &str = "length |Q| (√(kT/H))";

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
        (self.style, self.colour) = (Style::Points, render::BLACK);
    }
}

impl Panel {
    /// Empty linear axes.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { labels: [x_label.into(), y_label.into()], ..Self::default() }
    }

    /// Adds a curve in the next colour and line style.
    pub fn add(&mut self, label: impl Into<String>, x: &[f64], y: &[f64]) -> &mut Series {
        let (index, points) =
            (self.series.len(), x.iter().copied().zip(y.iter().copied()).collect());
        self.series.push_mut(Series {
            label: label.into(),
            points,
            errors: vec![],
            colour: index,
            style: Style::line(index),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_stay_text_in_an_svg() {
        const MARKUP: &str = "</text><script>a_{<b>}&</script>";
        let mut panel = Panel::new(MARKUP, MARKUP);
        panel.title = MARKUP.into();
        for _ in 0..2 {
            panel.add(MARKUP, &[0.0, 1.0], &[0.0, 1.0]);
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.svg");
        Figure { title: MARKUP.into(), panels: vec![panel] }.save(&path).unwrap();
        let svg = std::fs::read_to_string(path).unwrap();
        assert!(svg.contains("&lt;script") && !svg.contains("<script") && !svg.contains("<b>"));
    }
}
