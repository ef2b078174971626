//! A solver's raw result, and the comparison of two that estimates an error.

use super::profile::Fields;
use super::samples::Samples;
use super::{Drift, Energy};
use crate::model::setup::Setup;
use crate::model::warning::Warning;

/// One run, in the model's own units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    /// One for each of the setup's times.
    pub profiles: Vec<Fields>,
    /// One for each sensor.
    pub signals: Vec<Samples>,
    /// The same of u_t, if the method gives it.
    pub velocities: Vec<Samples>,
    pub error: Option<f64>,
    pub model_error: Option<f64>,
    pub balance: Option<(Drift, Energy)>,
    pub warnings: Vec<Warning>,
}

/// How two runs of one problem differ.
pub(crate) struct Gap {
    pub largest: f64,
    /// The stretch of bar in which they differ by more than the tolerance.
    pub stretch: (f64, f64),
}

impl Gap {
    pub const NONE: Self = Self { largest: 0.0, stretch: (f64::INFINITY, f64::NEG_INFINITY) };

    /// Takes in a `difference` at `x`.
    pub fn note(&mut self, x: f64, difference: f64, tolerance: f64) {
        self.largest = self.largest.max(difference.abs());
        if difference.abs() > tolerance {
            self.stretch = (self.stretch.0.min(x), self.stretch.1.max(x));
        }
    }
}

impl Outcome {
    pub fn gap(&self, other: &Self, setup: &Setup, tolerance: f64) -> Gap {
        let mut gap = Gap::NONE;
        self.compare(other, setup, |x, difference| gap.note(x, difference, tolerance));
        gap
    }

    /// Gives `note` each position and the difference there, in every profile and signal.
    pub fn compare(&self, other: &Self, setup: &Setup, mut note: impl FnMut(f64, f64)) {
        for (mine, theirs) in self.profiles.iter().zip(&other.profiles) {
            mine.nodes().for_each(|x| note(x, mine.strain(x) - theirs.strain(x)));
        }
        for ((mine, theirs), &x) in self.signals.iter().zip(&other.signals).zip(&setup.sensors) {
            let ratio = (theirs.len() - 1) as f64 / (mine.len() - 1) as f64;
            (0..mine.len()).for_each(|i| note(x, mine.get(i) - theirs.at(i as f64 * ratio, 8)));
        }
    }
}
