//! Two layers, joined by a soft glue.
//!
//! The displacements u and w of the top and the bottom layer obey
//!
//! ```text
//! u_tt = σ_x − 2εδ (u − w),    w_tt = τ_x + 2εγ (u − w),
//! ```
//!
//! where σ and τ follow each layer's own stress law. All four are continuous. With r = γ/δ, the
//! momentum ∫ (r u_t + w_t) dx is conserved, and so is the energy r E_u + E_w + ε ∫ γ (u − w)² dx.

pub(crate) mod bond;
pub(crate) mod problem;

use self::bond::Bond;
use super::bar::Bar;
use super::check::{positive, require};
use super::section::Section;
use crate::error::{Error, Result};
use crate::numerics::number::exact;

/// The names of the layers, in the order in which they are kept.
pub(crate) const LAYERS: [&str; 2] = ["top", "bottom"];

/// Two bonds have the same γ/δ if they differ by less than this share of it, which is room for rounding.
const SAME_RATIO: f64 = 1e-9;

/// Two layers that go on for ever. Up to the first interface both are [`Section::BONDED`], have no glue
/// between them, and carry the same wave. Any number of sections follow.
///
/// ```
/// use delam::{Bilayer, Bond, Section, Soliton, SpectralElement};
/// let (top, bottom) = (Section::BONDED, Section::new(1.025, 1.05, 1.1));
/// let bilayer =
///     Bilayer::new(0.05).then(0.0, top, bottom, Bond::soft(1.0, 1.0)).then(40.0, top, bottom, Bond::NONE);
/// let run = bilayer.problem(Soliton::new(0.5, -50.0), 150.0).sensor(80.0).solve(SpectralElement::new(1e-5))?;
/// assert!(run.bottom().signals()[0].at(123.0)? < run.top().signals()[0].at(123.0)?); // it arrives first
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Bilayer {
    pub(crate) layers: [Bar; 2],
    bonds: Vec<Bond>,
}

impl Bilayer {
    /// Two equal layers with no interface, and the small amplitude parameter ε.
    pub fn new(epsilon: f64) -> Self {
        Self { layers: [Bar::bonded(epsilon), Bar::bonded(epsilon)], bonds: vec![Bond::NONE] }
    }

    /// The same, continued from position `x` on as the layers `top` and `bottom`, joined by `bond`.
    /// Each has only its c, α and β: a loss, a density or an area is refused.
    #[must_use]
    pub fn then(mut self, x: f64, top: Section, bottom: Section, bond: Bond) -> Self {
        let [upper, lower] = self.layers;
        self.bonds.push(bond);
        Self { layers: [upper.then(x, top), lower.then(x, bottom)], ..self }
    }

    /// The top layer, as a bar of its own.
    pub fn top(&self) -> &Bar {
        &self.layers[0]
    }

    /// The bottom layer, as a bar of its own.
    pub fn bottom(&self) -> &Bar {
        &self.layers[1]
    }

    /// The bond in each section, from left to right: one more than the interfaces.
    pub(crate) fn bonds(&self) -> &[Bond] {
        &self.bonds
    }

    pub(crate) fn check(&self) -> Result<()> {
        positive("epsilon", self.top().epsilon())?;
        for (bar, layer) in self.layers.iter().zip(LAYERS) {
            bar.sections().iter().try_for_each(Section::check).map_err(|error| in_layer(error, layer))?;
            bar.check()?;
            bar.require_ideal("a `Bilayer`", "it has no loss, and γ/δ gives the masses")
                .map_err(|error| in_layer(error, layer))?;
        }
        self.bonds.iter().try_for_each(Bond::check)?;
        let first = self.mass_ratio();
        self.bonds.iter().filter_map(Bond::mass_ratio).try_for_each(|ratio| {
            let allowed =
                format!("{}, as in the first glue: it is the ratio of the layers' masses", exact(first));
            require("gamma/delta", ratio, (ratio / first - 1.0).abs() < SAME_RATIO, allowed)
        })
    }

    /// Layers that are nowhere glued count as equally heavy.
    fn mass_ratio(&self) -> f64 {
        self.bonds.iter().find_map(Bond::mass_ratio).unwrap_or(1.0)
    }

    /// Each layer's share of the mass of a unit length.
    pub(crate) fn masses(&self) -> [f64; 2] {
        let ratio = self.mass_ratio();
        [ratio / (1.0 + ratio), 1.0 / (1.0 + ratio)]
    }

    /// [`Bond::pulls`] in a section.
    pub(crate) fn pulls(&self, section: usize) -> [f64; 2] {
        self.bonds[section].pulls(self.top().epsilon())
    }
}

fn in_layer(mut error: Error, layer: &str) -> Error {
    if let Error::Invalid { value, .. } = &mut error {
        *value += &format!(" in the {layer} layer");
    }
    error
}
