//! Which pulse and which spacing of two gauges would show the smallest defect in the next test.

use std::f64::consts::TAU;

use plotly::Plot;
use polars::prelude::DataFrame;

use super::figure::{self, Restyle};
use super::sweep::{ERROR, Row, sweep};
use super::table::{Table, cells, find, rows};
use crate::error::Result;
use crate::laboratory::record::RADIANS_A_WIDTH;
use crate::model::check::positive;
use crate::model::graph::Graph;
use crate::numerics::number::nearest;
use crate::{Calibration, Curve, Report, Signal, SpectralElement, Warning};

/// The pulses' lengths and the spacings that are tried, over those of the test that was made.
const DURATIONS: [f64; 5] = [0.5, 0.7, 1.0, 1.4, 2.0];
const SPACINGS: [f64; 4] = [0.25, 0.5, 1.0, 2.0];

/// A pulse peaks after so many times its duration, which gives a quiet lead, and its record lasts for so many.
const PEAKS_AFTER: f64 = 9.0;
const RECORD_LENGTH: f64 = 24.0;

/// A plan's far gauge is at least this share of the spacing short of the bar's end. It only keeps a gauge from landing
/// on the end itself, and is not tuned.
const CLEARANCE: f64 = 0.01;

/// The table's columns.
const DURATION: &str = "pulse at half height (µs)";
const SPACING: &str = "spacing (m)";
const SMALLEST: &str = "smallest defect (mm)";

/// Simulated tests on a calibrated bar. Each has one shot for the baseline and one for the test, at two gauges.
///
/// ```no_run
/// # use delam::notebook::prelude::*;
/// # fn example(calibration: Calibration, report: Report) -> delam::Result<()> {
/// let plans = Plans::new(&calibration, &report, 0.625)?; // for a square bar that splits in two
/// println!("{}", plans.showing(0.1)?); // those that would show a defect 100 mm long
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Plans {
    table: DataFrame,
}

/// A bell that lasts for this `duration` at half height, sampled at every `step`.
fn bell(peak: f64, duration: f64, step: f64) -> Result<Signal> {
    let times: Vec<f64> =
        (0..(RECORD_LENGTH * duration / step) as u32).map(|i| f64::from(i) * step).collect();
    let strains: Vec<f64> =
        times.iter().map(|t| peak * 0.5_f64.powf(4.0 * (t / duration - PEAKS_AFTER).powi(2))).collect();
    Signal::new(times, strains)
}

impl Plans {
    /// Tries pulses and spacings around those of a `calibration`, for a defect of this `beta`. Each pulse is a bell, as strong as
    /// that calibration's blow, with the sampling of a `report` and its noise. See [`Specimen::smallest_defect`](crate::Specimen::smallest_defect).
    pub fn new(calibration: &Calibration, report: &Report, beta: f64) -> Result<Self> {
        report.basis()?;
        let (bar, sensor, [from, to]) = (&calibration.specimen, &report.sensors[0], report.inspected);
        let peak = calibration.drive.lead().strain;
        let noise = (sensor.noise, sensor.correlation.clamp(0.0, 0.999));
        let (first, last) = sensor.recorded.extent();
        let step = (last - first) / (sensor.recorded.times.len() - 1) as f64;

        let duration = RADIANS_A_WIDTH / (TAU * calibration.frequency);
        let durations = DURATIONS.map(|share| nearest(1e6 * share * duration, 3));
        let spacings = SPACINGS.map(|share| nearest(share * (to - from), 6));
        let spacings = spacings
            .into_iter()
            .filter(|spacing| bar.end.is_none_or(|end| from + (1.0 + CLEARANCE) * spacing < end.x));
        let table =
            sweep([(SPACING, spacings.collect()), (DURATION, durations.to_vec())], |[spacing, duration]| {
                let pulse = bell(peak, 1e-6 * duration, step)?;
                let trial = bar
                    .driven(from, &pulse)?
                    .sensor(from + spacing)
                    .record(SpectralElement::new(0.01 * peak.abs()))?;
                if trial.warnings().iter().any(|warning| matches!(warning, Warning::ShortWaves { .. })) {
                    return Ok(Row::default());
                }
                let least = bar.smallest_defect((from, &pulse), from + spacing, beta, noise)?;
                Ok(Row::new(least.map(|least| (SMALLEST, (1e3 * least.length).round()))))
            })?;
        Ok(Self { table })
    }

    /// Every plan. One has no smallest defect if none would be sure to show, or if its pulse is too short for the rod.
    pub fn table(&self) -> &DataFrame {
        &self.table
    }

    /// The smallest defects as a map, unless no plan has one.
    pub fn figure(&self) -> Option<Plot> {
        let map = figure::map(&self.table, DURATION, SPACING, SMALLEST).ok()?;
        Some(map.titled("Simulated: the smallest defect that would show"))
    }

    /// The plans that would show a defect of this `length`. Any that could not be simulated are kept too, with their errors.
    pub fn showing(&self, length: f64) -> Result<DataFrame> {
        positive("length of the defect that is sought", length)?;
        let smallest = cells(&self.table, SMALLEST).unwrap_or(vec![None; self.table.height()]);
        let (spacings, failed) = (self.table.numbers(SPACING)?, find(&self.table, ERROR)?.is_not_null());
        let is_kept = |i: usize| {
            failed.get(i) == Some(true)
                || smallest[i].is_some_and(|least| least <= 1e3 * length && length < spacings[i])
        };
        rows(&self.table, (0..spacings.len()).map(is_kept))
    }
}
