//! What a gauge reads of the strain under it.
//!
//! Besides a gain, a delay and a drift it may have a frequency response. That stands for all that is linear, is the same
//! in every shot, and is not in the model of the bar: the two gauges' lengths and filters, an echo close behind the wave,
//! and the rod's own error. It is a filter with a finite impulse response, which adds delayed copies of the strain. Those
//! errors grow with frequency, so each copy is sharpened by the factor 1 + (ω/ω₀)², where ω₀ is the wave's own frequency.
//! The terms of the gauges' smoothing are added to the same filter. They differ only in what is known of them beforehand.

use super::experiment::PredictedSignal;
use super::names::{DELAY, DRIFT, GAIN_FACTOR, LOG_GAIN, POLARITY, RESPONSE, SMOOTHING};
use crate::laboratory::fit::Parameters;

/// The copies are this many radians of ω₀ apart, which is a quarter of the wave's width and reaches 5ω₀.
const LAG: f64 = 0.625;

/// There are so many in all, and so many of them come early.
pub(crate) const RESPONSE_TERMS: usize = 23;
const EARLY_TERMS: usize = 6;

/// The smoothing has a term for the copy with no delay, and for so many to each side of it. The priors of further
/// terms would be below 1% of the middle one's.
pub(crate) const SMOOTHING_REACH: usize = 3;

/// The filter works on a grid with this many points from one copy to the next.
const POINTS_A_LAG: usize = 4;

/// One sensor, and the times for which it is read.
#[derive(Clone, Copy)]
pub(crate) struct SensorWindow {
    pub sensor: usize,
    pub first: f64,
    pub last: f64,
    /// The ω₀ of its response.
    pub frequency: f64,
}

pub(crate) struct GaugeReading<'a> {
    channel: SensorWindow,
    strain: &'a PredictedSignal,
    /// What the response adds to that strain.
    added: Option<PredictedSignal>,
    gain: f64,
    delay: f64,
    drift: Vec<f64>,
}

/// What a `sensor` reads for a unit of strain.
pub(crate) fn gain(parameters: &Parameters, sensor: usize) -> f64 {
    let of_baseline = parameters.value_or(POLARITY, 1.0) * parameters.value_or(LOG_GAIN, 0.0).exp();
    of_baseline * parameters.value_or(GAIN_FACTOR.of(sensor), 1.0)
}

/// The gain at zero frequency, including what the smoothing adds there. A record fixes this far better than [`gain`].
pub(crate) fn steady_gain(parameters: &Parameters, sensor: usize) -> f64 {
    gain(parameters, sensor) * (1.0 + parameters.series(SMOOTHING).iter().sum::<f64>())
}

impl SensorWindow {
    pub fn reading<'a>(self, parameters: &Parameters, strain: &'a PredictedSignal) -> GaugeReading<'a> {
        let (mut terms, delay) = (parameters.series(RESPONSE), parameters.value_or(DELAY, 0.0));
        for (j, smoothing) in parameters.series(SMOOTHING).into_iter().enumerate() {
            terms.resize(RESPONSE_TERMS, 0.0);
            terms[EARLY_TERMS - SMOOTHING_REACH + j] += smoothing;
        }
        GaugeReading {
            channel: self,
            strain,
            added: terms.iter().any(|&term| term != 0.0).then(|| self.filtered(strain, &terms, delay)),
            gain: gain(parameters, self.sensor),
            delay,
            drift: parameters.series(DRIFT.of(self.sensor)),
        }
    }

    fn filtered(self, strain: &PredictedSignal, terms: &[f64], delay: f64) -> PredictedSignal {
        // The sharpening is a second difference, which makes the filter longer by one copy at each end.
        let term = |i: usize| i.checked_sub(2).and_then(|i| terms.get(i)).copied().unwrap_or(0.0);
        let tap = |i: usize| term(i + 1) - (term(i) - 2.0 * term(i + 1) + term(i + 2)) / (LAG * LAG);
        let taps: Vec<f64> = (0..terms.len() + 2).rev().map(tap).collect();

        let (lag, origin) = (LAG / self.frequency, self.first - delay);
        let (step, earliest) = (lag / POINTS_A_LAG as f64, origin - (terms.len() - EARLY_TERMS) as f64 * lag);
        let count = 2 + ((self.last - self.first) / step) as usize;
        let grid: Vec<f64> =
            (0..count + POINTS_A_LAG * taps.len()).map(|i| strain.at(earliest + i as f64 * step)).collect();
        let sum = |i: usize| grid[i..].iter().step_by(POINTS_A_LAG).zip(&taps).map(|(e, tap)| e * tap).sum();
        PredictedSignal::spaced(origin, step, (0..count).map(sum).collect())
    }
}

impl GaugeReading<'_> {
    pub fn at(&self, t: f64) -> f64 {
        let added = self.added.as_ref().map_or(0.0, |added| added.at(t - self.delay));
        self.gain * (self.strain.at(t - self.delay) + added) + self.offset(t)
    }

    /// What it would read of no strain, by Clenshaw's recurrence.
    pub fn offset(&self, t: f64) -> f64 {
        let SensorWindow { first, last, .. } = self.channel;
        let x = (2.0 * t - first - last) / (last - first);
        let [sum, next] = self.drift.iter().rev().fold([0.0; 2], |[a, b], term| [term + 2.0 * x * a - b, a]);
        sum - x * next
    }
}
