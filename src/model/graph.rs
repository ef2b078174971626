//! A strain against one variable, as profiles, signals and KdV waves all are.

use super::check::require_in;
use super::notation::Unit;
use crate::error::Result;

/// What a type supplies in order to be a [`Curve`](crate::Curve). It cannot be named outside the crate.
#[doc(hidden)]
pub trait Graph {
    /// The values of the variable at which the curve is defined.
    fn extent(&self) -> (f64, f64);
    /// Increasing points inside the extent, close enough together to show every feature.
    fn nodes(&self) -> Vec<f64>;
    /// The strain at a point inside the extent.
    fn value(&self, position: f64) -> f64;
    /// The strain at each of [`Self::nodes`].
    fn node_values(&self, nodes: &[f64]) -> Vec<f64> {
        nodes.iter().map(|&x| self.value(x)).collect()
    }
    /// The mean, if the curve repeats with its extent as the period.
    fn periodic_mean(&self) -> Option<f64> {
        None
    }
    /// The headings of the variable and of the strain, with their units.
    fn headings(&self) -> [String; 2];
    /// The units of the variable and of the strain, where they are plain SI units.
    fn si_units(&self) -> [Unit; 2] {
        [Unit::None; 2]
    }
    /// A line that says where the numbers came from.
    fn origin(&self) -> Option<String>;
}

/// The part of a `curve`'s extent that lies in `from..to`, if there is one.
pub(crate) fn overlap(curve: &(impl Graph + ?Sized), from: f64, to: f64) -> Result<(f64, f64)> {
    let (extent, [unit, _]) = (curve.extent(), curve.si_units());
    require_in(unit, "from", from, from < extent.1, format!("below {}", unit.rounded(extent.1, 7)))?;
    let low = from.max(extent.0);
    require_in(unit, "to", to, to > low, format!("above {}", unit.rounded(low, 7)))?;
    Ok((low, to.min(extent.1)))
}
