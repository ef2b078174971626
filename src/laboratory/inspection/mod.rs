//! Finding the defect in a recorded signal.

mod fit;
mod interval;
pub(crate) mod locate;
pub(crate) mod report;
mod search;
mod trace;
