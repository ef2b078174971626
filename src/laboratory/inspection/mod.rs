//! Finding the defect in a recorded signal.

mod fit;
mod interval;
pub(crate) mod locate;
mod records;
pub(crate) mod report;
mod search;
mod trace;
