//! The quantities that a run finds, and where its outcome keeps each.

use crate::numerics::legendre::Piecewise;
use crate::solution::outcome::Outcomes;
use crate::solution::samples::Samples;

/// All but the slip are of the layer with this index.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Field {
    Strain(usize),
    Velocity(usize),
    Stress(usize),
    /// It is the integral of a velocity, and so is counted from the opening of the window.
    Slip,
}

impl Field {
    /// Those that a tolerance is for, in so many `layers`.
    pub fn compared(layers: usize) -> Vec<Self> {
        (0..layers).map(Self::Strain).chain((layers > 1).then_some(Self::Slip)).collect()
    }

    pub fn all(layers: usize) -> Vec<Self> {
        let others = (0..layers).flat_map(|layer| [Self::Velocity(layer), Self::Stress(layer)]);
        Self::compared(layers).into_iter().chain(others).collect()
    }

    /// Its profile at the time with this index.
    pub fn profile(self, outcomes: &mut Outcomes, time: usize) -> &mut Piecewise {
        match self {
            Self::Strain(layer) => &mut outcomes.layers[layer].profiles[time].parts[0],
            Self::Velocity(layer) => outcomes.layers[layer].profiles[time].velocity.get_or_insert_default(),
            Self::Stress(layer) => outcomes.layers[layer].profiles[time].stress.get_or_insert_default(),
            Self::Slip => &mut outcomes.slip.profiles[time].parts[0],
        }
    }

    /// Its signal at each sensor. The stress has none, since a solution finds it from the strain.
    pub fn signals(self, outcomes: &mut Outcomes) -> Option<&mut Vec<Samples>> {
        match self {
            Self::Strain(layer) => Some(&mut outcomes.layers[layer].signals),
            Self::Velocity(layer) => Some(&mut outcomes.layers[layer].velocities),
            Self::Stress(_) => None,
            Self::Slip => Some(&mut outcomes.slip.signals),
        }
    }
}
