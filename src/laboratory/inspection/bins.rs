//! A record gathered into bins much narrower than the wave, and where in them the wave and the quiet lie.
//!
//! A bin's mean is compared with the model's mean at two times that have the same centre and spread as
//! its samples, which is exact for one or two samples and of fourth order for many. So a million samples
//! cost no more than a few thousand, and lose nothing.

use std::ops::Range;

use crate::model::signal::Signal;
use crate::numerics::basis::{Basis, squares};
use crate::numerics::interpolate::{index_of_largest, quantile};

/// Bins across the wave at half height.
pub(super) const BINS_A_WIDTH: f64 = 16.0;

/// A wave has risen at this share of its peak, and began to when it was last below this.
const RISEN: f64 = 0.25;
const BEGUN: f64 = 0.02;

/// A lead-in of this many bins is enough to judge the noise by, and of this many is all that is used.
const LEAD_IN: (usize, usize) = (100, 2000);

/// A shorter one is helped by blocks of this many bins that scatter at most this many times as much.
const QUIET: (usize, f64) = (16, 2.0);

/// A drift is a polynomial, with one more degree for every so many widths, up to this.
const DRIFT: (f64, usize) = (15.0, 10);

#[derive(Clone)]
pub(super) struct Bin {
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

/// The bins of `signal`, for a wave that lasts for `width`.
pub(super) fn binned(signal: &Signal, width: f64) -> Vec<Bin> {
    let (times, values) = (signal.times().to_vec(), signal.strains().to_vec());
    let (mut bins, mut first) = (Vec::new(), 0);
    while first < times.len() {
        let count = times[first..].partition_point(|&t| t - times[first] < width / BINS_A_WIDTH).max(1);
        let samples = first..first + count;
        let mean = |of: &[f64]| of[samples.clone()].iter().sum::<f64>() / count as f64;
        let (time, mean) = (mean(&times), mean(&values));
        let variance = times[samples.clone()].iter().map(|t| (t - time).powi(2)).sum::<f64>() / count as f64;
        bins.push(Bin { samples, time, spread: variance.sqrt(), mean, weight: (count as f64).sqrt() });
        first += count;
    }
    bins
}

/// The shapes of a slow drift at these `times`, beside a wave of this `width`.
pub(super) fn drifts(times: &[f64], width: f64) -> impl Iterator<Item = Vec<f64>> {
    let widths = (times[times.len() - 1] - times[0]) / width;
    Basis::powers(times, (1 + (widths / DRIFT.0) as usize).min(DRIFT.1).min(times.len() / 8))
}

/// The `values` at these `times`, less any drift.
pub(super) fn steadied(times: &[f64], values: Vec<f64>, width: f64) -> Vec<f64> {
    drifts(times, width).collect::<Basis>().rest(values)
}

/// When the wave comes, and how large it is.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    /// The level at rest, and the largest departure from it, with its sign.
    pub level: f64,
    pub peak: f64,
    pub peak_time: f64,
    pub risen: f64,
    /// Before this time there is only noise.
    pub quiet: f64,
}

impl Arrival {
    pub fn new(bins: &[Bin], width: f64) -> Self {
        let smooth = |i: usize| {
            let near = bins[i.saturating_sub(2)..bins.len().min(i + 3)].iter();
            let near: Vec<f64> = near
                .filter(|bin| (bin.time - bins[i].time).abs() < width / 4.0)
                .map(|bin| bin.mean)
                .collect();
            near.iter().sum::<f64>() / near.len() as f64
        };
        let smooth: Vec<f64> = (0..bins.len()).map(smooth).collect();
        let find = |level: f64| {
            let departures: Vec<f64> = smooth.iter().map(|e| e - level).collect();
            let top = index_of_largest(&departures);
            let above = |share: f64, i: usize| departures[i].abs() >= share * departures[top].abs();
            let risen = (0..top).find(|&i| above(RISEN, i)).unwrap_or(top);
            let begun = (0..risen).rfind(|&i| !above(BEGUN, i)).unwrap_or(0);
            let [peak_time, risen, begun] = [top, risen, begun].map(|i| bins[i].time);
            let quiet = risen - (3.0 * (risen - begun)).clamp(width, 3.0 * width);
            Self { level, peak: departures[top], peak_time, risen, quiet }
        };
        // A long pulse may fill most of a record, and then the median is not its level.
        let level = |count: usize| quantile(smooth[..count].to_vec(), 0.5);
        let [whole, first] = [smooth.len(), smooth.len().min(QUIET.0)].map(|count| find(level(count)));
        let rough = if first.quiet > whole.quiet { first } else { whole };
        match bins.partition_point(|bin| bin.time < rough.quiet) {
            count if count < QUIET.0 => rough,
            count => find(level(count)),
        }
    }

    /// The stretches of `bins` that hold noise alone, and whether a lead-in is among them.
    pub fn quiet(&self, bins: &[Bin], width: f64) -> (Vec<Range<usize>>, bool) {
        let lead_in = bins.partition_point(|bin| bin.time < self.quiet);
        if lead_in >= LEAD_IN.0 {
            return (std::iter::once(lead_in.saturating_sub(LEAD_IN.1)..lead_in).collect(), true);
        }
        let scatter = |block: &[Bin]| {
            let (times, means): (Vec<f64>, _) = block.iter().map(|bin| (bin.time, bin.mean)).unzip();
            (squares(&steadied(&times, means, width)) / block.len() as f64).sqrt()
        };
        let scatters: Vec<f64> =
            bins[lead_in..].chunks_exact(QUIET.0).take(LEAD_IN.1 / QUIET.0).map(scatter).collect();
        let long = lead_in >= QUIET.0;
        let usual = match long || scatters.is_empty() {
            true => scatter(&bins[..lead_in.max(bins.len().min(QUIET.0))]),
            false => quantile(scatters.clone(), 0.25),
        };
        let mut stretches: Vec<Range<usize>> = long.then_some(0..lead_in).into_iter().collect();
        let wave = |block: &Range<usize>| {
            bins[block.start].time < self.peak_time + 3.0 * width && bins[block.end - 1].time > self.quiet
        };
        for i in (0..scatters.len()).filter(|&i| scatters[i] <= QUIET.1 * usual) {
            let block = lead_in + i * QUIET.0..lead_in + (i + 1) * QUIET.0;
            match stretches.last_mut() {
                _ if wave(&block) => {}
                Some(last) if last.end == block.start => last.end = block.end,
                _ => stretches.push(block),
            }
        }
        (stretches, long)
    }
}
