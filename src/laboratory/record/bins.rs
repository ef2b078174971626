//! A record gathered into bins much narrower than the wave.
//!
//! A bin's mean is compared with the model's mean at two times that have the same centre and spread as
//! its samples, which is exact for one or two samples and of fourth order for many. So a million samples
//! cost no more than a few thousand, and lose nothing.

use std::ops::Range;

use crate::model::signal::Signal;

/// Bins across the wave at half height.
pub(crate) const BINS_A_WIDTH: f64 = 16.0;

/// A wave lasts this many radians of its middle frequency, at half height.
pub(crate) const RADIANS_A_WIDTH: f64 = 2.5;

#[derive(Clone)]
pub(crate) struct Bin {
    pub samples: Range<usize>,
    pub time: f64,
    spread: f64,
    pub mean: f64,
    /// The root of the number of samples.
    pub weight: f64,
}

impl Bin {
    /// The mean that this bin would have for a signal that is `at` each time.
    pub fn of(&self, at: impl Fn(f64) -> f64) -> f64 {
        match self.spread {
            0.0 => at(self.time),
            spread => at(self.time - spread).midpoint(at(self.time + spread)),
        }
    }
}

/// The bins of `signal`, each with the samples that lie within a `span` of time.
pub(crate) fn gathered_into_bins(signal: &Signal, span: f64) -> Vec<Bin> {
    let (times, values) = (&signal.times, &signal.strains);
    let (mut bins, mut first) = (Vec::new(), 0);
    while first < times.len() {
        let count = times[first..].partition_point(|&t| t - times[first] < span).max(1);
        let samples = first..first + count;
        let mean = |of: &[f64]| of[samples.clone()].iter().sum::<f64>() / count as f64;
        let (time, mean) = (mean(times), mean(values));
        let variance = times[samples.clone()].iter().map(|t| (t - time).powi(2)).sum::<f64>() / count as f64;
        bins.push(Bin { samples, time, spread: variance.sqrt(), mean, weight: (count as f64).sqrt() });
        first += count;
    }
    bins
}
