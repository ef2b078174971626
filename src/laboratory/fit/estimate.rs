//! A fitted value, and how well it is known.

use std::fmt;

use crate::model::notation::{Multiple, Unit};
use crate::numerics::number::rounded;

/// A fitted value with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best fit.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end. It is infinite for the length of a defect that may go on past the sensors.
    pub high: f64,
}

impl Estimate {
    /// Whether `value` lies in the interval.
    pub fn contains(&self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub(crate) fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// The same with an interval that reaches `value` too.
    pub(crate) fn including(self, value: f64) -> Self {
        Self { low: self.low.min(value), high: self.high.max(value), ..self }
    }

    /// The same with an interval that is so many `times` as wide, and allows for one more error of this standard `deviation`.
    pub(crate) fn widened(self, times: f64, deviation: f64) -> Self {
        let reach = |end: f64| (times * (end - self.value)).hypot(1.96 * deviation);
        Self { low: self.value - reach(self.low), high: self.value + reach(self.high), ..self }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let [value, low, high] = [self.value, self.low, self.high].map(|x| x * factor);
        Self { value, low: low.min(high), high: low.max(high) }
    }

    /// The value with its `unit`, and then its interval.
    pub(crate) fn written_in(self, unit: Unit) -> String {
        // Enough digits to show two of the interval's width.
        let ratio = self.low.abs().max(self.high.abs()) / (self.high - self.low);
        let digits =
            if ratio.is_finite() { (ratio.log10().ceil() + 2.0).clamp(3.0, 6.0) as usize } else { 4 };
        let Multiple { size, suffix } = unit.multiple(self.value);
        let [value, low, high] = [self.value, self.low, self.high].map(|x| rounded(x / size, digits));
        format!("{value}{suffix} ({low} to {high})")
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written_in(Unit::None))
    }
}
