//! Two real layers and the glue between them, in SI units.
//!
//! A glue of shear modulus G and thickness h, across the width w, pulls with Gw/h for each unit of length and of slip. Over
//! a layer's mass per length that is its 2εδ or 2εγ. The model's units are the top layer's, but for the unit of mass per
//! length, which is that of both layers together.

use super::bar::{DRIVEN_EPSILON, Specimen, TOUCHING};
use super::material::{Material, SOFTEST};
use super::piece::{Standard, implausible_side};
use crate::error::Result;
use crate::model::bar::Bar;
use crate::model::bilayer::bond::Bond;
use crate::model::bilayer::problem::BilayerProblem;
use crate::model::bilayer::{Bilayer, LAYERS, in_layer};
use crate::model::check::{finite, positive, require, require_in};
use crate::model::drive::DrivenLayers;
use crate::model::limits::{Limits, limit_setters};
use crate::model::notation::Unit::Metre;
use crate::model::problem::Problem;
use crate::model::section::Section;
use crate::model::warning::{Warning, distinct};

/// No glue has a higher shear modulus than this, in Pa: diamond's is half of it.
const STIFFEST: f64 = 1e12;

/// One layer of a [`Laminate`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    material: Material,
    thickness: f64,
}

impl Layer {
    /// A layer of this `material`, with its `thickness` in metres.
    pub const fn new(material: Material, thickness: f64) -> Self {
        Self { material, thickness }
    }
}

/// The glue of a [`Laminate`]: a thin elastic film whose mass is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glue {
    shear_modulus: f64,
    thickness: f64,
}

impl Glue {
    /// A film with its `shear_modulus` in Pa and its `thickness` in metres.
    pub const fn new(shear_modulus: f64, thickness: f64) -> Self {
        Self { shear_modulus, thickness }
    }
}

/// A stretch over which the glue has only a `share` of its stiffness.
#[derive(Clone, Copy, Debug, PartialEq)]
struct WeakStretch {
    start: f64,
    length: f64,
    share: f64,
}

/// Two layers of real materials, joined by a soft glue: a [`Bilayer`] in SI units. It goes on for ever both ways.
///
/// **Bending is left out.** The layers only stretch, and all the shear is in the glue. A real laminate bends as well if its
/// layers are unlike or only one is struck, and its solutions then carry [`Warning::BendingLeftOut`].
///
/// ```
/// use delam::{Glue, Laminate, Layer, Material, OneWay, Signal};
/// let top = Layer::new(Material::new(1190.0, 5.3e9, 0.35), 0.004);
/// let bottom = Layer::new(Material::new(1200.0, 2.4e9, 0.38), 0.004);
/// let sound = Laminate::new(0.01, top, bottom, Glue::new(10e6, 0.1e-3));
/// let weak = sound.clone().weakened(0.2, 0.1, 0.01); // from 0.2 m on, 0.1 m of glue has 1% of its stiffness
///
/// let times: Vec<f64> = (0..1000).map(|i| 0.5e-6 * f64::from(i)).collect();
/// let strains: Vec<f64> = times.iter().map(|t| -2e-4 * (-((t - 60e-6) / 15e-6).powi(2)).exp()).collect();
/// let blow = Signal::new(times, strains)?;
/// let before = sound.driven(0.0, &blow)?.sensor(0.5).record(OneWay::new(1e-7))?;
/// let after = weak.driven(0.0, &blow)?.sensor(0.5).record(OneWay::new(1e-7))?;
/// assert!(after.top().signals()[0].change_from(&before.top().signals()[0])?.amplitude < 0.0);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Laminate {
    width: f64,
    layers: [Layer; 2],
    glue: Glue,
    weak_stretches: Vec<WeakStretch>,
    long_wave: bool,
    limits: Limits,
}

impl Laminate {
    /// The layers `top` and `bottom`, joined by `glue` across their whole `width`, which is in metres.
    pub fn new(width: f64, top: Layer, bottom: Layer, glue: Glue) -> Self {
        let (weak_stretches, limits) = Default::default();
        Self { width, layers: [top, bottom], glue, weak_stretches, long_wave: false, limits }
    }

    /// Leaves the glue this `share` of its stiffness over `length`, from `start`. The length may be zero. Stretches may be
    /// given in any order, and where two overlap the later one holds.
    #[must_use]
    pub fn weakened(mut self, start: f64, length: f64, share: f64) -> Self {
        self.weak_stretches.push(WeakStretch { start, length, share });
        self
    }

    /// Takes the glue away over `length`, from `start`: [`Self::weakened`] to nothing.
    #[must_use]
    pub fn delamination(self, start: f64, length: f64) -> Self {
        self.weakened(start, length, 0.0)
    }

    /// Gives each layer Love's dispersion when the laminate is driven, as [`Specimen::long_wave`] does. Otherwise each
    /// then has the true dispersion of its own cross-section. A pulse always has Love's.
    #[must_use]
    pub fn long_wave(self) -> Self {
        Self { long_wave: true, ..self }
    }

    limit_setters!();

    /// The speed of long linear waves where there is glue, in m/s: of the slowest, if there is loss.
    pub fn sound_speed(&self) -> Result<f64> {
        let standard = self.standard()?;
        Ok(self.bilayer(&standard, false)?.averaged(0).c() * standard.units.length / standard.units.time)
    }

    /// Each layer as a bar of its own.
    pub(crate) fn specimens(&self) -> Result<[Specimen; 2]> {
        positive("width", self.width)?;
        let specimens = self.layers.map(|layer| Specimen::new(layer.material, self.width, layer.thickness));
        for ((layer, specimen), name) in self.layers.iter().zip(&specimens).zip(LAYERS) {
            let material = || specimen.first().nonlinearity().and(layer.material.loss());
            positive("thickness", layer.thickness)
                .and_then(|()| material())
                .map_err(|error| in_layer(error, name))?;
        }
        Ok(specimens)
    }

    fn standard(&self) -> Result<Standard> {
        let mut standard = self.specimens()?[0].first().standard(DRIVEN_EPSILON)?;
        standard.units.area = self.masses().iter().sum::<f64>() / standard.units.density;
        Ok(standard)
    }

    /// Each layer's mass per length.
    fn masses(&self) -> [f64; 2] {
        self.layers.map(|layer| layer.material.density * layer.thickness * self.width)
    }

    /// The pull of the sound glue, for each unit of length and of slip.
    fn stiffness(&self) -> Result<f64> {
        let Glue { shear_modulus, thickness } = self.glue;
        let is_plausible = shear_modulus == 0.0 || (SOFTEST..=STIFFEST).contains(&shear_modulus);
        let allowed = format!("0, or in Pa and so from {SOFTEST:e} to {STIFFEST:e}: 10 MPa is 10e6");
        require("shear modulus of the glue", shear_modulus, is_plausible, allowed)?;
        positive("thickness of the glue", thickness)?;
        let both = self.layers[0].thickness + self.layers[1].thickness;
        let allowed =
            format!("in metres, and below that of the layers, {}: is it in mm or µm?", Metre.short(both));
        require_in(Metre, "thickness of the glue", thickness, thickness < both, allowed)?;
        Ok(shear_modulus * self.width / thickness)
    }

    /// The places at which the glue may change, from left to right. Two that are one but for rounding count once.
    fn edges(&self) -> Result<Vec<f64>> {
        for &WeakStretch { start, length, share } in &self.weak_stretches {
            finite("start of a weak stretch", start)?;
            require("length of a weak stretch", length, length >= 0.0, "finite and not negative")?;
            let allowed = "from 0 to 1: is it in per cent?";
            require("share of the glue's stiffness", share, (0.0..=1.0).contains(&share), allowed)?;
        }
        let stretches = self.weak_stretches.iter().filter(|stretch| stretch.length > 0.0);
        let mut edges: Vec<f64> =
            stretches.flat_map(|stretch| [stretch.start, stretch.start + stretch.length]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|next, edge| *next - *edge <= TOUCHING * (edge.abs() + self.width));
        Ok(edges)
    }

    /// The share of its stiffness that the glue has at `x`.
    fn share_at(&self, x: f64) -> f64 {
        let holds = |stretch: &&WeakStretch| (stretch.start..stretch.start + stretch.length).contains(&x);
        self.weak_stretches.iter().rfind(holds).map_or(1.0, |stretch| stretch.share)
    }

    /// The layers in the model's units. They may have their true dispersion if they are `driven`.
    fn bilayer(&self, standard: &Standard, driven: bool) -> Result<Bilayer> {
        let section = |specimen: &Specimen| -> Result<Section> {
            let section = specimen.first().section(standard, None)?;
            section.check()?;
            Ok(if driven && !self.long_wave { section.with_true_dispersion() } else { section })
        };
        let ([top, bottom], units) = (self.specimens()?, standard.units);
        let (top, bottom, stiffness) = (section(&top)?, section(&bottom)?, self.stiffness()?);
        let [delta, gamma] =
            self.masses().map(|mass| stiffness / mass * units.time.powi(2) / (2.0 * standard.epsilon));
        let (mut bilayer, mut before) =
            (Bilayer::uniform(standard.epsilon, top, bottom, Bond::soft(delta, gamma)), 1.0);
        let edges = self.edges()?;
        for (i, &x) in edges.iter().enumerate() {
            let share = edges.get(i + 1).map_or(1.0, |next| self.share_at(x.midpoint(*next)));
            if share != std::mem::replace(&mut before, share) {
                bilayer =
                    bilayer.then(x / units.length, top, bottom, Bond::soft(share * delta, share * gamma));
            }
        }
        Ok(bilayer)
    }

    /// The sections, with positions in metres.
    #[cfg(feature = "notebook")]
    pub(crate) fn outline(&self) -> Result<Bilayer> {
        let standard = self.standard()?;
        Ok(self.bilayer(&standard, false)?.in_units(standard.units))
    }

    /// The problem that `pose` makes of the top layer, as one of the laminate. If it has a record, that drives these `layers`.
    pub(crate) fn posed(
        &self,
        layers: Option<DrivenLayers>,
        pose: impl FnOnce(Bar) -> Problem,
    ) -> Result<BilayerProblem> {
        let standard = self.standard()?;
        let bilayer = self.bilayer(&standard, layers.is_some())?;
        let (mut problem, layers) = (pose(bilayer.top().clone()), layers.unwrap_or(DrivenLayers::All));
        (problem.units, problem.limits) = (standard.units, self.limits);
        for specimen in self.specimens()? {
            problem
                .warnings
                .extend(specimen.first().nonlinearity()?.is_none().then_some(Warning::TakenAsLinear));
        }
        let sides = [
            ("width", self.width),
            ("thickness", self.layers[0].thickness),
            ("thickness", self.layers[1].thickness),
        ];
        problem.warnings.extend(sides.into_iter().filter_map(|(name, size)| implausible_side(name, size)));
        let bends = self.layers[0].material != self.layers[1].material || layers != DrivenLayers::All;
        problem.warnings =
            distinct(problem.warnings.into_iter().chain(bends.then_some(Warning::BendingLeftOut)));
        Ok(bilayer.carrying(problem, layers))
    }
}
