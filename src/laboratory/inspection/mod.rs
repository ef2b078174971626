//! Finding the defects in recorded signals.
//!
//! `locate` takes the caller's `options`, and has `soliton` or `gauged` make a `case` of the records. `search` fits each of
//! the `hypotheses` to it. `conclude` writes the `report` on the winner, with its `intervals` and its `limits`.
//! `stretches` makes one report of several gauges', and `acceptance` holds a report against the largest defect that is allowed.

mod acceptance;
mod case;
mod conclude;
mod gauged;
mod gauged_case;
mod hypotheses;
mod intervals;
mod limits;
mod locate;
mod options;
mod planning;
mod report;
mod scan;
mod search;
mod soliton;
mod stretches;

pub use self::acceptance::Acceptance;
pub use self::locate::Inspection;
#[cfg(feature = "notebook")]
pub(crate) use self::report::Basis;
pub use self::report::{Defect, Detectable, Report, Sensitivity, SensorFit, Verdict};
