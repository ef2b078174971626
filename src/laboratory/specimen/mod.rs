//! A real bar in SI units, and the model's bar that it makes. Nothing here knows of records.

mod bar;
mod dispersion;
mod material;
mod piece;

pub(crate) use self::bar::Scaling;
pub use self::bar::Specimen;
#[cfg(feature = "notebook")]
pub(crate) use self::dispersion::Propagation;
pub use self::material::Material;
pub(crate) use self::material::{LEAST_BRANCH, LEAST_MURNAGHAN};
pub(crate) use self::piece::Standard;
