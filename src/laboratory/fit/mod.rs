//! Fitting by least squares. Nothing here knows of bars or gauges.
//!
//! A [`Model`](least_squares::Model) turns named `parameters` into residuals of unit variance. `least_squares` lowers the
//! sum of their squares, χ², from one start, and `multistart` from several. `linearised` is χ² near a fit: it gives the
//! covariance, and the `prior` that one fit hands to the next. `profile` gives intervals where χ² is no parabola, and
//! `significance` says how far χ² must fall for a model with more parameters to be believed. `scatter` compares
//! repeated measurements.

mod estimate;
mod least_squares;
mod linearised;
mod multistart;
mod parameters;
mod prior;
mod profile;
mod scatter;
mod significance;
#[cfg(test)]
mod tests;

pub use self::estimate::Estimate;
pub(crate) use self::least_squares::{Fit, Model, Termination};
pub(crate) use self::linearised::{DerivedQuantity, Linearised};
pub(crate) use self::multistart::{
    RIVAL, STEPS_A_ROUND, best_along, best_of, distinct, ranked, successive_halving,
};
pub(crate) use self::parameters::{Name, Normal, Parameter, Parameters};
pub(crate) use self::prior::JointPrior;
pub(crate) use self::profile::{IntervalEnd, Limit, ProfileLikelihood};
pub(crate) use self::scatter::{Measurement, excess_deviation, oddness};
pub(crate) use self::significance::{critical_chi2, students_t};
