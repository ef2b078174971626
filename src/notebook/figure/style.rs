//! The look that all figures share.

use plotly::common::{Anchor, DashType, Fill, Font, HoverInfo, Line, Mode, Orientation};
use plotly::configuration::Configuration;
use plotly::layout::{Annotation, Legend, Margin, Shape, ShapeLayer, ShapeLine, ShapeType};
use plotly::{Layout, Plot, Scatter};

use super::axis::axis;
use crate::model::bar::Segment;
use crate::model::notation::Unit;
use crate::notebook::display::escape;
use crate::numerics::number::rounded;
use crate::{Bond, Recording, Section, Solution};

/// Okabe and Ito's colours, which stay distinct with any common colour blindness.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [DashType; 4] = [DashType::Solid, DashType::Dash, DashType::Dot, DashType::DashDot];

/// The fills of a drawing: the bonded bar, a delamination, and another material.
pub(super) const BONDED: &str = "#d9dde1";
pub(super) const APART: &str = "#f2c063";
pub(super) const ANOTHER: &str = "#9fd8c6";

pub(super) fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

/// Series differ in their dashes too, so that one drawn over another leaves it visible.
pub(super) fn line(series: usize, name: &str, (x, y): (Vec<f64>, Vec<f64>)) -> Box<Scatter<f64, f64>> {
    let style = Line::new().color(colour(series)).width(1.8).dash(DASHES[series % DASHES.len()].clone());
    Scatter::new(x, y).mode(Mode::Lines).name(escape(name)).line(style)
}

/// One trace for all these `strokes`.
pub(super) fn trace(strokes: &[Vec<(f64, f64)>], line: Line) -> Box<Scatter<f64, f64>> {
    let (x, y) = strokes.join(&(f64::NAN, f64::NAN)).into_iter().unzip();
    Scatter::new(x, y).mode(Mode::Lines).line(line).hover_info(HoverInfo::Skip)
}

pub(super) fn rectangle((left, right): (f64, f64), (low, high): (f64, f64)) -> Vec<(f64, f64)> {
    vec![(left, low), (right, low), (right, high), (left, high), (left, low)]
}

/// Draws any `outlines`, filled with `colour`.
pub(super) fn fill(plot: &mut Plot, outlines: &[Vec<(f64, f64)>], name: &str, colour: &'static str) {
    if !outlines.is_empty() {
        let edge = Line::new().color("#555").width(1.0);
        plot.add_trace(trace(outlines, edge).fill(Fill::ToSelf).fill_color(colour).name(name));
    }
}

pub(super) fn layout(x: &str, y: &str) -> Layout {
    let legend = Legend::new().orientation(Orientation::Horizontal).x(0.0).y(1.01).y_anchor(Anchor::Bottom);
    Layout::new()
        .height(400)
        .font(Font::new().family("Helvetica, Arial, sans-serif").size(13).color("#222"))
        .margin(Margin::new().left(70).right(25).top(45).bottom(55))
        .paper_background_color("white")
        .plot_background_color("white")
        .show_legend(true)
        .legend(legend)
        .x_axis(axis(x))
        .y_axis(axis(y))
}

pub(super) fn plot(layout: Layout) -> Plot {
    let mut plot = Plot::new();
    plot.set_layout(layout);
    // JupyterLab resizes a figure itself. One that is also `responsive` takes the height of what holds it, and collapses.
    plot.set_configuration(Configuration::new().display_logo(false).show_send_to_cloud(false));
    plot
}

/// The coefficients in which a section differs from the bonded bar, if it does.
pub(super) fn coefficients(section: Section, figures: usize) -> Option<String> {
    let named = [("c", section.c()), ("α", section.alpha()), ("β", section.beta()), ("ρA", section.mass())];
    let parts: Vec<_> = named
        .iter()
        .filter(|(_, value)| *value != 1.0)
        .map(|(name, value)| format!("{name} = {}", rounded(*value, figures)))
        .collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

pub(super) fn describe(section: Section) -> String {
    coefficients(section, 3).unwrap_or("bonded".into())
}

/// The name of section `i` of a solution, and whether to shade it. In one of two layers the glue decides both.
pub(super) fn label(solution: &Solution, i: usize) -> (String, bool) {
    let sections = solution.bar().sections();
    let is_real = solution.bar().unit == Unit::Metre;
    match solution.recording.layer.as_ref().map(|layer| (layer.bonds[i], layer.bonds[0])) {
        None => (describe(sections[i]), sections[i] != sections[0]),
        Some((Bond::NONE, _)) => ("no glue".into(), i > 0),
        Some((bond, sound)) if is_real && bond != sound => ("weak glue".into(), true),
        Some(_) => ("glued".into(), false),
    }
}

/// How a legend names a solution.
pub(super) fn legend_name(recording: &Recording) -> String {
    recording.layer.as_ref().map_or("simulated".into(), |layer| format!("simulated {} layer", layer.name))
}

pub(super) fn note(text: &str) -> Annotation {
    Annotation::new().text(text).show_arrow(false).font(Font::new().size(12).color("#555"))
}

/// The arrow that shows which way a wave runs.
pub(super) fn arrow() -> Annotation {
    let arrow = Annotation::new().text("").arrow_color(colour(0)).arrow_width(1.5).arrow_head(2);
    arrow.x_shift(42.0).ax(-34.0).ay(0.0)
}

/// What marks the sections in a figure.
#[derive(Default)]
pub(super) struct Marks {
    pub bands: Vec<Shape>,
    pub names: Vec<Annotation>,
}

/// Shades and names the sections as [`label`] says, where they lie in `view` once moved left by `shift`.
pub(super) fn section_marks(solution: &Solution, view: (f64, f64), shift: f64) -> Marks {
    let mut marks = Marks::default();
    for Segment { section: i, left, right } in solution.bar().segments((view.0 + shift, view.1 + shift)) {
        let (name, shaded) = label(solution, i);
        if shaded {
            let band = Shape::new()
                .shape_type(ShapeType::Rect)
                .layer(ShapeLayer::Below)
                .line(ShapeLine::new().width(0.0));
            marks.bands.push(
                band.x0(left - shift)
                    .x1(right - shift)
                    .y_ref("paper")
                    .y0(0.0)
                    .y1(1.0)
                    .fill_color("rgba(230,159,0,0.12)"),
            );
        }
        if right - left > 0.1 * (view.1 - view.0) {
            let corner = note(&name).x(left - shift + 0.005 * (view.1 - view.0)).x_anchor(Anchor::Left);
            marks.names.push(corner.y_ref("paper").y(0.0).y_anchor(Anchor::Bottom));
        }
    }
    marks
}
