//! A real bar or laminate in SI units, and what it is in the model's. Nothing here knows of records.

mod bar;
mod dispersion;
mod laminate;
mod material;
mod piece;

pub(crate) use self::bar::Scaling;
pub use self::bar::Specimen;
#[cfg(feature = "notebook")]
pub(crate) use self::dispersion::Propagation;
pub use self::laminate::{Glue, Laminate, Layer};
pub use self::material::Material;
pub(crate) use self::material::{LEAST_BRANCH, LEAST_MURNAGHAN};
pub(crate) use self::piece::Standard;
