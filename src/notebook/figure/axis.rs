//! Axes, with their units.

use plotly::common::{ExponentFormat, Title};
use plotly::layout::Axis;

use crate::model::notation::Unit;
use crate::notebook::display::escape;

/// d3's formats for a number with an SI prefix: with the digits that it needs, and with five.
pub(super) const PREFIXED: &str = "~s";
const PREFIXED_ON_HOVER: &str = ".5~s";

pub(super) fn axis(title: &str) -> Axis {
    untitled().title(Title::with_text(escape(title)))
}

pub(super) fn untitled() -> Axis {
    Axis::new()
        .auto_margin(true)
        .show_line(true)
        .line_color("#888")
        .grid_color("#e8e8e8")
        .zero_line(false)
        .exponent_format(ExponentFormat::Power)
}

/// An axis for values in `unit` that range over `span`. Its `heading` may end with that unit in brackets.
///
/// The values stay in the plain unit, so that a trace which a user adds lands in its place. If they are small
/// or large, the unit goes from the title to each tick, as in 200µs. It is then right at any zoom.
pub(super) fn measured(heading: &str, unit: Unit, span: f64) -> Axis {
    if unit == Unit::None || (1.0..1e3).contains(&span) {
        return axis(heading);
    }
    let name = heading.strip_suffix(&format!(" ({})", unit.symbol())).unwrap_or(heading);
    axis(name).tick_format(PREFIXED).hover_format(PREFIXED_ON_HOVER).tick_suffix(unit.symbol())
}

/// The same, showing only the values in `view`.
pub(super) fn viewing(heading: &str, unit: Unit, (from, to): (f64, f64)) -> Axis {
    measured(heading, unit, to - from).range(vec![from, to])
}
