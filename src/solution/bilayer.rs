//! What comes back for two layers.

use std::fmt;

use super::outcome::Outcomes;
use super::profile::Profile;
use super::recording::Recording;
use super::{Drift, Solution};
use crate::error::Result;
use crate::model::setup::Setup;
use crate::model::signal::{Quantity, Signal};
use crate::model::warning::Warning;

/// Each layer's [`Solution`], and the slip between them.
///
/// The layers are solved as one, so both have the pair's error estimate, drift, energy and warnings. The
/// energy includes the glue's. It is in joules for a [`Laminate`](crate::Laminate), and otherwise that of a pair whose
/// masses per length add up to 1.
#[derive(Clone)]
pub struct BilayerSolution {
    method: String,
    pub(crate) layers: [Solution; 2],
    slip_profiles: Vec<Profile>,
    slip_signals: Vec<Signal>,
}

impl BilayerSolution {
    pub(crate) fn new(method: String, setup: &Setup, Outcomes { mut layers, slip }: Outcomes) -> Self {
        let profile = |(fields, &t)| Profile::new(t, setup.extent, fields, setup.units).of(Quantity::Slip);
        let layers =
            [0, 1].map(|i| Solution::new(method.clone(), &setup.layer(i), std::mem::take(&mut layers[i])));
        Self {
            slip_profiles: slip.profiles.into_iter().zip(&setup.labels).map(profile).collect(),
            slip_signals: layers[0].recording.slip_signals(&slip.signals),
            layers,
            method,
        }
    }

    pub(crate) fn into_recording(self) -> BilayerRecording {
        let Self { method, layers, slip_signals, .. } = self;
        BilayerRecording { method, layers: layers.map(|layer| layer.recording), slip_signals }
    }

    /// The top layer.
    pub fn top(&self) -> &Solution {
        &self.layers[0]
    }

    /// The bottom layer.
    pub fn bottom(&self) -> &Solution {
        &self.layers[1]
    }

    /// The slip u − w at `x` at the end time: the top layer's displacement less the bottom's. Its error
    /// is within the strain's times the incident wave's width, 1/κ of sech² κx.
    pub fn slip(&self, x: f64) -> Result<f64> {
        self.slip_profile().at(x)
    }

    /// The slip along the bar at the end time.
    pub fn slip_profile(&self) -> &Profile {
        &self.slip_profiles[self.slip_profiles.len() - 1]
    }

    /// The slip at the time of each of [`Solution::profiles`].
    pub fn slip_profiles(&self) -> &[Profile] {
        &self.slip_profiles
    }

    /// The slip against time at each sensor.
    pub fn slip_signals(&self) -> &[Signal] {
        &self.slip_signals
    }

    /// The estimated largest numerical error in either layer's strain.
    pub fn error_estimate(&self) -> Option<f64> {
        self.top().error_estimate()
    }

    /// For a quick method, the estimated largest difference of either layer's strain from that of the full equations.
    pub fn model_error(&self) -> Option<f64> {
        self.top().model_error()
    }

    /// The drift of the pair's energy and momentum.
    pub fn drift(&self) -> Option<Drift> {
        self.top().drift()
    }

    /// Reasons to trust this solution less.
    pub fn warnings(&self) -> &[Warning] {
        self.top().warnings()
    }

    #[cfg(feature = "notebook")]
    pub(crate) fn method(&self) -> &str {
        &self.method
    }
}

impl fmt::Display for BilayerSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.top().summarise(f, &format!("{}, both layers", self.method))
    }
}

impl fmt::Debug for BilayerSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Each layer's [`Recording`], and the slip at the sensors. Both layers have the pair's error estimate and warnings.
#[derive(Clone)]
pub struct BilayerRecording {
    pub(crate) method: String,
    layers: [Recording; 2],
    slip_signals: Vec<Signal>,
}

impl BilayerRecording {
    /// The top layer.
    pub fn top(&self) -> &Recording {
        &self.layers[0]
    }

    /// The bottom layer.
    pub fn bottom(&self) -> &Recording {
        &self.layers[1]
    }

    /// The slip u − w against time at each sensor: see [`BilayerSolution::slip`].
    pub fn slip_signals(&self) -> &[Signal] {
        &self.slip_signals
    }

    /// The estimated largest numerical error in either layer's signals.
    pub fn error_estimate(&self) -> Option<f64> {
        self.top().error_estimate()
    }

    /// For a quick method, the estimated largest difference of any signal from that of the full equations.
    pub fn model_error(&self) -> Option<f64> {
        self.top().model_error()
    }

    /// Reasons to trust these signals less.
    pub fn warnings(&self) -> &[Warning] {
        self.top().warnings()
    }
}

impl fmt::Display for BilayerRecording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.top().summarise(f, &format!("{}, both layers", self.method))
    }
}

impl fmt::Debug for BilayerRecording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
