//! When a wave comes in a record, and how large it is.

use super::bins::Bin;
use crate::model::signal::Signal;
use crate::numerics::interpolate::{index_of_largest, quantile};

/// A wave began when it was last below the first of these shares of its peak, and has risen at the second. A bell takes
/// as long again to reach the third.
const BEGUN: f64 = 0.02;
const RISEN: f64 = 0.25;
const NEAR_PEAK: f64 = 0.87;

/// A level is the median of at least this many values, or of a quarter as many if the wave comes among them.
const FEWEST: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    /// The level at rest, and the largest departure from it, with its sign.
    pub level: f64,
    pub peak: f64,
    pub peak_time: f64,
    /// When it has reached a quarter of that, and with which sign.
    pub risen: f64,
    pub sign: f64,
    /// When it left the level, unless the record starts too late or is too noisy to tell.
    pub begun: Option<f64>,
    /// The time from then until it has risen, less any slow precursor.
    pub foot: f64,
    /// Before this time there is only noise.
    pub quiet: f64,
}

impl Arrival {
    /// From the samples themselves, while the wave's width is not known.
    pub fn of_samples(signal: &Signal) -> Self {
        Self::new(&signal.times, &signal.strains, 0.0)
    }

    /// From `bins`, smoothed over a part of the wave's `width`.
    pub fn of_bins(bins: &[Bin], width: f64) -> Self {
        let smooth = |i: usize| {
            let near = bins[i.saturating_sub(2)..bins.len().min(i + 3)].iter();
            let near = near.filter(|bin| (bin.time - bins[i].time).abs() <= width / 4.0);
            near.clone().map(|bin| bin.mean).sum::<f64>() / near.count() as f64
        };
        let times: Vec<f64> = bins.iter().map(|bin| bin.time).collect();
        Self::new(&times, &(0..bins.len()).map(smooth).collect::<Vec<_>>(), width)
    }

    fn new(times: &[f64], values: &[f64], width: f64) -> Self {
        let find = |level: f64| {
            let departures: Vec<f64> = values.iter().map(|e| e - level).collect();
            let top = index_of_largest(&departures);
            let above = |share: f64, i: usize| departures[i].abs() >= share * departures[top].abs();
            let rising = (0..top).find(|&i| above(RISEN, i)).unwrap_or(top);
            let (risen, begun) = (times[rising], (0..rising).rfind(|&i| !above(BEGUN, i)).map(|i| times[i]));
            let quiet = risen - (3.0 * (risen - begun.unwrap_or(times[0]))).clamp(width, 3.0 * width);
            let quiet = begun.map_or(quiet, |begun| quiet.min(begun - width));
            let front = times[(rising..top).find(|&i| above(NEAR_PEAK, i)).unwrap_or(top)] - risen;
            let foot = begun.map_or(0.0, |begun| (risen - begun).min(front));
            let (peak, sign) = (departures[top], departures[rising].signum());
            Self { level, peak, peak_time: times[top], risen, sign, begun, foot, quiet }
        };
        // A long pulse may fill most of a record, and then the median is not its level.
        let level = |count: usize| quantile(values[..count].to_vec(), 0.5);
        let [whole, first] = [values.len(), values.len().min(FEWEST)].map(|count| find(level(count)));
        let rough = if first.quiet > whole.quiet { first } else { whole };
        let shorter = [FEWEST, FEWEST / 4].into_iter().map(|count| find(level(values.len().min(count))));
        let rough = [rough].into_iter().chain(shorter).find(|found| found.begun.is_some()).unwrap_or(rough);
        match times.partition_point(|&t| t < rough.quiet) {
            count if count < FEWEST => rough,
            // A slow precursor may fill the later part of the lead-in.
            count => find(level(FEWEST.max(count / 4))),
        }
    }

    /// Whether both its rise and its peak have the other sign from `other`'s.
    pub fn is_opposite(&self, other: &Self) -> bool {
        self.sign != other.sign && self.peak * other.peak < 0.0
    }
}

/// The times at which `signal` is this `share` of its peak from where it starts, until it has settled where it ends.
pub(super) fn active(signal: &Signal, share: f64) -> Vec<f64> {
    let moved = |times: &[f64], values: &[f64]| -> Vec<f64> {
        let Arrival { level, peak, .. } = Arrival::new(times, values, 0.0);
        let samples = times.iter().zip(values);
        samples.filter(|(_, e)| (*e - level).abs() >= share * peak.abs()).map(|(t, _)| *t).collect()
    };
    let backwards =
        |values: &[f64], sign: f64| values.iter().rev().map(|value| sign * value).collect::<Vec<_>>();
    let settled = -moved(&backwards(&signal.times, -1.0), &backwards(&signal.strains, 1.0))[0];
    moved(&signal.times, &signal.strains).into_iter().filter(|&t| t <= settled).collect()
}
