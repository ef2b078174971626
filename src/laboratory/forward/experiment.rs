//! What a fit asks of a wave and its bar, whether a soliton is stated or a gauge drives it.

use super::defects::Split;
use crate::error::Result;
use crate::laboratory::fit::Parameters;
use crate::model::setup::Setup;
use crate::numerics::interpolate::uniform;

/// A run's strains are interpolated from this many.
pub(super) const STENCIL: usize = 6;

pub(crate) trait Experiment: Send + Sync {
    /// The problem that these `parameters` pose, in a bar with these `splits`.
    fn setup(&self, parameters: &Parameters, splits: &[Split]) -> Result<Setup>;

    /// The same as it is drawn, which need not be how it is solved.
    fn drawn(&self, parameters: &Parameters, splits: &[Split]) -> Result<Setup> {
        self.setup(parameters, splits)
    }

    /// The sensors' strains in that problem, if they are known without a run.
    fn exact(&self, parameters: &Parameters, setup: &Setup) -> Result<Option<Vec<Vec<f64>>>>;

    /// A sensor's `strains` in that problem, with what the experiment knows beyond the rod.
    fn corrected(&self, _: &Parameters, _: &Setup, strains: Vec<f64>) -> Result<Vec<f64>> {
        Ok(strains)
    }
}

/// The strain at one sensor, in the caller's units.
pub(crate) struct PredictedSignal {
    origin: f64,
    step: f64,
    strains: Vec<f64>,
}

impl PredictedSignal {
    /// From `strains` at even times that cover the run of `setup`, in its units.
    pub fn new(setup: &Setup, strains: &[f64]) -> Self {
        let (units, step) = (setup.units, setup.end / (strains.len() - 1) as f64);
        let strains = strains.iter().map(|e| e * units.strain).collect();
        Self { origin: units.origin, step: step * units.time, strains }
    }

    /// From `strains` that are `step` apart from the time `origin` on.
    pub fn spaced(origin: f64, step: f64, strains: Vec<f64>) -> Self {
        Self { origin, step, strains }
    }

    /// It is zero before its first time, and keeps its last value.
    pub fn at(&self, t: f64) -> f64 {
        let (index, last) = ((t - self.origin) / self.step, (self.strains.len() - 1) as f64);
        if index >= 0.0 { uniform(&self.strains, index.min(last), STENCIL) } else { 0.0 }
    }
}
