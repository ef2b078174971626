//! What a bar is made of.

use crate::error::{Error, Result};
use crate::model::check::{all_finite, positive, require};
use crate::numerics::interpolate::largest;
use crate::numerics::number::short;

/// The speeds of sound that a bar can have, in m/s: a soft silicone's is about 7 and diamond's
/// 18,000. A metal's or a polymer's falls outside if its modulus is in MPa or its density in g/cm³.
const SOUND_SPEEDS: (f64, f64) = (6.0, 2e4);

/// No bar is softer than this, in Pa, and none is as stiff as this many GPa.
const SOFTEST: f64 = 1e4;

/// Murnaghan's moduli are of the order of Young's or above. Below this share they are in other units.
const LEAST_MURNAGHAN: f64 = 1e-3;

/// An isotropic elastic material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    density: f64,
    pub(super) young: f64,
    pub(super) poisson: f64,
    murnaghan: Option<[f64; 3]>,
}

impl Material {
    /// Values commonly quoted for polystyrene. Its moduli depend strongly on frequency, so
    /// calibrate from a measured soliton where you can: see [`Specimen::calibrated`](crate::Specimen::calibrated).
    pub const POLYSTYRENE: Self = Self::new(1060.0, 3.7e9, 0.34).murnaghan(-18.9e9, -13.3e9, -10.0e9);

    /// A material from its density in kg/m³, Young's modulus in Pa and Poisson's ratio.
    pub const fn new(density: f64, young: f64, poisson: f64) -> Self {
        Self { density, young, poisson, murnaghan: None }
    }

    /// Adds Murnaghan's third-order moduli, in Pa.
    #[must_use]
    pub const fn murnaghan(mut self, l: f64, m: f64, n: f64) -> Self {
        self.murnaghan = Some([l, m, n]);
        self
    }

    /// √(E/ρ), unless it shows that one of the two is not in SI units.
    pub(super) fn sound_speed(&self) -> Result<f64> {
        positive("density", self.density)?;
        let allowed = format!("in Pa, and so at least {SOFTEST:e}: 3.7 GPa is 3.7e9");
        require("Young's modulus", self.young, self.young >= SOFTEST, allowed)?;
        let (speed, (slowest, fastest)) = ((self.young / self.density).sqrt(), SOUND_SPEEDS);
        let allowed = format!(
            "from {slowest} to {fastest} m/s: give Young's modulus, {}, in Pa and the density, {}, in kg/m³",
            short(self.young),
            short(self.density)
        );
        require("sound speed", speed, (slowest..=fastest).contains(&speed), allowed).map(|()| speed)
    }

    /// B, from Murnaghan's moduli.
    pub(super) fn nonlinear_modulus(&self) -> Result<f64> {
        let allowed = "given, by `Material::murnaghan` or `Specimen::calibrated`";
        let moduli = self.murnaghan.ok_or_else(|| Error::invalid("nonlinearity", "none", allowed))?;
        all_finite("Murnaghan's moduli", &moduli)?;
        let size = largest(&moduli);
        let plausible = size == 0.0 || size >= LEAST_MURNAGHAN * self.young;
        require(
            "largest of Murnaghan's moduli",
            size,
            plausible,
            "in Pa, as Young's is: 18.9 GPa is 18.9e9",
        )?;
        let ([l, m, n], nu) = (moduli, self.poisson);
        let shrink = 1.0 - 2.0 * nu;
        Ok(3.0 * self.young
            + 2.0 * l * shrink.powi(3)
            + 4.0 * m * (1.0 + nu).powi(2) * shrink
            + 6.0 * n * nu * nu)
    }
}
