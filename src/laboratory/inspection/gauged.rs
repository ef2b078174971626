//! An inspection of the stretch between two gauges, from their records to its report.

use super::baseline::Baseline;
use super::conclude::{Terms, conclude};
use super::driven::{Prepared, WINDOW, parameters};
use super::options::Options;
use super::report::Report;
use crate::error::Result;
use crate::laboratory::calibration::Calibration;
use crate::laboratory::calibration::model as sound;
use crate::laboratory::record::Purpose;
use crate::laboratory::record::bins::RADIANS;
use crate::laboratory::record::shot::{self, Shot};
use crate::laboratory::specimen::Specimen;
use crate::model::budget::Budget;
use crate::model::signal::Signal;
use crate::model::warning::{self, Warning};

/// A fit explains a shot if it misses by no more than this share of the wave with no baseline; and with
/// one, than this many times what the baseline's does.
const ALLOWANCE: (f64, f64) = (0.1, 2.0);

/// What the caller gave.
#[derive(Debug)]
pub(super) struct Gauged {
    pub specimen: Specimen,
    pub near: (f64, Signal),
    pub baseline: Option<Calibration>,
}

impl Gauged {
    /// The shot that the near record makes with the `far` one, and the delay that puts it on the same clock.
    fn shot(&self, options: &Options, far: &Signal) -> Result<(Shot, f64)> {
        let (bar, (from, near), to) = (&self.specimen, &self.near, options.sensors[0]);
        let (gauges, travel) = (shot::gauges(*from, to)?, bar.travel(*from, to)?);
        let baseline = self.baseline.as_ref().map(|baseline| &baseline.fit.shot);
        let record = bar.record(gauges[0], near, Purpose::Drive, baseline)?;
        let purpose = if options.gain { Purpose::FitWithGain } else { Purpose::Fit };
        let mut far = bar.record(gauges[1], far, purpose, baseline)?;
        far.signal.strain_unit = None;
        if !options.delay {
            return Ok((Shot::new(record, far, travel)?, 0.0));
        }
        let expected = baseline.map_or(travel, Shot::delay);
        let (delay, mut moved) = (shot::delay(&record, &far) - expected, near.to_si()?);
        moved = moved.with_samples(moved.times.iter().map(|t| t + delay).collect(), moved.strains.clone())?;
        Ok((Shot::new(bar.record(gauges[0], &moved, Purpose::Drive, baseline)?, far, travel)?, delay))
    }

    pub fn locate(&self, options: &Options, far: &Signal, budget: &Budget) -> Result<Report> {
        let (shot, delay) = self.shot(options, far)?;
        let mut warnings: Vec<Warning> = shot.warnings().collect();
        let (prepared, allowance) = match &self.baseline {
            Some(calibration) => {
                warnings.extend(shot.beside(&calibration.fit.shot, options.gain)?);
                let baseline = Baseline::new(calibration, options, None, budget)?;
                let allowance = ALLOWANCE.1 * baseline.error.max(2.5e-3);
                (Prepared::later(calibration, &shot, baseline, options, None, budget)?, allowance)
            }
            None => {
                let (omega, [near, far]) = shot.binned(&self.specimen.sound())?;
                let [before, after] = [WINDOW.0, WINDOW.1].map(|widths| widths * RADIANS / omega);
                let calibration = self
                    .specimen
                    .calibrate_on(shot.between(near.risen - before, far.risen + after)?, budget)?;
                warnings.extend(
                    (calibration.gain.value < 0.0 && !options.gain).then_some(Warning::OppositeSigns),
                );
                (Prepared::new(&calibration, &shot, None, options, None, budget)?, ALLOWANCE.0)
            }
        };
        let (setup, region) = (&prepared.model.sound.setup, prepared.region);
        // An error in the model's dispersion hides a defect, unless a baseline has it too. It is taken to be as large as Love's.
        let excess =
            setup.bar.sections()[setup.first_section()].excess_dispersion(prepared.omega * setup.units.time);
        let poor = self
            .baseline
            .iter()
            .flat_map(|baseline| &baseline.warnings)
            .filter(|warning| matches!(warning, Warning::PoorFit { .. } | Warning::Implausible { .. }));
        let own = setup.warnings.iter().filter(|warning| {
            matches!(
                warning,
                Warning::ShortWaves { .. } | Warning::TakenAsLinear | Warning::Implausible { .. }
            )
        });
        let stated = prepared.model.sound.unknown.stated.sound_speed()?;
        let speed = |knobs: &[f64]| stated * parameters(knobs)[sound::SPEED];
        let terms = Terms {
            allowance,
            beta: options.beta.unwrap_or(self.specimen.split_beta(region.from.midpoint(region.to))),
            hidden: if self.baseline.is_none() { excess * region.span() } else { 0.0 },
            amplitude: None,
            speed: (options.speed || self.baseline.is_none()).then_some(&speed),
            warnings: warning::distinct(poor.chain(own).cloned().chain(warnings)),
        };
        let mut report = conclude(prepared.case()?, terms)?;
        report.delay += delay;
        Ok(report)
    }
}
