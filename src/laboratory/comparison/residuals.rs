//! The residuals whose squares make χ².
//!
//! Each bin of a record, less what the model makes the gauge read, is whitened. It is then divided by a deviation of its
//! own, which is above 1 where the model has an error: that is no noise, but it can pass for a defect. If the error has
//! the χ² E within two widths of a bin, the bin's variance is 1 + E/4. So the error is taken to lie in four directions,
//! of which any that is fitted may be one. An error that repeats does not average out, so over N shots E counts N times.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::laboratory::fit::{JointPrior, Model, Parameter, Parameters};
use crate::laboratory::forward::names::DRIFT;
use crate::laboratory::forward::{GaugeReading, Predictor, SensorWindow};
use crate::laboratory::record::{BINS_A_WIDTH, BinnedRecord};
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::basis::squares;

const DIRECTIONS: f64 = 4.0;

/// No model of a bar is taken to be nearer the truth than this share of the wave.
pub(crate) const LEAST_ERROR: f64 = 5e-4;

/// Two defects that overlap by this share of a width add 1 to χ².
const OVERLAP: f64 = 0.02;

/// The scale of a parameter in which the residuals are exactly linear, over its likely size.
pub(crate) const LINEAR: f64 = 100.0;

#[derive(Clone)]
pub(crate) struct Comparison {
    pub predictor: Predictor,
    /// Those of the first shot's sensors, then those of the second, and so on.
    pub binned_records: Arc<[BinnedRecord]>,
    /// The angular frequency to which the gauge's response refers.
    pub frequency: f64,
    pub prior: Arc<JointPrior>,
    /// For each bin of all the records, the χ² of the wave within two widths, and that of the error which is allowed for.
    wave: Arc<[f64]>,
    pub error: Arc<[f64]>,
    /// Whether the residuals are averaged over about a width. They then feel a soliton that is far out of place.
    is_blurred: bool,
}

/// The bins of a `binned` record that lie within about two widths of bin `i`. There are as many at its ends.
pub(super) fn neighbourhood(binned: &BinnedRecord, i: usize) -> Range<usize> {
    let count = ((4.0 * binned.width / binned.spacing) as usize).clamp(4, binned.bins.len());
    let first = i.saturating_sub(count / 2).min(binned.bins.len() - count);
    first..first + count
}

/// A record's wave in units of its noise.
pub(super) fn whitened_wave(binned: &BinnedRecord) -> Vec<f64> {
    binned.whitened(|bin| bin.mean - binned.arrival.level)
}

impl Comparison {
    pub fn new(
        predictor: Predictor,
        binned_records: Vec<BinnedRecord>,
        frequency: f64,
        prior: JointPrior,
    ) -> Self {
        let local_power = |binned: &BinnedRecord| {
            let wave = whitened_wave(binned);
            (0..wave.len()).map(|i| squares(&wave[neighbourhood(binned, i)])).collect::<Vec<_>>()
        };
        let wave: Arc<[f64]> = binned_records.iter().flat_map(local_power).collect();
        let (binned_records, prior, error) = (binned_records.into(), Arc::new(prior), Arc::default());
        Self { predictor, binned_records, frequency, prior, wave, error, is_blurred: false }
            .allowing(LEAST_ERROR, &[])
    }

    /// The same, where the model's error is this `share` of the wave, or has the χ² that was `found` if that is more.
    pub fn allowing(&self, share: f64, found: &[f64]) -> Self {
        let found = found.iter().chain(std::iter::repeat(&0.0));
        let error = self.wave.iter().zip(found).map(|(wave, found)| found.max(share * share * wave));
        Self { error: error.collect(), ..self.clone() }
    }

    /// The same, but the bins after this `time` do not count.
    pub fn until(&self, time: f64) -> Self {
        let bins = self.binned_records.iter().flat_map(|binned| &binned.bins).zip(self.error.iter());
        let error = bins.map(|(bin, &error)| if bin.time <= time { error } else { f64::INFINITY });
        Self { error: error.collect(), ..self.clone() }
    }

    pub fn blurred(&self) -> Self {
        Self { is_blurred: true, ..self.clone() }
    }

    /// The same on a quicker mesh, on which the starts of a search compete.
    pub fn rougher(&self) -> Self {
        self.with_accuracy(5.0 * self.predictor.accuracy)
    }

    pub fn with_accuracy(&self, accuracy: f64) -> Self {
        Self { predictor: self.predictor.with_accuracy(accuracy), ..self.clone() }
    }

    /// The variance of each bin that an `error` of this χ² around it leads to.
    pub fn variance(&self, error: f64) -> f64 {
        1.0 + self.predictor.experiments.len() as f64 * error / DIRECTIONS
    }

    /// The shot and the sensor of the record with this `index`.
    pub fn shot_and_sensor(&self, index: usize) -> (usize, usize) {
        let sensors = self.binned_records.len() / self.predictor.experiments.len();
        (index / sensors, index % sensors)
    }

    /// The degrees of freedom with which the noise is known.
    pub fn freedom(&self) -> f64 {
        self.binned_records.iter().map(|binned| binned.noise.freedom).fold(f64::MAX, f64::min)
    }

    /// The parameters for the records' offsets and drifts.
    pub fn drifts(&self) -> impl Iterator<Item = Parameter> {
        self.binned_records.iter().enumerate().flat_map(|(index, binned)| {
            let (shot, sensor) = self.shot_and_sensor(index);
            (0..=binned.drift_degree()).map(move |degree| {
                let (value, size) =
                    (if degree == 0 { binned.arrival.level } else { 0.0 }, binned.arrival.peak.abs());
                Parameter::new(DRIFT.of(sensor).term(degree).in_member(shot), value, LINEAR * size)
                    .nearly_linear()
            })
        })
    }

    /// What the gauge of the record with this `index` reads of the last run.
    pub fn reading(&self, parameters: &Parameters, index: usize) -> GaugeReading<'_> {
        let ((first, last), (shot, sensor)) =
            (self.binned_records[index].record.extent(), self.shot_and_sensor(index));
        let channel = SensorWindow { sensor, first, last, frequency: self.frequency };
        channel.reading(&parameters.seen_by(shot), &self.predictor.signals(shot)[sensor])
    }

    /// The same at the times of its record, as a simulated signal.
    pub fn fitted(&self, parameters: &Parameters, index: usize) -> Result<Signal> {
        let (record, reading) = (&self.binned_records[index].record, self.reading(parameters, index));
        let mut fitted = record.with_strains(record.times.iter().map(|&t| reading.at(t)).collect())?;
        (fitted.simulated, fitted.reading) = (true, None);
        Ok(fitted)
    }

    /// That record's bins less its reading, in units of their noise.
    pub fn whitened(&self, parameters: &Parameters, index: usize) -> Vec<f64> {
        let reading = self.reading(parameters, index);
        self.binned_records[index].whitened(|bin| bin.mean - bin.of(|t| reading.at(t)))
    }
}

impl Model for Comparison {
    fn residuals(&mut self, parameters: &Parameters) -> Result<Vec<f64>> {
        self.predictor.run(parameters)?;
        let whitened = (0..self.binned_records.len()).flat_map(|index| self.whitened(parameters, index));
        let mut residuals: Vec<f64> = whitened
            .zip(self.error.iter())
            .map(|(residual, &error)| residual / self.variance(error).sqrt())
            .collect();
        if self.is_blurred {
            blur(&mut residuals);
        }
        residuals.extend(self.prior.residuals(parameters));
        let region = self.predictor.region;
        residuals.push(match region.splits(parameters)[..] {
            [a, b] => (a.end().min(b.end()) - a.start.max(b.start)).max(0.0) / (OVERLAP * region.width),
            _ => 0.0,
        });
        Ok(residuals)
    }
}

/// An exponential moving average, forwards and then backwards.
fn blur(values: &mut [f64]) {
    for _ in 0..2 {
        values.iter_mut().fold(0.0, |mean, value| {
            *value = mean + (*value - mean) / BINS_A_WIDTH;
            *value
        });
        values.reverse();
    }
}
