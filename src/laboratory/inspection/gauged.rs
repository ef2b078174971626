//! An inspection of the stretch between two gauges, from their records to its report.

use std::sync::Arc;

use super::case::{Case, Fit, Search};
use super::conclude::{Extras, conclude};
use super::options::{Options, UNKNOWN_SPEED};
use super::report::Report;
use super::search::{self, quasi_random};
use crate::error::Result;
use crate::laboratory::calibration::priors;
use crate::laboratory::calibration::{Baseline, Calibration, STEPS, SoundFit, with_response};
use crate::laboratory::fit::{Parameter, Parameters};
use crate::laboratory::forward::names::{DELAY, GAIN_FACTOR, NONLINEARITY, OF_DEFECTS, SPEED_FACTOR};
use crate::laboratory::forward::{Driven, LEAST_BETA, Split, gain};
use crate::laboratory::record::{PreparedShot, Purpose, RecordPair, delay_between, gauges};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::signal::Signal;
use crate::model::warning::Warning;

/// A real crack's layers ring, and the rod's do not. In `Solid` that leaves up to this share of the wave.
const RINGING: f64 = 0.015;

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

/// What the caller gave.
#[derive(Debug)]
pub(super) struct Gauged {
    pub specimen: Specimen,
    pub near: (f64, Signal),
    pub baseline: Option<Calibration>,
}

impl Gauged {
    /// The shot that the near record makes with the `far` one, and the delay that puts it on the same clock.
    fn shot(&self, options: &Options, far: &Signal) -> Result<(RecordPair, f64)> {
        let (bar, (from, near), to) = (&self.specimen, &self.near, options.sensors[0]);
        let (gauges, travel) = (gauges(*from, to)?, bar.travel(*from, to)?);
        let baseline = self.baseline.as_ref().map(|calibration| &calibration.baseline.pair);
        let record = bar.record(gauges[0], near, Purpose::Drive, baseline)?;
        let purpose = if options.gain { Purpose::FitWithGain } else { Purpose::Fit };
        let mut far = bar.record(gauges[1], far, purpose, baseline)?;
        far.signal.strain_unit = None;
        if !options.delay {
            return Ok((RecordPair::new(record, far, travel)?, 0.0));
        }
        let expected = baseline.map_or(travel, RecordPair::delay);
        let (delay, mut moved) = (delay_between(&record, &far) - expected, near.to_si()?);
        moved = moved.with_samples(moved.times.iter().map(|t| t + delay).collect(), moved.strains.clone())?;
        Ok((RecordPair::new(bar.record(gauges[0], &moved, Purpose::Drive, baseline)?, far, travel)?, delay))
    }

    pub fn locate(&self, options: &Options, far: &Signal, budget: &Budget) -> Result<Report> {
        let (shot, delay) = self.shot(options, far)?;
        let mut warnings: Vec<Warning> = shot.warnings().collect();
        if let Some(calibration) = &self.baseline {
            warnings.extend(shot.beside(&calibration.baseline.pair, options.gain)?);
            let carries_over =
                |warning: &&Warning| matches!(warning, Warning::PoorFit { .. } | Warning::Implausible { .. });
            warnings.extend(calibration.warnings.iter().filter(carries_over).cloned());
        }
        let shot = self.specimen.prepared(shot, None)?;
        let (case, driven) = match &self.baseline {
            Some(calibration) => with_baseline(&calibration.baseline, shot, options, budget)?,
            None => {
                let (case, driven) = without_baseline(&self.specimen, shot, options, budget)?;
                let is_opposite = gain(&case.stated.parameters, 0) < 0.0 && !options.gain;
                warnings.extend(
                    is_opposite.then_some(Warning::OppositeSigns).into_iter().chain([Warning::NoBaseline]),
                );
                (case, driven)
            }
        };
        let own = driven.warnings(&case.stated.parameters.without(&[NONLINEARITY]))?.into_iter().filter(
            |warning| {
                matches!(
                    warning,
                    Warning::ShortWaves { .. } | Warning::TakenAsLinear | Warning::Implausible { .. }
                )
            },
        );
        let speed = |parameters: &Parameters| driven.bar.speed(parameters);
        let mut report = conclude(
            &case,
            Extras { amplitude: None, speed: Some(&speed), warnings: own.chain(warnings).collect() },
        )?;
        report.delay += delay;
        // An unknown clock hides a change of speed, so all the lateness is put down to the clock.
        if let Some(calibration) = self.baseline.as_ref().filter(|_| options.delay && !options.speed) {
            let slowness =
                report.speed.take().map_or(0.0, |speed| 1.0 / speed.value - 1.0 / calibration.speed.value);
            report.delay += slowness * case.region().span();
        }
        Ok(report)
    }
}

/// The case of a later `shot`. What the `options` call unknown has no prior.
pub(super) fn with_baseline(
    baseline: &Baseline,
    shot: PreparedShot,
    options: &Options,
    budget: &Budget,
) -> Result<(Case, Arc<Driven>)> {
    let [usual, unusual] = [1.0, UNUSUAL].map(|times| priors::changes(&baseline.bar, &shot, times));
    let unknown = |name| Parameter { prior: None, ..usual[name] };
    let ratio = shot.peak_ratio() / baseline.peak_ratio;
    let unknowns = [
        options.speed.then(|| unknown(SPEED_FACTOR).plus_or_minus(UNKNOWN_SPEED)),
        options.delay.then(|| unknown(DELAY).plus_or_minus(shot.far.width + 0.02 * shot.delay())),
        options.gain.then(|| Parameter::new(GAIN_FACTOR, ratio, ratio.abs())),
    ];
    let unknowns: Vec<Parameter> = unknowns.into_iter().flatten().collect();
    let relaxed = unusual.without(&unknowns.iter().map(|parameter| parameter.name).collect::<Vec<_>>());
    let sound = baseline.later(shot, &usual.with(unknowns), budget)?;
    let (mut case, driven) = case(sound, relaxed, options)?;
    case.expected_error = case.expected_error.hypot(baseline.lack_of_fit);
    case.allowance = case.allowance.max(1.5 * baseline.lack_of_fit);
    Ok((case, driven))
}

/// The case of a `shot` alone. The model's error is estimated with a defect in the bar, or it would swallow any.
fn without_baseline(
    stated: &Specimen,
    shot: PreparedShot,
    options: &Options,
    budget: &Budget,
) -> Result<(Case, Arc<Driven>)> {
    let (case, driven) =
        case(SoundFit::without_response(stated, shot, budget)?, Parameters::default(), options)?;
    let split = with_response(search::one(&case, &case.stated, Search::First)?.swap_remove(0))?;
    let stated = split.moved_to(split.parameters.without(&OF_DEFECTS))?;
    Ok((Case { stated, allowance: ALLOWANCE_WITHOUT_BASELINE, ..case }, driven))
}

fn case(sound: SoundFit, relaxed: Parameters, options: &Options) -> Result<(Case, Arc<Driven>)> {
    let SoundFit { shot, driven, fit } = sound;
    let (mut stated, bar) = (fit.minimised(STEPS)?, &driven.bar);
    let shift = |parameters: &Parameters| {
        bar.stiffening(parameters) * shot.near.arrival.peak * shot.delay() / shot.far.width
    };
    let shift = stated.linearised()?.estimate(&shift, 2.0);
    let region = &mut stated.model.predictor.region;
    (region.beta, region.least_beta) = (options.beta, bar.stated.least_beta().clamp(LEAST_BETA, 0.9));
    let middle = shot.near.position.midpoint(shot.far.position);
    let heights =
        bar.stated.pieces.iter().map(|(_, piece)| piece.shape.breadth() * piece.shape.aspect().min(1.0));
    let case = Case {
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
