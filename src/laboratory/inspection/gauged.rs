//! An inspection by shots at gauges, from their records to its report.

use std::sync::Arc;

use super::case::{Case, Fit, Search};
use super::conclude::{Extras, conclude};
use super::options::{Options, UNKNOWN_SPEED};
use super::report::{Basis, Report};
use super::search::{self, quasi_random};
use super::stretches;
use crate::error::{Error, Result};
use crate::laboratory::calibration::{
    Baseline, Calibration, SoundFit, Survey, priors, with_response, without_odd_shots, without_response,
};
use crate::laboratory::fit::{Parameter, Parameters, STEPS_A_ROUND};
use crate::laboratory::forward::names::{DELAY, GAIN_FACTOR, NONLINEARITY, OF_DEFECTS, SPEED_FACTOR};
use crate::laboratory::forward::{Driven, LEAST_BETA, Split, gain};
use crate::laboratory::record::{PreparedShot, Purpose, RecordPair, Shot, delay_between, outermost};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::warning::{self, Warning};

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

/// What is known of the bar beforehand.
#[derive(Clone, Debug)]
pub(super) struct Gauged {
    pub specimen: Specimen,
    pub baseline: Option<Calibration>,
}

impl Gauged {
    pub fn with_baseline(calibration: &Calibration) -> Self {
        Self { specimen: calibration.specimen.clone(), baseline: Some(calibration.clone()) }
    }

    pub fn locate(&self, options: &Options, shots: &[Shot], budget: &Budget) -> Result<Report> {
        let places = Shot::shared_places(shots)?;
        // A calibration's first and last gauges can do without the others.
        if let Some(calibration) = self.baseline.as_ref().filter(|known| outermost(&known.places) != places) {
            shots[0].require_places(&calibration.places, "the baseline")?;
        }
        if places.len() == 1 && (options.gain || options.delay) {
            let allowed = "left out for one gauge, whose pulse and echo share their gain and their clock";
            return Err(Error::invalid("`unknown_gain` or `unknown_delay`", "given", allowed));
        }
        let at = |places: &[f64]| shots.iter().map(|shot| shot.at(places)).collect::<Vec<_>>();
        let whole = self.locate_between(options, &at(&outermost(&places)), budget)?;
        let Self { specimen, baseline } = self.clone();
        let basis = Basis { specimen, baseline, shots: shots.to_vec(), beta: options.beta };
        let whole = Report { basis: Some(Arc::new(basis)), ..whole };
        if places.len() <= 2 {
            return Ok(whole);
        }
        let of_stretch = |(index, ends): (usize, &[f64])| {
            let baseline = self.baseline.as_ref().map(|whole| Self::with_baseline(&whole.stretches[index]));
            baseline.as_ref().unwrap_or(self).locate_between(options, &at(ends), budget)
        };
        Ok(stretches::combined(
            whole,
            places.windows(2).enumerate().map(of_stretch).collect::<Result<_>>()?,
            &places,
        ))
    }

    /// The records of a `shot`, and the delay that puts the near one on the far one's clock.
    fn pair(&self, options: &Options, shot: &Shot) -> Result<(RecordPair, f64)> {
        let (bar, baseline) = (&self.specimen, self.baseline.as_ref().map(|known| &known.baseline.pairs[0]));
        let purpose = if options.gain { Purpose::FitWithGain } else { Purpose::Fit };
        if !options.delay {
            return Ok((bar.pair(shot, purpose, baseline)?, 0.0));
        }
        let [near, far] = bar.records(shot, purpose, baseline)?;
        let expected =
            baseline.map_or(bar.travel(near.gauge.position, far.gauge.position)?, RecordPair::delay);
        let delay = delay_between(&near, &far) - expected;
        Ok((bar.pair(&shot.with_first_delayed(delay)?, purpose, baseline)?, delay))
    }

    /// The report from `shots` that have one gauge or two.
    fn locate_between(&self, options: &Options, shots: &[Shot], budget: &Budget) -> Result<Report> {
        let (mut warnings, mut delays) = (Vec::new(), Vec::new());
        let prepared = self.specimen.series(shots.len(), |index| {
            let (pair, delay) = self.pair(options, &shots[index])?;
            let beside = self.baseline.as_ref().map(|known| pair.beside(&known.baseline.pairs, options.gain));
            let own = pair.warnings().chain(beside.transpose()?.unwrap_or_default());
            warnings.extend(own.map(|warning| warning.in_shot(index, shots.len())));
            delays.push(delay);
            Ok(pair)
        })?;
        let carries_over = |warning: &&Warning| {
            matches!(warning, Warning::PoorFit { .. } | Warning::Implausible { .. } | Warning::OddShot { .. })
        };
        warnings.extend(self.baseline.iter().flat_map(|known| &known.warnings).filter(carries_over).cloned());

        let (mut report, odd) = without_odd_shots(&prepared, false, |shots| {
            let (mut report, fit) = self.conclude(options, shots, budget)?;
            report.delay += delays[shots[0].index];
            report.sensors.iter_mut().zip(shots).for_each(|(sensor, shot)| sensor.shot = shot.index + 1);
            Ok((report, Survey::of(&fit, RINGING)?.odd))
        })?;
        report.warnings = warning::distinct(report.warnings.into_iter().chain(odd).chain(warnings));
        Ok(report)
    }

    fn conclude(&self, options: &Options, shots: &[&PreparedShot], budget: &Budget) -> Result<(Report, Fit)> {
        let (case, driven) = match &self.baseline {
            Some(calibration) => with_baseline(&calibration.baseline, shots, options, budget)?,
            None => without_baseline(&self.specimen, shots, options, budget)?,
        };
        let mut warnings = driven.warnings(&case.stated.parameters.seen_by(0).without(&[NONLINEARITY]))?;
        warnings.retain(|warning| {
            matches!(
                warning,
                Warning::ShortWaves { .. } | Warning::TakenAsLinear | Warning::Implausible { .. }
            )
        });
        if self.baseline.is_none() {
            warnings.extend(
                shots[0].pair.opposite_signs(gain(&case.stated.parameters, 0)).filter(|_| !options.gain),
            );
            warnings.push(Warning::NoBaseline);
        }
        let speed = |parameters: &Parameters| driven.bar.speed(parameters);
        let (mut report, fit) = conclude(&case, Extras { amplitude: None, speed: Some(&speed), warnings })?;
        // A defect cannot go on past the bar's end.
        let end = shots[0].pair.reflector.map(|end| Warning::ReachesGauge { position: end.position });
        report.warnings.retain(|warning| Some(warning) != end.as_ref());
        // An unknown clock hides a change of speed, so all the lateness is put down to the clock.
        if let Some(calibration) = self.baseline.as_ref().filter(|_| options.delay && !options.speed) {
            let slowness =
                report.speed.take().map_or(0.0, |speed| 1.0 / speed.value - 1.0 / calibration.speed.value);
            report.delay += slowness * case.region().span();
        }
        Ok((report, fit))
    }
}

/// The case of later `shots`. What the `options` call unknown has no prior.
pub(super) fn with_baseline(
    baseline: &Baseline,
    shots: &[&PreparedShot],
    options: &Options,
    budget: &Budget,
) -> Result<(Case, Arc<Driven>)> {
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
fn without_baseline(
    stated: &Specimen,
    shots: &[&PreparedShot],
    options: &Options,
    budget: &Budget,
) -> Result<(Case, Arc<Driven>)> {
    let (case, driven) = case(without_response(stated, shots, budget)?, Parameters::default(), options)?;
    let split = with_response(search::one(&case, &case.stated, Search::First)?.swap_remove(0))?;
    let stated = split.moved_to(split.parameters.without(&OF_DEFECTS))?;
    Ok((Case { stated, allowance: ALLOWANCE_WITHOUT_BASELINE, ..case }, driven))
}

fn case(sound: SoundFit, relaxed: Parameters, options: &Options) -> Result<(Case, Arc<Driven>)> {
    let SoundFit { shots, driven, fit } = sound;
    let (mut stated, bar, shot) = (fit.minimised(STEPS_A_ROUND)?, &driven.bar, shots[0]);
    let shift = |parameters: &Parameters| {
        bar.stiffening(parameters) * shot.near.arrival.peak * shot.delay() / shot.far.width
    };
    let shift = stated.linearised()?.estimate(&shift, 2.0);
    let region = &mut stated.model.predictor.region;
    (region.beta, region.least_beta) = (options.beta, bar.stated.least_beta().clamp(LEAST_BETA, 0.9));
    let middle = shot.near.position.midpoint(shot.pair.reach());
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
