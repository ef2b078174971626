//! One material and one cross-section, and the section of the model that they make.
//!
//! The dispersion coefficient is Love's: D = ν²R², where R is the cross-section's polar radius of
//! gyration. R² is (width² + height²)/12 for a rectangle and diameter²/8 for a circle.

use std::f64::consts::FRAC_PI_4;

use super::material::Material;
use super::record::plausibility::Scales;
use crate::error::{Error, Result};
use crate::model::check::{positive, require, require_in};
use crate::model::notation::Unit::Metre;
use crate::model::section::Section;
use crate::model::units::Units;
use crate::model::wave::SECH2_WIDTH;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// Its width and its height.
    Rectangle(f64, f64),
    /// Its diameter.
    Circle(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub material: Material,
    pub shape: Shape,
    /// A measured soliton's amplitude and width.
    pub soliton: Option<(f64, f64)>,
}

/// What the model's sections are measured against: the bonded one, in SI units.
#[derive(Clone, Copy)]
pub(super) struct Standard {
    speed: f64,
    /// B/ρ, which is never zero.
    nonlinearity: f64,
    dispersion: f64,
    pub epsilon: f64,
    pub units: Units,
}

impl Shape {
    /// The height over the width.
    pub fn aspect(&self) -> f64 {
        if let Self::Rectangle(width, height) = self { height / width } else { 1.0 }
    }

    fn area(&self) -> f64 {
        match *self {
            Self::Rectangle(width, height) => width * height,
            Self::Circle(diameter) => FRAC_PI_4 * diameter * diameter,
        }
    }
}

impl Piece {
    /// D, in m².
    pub fn dispersion(&self) -> Result<f64> {
        let gyration = match self.shape {
            Shape::Rectangle(width, height) => positive("width", width)
                .and(positive("height", height))
                .map(|()| (width * width + height * height) / 12.0),
            Shape::Circle(diameter) => positive("diameter", diameter).map(|()| diameter * diameter / 8.0),
        }?;
        let nu = self.material.poisson;
        let allowed = "above −1, at most 0.5 and not 0";
        require("Poisson's ratio", nu, nu > -1.0 && nu <= 0.5 && nu != 0.0, allowed)
            .map(|()| nu * nu * gyration)
    }

    /// B in Pa, if it is stated.
    pub fn nonlinearity(&self) -> Result<Option<f64>> {
        self.material.sound_speed()?;
        let dispersion = self.dispersion()?;
        let Some((amplitude, width)) = self.soliton else { return self.material.nonlinear_modulus() };
        require("measured amplitude", amplitude, amplitude != 0.0, "finite and not zero")?;
        let narrowest = 2.0 * SECH2_WIDTH * dispersion.sqrt();
        let allowed = format!("above {}, the narrowest soliton of this bar", Metre.short(narrowest));
        require_in(Metre, "measured width", width, width > narrowest, allowed)?;
        Ok(Some(3.0 * self.material.young / (amplitude * ((width / narrowest).powi(2) - 1.0))))
    }

    /// What a record that was taken on this piece is held against. At the strain E/|B| the stress has lost all meaning.
    pub fn scales(&self) -> Result<Scales> {
        let impossible_strain = self.material.young / self.nonlinearity()?.unwrap_or(0.0).abs();
        let (breadth, side) = match self.shape {
            Shape::Rectangle(width, height) if width >= height => (width, "width"),
            Shape::Rectangle(_, height) => (height, "height"),
            Shape::Circle(diameter) => (diameter, "diameter"),
        };
        Ok(Scales { speed: self.material.sound_speed()?, breadth, side, impossible_strain })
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

    /// The section that this piece is, whole or split into `layers`.
    pub fn section(&self, standard: &Standard, layers: Option<u32>) -> Result<Section> {
        let (mut section, breadth) = match (self.shape, layers) {
            (Shape::Rectangle(width, height), None) => (Section::BONDED, width.max(height)),
            (Shape::Rectangle(width, height), Some(n)) => {
                (Section::delaminated(n, height / width), width.max(height / f64::from(n)))
            }
            (Shape::Circle(diameter), None) => (Section::BONDED, diameter),
            (Shape::Circle(_), Some(_)) => {
                return Err(Error::invalid(
                    "cross-section of a delamination",
                    "round",
                    "a rectangle, whose layers are alike",
                ));
            }
        };
        let (material, units) = (self.material, standard.units);
        let c = material.sound_speed()? / standard.speed;
        let alpha = self.nonlinearity()?.unwrap_or(0.0) / material.density / standard.nonlinearity;
        (section.loss, section.breadth) =
            (material.loss()?.per(material.young, units.time), breadth / units.length);
        let section =
            section.with(c, alpha + 0.0, section.beta() * c * c * (self.dispersion()? / standard.dispersion));
        Ok(section.density(material.density / units.density).area(self.shape.area() / units.area))
    }
}
