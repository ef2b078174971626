//! The displacement in the upright plane through a bar's axis, from three-dimensional elasticity.

use crate::numerics::legendre::Piecewise;

/// The fibres from the axis up to the top face. The lower half is their mirror image. Where two have one height, a
/// crack may part them. Lengths are in the model's units, and the displacement's slope is the physical strain.
#[derive(Clone, Debug)]
pub(crate) struct Deformation(pub Vec<Fibre>);

/// A line of material along the bar.
#[derive(Clone, Debug)]
pub(crate) struct Fibre {
    pub height: f64,
    /// Its displacement along the bar, and upwards.
    pub along: Piecewise,
    pub upwards: Piecewise,
}

impl Fibre {
    /// Its displacement at `x`, along the bar and upwards. Beyond the waves the bar moves as a whole, or not at all.
    pub fn displacement(&self, x: f64) -> [f64; 2] {
        let elements = &self.along.0;
        let x = x.clamp(elements[0].left, elements[elements.len() - 1].right);
        [self.along.at(x), self.upwards.at(x)]
    }
}
