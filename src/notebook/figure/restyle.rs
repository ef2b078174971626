//! Changes to a finished figure.
//!
//! plotly's layout has setters only. So an axis or a note is read from the figure's JSON, and built again
//! from the attributes that this crate's figures set.

use plotly::Plot;
use plotly::common::{Anchor, Font, Title};
use plotly::layout::{Annotation, Axis, AxisType, Margin};
use serde_json::Value;

use super::axis::untitled;
use super::style::{arrow, note};
use crate::notebook::display::escape;

pub(super) mod sealed {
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
    /// Makes the x axis logarithmic. That of a small map, whose values are evenly spaced and named, stays as it is.
    #[must_use]
    fn log_x(self) -> Self;
    /// Makes the y axis logarithmic, likewise.
    #[must_use]
    fn log_y(self) -> Self;
}

impl Restyle for Plot {
    fn titled(mut self, title: &str) -> Self {
        let title =
            Title::with_text(escape(title)).x(0.01).y(0.97).y_anchor(Anchor::Top).font(Font::new().size(15));
        let bottom = json(&self)["layout"]["margin"]["b"].as_u64().unwrap_or(55) as usize;
        let margin = Margin::new().left(70).right(25).top(80).bottom(bottom);
        self.set_layout(self.layout().clone().title(title).margin(margin));
        self
    }

    fn y_title(mut self, title: &str) -> Self {
        let axis = rebuilt_axis(&json(&self)["layout"]["yaxis"]).title(Title::with_text(escape(title)));
        self.set_layout(self.layout().clone().y_axis(axis));
        self
    }

    fn log_x(self) -> Self {
        logarithmic(self, "x")
    }

    fn log_y(self) -> Self {
        logarithmic(self, "y")
    }
}

fn json(plot: &Plot) -> Value {
    serde_json::from_str(&plot.to_json()).unwrap_or_default()
}

fn numbers(list: &Value) -> Option<Vec<f64>> {
    Some(list.as_array()?.iter().filter_map(Value::as_f64).collect())
}

fn texts(list: &Value) -> Option<Vec<String>> {
    list.as_array()?.iter().map(|text| text.as_str().map(str::to_owned)).collect()
}

/// `target` with an attribute `set` to `value`, if there is one.
fn with<T, V>(target: T, value: Option<V>, set: impl FnOnce(T, V) -> T) -> T {
    match value {
        Some(value) => set(target, value),
        None => target,
    }
}

fn rebuilt_axis(old: &Value) -> Axis {
    let mut axis = with(untitled(), old["title"]["text"].as_str().map(Title::with_text), Axis::title);
    axis = with(axis, (old["type"] == "log").then_some(AxisType::Log), Axis::type_);
    axis = with(axis, numbers(&old["range"]), Axis::range);
    axis = with(axis, numbers(&old["domain"]).as_deref(), Axis::domain);
    axis = with(axis, old["anchor"].as_str(), Axis::anchor);
    axis = with(axis, numbers(&old["tickvals"]), Axis::tick_values);
    axis = with(axis, texts(&old["ticktext"]), Axis::tick_text);
    axis = with(axis, old["tickformat"].as_str(), Axis::tick_format);
    axis = with(axis, old["ticksuffix"].as_str(), Axis::tick_suffix);
    axis = with(axis, old["hoverformat"].as_str(), Axis::hover_format);
    axis = with(axis, old["visible"].as_bool(), Axis::visible);
    axis = with(axis, old["showgrid"].as_bool(), Axis::show_grid);
    with(axis, old["fixedrange"].as_bool(), Axis::fixed_range)
}

fn rebuilt_note(old: &Value) -> Annotation {
    let anchor = |key: &str| match old[key].as_str()? {
        "left" => Some(Anchor::Left),
        "right" => Some(Anchor::Right),
        "top" => Some(Anchor::Top),
        "bottom" => Some(Anchor::Bottom),
        _ => None,
    };
    let text = old["text"].as_str().unwrap_or_default();
    let mut new = if text.is_empty() { arrow() } else { note(text) };
    new = with(new, old["x"].as_f64(), Annotation::x);
    new = with(new, old["y"].as_f64(), Annotation::y);
    new = with(new, old["xref"].as_str(), Annotation::x_ref);
    new = with(new, old["yref"].as_str(), Annotation::y_ref);
    new = with(new, anchor("xanchor"), Annotation::x_anchor);
    new = with(new, anchor("yanchor"), Annotation::y_anchor);
    new = with(new, old["visible"].as_bool(), Annotation::visible);
    with(new, old["bgcolor"].as_str().map(str::to_owned), Annotation::background_color)
}

/// Makes the axis `name`, "x" or "y", logarithmic.
fn logarithmic(mut plot: Plot, name: &str) -> Plot {
    let (figure, key) = (json(&plot), format!("{name}axis"));
    let old = &figure["layout"][&key];
    if old["type"] == "log" || old["ticktext"].is_array() {
        return plot;
    }
    let traces = figure["data"].as_array().into_iter().flatten().filter(|trace| trace[&key].is_null());
    let values = traces.filter_map(|trace| numbers(&trace[name])).flatten();
    let powers = values.filter(|&value| value > 0.0).map(f64::log10);
    let (low, high) =
        powers.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), p| (low.min(p), high.max(p)));

    // On such an axis plotly takes its range, and the places of notes, as powers of ten.
    let mut axis = with(rebuilt_axis(old).type_(AxisType::Log), ticks(low, high), Axis::tick_values);
    if old["range"].is_array() {
        axis = if low < high { axis.range(vec![low, high]) } else { axis.auto_range(true) };
    }
    let moved = |note: &Value| {
        let mut note = note.clone();
        if let Some(place) = note[name].as_f64().filter(|_| note[format!("{name}ref")] != "paper") {
            note[name] = place.log10().max(low).into();
        }
        rebuilt_note(&note)
    };
    let notes = figure["layout"]["annotations"].as_array().map(|notes| notes.iter().map(moved).collect());
    let layout = with(plot.layout().clone(), notes, plotly::Layout::annotations);
    plot.set_layout(if name == "x" { layout.x_axis(axis) } else { layout.y_axis(axis) });
    plot
}

/// Ticks between two powers of ten, as close as they allow: plotly's own crowd together on a short axis.
fn ticks(low: f64, high: f64) -> Option<Vec<f64>> {
    let multiples: &[f64] = match high - low {
        0.3..0.6 => &[1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
        0.6..1.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        1.0..3.0 => &[1.0, 2.0, 5.0],
        3.0..12.0 => &[1.0],
        _ => return None,
    };
    let decades = low.floor() as i32..=high.ceil() as i32;
    Some(decades.flat_map(|power| multiples.iter().map(move |m| m * 10_f64.powi(power))).collect())
}
