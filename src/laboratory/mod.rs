//! Real bars, in SI units, and their inspection.

pub(crate) mod calibration;
pub(crate) mod estimate;
mod faults;
pub(crate) mod inspection;
pub(crate) mod material;
mod piece;
pub(crate) mod specimen;
