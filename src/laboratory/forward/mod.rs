//! The signals that given parameters predict. Nothing here knows how likely any of them is.
//!
//! An `experiment` is a wave in a bar: a `soliton`, or one that is `driven` by a gauge's record. The `predictor` runs it
//! with any `defects`, and a `gauge` reads the result. All their parameters have their `names` in one place.

mod defects;
mod driven;
mod experiment;
mod gauge;
mod laminate;
mod linear;
pub(crate) mod names;
mod predictor;
mod records;
mod soliton;
mod unknown_bar;

pub(crate) use self::defects::{LEAST_BETA, MOST_BETA, Region, Split};
pub(crate) use self::driven::Driven;
pub(crate) use self::experiment::Experiment;
pub(crate) use self::gauge::{
    GaugeReading, RESPONSE_TERMS, SMOOTHING_REACH, SensorWindow, gain, steady_gain,
};
pub(crate) use self::predictor::Predictor;
pub(crate) use self::soliton::SolitonExperiment;
pub(crate) use self::unknown_bar::{BRANCHES, UnknownBar};
