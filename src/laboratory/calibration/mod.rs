//! A bar's own speed, loss and nonlinearity, from one shot at two gauges.
//!
//! The near gauge drives the bar, and the bar is adjusted until it gives the far gauge's record. `priors` says what is
//! fitted and what is known of it beforehand, and `search` finds the best fit. That is the `report`, and the `baseline`
//! for later shots.

pub(crate) mod baseline;
pub(crate) mod priors;
pub(crate) mod report;
pub(crate) mod search;
