//! A bar's own speed, loss and nonlinearity, from one shot at two gauges.
//!
//! The near gauge drives the bar, and the bar is adjusted until it gives the far gauge's record. `priors` says what is
//! fitted and what is known of it beforehand, and `search` finds the best fit. That is the `report`, and the `baseline`
//! for later shots.

mod baseline;
pub(crate) mod priors;
mod report;
mod search;

pub(crate) use self::baseline::Baseline;
pub use self::report::Calibration;
pub(crate) use self::search::{ESTIMATES, STEPS, SoundFit, with_response};
