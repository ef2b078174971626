//! What comes back from a solver.

pub(crate) mod bilayer;
pub(crate) mod change;
pub(crate) mod curve;
#[cfg_attr(not(feature = "notebook"), expect(dead_code, reason = "only a figure reads it"))]
pub(crate) mod deformation;
mod history;
pub(crate) mod outcome;
pub(crate) mod peaks;
pub(crate) mod profile;
pub(crate) mod recording;
pub(crate) mod samples;

use std::fmt;

use self::outcome::Outcome;
use self::profile::Profile;
use self::recording::Recording;
use crate::error::{Error, Result};
use crate::model::bar::Bar;
use crate::model::notation::Unit;
use crate::model::setup::Setup;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::{exact, rounded};

/// How far the balances of energy and of momentum are out at the end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drift {
    /// What [`Energy`] leaves unaccounted for, over the largest of its terms.
    pub energy: f64,
    /// The change in ∫ ρA u_t dx that the forces at the ends do not explain, over the first value of
    /// ∫ ρA |u_t| dx and the size of their impulses.
    pub momentum: f64,
}

/// Where the energy came from and where it went, in joules for a [`Specimen`](crate::Specimen).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// What the bar held at the start.
    pub initial: f64,
    /// The work done at the gauge that drives it, less what echoes took back out.
    pub supplied: f64,
    /// What it holds at the end: ∫ ρA (u_t²/2 + μe_t²/2 + c²(e² + Σ gⱼqⱼ²)/2 − 2εαe³) dx.
    pub stored: f64,
    /// What its Maxwell branches turned to heat.
    pub lost: f64,
}

/// What a direct method says of the quantities that should be conserved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conservation {
    pub drift: Drift,
    pub energy: Energy,
}

/// The profiles and signals that a [`Problem`](crate::Problem) asked for, and how far to trust them.
///
/// ```
/// use delam::{Bar, Problem, Soliton, SpectralElement};
/// let solution = Problem::new(Bar::bonded(0.05), Soliton::new(0.5, 0.0), 10.0).solve(SpectralElement::new(1e-6))?;
/// assert!(solution.warnings().is_empty());
/// assert!((solution.strain(10.25)? + 0.25).abs() < 1e-5); // the soliton has moved on, unchanged
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone)]
pub struct Solution {
    pub(crate) recording: Recording,
    /// Empty only on the way to [`Problem::record`](crate::Problem::record), which keeps the recording alone.
    profiles: Vec<Profile>,
    balance: Option<Conservation>,
}

impl Solution {
    pub(crate) fn new(method: String, setup: &Setup, mut outcome: Outcome) -> Self {
        let units = setup.units;
        let in_units = |Energy { initial, supplied, stored, lost }| {
            let [initial, supplied, stored, lost] =
                [initial, supplied, stored, lost].map(|e| e * units.energy());
            Energy { initial, supplied, stored, lost }
        };
        let profiles = std::mem::take(&mut outcome.profiles).into_iter().zip(&setup.labels);
        Self {
            profiles: profiles.map(|(fields, &t)| Profile::new(t, setup.extent, fields, units)).collect(),
            balance: outcome
                .balance
                .map(|balance| Conservation { energy: in_units(balance.energy), ..balance }),
            recording: Recording::new(method, setup, outcome),
        }
    }

    /// The strain at `x` at the end time. See [`Profile::at`].
    pub fn strain(&self, x: f64) -> Result<f64> {
        self.profile().at(x)
    }

    /// The profile at the end time.
    pub fn profile(&self) -> &Profile {
        &self.profiles[self.profiles.len() - 1]
    }

    /// The profile at `t`, which is the end time or one of the problem's snapshots.
    pub fn profile_at(&self, t: f64) -> Result<&Profile> {
        self.profiles.iter().find(|profile| profile.time() == t).ok_or_else(|| {
            let end = exact(self.profile().time());
            Error::invalid("t", exact(t), format!("the end time, {end}, or a time given to `snapshots`"))
        })
    }

    /// The snapshots in order of time, and then the profile at the end time.
    pub fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    /// One signal for each sensor, in the order in which they were added. Those of a driven bar run from
    /// the record's first time to its last, and have its very times unless they need closer ones.
    pub fn signals(&self) -> &[Signal] {
        self.recording.signals()
    }

    /// The particle velocity u_t against time, at the sensor whose strain is `signals()[sensor]`.
    pub fn velocity_signal(&self, sensor: usize) -> Result<Signal> {
        self.recording.velocity_signal(sensor)
    }

    /// The stress against time there, from the strain by the section's law.
    pub fn stress_signal(&self, sensor: usize) -> Result<Signal> {
        self.recording.stress_signal(sensor)
    }

    /// The positions of the sensors.
    pub fn sensors(&self) -> &[f64] {
        self.recording.sensors()
    }

    /// The bar, with its interfaces in the units of this solution.
    pub fn bar(&self) -> &Bar {
        self.recording.bar()
    }

    /// The method and its settings, in words.
    pub fn method(&self) -> &str {
        self.recording.method()
    }

    /// The estimated largest numerical error in any profile or signal, if the method makes an
    /// estimate. It includes what a pulse's samples leave open, but not [`Self::model_error`].
    pub fn error_estimate(&self) -> Option<f64> {
        self.recording.error_estimate()
    }

    /// The estimated largest difference from the solution of the full equations, in any profile or signal. It includes
    /// the drift of phase, and is usually good to a factor of three. [`SemiAnalytical`](crate::SemiAnalytical) gives it,
    /// and so does [`OneWay`](crate::OneWay) for two layers.
    pub fn model_error(&self) -> Option<f64> {
        self.recording.model_error()
    }

    /// The drift of energy and momentum, for the direct methods.
    pub fn drift(&self) -> Option<Drift> {
        self.balance.map(|balance| balance.drift)
    }

    /// The balance of energy, for the direct methods.
    pub fn energy(&self) -> Option<Energy> {
        self.balance.map(|balance| balance.energy)
    }

    /// For a driven bar, the share of the record that was cut in limiting its band, in root mean square.
    pub fn drive_cut(&self) -> Option<f64> {
        self.recording.drive_cut()
    }

    /// Reasons to trust this solution less.
    pub fn warnings(&self) -> &[Warning] {
        self.recording.warnings()
    }

    /// `unit` if this solution is in SI units, and otherwise none.
    pub(crate) fn unit(&self, unit: Unit) -> Unit {
        self.recording.unit(unit)
    }

    fn summarise(&self, f: &mut fmt::Formatter<'_>, method: &str) -> fmt::Result {
        write!(f, "Solution {}", self.recording.summary(method))?;
        if let Some(Drift { energy, momentum }) = self.drift() {
            write!(f, "; drift of energy {}, of momentum {}", rounded(energy, 2), rounded(momentum, 2))?;
        }
        warning::write_all(f, self.warnings())
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summarise(f, self.method())
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
