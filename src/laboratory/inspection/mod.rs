//! Finding the defects in recorded signals.
//!
//! `soliton` and `gauged` each make a `Case` of the records and a `Model`. `judge` has `search` fit each
//! hypothesis to it, and `conclude` reports the winner with its `interval`s and its `limits`.

mod baseline;
mod case;
mod conclude;
mod driven;
mod fit;
mod gauged;
mod interval;
mod judge;
mod limits;
pub(crate) mod locate;
mod model;
mod near;
mod options;
mod planning;
mod region;
pub(crate) mod report;
mod runner;
mod scan;
mod search;
mod soliton;
