//! Real bars, in SI units, and their inspection.

pub(crate) mod calibration;
pub(crate) mod dispersion;
pub(crate) mod estimate;
pub(crate) mod inspection;
pub(crate) mod material;
mod piece;
mod record;
pub(crate) mod specimen;
