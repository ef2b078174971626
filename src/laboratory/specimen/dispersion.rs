//! How the speed and the loss of a small wave in a real bar depend on its frequency.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::bar::Specimen;
use crate::error::Result;
use crate::model::body::Body;
use crate::model::body::first_mode::FirstMode;
use crate::model::check::require_in;
use crate::model::notation::Unit::Hertz;

/// The degree of the Rayleigh–Ritz polynomials, and the shortest wavelength, in breadths, for which they give the speed
/// to 0.05%.
const DEGREE: usize = 5;
const SHORTEST: f64 = 0.5;

/// A lower frequency than this, in the model's units, is taken as this one. Its speed is that of zero frequency.
const LOWEST: f64 = 1e-12;

/// The mode is interpolated between wavenumbers that differ by this share.
const SPACING: f64 = 0.005;

/// The share of the frequency over which the group speed is found as a central difference.
const DIFFERENCE: f64 = 1e-5;

/// What a small wave of one frequency does, in SI units.
#[derive(Clone, Copy)]
pub(crate) struct Propagation {
    pub phase_speed: f64,
    pub group_speed: f64,
    pub attenuation: f64,
}

/// The slowness of the first mode near one frequency, as a quadratic in the square of that. Loss makes the frequency
/// complex, since it scales all the moduli alike.
struct Slowness {
    squared_frequencies: [f64; 3],
    values: [f64; 3],
}

impl Slowness {
    /// Near the frequency `omega`, in a bar whose √(E/ρ) is 1.
    fn near(mode: &FirstMode, omega: f64) -> Self {
        // This converges from below, because the phase speed falls and the frequency rises with the wavenumber.
        let (mut wavenumber, mut before) = (omega, 0.0);
        while wavenumber - before > SPACING * wavenumber {
            (before, wavenumber) = (wavenumber, omega / mode.phase_speed(wavenumber));
        }
        let wavenumbers = [1.0 - SPACING, 1.0, 1.0 + SPACING].map(|factor| factor * wavenumber);
        let values = wavenumbers.map(|wavenumber| 1.0 / mode.phase_speed(wavenumber));
        Self { squared_frequencies: [0, 1, 2].map(|i| (wavenumbers[i] / values[i]).powi(2)), values }
    }

    fn at(&self, omega: Complex64) -> Complex64 {
        let (x, y) = (self.squared_frequencies, self.values);
        let slopes = [0, 1].map(|i| (y[i + 1] - y[i]) / (x[i + 1] - x[i]));
        let curvature = (slopes[1] - slopes[0]) / (x[2] - x[0]);
        y[0] + (omega * omega - x[0]) * (slopes[0] + (omega * omega - x[1]) * curvature)
    }
}

impl Specimen {
    /// The speed, in m/s, of the crests of a small wave of this `frequency` in Hz, in the sound first piece.
    ///
    /// It is that of three-dimensional elasticity's first longitudinal mode, with the material's loss, down to a
    /// wavelength of half the bar's breadth. A [`Self::long_wave`] bar gives Love's, up to his cut-off.
    ///
    /// ```
    /// use delam::{Material, Specimen};
    /// let bar = Specimen::round(Material::new(7850.0, 200e9, 0.3), 0.02);
    /// assert!(bar.group_speed(100e3)? < bar.phase_speed(100e3)? && bar.phase_speed(100e3)? < bar.sound_speed()?);
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn phase_speed(&self, frequency: f64) -> Result<f64> {
        Ok(self.propagation(frequency)?.phase_speed)
    }

    /// The speed of a packet of such waves: see [`Self::phase_speed`].
    pub fn group_speed(&self, frequency: f64) -> Result<f64> {
        Ok(self.propagation(frequency)?.group_speed)
    }

    /// Their attenuation a, in nepers a metre: the amplitude falls as exp(−ax). See [`Self::phase_speed`].
    pub fn attenuation(&self, frequency: f64) -> Result<f64> {
        Ok(self.propagation(frequency)?.attenuation)
    }

    pub(crate) fn propagation(&self, frequency: f64) -> Result<Propagation> {
        let standard = self.standard()?;
        let (section, units) = (self.first().section(&standard, None)?, standard.units);
        let body: Option<Body> = section.body.filter(|_| !self.long_wave);
        let mode = body.map(|body| FirstMode::new(&body, DEGREE));
        let highest = match body.zip(mode.as_ref()) {
            None => section.stress_law(standard.epsilon).cut_off(),
            Some((body, mode)) => {
                let wavenumber = TAU / (SHORTEST * body.cross_section.breadth());
                wavenumber * mode.phase_speed(wavenumber)
            }
        } / (TAU * units.time);
        let reason =
            if self.long_wave { "Love's cut-off" } else { "where the wavelength is half the breadth" };
        let allowed = format!("in Hz, from 0 to {}, {reason}", Hertz.rounded(highest, 3));
        require_in(Hertz, "frequency", frequency, (0.0..highest).contains(&frequency), allowed)?;

        let omega = (TAU * frequency * units.time).max(LOWEST);
        let elastic = |omega: f64| omega / (1.0 + section.loss.modulus(omega.into())).sqrt();
        let slowness = mode.map(|mode| Slowness::near(&mode, elastic(omega).re));
        let wavenumber = |omega: f64| match &slowness {
            Some(slowness) => elastic(omega) * slowness.at(elastic(omega)),
            None => section.wavenumber(standard.epsilon, omega),
        };
        let (speed, change) = (units.length / units.time, DIFFERENCE * omega);
        Ok(Propagation {
            phase_speed: speed * omega / wavenumber(omega).re,
            group_speed: speed * 2.0 * change / (wavenumber(omega + change) - wavenumber(omega - change)).re,
            attenuation: if frequency > 0.0 { wavenumber(omega).im.abs() / units.length } else { 0.0 },
        })
    }
}
