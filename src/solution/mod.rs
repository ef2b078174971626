//! What comes back from a solver.

pub(crate) mod curve;
pub(crate) mod outcome;
pub(crate) mod peaks;
pub(crate) mod profile;

use std::fmt;

use self::outcome::Outcome;
use self::profile::Profile;
use crate::error::{Error, Result};
use crate::model::bar::Bar;
use crate::model::problem::Setup;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::{exact, rounded, short};

/// How far two conserved quantities moved between the start and the end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drift {
    /// The change in ∫ (u_t²/2 + μe_t²/2 + c²e²/2 − 2εαe³) dx, over its first value.
    pub energy: f64,
    /// The change in ∫ u_t dx, over the first value of ∫ |u_t| dx.
    pub momentum: f64,
}

/// The profiles and signals that a [`Problem`](crate::Problem) asked for, and how far to trust them.
#[derive(Clone)]
pub struct Solution {
    method: String,
    bar: Bar,
    profiles: Vec<Profile>,
    sensors: Vec<f64>,
    signals: Vec<Signal>,
    error: Option<f64>,
    model_error: Option<f64>,
    drift: Option<Drift>,
    warnings: Vec<Warning>,
}

impl Solution {
    pub(crate) fn new(method: String, setup: &Setup, outcome: Outcome) -> Self {
        let units = setup.units;
        let end = setup.labels[setup.labels.len() - 1];
        let profiles = outcome.profiles.into_iter().zip(&setup.labels);
        Self {
            method,
            bar: setup.bar.stretched(units.length),
            profiles: profiles.map(|(fields, &t)| Profile::new(t, setup.extent, fields, units)).collect(),
            sensors: setup.sensors.iter().map(|x| x * units.length).collect(),
            signals: outcome.signals.iter().map(|s| Signal::simulated(end, s, units)).collect(),
            error: outcome.error.map(|error| error * units.strain.abs()),
            model_error: outcome.model_error.map(|error| error * units.strain.abs()),
            drift: outcome.drift,
            warnings: [setup.warnings.clone(), outcome.warnings].concat(),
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

    /// One signal for each sensor, in the order in which they were added.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The positions of the sensors.
    pub fn sensors(&self) -> &[f64] {
        &self.sensors
    }

    /// The bar, with its interfaces in the units of this solution.
    pub fn bar(&self) -> &Bar {
        &self.bar
    }

    /// The method and its settings, in words.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The estimated largest numerical error in any profile or signal, if the method makes an
    /// estimate. It includes what a pulse's samples leave open, but not [`Self::model_error`].
    pub fn error_estimate(&self) -> Option<f64> {
        self.error
    }

    /// For a KdV method, the estimated largest difference from the solution of the full equations, in
    /// any profile or signal. It includes the drift of phase, and is good to a factor of three.
    pub fn model_error(&self) -> Option<f64> {
        self.model_error
    }

    /// The drift of energy and momentum, for the direct methods.
    pub fn drift(&self) -> Option<Drift> {
        self.drift
    }

    /// Reasons to trust this solution less.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Solution to t = {} by {}", short(self.profile().time()), self.method)?;
        if let Some(error) = self.error {
            write!(f, "; estimated error {}", rounded(error, 2))?;
        }
        if let Some(error) = self.model_error {
            write!(f, "; about {} from the full equations", rounded(error, 2))?;
        }
        if let Some(Drift { energy, momentum }) = self.drift {
            write!(f, "; drift of energy {}, of momentum {}", rounded(energy, 2), rounded(momentum, 2))?;
        }
        warning::write_all(f, &self.warnings)
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
