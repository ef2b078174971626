//! The incident wave.
//!
//! The bonded bar carries the exact solitary wave
//!
//! ```text
//! e = −(v/2) sech²(√v (x − x₀ − v₁t)/(2v₁)),    v₁ = √(1 + 2εv).
//! ```

use std::sync::Arc;

use super::check::{finite, positive};
use super::drive::Drive;
use super::pulse::Pulse;
use super::section::Section;
use super::shape::Shape;
use super::units::Units;
use crate::error::Result;
use crate::numerics::interpolate::largest;
use crate::numerics::resolution::SamplingError;

/// The width of sech² z at half height: 2 arcosh √2.
pub(crate) const SECH2_WIDTH: f64 = 1.762_747_174_039_086;

/// sech² z is below 1e-16 beyond this.
const SECH2_REACH: f64 = 19.2;

pub(crate) fn sech2(z: f64) -> f64 {
    z.cosh().powi(-2)
}

/// The exact solitary wave of the bonded bar: a compression of amplitude v/2, running to the right.
///
/// ```
/// let wave = delam::Soliton::new(0.5, -50.0);
/// assert_eq!(wave.strain(0.05, -50.0, 0.0)?, -0.25); // at its centre, when t = 0
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Soliton {
    v: f64,
    centre: f64,
}

impl Soliton {
    /// The wave with KdV speed `v` > 0, centred on `centre` at t = 0.
    pub const fn new(v: f64, centre: f64) -> Self {
        Self { v, centre }
    }

    /// The KdV speed v.
    pub fn v(&self) -> f64 {
        self.v
    }

    /// The position of the peak at t = 0.
    pub fn centre(&self) -> f64 {
        self.centre
    }

    /// The size of the peak strain, v/2.
    pub fn amplitude(&self) -> f64 {
        self.v / 2.0
    }

    /// The strain at (`x`, `t`) in a bar that is bonded throughout.
    pub fn strain(&self, epsilon: f64, x: f64, t: f64) -> Result<f64> {
        self.check()?;
        positive("epsilon", epsilon)?;
        finite("2·epsilon·v", 2.0 * epsilon * self.v)?;
        finite("x", x)?;
        finite("t", t)?;
        let z = self.sharpness(epsilon) * (x - self.centre - self.speed(epsilon) * t);
        finite("x − v₁t", z)?;
        Ok(-self.amplitude() * sech2(z))
    }

    pub(crate) fn check(&self) -> Result<()> {
        positive("v", self.v)?;
        finite("centre", self.centre)
    }

    pub(crate) fn speed(&self, epsilon: f64) -> f64 {
        (1.0 + 2.0 * epsilon * self.v).sqrt()
    }

    /// κ in sech² κx.
    pub(crate) fn sharpness(&self, epsilon: f64) -> f64 {
        self.v.sqrt() / (2.0 * self.speed(epsilon))
    }
}

/// What is sent along the bar. A [`Soliton`] or a [`Pulse`] converts into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Wave {
    /// The exact solitary wave.
    Soliton(Soliton),
    /// A shape of the caller's own.
    Pulse(Pulse),
}

impl From<Soliton> for Wave {
    fn from(soliton: Soliton) -> Self {
        Self::Soliton(soliton)
    }
}

impl From<Pulse> for Wave {
    fn from(pulse: Pulse) -> Self {
        Self::Pulse(pulse)
    }
}

/// A checked wave at t = 0, with the scales that the solvers plan by.
#[derive(Clone, Debug)]
pub(crate) struct Incident {
    pub form: Form,
    /// The position of the peak, or of the gauge that drives the bar.
    pub centre: f64,
    /// The strain is zero to rounding outside this stretch.
    pub support: (f64, f64),
    pub amplitude: f64,
    /// κ of the sech² κx that has the same root-mean-square wavenumber.
    pub sharpness: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Soliton { speed: f64 },
    Pulse(Shape),
    Drive(Arc<Drive>),
}

impl Incident {
    /// A `wave` that starts in this `section`. A pulse is in `units`, and a soliton in the model's own.
    pub fn new(wave: &Wave, section: Section, epsilon: f64, units: Units) -> Result<Self> {
        match wave {
            Wave::Pulse(pulse) => {
                let shape = pulse.shape(section.stress_law(epsilon), units)?;
                let Shape { centre, amplitude, sharpness, .. } = shape;
                Ok(Self {
                    centre,
                    support: (shape.start, shape.end()),
                    amplitude,
                    sharpness,
                    form: Form::Pulse(shape),
                })
            }
            Wave::Soliton(soliton) => {
                soliton.check()?;
                let sharpness = soliton.sharpness(epsilon);
                let reach = SECH2_REACH / sharpness;
                Ok(Self {
                    form: Form::Soliton { speed: soliton.speed(epsilon) },
                    centre: soliton.centre,
                    support: (soliton.centre - reach, soliton.centre + reach),
                    amplitude: soliton.amplitude(),
                    sharpness,
                })
            }
        }
    }

    /// The wave that `drive` will send from `x`, where sound has the speed `c`.
    pub fn driven(drive: Drive, x: f64, c: f64) -> Self {
        let (amplitude, sharpness) = (largest(&drive.strains), drive.sharpness() / c);
        Self { form: Form::Drive(Arc::new(drive)), centre: x, support: (x, x), amplitude, sharpness }
    }

    pub fn drive(&self) -> Option<&Drive> {
        if let Form::Drive(drive) = &self.form { Some(drive) } else { None }
    }

    /// The samples, unless the wave is known exactly.
    pub fn shape(&self) -> Option<&Shape> {
        if let Form::Pulse(shape) = &self.form { Some(shape) } else { None }
    }

    /// How far the wave may be from the caller's, on a grid of spacing `h`, or of 0 for none.
    pub fn sampling_error(&self, h: f64) -> SamplingError {
        match &self.form {
            Form::Soliton { .. } => SamplingError::default(),
            Form::Pulse(shape) => shape.sampling_error_on_grid(h),
            Form::Drive(drive) => SamplingError { error: drive.sampling_error, ..SamplingError::default() },
        }
    }

    /// The strain and its time derivative at t = 0.
    pub fn state(&self, x: f64) -> (f64, f64) {
        if x < self.support.0 || x > self.support.1 {
            return (0.0, 0.0);
        }
        match &self.form {
            Form::Drive(_) => (0.0, 0.0),
            Form::Pulse(shape) => shape.state(x),
            Form::Soliton { speed } => {
                let z = self.sharpness * (x - self.centre);
                let strain = -self.amplitude * sech2(z);
                (strain, 2.0 * speed * self.sharpness * z.tanh() * strain)
            }
        }
    }
}
