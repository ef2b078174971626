//! What the shots on the sound bar tell later ones: their posterior, which is the later shots' prior.

use super::priors;
use super::scatter::{Scatter, departures, widened};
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
    /// The records of each shot.
    pub pairs: Vec<RecordPair>,
    pub bar: UnknownBar,
    /// The parameters that every shot shares. All that is known of them, their own priors too, is in the `posterior`.
    pub(super) parameters: Parameters,
    posterior: JointPrior,
    nonlinearity_deviation: f64,
    /// See [`PreparedShot`].
    delay: f64,
    pub peak_ratio: f64,
    /// The share of the wave that its fit leaves beyond the noise.
    pub lack_of_fit: f64,
    pub scatter: Vec<Scatter>,
}

impl Baseline {
    pub fn new(sound: &mut SoundFit, scatter: Vec<Scatter>) -> Result<Self> {
        let local = sound.fit.linearised()?;
        let shared = sound.fit.parameters.iter().filter(|parameter| parameter.name.is_among(&SHARED));
        Ok(Self {
            pairs: sound.shots.iter().map(|shot| shot.pair.clone()).collect(),
            bar: sound.bar().clone(),
            parameters: shared
                .map(|&parameter| Parameter { prior: None, ..parameter }.nearly_linear())
                .collect(),
            posterior: local.posterior(&SHARED),
            nonlinearity_deviation: local.deviation(&|parameters| parameters[NONLINEARITY].value),
            delay: sound.shots[0].delay(),
            peak_ratio: sound.shots[0].peak_ratio(),
            lack_of_fit: LackOfFit::of(&sound.fit).share,
            scatter,
        })
    }

    /// The `changes` since this baseline, wide enough for what its scatter does to its own mean and to that of so many
    /// later `shots`.
    pub fn allowing_for_scatter(&self, changes: &Parameters, shots: usize) -> Parameters {
        widened(changes, &self.scatter, (1.0 / self.pairs.len() as f64 + 1.0 / shots as f64).sqrt())
    }

    /// Later `shots` beside the sound bar, near their best fit. The `changes` are what may differ from the baseline.
    pub fn later<'a>(
        &self,
        shots: &[&'a PreparedShot],
        changes: &Parameters,
        budget: &Budget,
    ) -> Result<SoundFit<'a>> {
        // A B that a gentle baseline hardly shows may matter greatly in a stronger shot.
        let strongest =
            shots.iter().max_by(|a, b| a.strength().total_cmp(&b.strength())).expect("there is a shot");
        let nonlinearity = priors::nonlinearity(&self.bar, strongest, self.parameters[NONLINEARITY].value);
        let start = self.parameters.with(changes.iter().copied().chain([nonlinearity]));

        let speed_of = |shot: &&PreparedShot| {
            self.require_on_time(shot).map_err(|error| error.in_shot(shot.index, shots.len()))?;
            Ok(best_along(&self.beside(&[shot], &start, budget)?.fit, SPEED_FACTOR)?.parameters[SPEED_FACTOR]
                .value)
        };
        let speeds: Vec<f64> = shots.iter().map(speed_of).collect::<Result<_>>()?;
        let mean = speeds.iter().sum::<f64>() / speeds.len() as f64;
        let mut own = departures(&widened(changes, &self.scatter, 1.0), shots.len());
        let of_speed = own.iter_mut().filter(|departure| departure.name.is_among(&[SPEED_FACTOR]));
        of_speed.zip(&speeds).for_each(|(departure, speed)| departure.set(speed - mean));

        let mut sound = self.beside(shots, &start.with_value(SPEED_FACTOR, mean).with(own), budget)?;
        if self.nonlinearity_deviation > nonlinearity.scale / 4.0 {
            sound.fit = nonlinear_fit(&sound.fit.model, &sound.fit.parameters)?;
        }
        Ok(sound)
    }

    /// The `shots` beside the bar at these `parameters`, allowing for as much misfit as the baseline had.
    pub(super) fn beside<'a>(
        &self,
        shots: &[&'a PreparedShot],
        parameters: &Parameters,
        budget: &Budget,
    ) -> Result<SoundFit<'a>> {
        let sound = SoundFit::at(&self.bar, shots, parameters, &self.posterior, budget)?;
        let comparison = sound.fit.model.allowing(self.lack_of_fit.max(LEAST_ERROR), &[]);
        Ok(SoundFit { fit: Fit::new(comparison, sound.fit.parameters)?, ..sound })
    }

    fn require_on_time(&self, shot: &PreparedShot) -> Result<()> {
        if (shot.delay() - self.delay).abs() < LATE * self.delay + shot.far.width {
            return Ok(());
        }
        let advice =
            "check the records' order and clocks, that each holds the wave, and that it is the same bar";
        let advice = slip_in_time(shot.delay() / self.delay).unwrap_or(advice.into());
        let allowed = format!("near the baseline's {}: {advice}", Second.rounded(self.delay, 3));
        Err(Error::invalid(shot.pair.name_of_delay(), Second.rounded(shot.delay(), 3), allowed))
    }
}
