//! Checks of single values, each with an error that names the parameter.

use super::notation::Unit;
use crate::error::{Error, Result};
use crate::numerics::number::{exact, nearest, short};

/// The figures of a refused value: all that a caller is likely to have written, and none of its rounding.
const DIGITS: usize = 7;

/// Passes if `value` is finite and `holds`; otherwise names the parameter and what is `allowed`.
pub(crate) fn require(name: &str, value: f64, holds: bool, allowed: impl ToString) -> Result<()> {
    require_in(Unit::None, name, value, holds, allowed)
}

/// The same for a value in a `unit`.
pub(crate) fn require_in(
    unit: Unit,
    name: &str,
    value: f64,
    holds: bool,
    allowed: impl ToString,
) -> Result<()> {
    if value.is_finite() && holds {
        Ok(())
    } else {
        Err(Error::invalid(name, unit.rounded(value, DIGITS), allowed))
    }
}

/// What a bar's `breadth` should be, if it is 1 m or more and so was more likely measured in millimetres.
pub(crate) fn too_broad(breadth: f64) -> Option<&'static str> {
    (breadth >= 1.0).then_some("in metres, and so below 1 m: is it in millimetres?")
}

pub(crate) fn finite(name: &str, value: f64) -> Result<()> {
    require(name, value, true, "finite")
}

pub(crate) fn positive(name: &str, value: f64) -> Result<()> {
    require(name, value, value > 0.0, "positive and finite")
}

pub(crate) fn within(name: &str, value: f64, range: (f64, f64)) -> Result<()> {
    within_in(Unit::None, name, value, range, "")
}

/// The same for a value in a `unit`, with any `advice` after the range.
pub(crate) fn within_in(
    unit: Unit,
    name: &str,
    value: f64,
    (low, high): (f64, f64),
    advice: &str,
) -> Result<()> {
    if value.is_finite() && low <= value && value <= high {
        return Ok(());
    }
    // There must be figures enough to tell the value from the ends.
    let differs =
        |&digits: &usize| [low, high].iter().all(|&end| nearest(end, digits) != nearest(value, digits));
    let digits = (4..17).find(differs).unwrap_or(17);
    let allowed = format!("from {} to {}{advice}", unit.rounded(low, digits), unit.rounded(high, digits));
    Err(Error::invalid(name, unit.rounded(value, digits.max(DIGITS)), allowed))
}

pub(crate) fn all_finite(name: &str, values: &[f64]) -> Result<()> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(i) => finite(&format!("{name}[{i}]"), values[i]),
        None => Ok(()),
    }
}

/// Checks that `points` increase strictly and that each has a finite value.
pub(crate) fn samples(name: &str, points: &[f64], values: &[f64]) -> Result<()> {
    let count = points.len() as f64;
    require(&format!("number of {name}"), count, count >= 2.0, "at least 2")?;
    let matched = values.len() == points.len();
    let allowed = format!("{count}, the number of {name}");
    require("number of strains", values.len() as f64, matched, allowed)?;
    all_finite(name, points)?;
    all_finite("strains", values)?;
    match points.windows(2).position(|pair| pair[1] <= pair[0]) {
        Some(i) => Err(Error::invalid(
            &format!("{name}[{}]", i + 1),
            exact(points[i + 1]),
            format!("above the one before it, {}", exact(points[i])),
        )),
        None => Ok(()),
    }
}

/// Refuses a tolerance that rounding errors on a wave of this `amplitude` would swamp.
pub(crate) fn attainable(tolerance: f64, amplitude: f64) -> Result<()> {
    let floor = 1e-11 * amplitude;
    let allowed = format!("finite and above {}, where rounding takes over", short(floor));
    require("tolerance", tolerance, tolerance > floor, allowed)
}

/// Refuses a `step` above `limit`, naming one that stays safe when rounded for the message.
pub(crate) fn stable(parameter: &'static str, step: f64, limit: f64) -> Result<()> {
    if step <= limit {
        return Ok(());
    }
    Err(Error::UnstableStep { parameter, step, largest: 0.999 * limit })
}
