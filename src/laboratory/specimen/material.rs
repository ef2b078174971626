//! What a bar is made of.

use crate::error::Result;
use crate::model::body::elasticity::{Elasticity, Murnaghan};
use crate::model::check::{all_finite, positive, require};
use crate::model::loss::Loss;
use crate::numerics::interpolate::largest;
use crate::numerics::number::short;

/// The speeds of sound that a bar can have, in m/s: a soft silicone's is about 7 and diamond's
/// 18,000. A metal's or a polymer's falls outside if its modulus is in MPa or its density in g/cm³.
const SLOWEST_SOUND: f64 = 6.0;
const FASTEST_SOUND: f64 = 2e4;

/// No bar is softer than this, in Pa, and none is as stiff as this many GPa.
pub(super) const SOFTEST: f64 = 1e4;

/// Murnaghan's moduli, and B, are of the order of Young's or above. Below this share they are in other units.
pub(crate) const LEAST_MURNAGHAN: f64 = 1e-3;

/// A Maxwell branch's modulus below this share of Young's is in other units.
pub(crate) const LEAST_BRANCH: f64 = 1e-7;

/// Murnaghan's moduli of polystyrene, in Pa. A material that states only B is taken to have them in these proportions.
const POLYSTYRENE_MODULI: Murnaghan = Murnaghan { l: -18.9e9, m: -13.3e9, n: -10.0e9 };

#[derive(Clone, Copy, Debug, PartialEq)]
enum Nonlinearity {
    Murnaghan(Murnaghan),
    Modulus(f64),
}

/// An isotropic material, elastic or with loss.
///
/// ```
/// use delam::{Material, Specimen};
/// let polymer = Material::new(1200.0, 3e9, 0.37).nonlinearity(-1e11).loss_angle(0.02, 50e3);
/// let speed = Specimen::round(polymer, 0.01).sound_speed()?;
/// assert!((speed - 1581.1).abs() < 0.1);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    pub(crate) density: f64,
    pub(crate) young: f64,
    pub(crate) poisson: f64,
    nonlinearity: Option<Nonlinearity>,
    pub(crate) loss: Loss,
}

impl Material {
    /// Values commonly quoted for polystyrene. Its moduli depend strongly on frequency, so
    /// calibrate from a measurement where you can: see [`Specimen::calibrate`](crate::Specimen::calibrate).
    pub const POLYSTYRENE: Self = Self {
        nonlinearity: Some(Nonlinearity::Murnaghan(POLYSTYRENE_MODULI)),
        ..Self::new(1060.0, 3.7e9, 0.34)
    };

    /// Polystyrene with loss, after F. Garbuzov's parameters `ps_retarded_nonlin` in the GitHub repository
    /// fgarbuzov/Spectral. **It is a model, not a measurement**: see `docs/real-bars.md`. Its loss angle is about
    /// 0.022 from 10 kHz to 1 MHz, and its B is 63 times that of [`Self::POLYSTYRENE`].
    pub const LOSSY_POLYSTYRENE: Self = Self::new(1060.0, 4.25e9, 0.38)
        .nonlinearity(-1.75e12)
        .relaxation(0.08e9, 0.02e-6)
        .relaxation(0.08e9, 0.06e-6)
        .relaxation(0.08e9, 0.2e-6)
        .relaxation(0.08e9, 0.6e-6)
        .relaxation(0.08e9, 2e-6)
        .relaxation(0.08e9, 6e-6)
        .relaxation(0.08e9, 20e-6)
        .relaxation(0.08e9, 60e-6);

    /// A material from its density in kg/m³, Young's modulus in Pa and Poisson's ratio. If it is given
    /// loss, the modulus is the relaxed one, which the slowest waves feel.
    pub const fn new(density: f64, young: f64, poisson: f64) -> Self {
        Self { density, young, poisson, nonlinearity: None, loss: Loss::NONE }
    }

    /// Adds Murnaghan's third-order moduli, in Pa.
    #[must_use]
    pub const fn murnaghan(self, l: f64, m: f64, n: f64) -> Self {
        Self { nonlinearity: Some(Nonlinearity::Murnaghan(Murnaghan { l, m, n })), ..self }
    }

    /// Sets the B of σ = Ee + Be²/2, in Pa, in place of Murnaghan's moduli. With 0 the material is linear.
    /// [`Solid`](crate::Solid) needs those moduli, and takes polystyrene's, scaled to give this B.
    #[must_use]
    pub const fn nonlinearity(self, modulus: f64) -> Self {
        Self { nonlinearity: Some(Nonlinearity::Modulus(modulus)), ..self }
    }

    /// Adds a Maxwell branch, by its modulus in Pa and its time in seconds. Up to 16 are allowed.
    #[must_use]
    pub const fn relaxation(self, modulus: f64, time: f64) -> Self {
        Self { loss: self.loss.with(modulus, time), ..self }
    }

    /// Adds nine equal branches, which give the loss `angle`, in radians, at `frequency`, in Hz, and
    /// about that for a decade and a half to either side. They raise the modulus at that frequency by
    /// about 3.3 times the angle.
    #[must_use]
    pub fn loss_angle(self, angle: f64, frequency: f64) -> Self {
        Self { loss: self.loss.with_angle(self.young, angle, frequency), ..self }
    }

    /// The branches, unless they cannot be in SI units.
    pub(crate) fn loss(&self) -> Result<Loss> {
        self.loss.check()?;
        let total: f64 = self.loss.branches().iter().map(|branch| branch.modulus).sum();
        let plausible = total == 0.0 || total >= LEAST_BRANCH * self.young;
        require(
            "modulus of the Maxwell branches",
            total,
            plausible,
            "in Pa, as Young's is: 0.08 GPa is 0.08e9",
        )
        .map(|()| self.loss)
    }

    /// √(E/ρ), unless it shows that one of the two is not in SI units.
    pub(crate) fn sound_speed(&self) -> Result<f64> {
        positive("density", self.density)?;
        let allowed = format!("in Pa, and so at least {SOFTEST:e}: 3.7 GPa is 3.7e9");
        require("Young's modulus", self.young, self.young >= SOFTEST, allowed)?;
        let speed = (self.young / self.density).sqrt();
        let allowed = format!(
            "from {SLOWEST_SOUND} to {FASTEST_SOUND} m/s: give Young's modulus, {}, in Pa and the density, {}, in kg/m³",
            short(self.young),
            short(self.density)
        );
        require("sound speed", speed, (SLOWEST_SOUND..=FASTEST_SOUND).contains(&speed), allowed)
            .map(|()| speed)
    }

    /// B, if it is stated.
    pub(crate) fn nonlinear_modulus(&self) -> Result<Option<f64>> {
        match self.nonlinearity {
            Some(Nonlinearity::Murnaghan(moduli)) => self.of_murnaghan(moduli).map(Some),
            Some(Nonlinearity::Modulus(modulus)) => {
                let plausible = modulus == 0.0 || modulus.abs() >= LEAST_MURNAGHAN * self.young;
                let allowed = "0, or in Pa as Young's modulus is: −1750 GPa is −1.75e12";
                require("nonlinear modulus B", modulus, plausible, allowed).map(|()| Some(modulus))
            }
            None => Ok(None),
        }
    }

    /// This material in three dimensions, where its B is `modulus`.
    pub(crate) fn elasticity(&self, modulus: f64) -> Elasticity {
        let of_moduli = modulus - 3.0 * self.young;
        let moduli = match self.nonlinearity {
            Some(Nonlinearity::Murnaghan(moduli)) if self.of_murnaghan(moduli).ok() == Some(modulus) => {
                moduli
            }
            _ => POLYSTYRENE_MODULI.times(of_moduli / POLYSTYRENE_MODULI.share_of_b(self.poisson)),
        };
        Elasticity {
            poisson: self.poisson,
            murnaghan: (modulus != 0.0).then(|| moduli.times(1.0 / self.young)),
        }
    }

    fn of_murnaghan(&self, moduli: Murnaghan) -> Result<f64> {
        let listed = [moduli.l, moduli.m, moduli.n];
        all_finite("Murnaghan's moduli", &listed)?;
        let size = largest(&listed);
        let plausible = size == 0.0 || size >= LEAST_MURNAGHAN * self.young;
        require(
            "largest of Murnaghan's moduli",
            size,
            plausible,
            "in Pa, as Young's is: 18.9 GPa is 18.9e9",
        )?;
        Ok(3.0 * self.young + moduli.share_of_b(self.poisson))
    }
}
