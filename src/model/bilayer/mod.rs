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

/// Two layers that go on for ever, with any number of sections. It is dimensionless: a [`Laminate`](crate::Laminate)
/// is the same in SI units. The layers only stretch, and their bending is left out.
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
    /// Two layers that are both [`Section::BONDED`], with no glue between them, and the small amplitude parameter ε.
    pub fn new(epsilon: f64) -> Self {
        Self::uniform(epsilon, Section::BONDED, Section::BONDED, Bond::NONE)
    }

    /// The layers `top` and `bottom` throughout, joined by `bond`. A pulse can start in any such pair, and a soliton only
    /// if both are [`Section::BONDED`].
    pub fn uniform(epsilon: f64, top: Section, bottom: Section, bond: Bond) -> Self {
        Self { layers: [top, bottom].map(|section| Bar::uniform(epsilon, section)), bonds: vec![bond] }
    }

    /// The same, continued from position `x` on as the layers `top` and `bottom`, joined by `bond`.
    /// Each keeps its mass per length. A section that this leaves with no length is dropped.
    #[must_use]
    pub fn then(mut self, x: f64, top: Section, bottom: Section, bond: Bond) -> Self {
        let [upper, lower] = self.layers;
        let layers = [upper.then(x, top), lower.then(x, bottom)];
        self.bonds.truncate(layers[0].interfaces().len());
        self.bonds.push(bond);
        Self { layers, ..self }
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
            let mass = bar.sections()[0].mass();
            let allowed =
                format!("{} all along a layer of a `Bilayer`, where γ/δ gives the masses", exact(mass));
            let is_same = |section: &Section| {
                require("density times area", section.mass(), section.mass() == mass, &allowed)
            };
            bar.sections().iter().try_for_each(is_same).map_err(|error| in_layer(error, layer))?;
        }
        self.bonds.iter().try_for_each(Bond::check)?;
        let first = self.mass_ratio();
        self.bonds.iter().filter_map(Bond::mass_ratio).try_for_each(|ratio| {
            let source = if self.stated_mass_ratio().is_some() {
                "their densities and areas say"
            } else {
                "in the first glue"
            };
            let allowed = format!("{}, as {source}: it is the ratio of the layers' masses", exact(first));
            require("gamma/delta", ratio, (ratio / first - 1.0).abs() < SAME_RATIO, allowed)
        })
    }

    /// The top's mass over the bottom's, if their densities and areas make them differ.
    fn stated_mass_ratio(&self) -> Option<f64> {
        Some(self.top().sections()[0].mass() / self.bottom().sections()[0].mass())
            .filter(|&ratio| ratio != 1.0)
    }

    /// Failing that the glue tells it. Layers that are nowhere glued count as equally heavy.
    fn mass_ratio(&self) -> f64 {
        self.stated_mass_ratio().or(self.bonds.iter().find_map(Bond::mass_ratio)).unwrap_or(1.0)
    }

    /// The one bar that the layers of a section become as their glue stiffens. Its c², α and β/c² are theirs, averaged by
    /// mass. It has no loss.
    pub(crate) fn averaged(&self, section: usize) -> Section {
        let layers = self.layers.iter().map(|bar| bar.sections()[section]).zip(self.masses());
        let mean = |of: fn(Section) -> f64| layers.clone().map(|(layer, mass)| mass * of(layer)).sum::<f64>();
        let c2 = mean(|layer| layer.c().powi(2));
        Section::new(
            c2.sqrt(),
            mean(|layer| layer.alpha()),
            c2 * mean(|layer| layer.beta() / layer.c().powi(2)),
        )
    }

    /// Each layer's share of the mass of a unit length.
    pub(crate) fn masses(&self) -> [f64; 2] {
        let ratio = self.mass_ratio();
        [ratio / (1.0 + ratio), 1.0 / (1.0 + ratio)]
    }

    /// The same with its lengths in the caller's `units`.
    #[cfg(feature = "notebook")]
    pub(crate) fn in_units(&self, units: super::units::Units) -> Self {
        Self { layers: self.layers.each_ref().map(|bar| bar.in_units(units)), bonds: self.bonds.clone() }
    }

    /// [`Bond::pulls`] in a section.
    pub(crate) fn pulls(&self, section: usize) -> [f64; 2] {
        self.bonds[section].pulls(self.top().epsilon())
    }
}

/// The layers of a `bilayer` if there is one. Otherwise the `bar` is its own one layer.
pub(super) fn layers_of<'a>(bar: &'a Bar, bilayer: Option<&'a Bilayer>) -> &'a [Bar] {
    bilayer.map_or(std::slice::from_ref(bar), |bilayer| &bilayer.layers)
}

/// The same `error`, naming the `layer` that it is about.
pub(crate) fn in_layer(mut error: Error, layer: &str) -> Error {
    if let Error::Invalid { value, .. } = &mut error {
        *value += &format!(" in the {layer} layer");
    }
    error
}
