//! An inspection of the stretch between two gauges, from their records to its report.

use super::baseline::Baseline;
use super::conclude::{Terms, conclude};
use super::driven::{Prepared, RADIANS, WINDOW, parameters};
use super::options::Options;
use super::report::Report;
use crate::error::Result;
use crate::laboratory::calibration::Calibration;
use crate::laboratory::calibration::model as sound;
use crate::laboratory::calibration::shot::{self, Shot};
use crate::laboratory::specimen::Specimen;
use crate::model::signal::Signal;
use crate::model::warning::Warning;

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
        let ((gauge, near), sensor) = (&self.near, options.sensors[0]);
        let (near, mut far) = (
            near.to_si()?,
            far.to_si().or_else(|error| if options.gain { far.in_seconds() } else { Err(error) })?,
        );
        far.strain_unit = None;
        let delay = match (options.delay, &self.baseline) {
            (false, _) => 0.0,
            (true, Some(baseline)) => {
                shot::delay(&near, &far)? - shot::delay(&baseline.fit.shot.near, &baseline.fit.shot.far)?
            }
            (true, None) => {
                shot::delay(&near, &far)? - self.specimen.crossings((*gauge, sensor))?.iter().sum::<f64>()
            }
        };
        let near =
            near.with_samples(near.times().iter().map(|t| t + delay).collect(), near.strains().to_vec())?;
        Ok((Shot::new((*gauge, &near), (sensor, &far))?, delay))
    }

    pub fn locate(&self, options: &Options, far: &Signal) -> Result<Report> {
        let (shot, delay) = self.shot(options, far)?;
        let (prepared, allowance) = match &self.baseline {
            Some(calibration) => {
                let baseline = Baseline::new(calibration, options, None)?;
                let allowance = ALLOWANCE.1 * baseline.error.max(2.5e-3);
                (Prepared::later(calibration, &shot, baseline, options, None)?, allowance)
            }
            None => {
                let (omega, [near, far]) = shot.gauges(&self.specimen.sound())?;
                let [before, after] = [WINDOW.0, WINDOW.1].map(|widths| widths * RADIANS / omega);
                let calibration =
                    self.specimen.calibrate_on(shot.between(near.risen - before, far.risen + after)?)?;
                (Prepared::new(&calibration, &shot, None, options, None)?, ALLOWANCE.0)
            }
        };
        let (setup, region) = (&prepared.model.sound.setup, prepared.region);
        // The true dispersion exceeds the model's, which hides a defect unless a baseline has it too.
        let excess =
            setup.bar.sections()[setup.first_section()].excess_dispersion(prepared.omega * setup.units.time);
        let poor = self
            .baseline
            .iter()
            .flat_map(|baseline| &baseline.warnings)
            .filter(|warning| matches!(warning, Warning::PoorFit { .. }));
        let own = setup
            .warnings
            .iter()
            .filter(|warning| matches!(warning, Warning::ShortWaves { .. } | Warning::TakenAsLinear));
        let stated = prepared.model.sound.unknown.stated.sound_speed()?;
        let speed = |knobs: &[f64]| stated * parameters(knobs)[sound::SPEED];
        let terms = Terms {
            allowance,
            beta: options.beta.unwrap_or(self.specimen.split_beta(region.from.midpoint(region.to))),
            hidden: if self.baseline.is_none() { excess * region.span() } else { 0.0 },
            amplitude: None,
            speed: (options.speed || self.baseline.is_none()).then_some(&speed),
            warnings: poor.chain(own).cloned().chain(shot.warnings()).collect(),
        };
        let mut report = conclude(prepared.case()?, terms)?;
        report.delay += delay;
        Ok(report)
    }
}
