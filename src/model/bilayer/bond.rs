//! The glue between two layers.

use crate::error::Result;
use crate::model::check::{require, within};

/// How two layers are joined along a section: by a glue that resists slip like a spring, or not at all.
///
/// ```
/// use delam::{Bilayer, Bond, Section};
/// let (layer, glue) = (Section::BONDED, Bond::soft(1.0, 2.0)); // the top layer is twice as heavy as the bottom
/// let bilayer = Bilayer::new(0.05).then(0.0, layer, layer, glue).then(40.0, layer, layer, Bond::NONE);
/// assert_eq!(bilayer.top().interfaces(), [0.0, 40.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bond {
    delta: f64,
    gamma: f64,
}

impl Bond {
    /// No glue: a delamination.
    pub const NONE: Self = Self::soft(0.0, 0.0);

    /// A glue whose stiffness is `delta` over the top layer's mass per length, and `gamma` over the
    /// bottom's. So γ/δ is the top's mass over the bottom's, and must be the same wherever there is glue.
    pub const fn soft(delta: f64, gamma: f64) -> Self {
        Self { delta, gamma }
    }

    /// δ, with which the glue pulls the top layer.
    pub(crate) fn delta(&self) -> f64 {
        self.delta
    }

    /// γ, with which it pulls the bottom layer.
    pub(crate) fn gamma(&self) -> f64 {
        self.gamma
    }

    pub(super) fn check(&self) -> Result<()> {
        for (name, value) in [("delta", self.delta), ("gamma", self.gamma)] {
            require(name, value, value >= 0.0, "finite and not negative")?;
            let allowed = "positive if the other is, since glue pulls on both layers: or use `Bond::NONE`";
            require(name, value, value > 0.0 || *self == Self::NONE, allowed)?;
        }
        self.mass_ratio().map_or(Ok(()), |ratio| within("gamma/delta", ratio, (1e-9, 1e9)))
    }

    /// The top layer's mass over the bottom's, unless there is no glue to tell it.
    pub(super) fn mass_ratio(&self) -> Option<f64> {
        (*self != Self::NONE).then(|| self.gamma / self.delta)
    }

    /// The top's and the bottom's acceleration for a unit of slip: 2εδ and 2εγ.
    pub(crate) fn pulls(&self, epsilon: f64) -> [f64; 2] {
        [self.delta, self.gamma].map(|stiffness| 2.0 * epsilon * stiffness)
    }
}
