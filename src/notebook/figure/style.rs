//! The look that all figures share.

use plotly::common::{
    Anchor, DashType, ExponentFormat, Fill, Font, HoverInfo, Line, Mode, Orientation, Title,
};
use plotly::configuration::Configuration;
use plotly::layout::{Annotation, Axis, AxisType, Legend, Margin, Shape, ShapeLayer, ShapeLine, ShapeType};
use plotly::{Layout, Plot, Scatter};

use crate::notebook::display::escape;
use crate::numerics::number::rounded;
use crate::{Bond, Section, Solution};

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

pub(super) fn axis(title: &str) -> Axis {
    plain_axis(&escape(title))
}

fn plain_axis(escaped_title: &str) -> Axis {
    Axis::new()
        .title(Title::with_text(escaped_title))
        .auto_margin(true)
        .show_line(true)
        .line_color("#888")
        .grid_color("#e8e8e8")
        .zero_line(false)
        .exponent_format(ExponentFormat::Power)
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
    plot.set_configuration(
        Configuration::new().responsive(true).display_logo(false).show_send_to_cloud(false),
    );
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
    match solution.layer.as_ref().map(|(_, bonds)| bonds[i]) {
        None => (describe(sections[i]), sections[i] != sections[0]),
        Some(Bond::NONE) => ("no glue".into(), i > 0),
        Some(_) => ("glued".into(), false),
    }
}

/// How a legend names a solution.
pub(super) fn origin(solution: &Solution) -> String {
    solution.layer.as_ref().map_or("simulated".into(), |(name, _)| format!("simulated {name} layer"))
}

pub(super) fn note(text: &str) -> Annotation {
    Annotation::new().text(text).show_arrow(false).font(Font::new().size(12).color("#555"))
}

/// Shades and names the sections as [`label`] says, where they lie in `view` once moved left by `shift`.
pub(super) fn mark_sections(layout: Layout, solution: &Solution, view: (f64, f64), shift: f64) -> Layout {
    let (mut shapes, mut notes) = (Vec::new(), Vec::new());
    for (i, left, right) in solution.bar().pieces((view.0 + shift, view.1 + shift)) {
        let (name, shaded) = label(solution, i);
        if shaded {
            let band = Shape::new()
                .shape_type(ShapeType::Rect)
                .layer(ShapeLayer::Below)
                .line(ShapeLine::new().width(0.0));
            shapes.push(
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
            notes.push(corner.y_ref("paper").y(0.0).y_anchor(Anchor::Bottom));
        }
    }
    layout.shapes(shapes).annotations(notes)
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for plotly::Plot {}
}

/// The commonest changes to a figure. The text is shown as written.
pub trait Restyle: sealed::Sealed {
    /// Adds a title.
    #[must_use]
    fn titled(self, title: &str) -> Self;
    /// Renames the y axis.
    #[must_use]
    fn y_title(self, title: &str) -> Self;
    /// Makes the x axis logarithmic.
    #[must_use]
    fn log_x(self) -> Self;
    /// Makes the y axis logarithmic.
    #[must_use]
    fn log_y(self) -> Self;
}

impl Restyle for Plot {
    fn titled(mut self, title: &str) -> Self {
        let title =
            Title::with_text(escape(title)).x(0.01).y(0.97).y_anchor(Anchor::Top).font(Font::new().size(15));
        let bottom = settings(&self)["layout"]["margin"]["b"].as_u64().unwrap_or(55) as usize;
        self.set_layout(
            self.layout()
                .clone()
                .title(title)
                .margin(Margin::new().left(70).right(25).top(80).bottom(bottom)),
        );
        self
    }

    fn y_title(self, title: &str) -> Self {
        with_axis(self, "y", false, |axis| axis.title(Title::with_text(escape(title))))
    }

    fn log_x(self) -> Self {
        with_axis(self, "x", true, |axis| axis)
    }

    fn log_y(self) -> Self {
        with_axis(self, "y", true, |axis| axis)
    }
}

/// Ticks as close as the range of `values` allows: plotly's own crowd together on a short axis.
fn logarithmic(axis: Axis, values: impl Iterator<Item = f64>) -> Axis {
    let powers = values.filter(|&value| value > 0.0).map(f64::log10);
    let (low, high) =
        powers.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), p| (low.min(p), high.max(p)));
    let axis = axis.type_(AxisType::Log).auto_range(true).tick_format(".1~e");
    let multiples: &[f64] = match high - low {
        0.3..1.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        1.0..3.0 => &[1.0, 2.0, 5.0],
        3.0..12.0 => &[1.0],
        _ => return axis,
    };
    let decades = low.floor() as i32..=high.ceil() as i32;
    axis.tick_values(
        decades.flat_map(|power| multiples.iter().map(move |m| m * 10_f64.powi(power))).collect(),
    )
}

/// plotly's layout has setters only, so it is read through its JSON.
fn settings(plot: &Plot) -> serde_json::Value {
    serde_json::from_str(&plot.to_json()).unwrap_or_default()
}

/// Rebuilds the axis `name`, "x" or "y", from what this module sets on one, and changes it.
fn with_axis(mut plot: Plot, name: &str, log: bool, change: impl Fn(Axis) -> Axis) -> Plot {
    let settings = settings(&plot);
    let old = &settings["layout"][format!("{name}axis")];
    let pair = |key: &str| old[key][0].as_f64().zip(old[key][1].as_f64());
    let mut axis = plain_axis(old["title"]["text"].as_str().unwrap_or_default());
    if let Some((low, high)) = pair("domain") {
        axis = axis.domain(&[low, high]);
    }
    if let Some((low, high)) = pair("range") {
        axis = axis.range(vec![low, high]);
    }
    if log || old["type"] == "log" {
        let lists =
            settings["data"].as_array().into_iter().flatten().filter_map(|trace| trace[name].as_array());
        axis = logarithmic(axis, lists.flatten().filter_map(serde_json::Value::as_f64));
    }
    let layout = plot.layout().clone();
    plot.set_layout(if name == "x" { layout.x_axis(change(axis)) } else { layout.y_axis(change(axis)) });
    plot
}
