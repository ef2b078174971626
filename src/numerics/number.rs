//! Numbers as people read them.

/// The number with `digits` significant figures that is nearest to `value`.
pub(crate) fn nearest(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// `value` to `digits` significant figures, with an exponent only when it is very large or small.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    exact(nearest(value, digits))
}

/// The shortest text that reads back as exactly `value`.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// Four significant figures: enough for a message.
pub(crate) fn short(value: f64) -> String {
    rounded(value, 4)
}
