//! What a fit asks of the wave and the bar, whether a soliton is stated or a gauge drives it.
//!
//! A *point* is the model's knobs, followed by three coordinates for each defect.

use super::case::Case;
use super::region::Split;
use crate::error::Result;
use crate::model::budget::Cost;
use crate::model::setup::Setup;
use crate::numerics::interpolate::uniform;

/// The knobs that every model has. All but the delay are factors, and each sensor has a gain.
pub(super) const DELAY: usize = 0;
pub(super) const SPEED: usize = 1;
pub(super) const AMPLITUDE: usize = 2;
pub(super) const GAINS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Held,
    /// Held, and the report says what an error in it would do.
    Stated,
    /// The same, but it is fitted if the data contradict it.
    Doubted,
    Free,
    /// Fitted, by derivatives that are taken once for all of a search.
    Linear,
}

/// Something besides the defects that changes the traces.
#[derive(Clone, Copy)]
pub(super) struct Knob {
    pub name: &'static str,
    pub role: Role,
    pub start: f64,
    pub range: (f64, f64),
    pub step: f64,
}

impl Knob {
    /// A factor that may be off 1 by this `share`.
    pub fn factor(name: &'static str, role: Role, share: f64, step: f64) -> Self {
        Self { name, role, start: 1.0, range: (1.0 - share, 1.0 + share), step }
    }

    /// A delay that is within `leeway` of `start`, for a wave of this `width`.
    pub fn delay(start: f64, leeway: f64, width: f64) -> Self {
        let role = if leeway > 0.0 { Role::Free } else { Role::Held };
        Self { name: "delay", role, start, range: (start - leeway, start + leeway), step: 1e-4 * width }
    }

    /// A gain that is unknown but for a `guess`, or else is stated to be 1.
    pub fn gain(guess: Option<f64>) -> Self {
        let free = |start: f64| Self {
            name: "gain",
            role: Role::Free,
            start,
            range: (-10.0 * start.abs(), 10.0 * start.abs()),
            step: 1e-4 * start.abs(),
        };
        guess.map_or(Self::factor("gain", Role::Doubted, 0.05, 1e-4), free)
    }
}

/// The strain at one sensor, at even times in the caller's units.
pub(super) struct Course {
    origin: f64,
    step: f64,
    values: Vec<f64>,
}

impl Course {
    /// From `strains` that cover the run of `setup`, in its units.
    pub fn new(setup: &Setup, strains: &[f64]) -> Self {
        let step = setup.end * setup.units.time / (strains.len() - 1) as f64;
        Self::spaced(setup, strains, step)
    }

    /// The same from any number that are `step` apart.
    pub fn spaced(setup: &Setup, strains: &[f64], step: f64) -> Self {
        Self {
            origin: setup.units.origin,
            step,
            values: strains.iter().map(|e| e * setup.units.strain).collect(),
        }
    }

    pub fn at(&self, t: f64) -> f64 {
        let (index, last) = ((t - self.origin) / self.step, (self.values.len() - 1) as f64);
        if index >= 0.0 { uniform(&self.values, index.min(last), 6) } else { 0.0 }
    }
}

pub(super) trait Model: Sync {
    fn setup(&self, knobs: &[f64], splits: &[Split]) -> Result<Setup>;

    /// The sensors' strains in the units of `setup`, if they are known without a run.
    fn exact(&self, setup: &Setup) -> Option<Vec<Vec<f64>>>;

    /// What that costs, if they are known and it is worth counting.
    fn cost_of_exact(&self, _: &Setup) -> Option<Cost> {
        None
    }

    /// What a `sensor` reads for a unit of strain.
    fn gain(&self, knobs: &[f64], sensor: usize) -> f64 {
        knobs[GAINS + sensor]
    }

    /// What a sensor reads at the time `t` of anything that no run carries, and so no knob or defect changes.
    fn fixed(&self, _t: f64) -> f64 {
        0.0
    }

    /// What is known of the knobs beforehand, as residuals of unit variance.
    fn priors(&self, _knobs: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    /// Points with one defect to search from, the likeliest first, given the best `sound` bar. A
    /// `relaxed` search may move the doubted knobs, and a `wide` one follows one that has failed.
    fn starts(&self, case: &Case, sound: &[f64], relaxed: bool, wide: bool) -> Result<Vec<Vec<f64>>>;
}
