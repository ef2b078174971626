//! An inspection by shots at gauges, from their records to its report.

use std::sync::Arc;

use super::case::Fit;
use super::conclude::{ReportDetails, conclude};
use super::gauged_case::{RINGING, with_baseline, without_baseline};
use super::options::Options;
use super::report::{Basis, Report};
use super::stretches;
use crate::error::{Error, Result};
use crate::laboratory::calibration::{Calibration, ShotDifferences, without_odd_shots};
use crate::laboratory::fit::Parameters;
use crate::laboratory::forward::gain;
use crate::laboratory::forward::names::NONLINEARITY;
use crate::laboratory::record::{PreparedShot, RecordPair, RecordUse, Shot, delay_between, outermost};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::warning::{self, Warning};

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
        let purpose = if options.gain { RecordUse::FitWithGain } else { RecordUse::Fit };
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
            Ok((report, ShotDifferences::of(&fit, RINGING)?.odd))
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
        let (mut report, fit) =
            conclude(&case, ReportDetails { amplitude: None, speed: Some(&speed), warnings })?;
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
