//! Draws a figure with kuva.

use super::figure::{Figure, PALETTE, Panel, Series, Style};
use super::{dashes, subscripts};
use crate::base::{Failure, Outcome, number};
use crate::read::file::extension;
use crate::units::superscript;
use crate::write::file::{check_target, write_atomically};
use kuva::backend::svg::SvgBackend;
use kuva::plot::legend::LegendPosition;
use kuva::plot::line::{LinePlot, LineStyle};
use kuva::plot::scatter::{MarkerShape, ScatterPlot};
use kuva::render::{figure, layout::Layout, plots::Plot};
use kuva::{PngBackend, TickFormat};
use std::{path::Path, sync::Arc};

/// The formats that a figure can be saved in.
pub const FORMATS: [&str; 2] = ["png", "svg"];
const MARKERS: [MarkerShape; 4] =
    [MarkerShape::Square, MarkerShape::Triangle, MarkerShape::Diamond, MarkerShape::Circle];
/// Longer curves keep only the extremes of each run of points.
const MAX_POINTS: usize = 4000;
/// About the width of a line, as a share of a panel's height.
const LINE_WIDTH_SHARE: f64 = 3e-3;

impl Figure {
    /// Writes a PNG or SVG file, by the extension.
    pub fn save(&self, path: &Path) -> Outcome<()> {
        check_target(path, &FORMATS)?;
        let (plots, layouts) = self.panels.iter().map(Panel::draw).unzip();
        let columns = if self.panels.len() > 4 { 3 } else { self.panels.len().clamp(1, 2) };
        let grid = figure::Figure::new(self.panels.len().div_ceil(columns).max(1), columns)
            .with_cell_size(560.0, 400.0);
        let grid = if self.title.is_empty() {
            grid
        } else {
            grid.with_title(&self.title).with_title_size(17)
        };
        let mut scene = grid.with_plots(plots).with_layouts(layouts).render();
        subscripts::typeset(&mut scene);
        let bytes = if extension(path) == "svg" {
            SvgBackend::new().render_scene(&scene).into_bytes()
        } else {
            dashes::cut(&mut scene);
            PngBackend::new().with_scale(2.0).render_scene(&scene).map_err(Failure::failed)?
        };
        write_atomically(path, |out| out.write_all(&bytes))
    }
}

impl Panel {
    /// Zero if values dip below it by less than a line's width, which would add a tick to the axis.
    fn floor(&self) -> f64 {
        let (mut low, mut high) = (0.0_f64, 0.0_f64);
        for series in &self.series {
            for (index, (_, y)) in series.points.iter().enumerate() {
                (low, high) = (low.min(y - series.errors.get(index).unwrap_or(&0.0)), high.max(*y));
            }
        }
        if -low < LINE_WIDTH_SHARE * high { 0.0 } else { f64::NEG_INFINITY }
    }

    fn draw(&self) -> (Vec<Plot>, Layout) {
        let floor = self.floor();
        let plots: Vec<Plot> =
            self.series.iter().filter_map(|series| series.draw(self.logarithmic, floor)).collect();
        let layout = if plots.is_empty() {
            Layout::new((1.0, 10.0), (1.0, 10.0))
        } else {
            Layout::auto_from_plots(&plots)
        };
        let mut layout = layout
            .with_x_label(&self.labels[0])
            .with_y_label(&self.labels[1])
            .with_box_axes()
            .with_legend_box(false);
        layout = layout.with_legend_position(LegendPosition::OutsideRightTop).with_title_size(15);
        if !self.title.is_empty() {
            layout = layout.with_title(&self.title);
        }
        (layout.log_x, layout.log_y) = self.logarithmic.into();
        layout = layout.with_tick_format(TickFormat::Custom(Arc::new(tick)));
        if layout.log_x {
            // Labels between the decades would run into each other.
            let decade = |value: f64| {
                if (value.log10() - value.log10().round()).abs() < 1e-6 {
                    tick(value)
                } else {
                    String::new()
                }
            };
            layout = layout.with_x_tick_format(TickFormat::Custom(Arc::new(decade)));
        }
        (plots, layout)
    }
}

/// 0.01 and 2000 as they are, 10⁻⁵ and 2·10⁶ as powers.
fn tick(value: f64) -> String {
    let text = if value == 0.0 || (9.9e-4..1e5).contains(&value.abs()) {
        number(value, 6)
    } else {
        format!("{value:.3e}")
    };
    let text = match text.split_once('e') {
        Some((mantissa, exponent)) => {
            let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
            let factor = if mantissa == "1" { String::new() } else { format!("{mantissa}·") };
            format!("{factor}10{}", superscript(exponent))
        }
        None => text,
    };
    text.replace('-', "−")
}

impl Series {
    fn draw(&self, [log_x, log_y]: [bool; 2], floor: f64) -> Option<Plot> {
        let drawable =
            |value: f64, logarithmic: bool| value.is_finite() && (value > 0.0 || !logarithmic);
        let mut kept: Vec<usize> = (0..self.points.len())
            .filter(|&i| drawable(self.points[i].0, log_x) && drawable(self.points[i].1, log_y))
            .collect();
        if kept.len() > MAX_POINTS {
            let by_height =
                |a: &&usize, b: &&usize| self.points[**a].1.total_cmp(&self.points[**b].1);
            let runs = kept.chunks(2 * kept.len() / MAX_POINTS);
            kept = runs
                .flat_map(|run| [run.iter().min_by(by_height), run.iter().max_by(by_height)])
                .flatten()
                .copied()
                .collect();
            kept.sort_unstable();
        }
        kept.first()?;
        let points = kept.iter().map(|&i| (self.points[i].0, self.points[i].1.max(floor)));
        // On a logarithmic axis an error reaches down two decades at most.
        let below = |i: usize| {
            if log_y { self.errors[i].min(0.99 * self.points[i].1) } else { self.errors[i] }
        };
        let colour = PALETTE[self.colour % PALETTE.len()];
        let label = Some(self.label.clone()).filter(|label| !label.is_empty());
        let dashes = match self.style {
            Style::Solid => LineStyle::Solid,
            Style::Dashed => LineStyle::Custom("7 4".into()),
            Style::Dotted => LineStyle::Custom("2 3".into()),
            Style::DashDot => LineStyle::Custom("8 3 2 3".into()),
            Style::Points => {
                let size = if kept.len() > 3 { 3.0 } else { 6.0 };
                let mut plot = ScatterPlot::new()
                    .with_data(points)
                    .with_color(colour)
                    .with_size(size)
                    .with_marker(MARKERS[self.colour % 4]);
                if !self.errors.is_empty() {
                    plot = plot
                        .with_y_err_asymmetric(kept.iter().map(|&i| (below(i), self.errors[i])));
                }
                plot.legend_label = label;
                return Some(Plot::Scatter(plot));
            }
        };
        let mut plot = LinePlot::new()
            .with_data(points)
            .with_color(colour)
            .with_stroke_width(2.0)
            .with_line_style(dashes);
        if !self.errors.is_empty() {
            let lower = kept.iter().map(|&i| (self.points[i].1 - below(i)).max(floor));
            plot = plot.with_band(lower, kept.iter().map(|&i| self.points[i].1 + self.errors[i]));
        }
        plot.legend_label = label;
        Some(Plot::Line(plot))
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
