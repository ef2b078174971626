//! The signals that given parameters predict. Nothing here knows how likely any of them is.
//!
//! An `experiment` is a wave in a bar: a `soliton`, or one that is `driven` by a gauge's record. The `predictor` runs it
//! with any `defects`, and a `gauge` reads the result. All their parameters have their `names` in one place.

pub(crate) mod defects;
pub(crate) mod driven;
pub(crate) mod experiment;
pub(crate) mod gauge;
mod linear;
pub(crate) mod names;
pub(crate) mod predictor;
mod records;
pub(crate) mod soliton;
pub(crate) mod unknown_bar;
