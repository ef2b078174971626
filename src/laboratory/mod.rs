//! Real bars, in SI units, and their inspection. Each folder uses only those before it in this list.
//!
//! - `specimen`: a material and a cross-section, from SI units to the model's.
//! - `record`: from a gauge's samples to what a fit needs.
//! - `fit`: least squares, intervals and tests, for any model.
//! - `forward`: the signals that given parameters predict.
//! - `comparison`: those signals beside the records, as the residuals of a fit.
//! - `calibration`: the fit with no defect, and what it hands on to later shots.
//! - `inspection`: the fits with defects, the verdict and the report.

pub(crate) mod calibration;
mod comparison;
pub(crate) mod fit;
mod forward;
pub(crate) mod inspection;
pub(crate) mod record;
pub(crate) mod specimen;
