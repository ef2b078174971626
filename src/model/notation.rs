//! Numbers with their SI units, at the scale that a laboratory uses.

use crate::numerics::number::{nearest, rounded};

/// What a number is measured in. It cannot be named outside the crate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Nothing: the number is dimensionless, or its unit is stated elsewhere.
    None,
    Metre,
    Second,
    Strain,
    Hertz,
    Joule,
    Pascal,
    MetrePerSecond,
}

/// What a headline ends with, so that simulated data says so.
pub(crate) fn simulated_suffix(is_simulated: bool) -> &'static str {
    if is_simulated { " (simulated data)" } else { "" }
}

/// A unit with a prefix.
pub(crate) struct Multiple {
    /// Its size in the plain unit.
    pub size: f64,
    /// What follows a number: a space and the symbol, or nothing.
    pub suffix: String,
}

impl Unit {
    /// This unit if the problem is `physical`, and otherwise none.
    pub(crate) fn when(self, physical: bool) -> Self {
        if physical { self } else { Self::None }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Metre => "m",
            Self::Second => "s",
            Self::Strain => "ε",
            Self::Hertz => "Hz",
            Self::Joule => "J",
            Self::Pascal => "Pa",
            Self::MetrePerSecond => "m/s",
        }
    }

    /// The multiple that is usual for a `value` of this size.
    pub(crate) fn multiple(self, value: f64) -> Multiple {
        let prefixes: &[(&str, f64)] = match self {
            Self::None => return Multiple { size: 1.0, suffix: String::new() },
            Self::Metre => &[("", 1.0), ("m", 1e-3)],
            Self::Second => &[("", 1.0), ("m", 1e-3), ("µ", 1e-6)],
            Self::Strain => &[("µ", 1e-6)],
            Self::Hertz => &[("M", 1e6), ("k", 1e3), ("", 1.0)],
            Self::Joule => &[("", 1.0), ("m", 1e-3), ("µ", 1e-6), ("n", 1e-9)],
            Self::Pascal => &[("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0)],
            Self::MetrePerSecond => &[("", 1.0)],
        };
        let smallest = &prefixes[prefixes.len() - 1];
        let &(prefix, size) = prefixes.iter().find(|(_, size)| value.abs() >= *size).unwrap_or(smallest);
        Multiple { size, suffix: format!(" {prefix}{}", self.symbol()) }
    }

    /// `value` to `digits` significant figures, with its unit.
    pub(crate) fn rounded(self, value: f64, digits: usize) -> String {
        if !value.is_finite() {
            return value.to_string();
        }
        let Multiple { size, suffix } = self.multiple(nearest(value, digits));
        rounded(value / size, digits) + &suffix
    }

    /// The same to four figures: enough for a message.
    pub(crate) fn short(self, value: f64) -> String {
        self.rounded(value, 4)
    }
}
