//! The true dispersion of a cross-section, by one lateral resonance.
//!
//! The first longitudinal mode has k² = ρω²/(E − ρω²D), where D tends to Love's D₀ for long waves. Down to a
//! wavelength of about three breadths it is closely
//!
//! ```text
//! D = D₀ (1 − s + s Ω²/(Ω² − ω²)).
//! ```
//!
//! So the share s of the lateral inertia follows the strain as a mass on a spring of frequency Ω does. In time, with r
//! for how far that mass lags behind the strain, Love's term in the stress becomes
//!
//! ```text
//! ρD₀ ((1 − s) e_tt + s (Ω² r + γ r_t)),    r_tt + γ r_t + Ω² r = e_tt.
//! ```

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Body;
use super::first_mode::FirstMode;

/// The wavelengths, in breadths, at which D is matched. The first is matched exactly.
const MATCHED: [f64; 2] = [3.5, 2.6];

/// The degree in y² and z² that gives the mode's speed to 1e-6 at those.
const DEGREE: usize = 2;

/// Round, square and flat bars would have s close to 1. But the model's highest frequency, which limits the time step,
/// grows as 1/√(1 − s). This is tuned to keep spectral elements within twice their time with Love's dispersion.
const LARGEST_SHARE: f64 = 0.8;

/// The s that matches D best is below this, but for a negative Poisson's ratio.
const LARGEST_MATCHED_SHARE: f64 = 2.0;

/// γ/(2Ω). Just below Ω an undamped model has waves that are infinitely short and slow, which no mesh resolves and no
/// real bar has. This removes them. It is tuned to change longer waves by no more than the error in D does.
const DAMPING: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resonance {
    /// s.
    pub share: f64,
    /// Ω over Love's cut-off √(E/(ρD₀)).
    pub tuning: f64,
    /// γ/(2Ω).
    pub damping: f64,
}

/// A [`Resonance`] in a section, as the term Re([`Self::gain`] z) of σ/ρ. The state z = r_t − conj(`rate`) r obeys
/// z_t = `rate` z + e_tt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oscillator {
    /// s D₀.
    pub inertia: f64,
    /// The root of p² + γp + Ω² that lies above the real axis.
    pub rate: Complex64,
}

/// A point at which D is matched. With x = ρω²D₀/E, it has 1/x and 1/(D/D₀ − 1).
struct Matched {
    inverse_x: f64,
    inverse_excess: f64,
}

impl Resonance {
    /// The one that the solvers use.
    pub fn of(body: &Body) -> Self {
        Self::matched(body, LARGEST_SHARE, DAMPING)
    }

    /// One that is closer to the true dispersion, but cannot be stepped in time. It serves to judge the others.
    pub fn closest(body: &Body) -> Self {
        // A trace of damping makes the waves above the cut-off decay, and not grow.
        Self::matched(body, LARGEST_MATCHED_SHARE, f64::EPSILON.sqrt())
    }

    fn matched(body: &Body, largest_share: f64, damping: f64) -> Self {
        let mode = FirstMode::new(body, DEGREE);
        let love = body.elasticity.poisson.powi(2) * body.cross_section.gyration();
        let [long, short] = MATCHED.map(|breadths| {
            let wavenumber = TAU / (breadths * body.cross_section.breadth());
            let speed = mode.phase_speed(wavenumber);
            let x = (speed * wavenumber).powi(2) * love;
            Matched { inverse_x: 1.0 / x, inverse_excess: x / (1.0 - speed * speed - x) }
        });
        // For one resonance they lie on a straight line, whose intercept is −1/s.
        let slope = (long.inverse_excess - short.inverse_excess) / (long.inverse_x - short.inverse_x);
        let intercept = long.inverse_excess - slope * long.inverse_x;
        let share = 1.0 / (-intercept).max(1.0 / largest_share);
        Self { share, tuning: ((1.0 + share * long.inverse_excess) / long.inverse_x).sqrt(), damping }
    }

    /// In a section that has Love's D₀ and this `cut_off`.
    pub fn oscillator(&self, love: f64, cut_off: f64) -> Oscillator {
        let direction = Complex64::new(-self.damping, (1.0 - self.damping * self.damping).sqrt());
        Oscillator { inertia: self.share * love, rate: self.tuning * cut_off * direction }
    }
}

impl Oscillator {
    /// Ω².
    pub fn squared_frequency(&self) -> f64 {
        self.rate.norm_sqr()
    }

    pub fn gain(&self) -> Complex64 {
        Complex64::I * self.inertia * self.rate * self.rate / self.rate.im
    }

    /// What it adds to D₀ for a strain that goes as exp(iωt).
    pub fn excess(&self, omega: Complex64) -> Complex64 {
        let spring = self.squared_frequency() - 2.0 * self.rate.re * Complex64::I * omega;
        self.inertia * omega * omega / (spring - omega * omega)
    }

    /// The energy of a unit of the bar's mass that it holds, at this `state` and `strain_rate`.
    pub fn energy(&self, state: Complex64, strain_rate: f64) -> f64 {
        let lag = state.im / self.rate.im;
        let lag_rate = state.re + self.rate.re * lag;
        self.inertia * (self.squared_frequency() * lag * lag + (strain_rate - lag_rate).powi(2)) / 2.0
    }
}
