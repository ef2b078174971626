//! The best sound bar for a series of shots. One of them is fitted first, and starts the fit of all.

use super::baseline::Baseline;
use super::priors;
use super::scatter::{OddShot, Scatter, ShotDifferences, departures, widened};
use super::search::{STEPS, SoundFit, allowing_for_lack_of_fit, with_response};
use crate::error::Result;
use crate::laboratory::comparison::LEAST_ERROR;
use crate::laboratory::fit::{Fit, Parameter};
use crate::laboratory::forward::names::{BAR_SPEED, NONLINEARITY, SHARED, SPEED_FACTOR};
use crate::laboratory::record::PreparedShot;
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;

/// A baseline's shot is not odd for a misfit below this share of the wave. `Solid` leaves the rod about half as much.
const LEAST_ODD_MISFIT: f64 = 0.005;

/// A sound bar with the gauges' response, and how its shots differ.
pub(crate) struct SeriesFit<'a> {
    pub sound: SoundFit<'a>,
    pub scatter: Vec<Scatter>,
}

/// The best fit of the `shots` on a sound bar that is `stated` roughly, before the gauges' response is fitted.
pub(crate) fn without_response<'a>(
    stated: &Specimen,
    shots: &[&'a PreparedShot],
    budget: &Budget,
) -> Result<SoundFit<'a>> {
    let mut by_strength = shots.to_vec();
    by_strength.sort_by(|a, b| a.strength().total_cmp(&b.strength()));
    let typical = by_strength[shots.len() / 2];
    let mut alone = SoundFit::of_one(stated, typical, budget)?;
    if shots.len() == 1 {
        return Ok(alone);
    }
    let baseline = Baseline::new(&mut alone, Vec::new())?;
    let changes = priors::changes(&baseline.bar, typical, 1.0);
    let near = baseline.later(shots, &changes, budget)?.fit.parameters;

    // That shot has only given the start. The bar gets its first priors back, and the series' mean speed.
    let shared = alone.fit.parameters.iter().filter(|parameter| parameter.name.is_among(&SHARED));
    let start = near
        .with(shared.copied())
        .with([near[NONLINEARITY]])
        .with(changes.iter().map(|change| change.held()));
    let start = start.with_value(BAR_SPEED, start[BAR_SPEED].value * near[SPEED_FACTOR].value);
    let mut sound = SoundFit::at(&baseline.bar, shots, &start, &priors::smooth_loss(), budget)?;
    let comparison = sound.fit.model.allowing(baseline.lack_of_fit.max(LEAST_ERROR), &[]);
    let fit = Fit::new(comparison, sound.fit.parameters)?.minimised(STEPS)?;
    sound.fit = Fit::new(allowing_for_lack_of_fit(&fit).unwrap_or(fit.model), fit.parameters)?;
    Ok(sound)
}

impl<'a> SeriesFit<'a> {
    /// The whole fit, and the shot that is oddest, if any is odd.
    pub fn best(
        stated: &Specimen,
        shots: &[&'a PreparedShot],
        budget: &Budget,
    ) -> Result<(Self, Option<OddShot>)> {
        let mut sound = without_response(stated, shots, budget)?;
        let smoothing = priors::smoothing(sound.bar(), shots[0], &sound.fit.parameters);
        sound.fit = with_response(sound.fit.moved_to(sound.fit.parameters.with(smoothing))?)?;
        let ShotDifferences { scatter, odd } = ShotDifferences::of(&sound.fit, LEAST_ODD_MISFIT)?;

        let usual = priors::changes(sound.bar(), shots[0], 1.0);
        let changes = widened(&usual, &scatter, 1.0);
        if changes != usual {
            let found = &sound.fit.parameters;
            let wider = departures(&changes, shots.len()).into_iter();
            let wider = wider.map(|wide| Parameter {
                prior: wide.prior,
                low: wide.low,
                high: wide.high,
                ..found[wide.name]
            });
            sound.fit = with_response(sound.fit.reconsidered(found.with(wider)))?;
        }
        Ok((Self { sound, scatter }, odd))
    }
}
