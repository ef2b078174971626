//! A real bar in SI units, and the model's bar that it makes. Nothing here knows of records.

pub(crate) mod bar;
pub(crate) mod dispersion;
pub(crate) mod material;
pub(crate) mod piece;
