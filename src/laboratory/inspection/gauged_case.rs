//! What an inspection by shots at gauges is to decide, with a baseline or without.

use std::sync::Arc;

use super::case::{Fit, InspectionCase, Search};
use super::options::{Options, UNKNOWN_SPEED};
use super::search::{self, quasi_random};
use crate::error::Result;
use crate::laboratory::calibration::{Baseline, SoundFit, priors, with_response, without_response};
use crate::laboratory::fit::{Parameter, Parameters, STEPS_A_ROUND};
use crate::laboratory::forward::names::{DELAY, GAIN_FACTOR, OF_DEFECTS, SPEED_FACTOR};
use crate::laboratory::forward::{Driven, LEAST_BETA, Split};
use crate::laboratory::record::PreparedShot;
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;

/// A real crack's layers ring, and the rod's do not. In `Solid` that leaves up to this share of the wave.
pub(super) const RINGING: f64 = 0.015;

/// With no baseline, a fit may miss by this share of the wave and still explain it. A measured polymer rod misses by 6%.
const ALLOWANCE_WITHOUT_BASELINE: f64 = 0.1;

/// If the data contradict the usual changes since the baseline, they may be this many times as large.
const UNUSUAL: f64 = 5.0;

/// A wave shows a defect's place if its nonlinearity moves its peak by this share of its width between the gauges.
const NONLINEAR_SHIFT: f64 = 0.2;

/// The nominal level of the F-test for a defect. It was chosen on trials against `Solid`.
const FALSE_ALARM: f64 = 1e-3;

/// The starts of a wide search.
const WIDE: usize = 12;

/// The case of later `shots`. What the `options` call unknown has no prior.
pub(super) fn with_baseline(
    baseline: &Baseline,
    shots: &[&PreparedShot],
    options: &Options,
    budget: &Budget,
) -> Result<(InspectionCase, Arc<Driven>)> {
    let shot = shots[0];
    let [usual, unusual] = [1.0, UNUSUAL].map(|times| {
        baseline.allowing_for_scatter(&priors::changes(&baseline.bar, shot, times), shots.len())
    });
    let unknown = |name| Parameter { prior: None, ..usual[name] };
    let ratio = shot.peak_ratio() / baseline.peak_ratio;
    let unknowns = [
        options.speed.then(|| unknown(SPEED_FACTOR).plus_or_minus(UNKNOWN_SPEED)),
        options.delay.then(|| unknown(DELAY).plus_or_minus(shot.far.width + 0.02 * shot.delay())),
        options.gain.then(|| Parameter::new(GAIN_FACTOR, ratio, ratio.abs())),
    ];
    let unknowns: Vec<Parameter> = unknowns.into_iter().flatten().collect();
    let relaxed = unusual.without(&unknowns.iter().map(|parameter| parameter.name).collect::<Vec<_>>());
    let sound = baseline.later(shots, &usual.with(unknowns), budget)?;
    let (mut case, driven) = case(sound, relaxed, options)?;
    case.expected_error = case.expected_error.hypot(baseline.lack_of_fit);
    case.allowance = case.allowance.max(1.5 * baseline.lack_of_fit);
    Ok((case, driven))
}

/// The case of some `shots` alone. The model's error is estimated with a defect in the bar, or it would swallow any.
pub(super) fn without_baseline(
    stated: &Specimen,
    shots: &[&PreparedShot],
    options: &Options,
    budget: &Budget,
) -> Result<(InspectionCase, Arc<Driven>)> {
    let (case, driven) = case(without_response(stated, shots, budget)?, Parameters::default(), options)?;
    let split = with_response(search::one(&case, &case.stated, Search::First)?.swap_remove(0))?;
    let stated = split.moved_to(split.parameters.without(&OF_DEFECTS))?;
    Ok((InspectionCase { stated, allowance: ALLOWANCE_WITHOUT_BASELINE, ..case }, driven))
}

fn case(sound: SoundFit, relaxed: Parameters, options: &Options) -> Result<(InspectionCase, Arc<Driven>)> {
    let SoundFit { shots, driven, fit } = sound;
    let (mut stated, bar, shot) = (fit.minimised(STEPS_A_ROUND)?, &driven.bar, shots[0]);
    let shift = |parameters: &Parameters| {
        bar.stiffening(parameters) * shot.near.arrival.peak * shot.delay() / shot.far.width
    };
    let shift = stated.linearised()?.estimate(&shift, 2.0);
    let region = &mut stated.model.predictor.region;
    (region.beta, region.least_beta) = (options.beta, bar.stated.least_beta().clamp(LEAST_BETA, 0.9));
    let middle = shot.near.position.midpoint(shot.pair.reach());
    let heights = bar.stated.pieces.iter().map(|piece| piece.shape.breadth() * piece.shape.aspect().min(1.0));
    let case = InspectionCase {
        stated,
        relaxed,
        starts: Box::new(|sound, search| Ok(starts(sound, search))),
        shows_place: shift.low > NONLINEAR_SHIFT || shift.high < -NONLINEAR_SHIFT,
        false_alarm: FALSE_ALARM,
        sought_beta: options.beta.unwrap_or(bar.stated.split_beta(middle)),
        height: if bar.stated.long_wave { 0.0 } else { heights.fold(0.0, f64::max) },
        expected_error: if bar.stated.long_wave { 0.0 } else { RINGING },
        allowance: 2.0 * RINGING,
    };
    Ok((case, driven))
}

/// Defects at four places, both mild and severe unless β is known; or for a wide search, of any length too.
fn starts(sound: &Fit, search: Search) -> Vec<Parameters> {
    let region = sound.model.predictor.region;
    let scattered = |n: usize| {
        let [share, length, beta] = quasi_random(n);
        region.placed(share, (0.05 + 0.9 * length) * region.span(), 0.1 + 0.8 * beta)
    };
    let at_places =
        |beta: &f64| [0.05, 0.35, 0.65, 0.95].map(|share| region.placed(share, 0.25 * region.span(), *beta));
    let splits: Vec<Split> = match search {
        Search::First => {
            region.beta.map_or(vec![0.65, 0.3], |beta| vec![beta]).iter().flat_map(at_places).collect()
        }
        Search::Wide => (0..WIDE).map(scattered).collect(),
    };
    splits.into_iter().map(|split| region.with_splits(&sound.parameters, &[split])).collect()
}
