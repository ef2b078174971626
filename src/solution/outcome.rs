//! A solver's raw result, and the comparison of two that estimates an error.

use super::Conservation;
use super::profile::Fields;
use super::samples::Samples;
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
    pub balance: Option<Conservation>,
    pub warnings: Vec<Warning>,
}

/// One run of one layer or two.
#[derive(Clone, Debug)]
pub(crate) struct Outcomes {
    pub layers: Vec<Outcome>,
    /// The slip between two layers, in place of the strain. It is empty for a single bar.
    pub slip: Outcome,
}

impl Outcomes {
    /// Two layers that both do as the one of this `outcome`, and so never slip.
    pub fn of_equal_layers(outcome: Outcome) -> Self {
        let (profiles, signals) = (outcome.profiles.len(), outcome.signals.len());
        let slip = Outcome {
            profiles: vec![Fields::default(); profiles],
            signals: vec![vec![0.0; 2].into(); signals],
            ..Outcome::default()
        };
        Self { layers: vec![outcome; 2], slip }
    }

    /// That of any layer: see [`Outcome::largest_strain`].
    pub fn largest_strain(&self, setup: &Setup) -> f64 {
        self.layers.iter().map(|layer| layer.largest_strain(setup)).fold(0.0, f64::max)
    }

    /// Gives every layer the `warning`, if there is one.
    pub fn warn(&mut self, warning: Option<Warning>) {
        self.layers.iter_mut().for_each(|layer| layer.warnings.extend(warning.clone()));
    }

    /// A slip counts as the strain that would give it over the wave's width.
    pub fn discrepancy(&self, other: &Self, setup: &Setup, tolerance: f64) -> Discrepancy {
        let mut discrepancy = Discrepancy::NONE;
        let layers = self.layers.iter().zip(&other.layers).map(|pair| (pair, 1.0));
        for ((mine, theirs), scale) in layers.chain([((&self.slip, &other.slip), setup.wave.sharpness)]) {
            mine.compare(theirs, setup, |x, difference| discrepancy.note(x, scale * difference, tolerance));
        }
        discrepancy
    }
}

/// How two runs of one problem differ.
pub(crate) struct Discrepancy {
    pub largest: f64,
    /// The stretch of bar in which they differ by more than the tolerance.
    pub stretch: (f64, f64),
}

impl Discrepancy {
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
    /// The largest strain in any profile or signal. Sensors alone may see little or nothing of the wave, so for them it is
    /// at least the wave's amplitude.
    pub fn largest_strain(&self, setup: &Setup) -> f64 {
        let profiles = self.profiles.iter().flat_map(|fields| fields.nodes().map(|x| fields.strain(x).abs()));
        let least = if setup.wants_profiles() { 0.0 } else { setup.wave.amplitude };
        profiles.chain(self.signals.iter().map(Samples::largest)).fold(least, f64::max)
    }

    /// Notes the `error` of the method's equations. It warns if that `fraction` of the wave is above the `limit`.
    pub fn state_model_error(&mut self, setup: &Setup, error: f64, fraction: f64, limit: f64) {
        self.model_error = Some(error);
        let (estimate, physical) = (error * setup.units.strain.abs(), setup.units.physical);
        self.warnings.extend((fraction > limit).then_some(Warning::ModelError {
            estimate,
            fraction,
            physical,
        }));
    }

    pub fn discrepancy(&self, other: &Self, setup: &Setup, tolerance: f64) -> Discrepancy {
        let mut discrepancy = Discrepancy::NONE;
        self.compare(other, setup, |x, difference| discrepancy.note(x, difference, tolerance));
        discrepancy
    }

    /// The largest difference from `other`, at the nodes and samples of either.
    pub fn largest_difference(&self, other: &Self, setup: &Setup) -> f64 {
        let at_own_nodes = |a: &Self, b: &Self| a.discrepancy(b, setup, f64::INFINITY).largest;
        at_own_nodes(self, other).max(at_own_nodes(other, self))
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
