//! A new shot as a calibrated bar would give it, with nothing fitted.

use std::fmt;

use super::misfit::FarComparison;
use super::report::Calibration;
use crate::error::Result;
use crate::laboratory::record::{RecordUse, Shot};
use crate::model::budget::Budget;
use crate::model::notation::simulated_suffix;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};
use crate::numerics::number::rounded;

/// The answer of [`Calibration::predict`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The far gauge's record, or the echo, over the same stretch as a calibration would fit.
    pub recorded: Signal,
    /// What the calibration makes it read, from the near gauge's record or the pulse.
    pub predicted: Signal,
    /// The root mean square of their difference over the recorded peak. It leaves out the quiet before the wave, but
    /// not a slow precursor.
    pub error: f64,
    /// What was found in the new shot's records.
    pub warnings: Vec<Warning>,
}

impl Calibration {
    /// Predicts a new `shot` on the sound bar from its first gauge, and compares that with its last. Nothing is fitted,
    /// not even the speed: the far record gives only its level at rest. The shot must have those two gauges of the
    /// calibration. For any gauge between them, ask one of the `stretches`.
    pub fn predict(&self, shot: &Shot) -> Result<Prediction> {
        let (baseline, bar) = (&self.baseline, &self.baseline.bar.stated);
        let places = baseline.pairs[0].places();
        let own = shot.at(&places);
        // A shot may have more gauges than the calibration. If it lacks one, the error lists all that it has.
        if own.places() != places {
            shot.require_places(&places, "the calibration")?;
        }
        let pair = bar.pair(&own, RecordUse::Fit, Some(&baseline.pairs[0]))?;
        let warnings = pair.warnings().chain(pair.beside(&baseline.pairs, false)?).collect();
        let shot = bar.prepared(pair, None)?;
        let fit = baseline.beside(&[&shot], &baseline.parameters, &Budget::new(bar.limits)?)?.fit;
        let FarComparison { recorded, modelled, misfit } =
            FarComparison::of(&shot, fit.model.fitted(&fit.parameters, 0)?, shot.far.arrival.quiet);
        Ok(Prediction { recorded, predicted: modelled, error: misfit, warnings })
    }
}

impl Prediction {
    pub(crate) fn headline(&self) -> String {
        let simulated = simulated_suffix(self.recorded.is_simulated());
        format!("Predicted with an error of {}% of the peak{simulated}", rounded(100.0 * self.error, 2))
    }
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        warning::write_all(f, &self.warnings)
    }
}
