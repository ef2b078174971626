//! One material and one cross-section, and the section of the model that they make.
//!
//! The dispersion coefficient is Love's: D = ν²R², where R is the cross-section's polar radius of gyration.

use super::material::Material;
use crate::error::{Error, Result};
use crate::model::body::Body;
use crate::model::body::cross_section::CrossSection;
use crate::model::check::{positive, require, require_in, too_broad};
use crate::model::notation::Unit::Metre;
use crate::model::section::Section;
use crate::model::units::Units;
use crate::model::warning::Warning;
use crate::model::wave::SECH2_WIDTH;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Piece {
    /// The place at which it starts. That of a bar's first piece is −∞.
    pub start: f64,
    pub material: Material,
    pub shape: CrossSection,
    pub soliton: Option<MeasuredSoliton>,
}

/// A soliton's peak strain, and its width at half height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MeasuredSoliton {
    pub amplitude: f64,
    pub width: f64,
}

/// What the model's sections are measured against: the bonded one, in SI units.
#[derive(Clone, Copy)]
pub(crate) struct Standard {
    speed: f64,
    /// B/ρ, which is never zero.
    nonlinearity: f64,
    dispersion: f64,
    pub epsilon: f64,
    pub units: Units,
}

/// A warning if the `size` of the cross-section's side with this `name` was likely given in millimetres.
pub(super) fn implausible_side(name: &str, size: f64) -> Option<Warning> {
    too_broad(size).map(|allowed| Warning::implausible(name, Metre.short(size), allowed.into()))
}

impl Piece {
    /// D, in m².
    pub fn dispersion(&self) -> Result<f64> {
        self.shape.check()?;
        let nu = self.material.poisson;
        let allowed = "above −1, at most 0.5 and not 0";
        require("Poisson's ratio", nu, nu > -1.0 && nu <= 0.5 && nu != 0.0, allowed)
            .map(|()| nu * nu * self.shape.gyration())
    }

    /// B in Pa, if it is stated.
    pub fn nonlinearity(&self) -> Result<Option<f64>> {
        self.material.sound_speed()?;
        let dispersion = self.dispersion()?;
        let Some(MeasuredSoliton { amplitude, width }) = self.soliton else {
            return self.material.nonlinear_modulus();
        };
        require("measured amplitude", amplitude, amplitude != 0.0, "finite and not zero")?;
        let narrowest = 2.0 * SECH2_WIDTH * dispersion.sqrt();
        let allowed = format!("above {}, the narrowest soliton of this bar", Metre.short(narrowest));
        require_in(Metre, "measured width", width, width > narrowest, allowed)?;
        Ok(Some(3.0 * self.material.young / (amplitude * ((width / narrowest).powi(2) - 1.0))))
    }

    /// A warning if its breadth was likely given in millimetres.
    pub fn implausible_breadth(&self) -> Option<Warning> {
        implausible_side(self.shape.name_of_breadth(), self.shape.breadth())
    }

    /// This piece as the bonded section. If it is linear, the unit of strain is 1.
    pub fn standard(&self, epsilon: f64) -> Result<Standard> {
        positive("epsilon", epsilon)?;
        let (speed, dispersion, Material { density, young, .. }) =
            (self.material.sound_speed()?, self.dispersion()?, self.material);
        let modulus =
            self.nonlinearity()?.filter(|&modulus| modulus != 0.0).unwrap_or(-12.0 * epsilon * young);
        let length = (dispersion / (2.0 * epsilon)).sqrt();
        positive("unit of time", length / speed)?;
        let (time, strain, area) = (length / speed, -12.0 * epsilon / (modulus / young), self.shape.area());
        let units = Units { length, time, strain, density, area, origin: 0.0, physical: true };
        Ok(Standard { speed, nonlinearity: modulus / density, dispersion, epsilon, units })
    }

    /// The section that this piece is, whole or split into `layers`, with Love's dispersion.
    pub fn section(&self, standard: &Standard, layers: Option<u32>) -> Result<Section> {
        let round = || {
            Error::invalid("cross-section of a delamination", "round", "a rectangle, whose layers are alike")
        };
        let (mut section, layer) = match layers {
            None => (Section::BONDED, self.shape),
            Some(n) => (Section::delaminated(n, self.shape.aspect()), self.shape.layer(n).ok_or_else(round)?),
        };
        let (material, units, modulus) = (self.material, standard.units, self.nonlinearity()?.unwrap_or(0.0));
        let c = material.sound_speed()? / standard.speed;
        let alpha = modulus / material.density / standard.nonlinearity;
        section.loss = material.loss()?.per(material.young, units.time);
        section.body =
            Some(Body { cross_section: layer.per(units.length), elasticity: material.elasticity(modulus) });
        let section =
            section.with(c, alpha + 0.0, section.beta() * c * c * (self.dispersion()? / standard.dispersion));
        Ok(section.density(material.density / units.density).area(self.shape.area() / units.area))
    }
}
