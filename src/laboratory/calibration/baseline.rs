//! What a shot on the sound bar tells a later one: its posterior, which is the later shot's prior.

use super::priors;
use super::search::{SoundFit, nonlinear_fit};
use crate::error::{Error, Result};
use crate::laboratory::comparison::{LEAST_ERROR, LackOfFit};
use crate::laboratory::fit::{Fit, JointPrior, Parameter, Parameters, best_along};
use crate::laboratory::forward::UnknownBar;
use crate::laboratory::forward::names::{NONLINEARITY, SHARED, SPEED_FACTOR};
use crate::laboratory::record::{PreparedShot, RecordPair, slip_in_time};
use crate::model::budget::Budget;
use crate::model::notation::Unit::Second;

/// A shot is of another bar if its wave's time between the gauges is off the baseline's by this share, and a width.
const LATE: f64 = 0.15;

#[derive(Debug)]
pub(crate) struct Baseline {
    pub pair: RecordPair,
    pub bar: UnknownBar,
    /// The parameters that every shot shares. All that is known of them, their own priors too, is in the `posterior`.
    parameters: Parameters,
    posterior: JointPrior,
    nonlinearity_deviation: f64,
    /// See [`PreparedShot`].
    delay: f64,
    pub peak_ratio: f64,
    /// The share of the wave that its fit leaves beyond the noise.
    pub lack_of_fit: f64,
}

impl Baseline {
    pub fn new(SoundFit { shot, driven, fit }: &mut SoundFit) -> Result<Self> {
        let local = fit.linearised()?;
        let shared = fit.parameters.iter().filter(|parameter| parameter.name.is_among(&SHARED));
        Ok(Self {
            pair: shot.pair.clone(),
            bar: driven.bar.clone(),
            parameters: shared
                .map(|&parameter| Parameter { prior: None, ..parameter }.nearly_linear())
                .collect(),
            posterior: local.posterior(&SHARED),
            nonlinearity_deviation: local.deviation(&|parameters| parameters[NONLINEARITY].value),
            delay: shot.delay(),
            peak_ratio: shot.peak_ratio(),
            lack_of_fit: LackOfFit::of(fit).share,
        })
    }

    /// A later `shot` beside the sound bar, near its best fit. The `changes` are what may differ from the baseline.
    pub fn later(&self, shot: PreparedShot, changes: &Parameters, budget: &Budget) -> Result<SoundFit> {
        if (shot.delay() - self.delay).abs() >= LATE * self.delay + shot.far.width {
            let advice =
                "check the records' order and clocks, that each holds the wave, and that it is the same bar";
            let advice = slip_in_time(shot.delay() / self.delay).unwrap_or(advice.into());
            let allowed = format!("near the baseline's {}: {advice}", Second.rounded(self.delay, 3));
            return Err(Error::invalid("delay between the gauges", Second.rounded(shot.delay(), 3), allowed));
        }
        // A B that a gentle baseline hardly shows may matter greatly in a stronger shot.
        let nonlinearity = priors::nonlinearity(&self.bar, &shot, self.parameters[NONLINEARITY].value);
        let is_in_doubt = self.nonlinearity_deviation > nonlinearity.scale / 4.0;
        let start = self.parameters.with(changes.iter().copied().chain([nonlinearity]));
        let mut sound = SoundFit::at(&self.bar, shot, &start, self.posterior.clone(), budget)?;
        let comparison = sound.fit.model.allowing(self.lack_of_fit.max(LEAST_ERROR), &[]);
        sound.fit = best_along(&Fit::new(comparison, sound.fit.parameters)?, SPEED_FACTOR)?;
        if is_in_doubt {
            let Fit { model, parameters, .. } = &sound.fit;
            sound.fit = nonlinear_fit(model, parameters)?;
        }
        Ok(sound)
    }
}
