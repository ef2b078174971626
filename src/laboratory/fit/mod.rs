//! Fitting by least squares. Nothing here knows of bars or gauges.
//!
//! A [`Model`](least_squares::Model) turns named `parameters` into residuals of unit variance. `least_squares` lowers the
//! sum of their squares, χ², from one start, and `multistart` from several. `linearised` is χ² near a fit: it gives the
//! covariance, and the `prior` that one fit hands to the next. `profile` gives intervals where χ² is no parabola, and
//! `significance` says how far χ² must fall for a model with more parameters to be believed.

pub(crate) mod estimate;
pub(crate) mod least_squares;
pub(crate) mod linearised;
pub(crate) mod multistart;
pub(crate) mod parameters;
pub(crate) mod prior;
pub(crate) mod profile;
pub(crate) mod significance;
#[cfg(test)]
mod tests;
