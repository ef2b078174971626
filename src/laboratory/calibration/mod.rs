//! A bar's own speed, loss and nonlinearity, from shots on it while it is sound.
//!
//! The near gauge drives the bar, and the bar is adjusted until it gives the far gauge's record. `priors` says what is
//! fitted and what is known of it beforehand. `search` finds the best fit of one shot, and `series` that of several, with
//! their `scatter`. That is the `report`, and the `baseline` for an inspection or a `prediction`.

mod baseline;
mod calibrate;
mod misfit;
mod prediction;
pub(crate) mod priors;
mod report;
mod scatter;
mod search;
mod series;

pub(crate) use self::baseline::Baseline;
pub use self::prediction::Prediction;
pub use self::report::Calibration;
pub(crate) use self::scatter::{ShotDifferences, without_odd_shots};
pub(crate) use self::search::{ESTIMATES, STEPS, SoundFit, with_response};
pub(crate) use self::series::{SeriesFit, without_response};
