//! What a real bar is in three dimensions, beyond the coefficients that rod theory takes from it.

pub(crate) mod cross_section;
pub(crate) mod elasticity;
pub(crate) mod first_mode;
pub(crate) mod resonance;

use self::cross_section::CrossSection;
use self::elasticity::Elasticity;

/// A sound stretch of a real bar, or one layer of a split one. Its lengths are in the model's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Body {
    pub cross_section: CrossSection,
    pub elasticity: Elasticity,
}
