//! The predicted signals beside the records, as the `residuals` of a fit, and the `lack_of_fit` that those show.

mod lack_of_fit;
mod residuals;
mod warnings;

pub(crate) use self::lack_of_fit::{LackOfFit, WorstStretch};
pub(crate) use self::residuals::{Comparison, LEAST_ERROR, LINEAR};
pub(crate) use self::warnings::limits_met;
