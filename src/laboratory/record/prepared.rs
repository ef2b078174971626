//! A shot as a fit takes it: with the wave's frequency, each gauge's binned record, and the record that drives the bar.

use super::arrival::Arrival;
use super::binned_record::BinnedRecord;
use super::bins::RADIANS_A_WIDTH;
use super::checked::Record;
use super::driving::DrivingRecord;
use super::noise::Noise;
use super::pair::RecordPair;
use crate::error::{Error, Result};
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::filter;
use crate::numerics::interpolate::quantile;
use crate::numerics::number::rounded;
use crate::numerics::sampling::Even;
use crate::numerics::transform::Planner;

/// A wave stands clear of its noise if it is this many times the usual step between two bins. White noise reaches two.
const CLEAR: f64 = 3.0;

/// What lies above this many times a first estimate of the frequency counts ever less.
const NOISE_ABOVE: f64 = 12.0;

pub(crate) struct PreparedShot {
    pub pair: RecordPair,
    /// Its place among the caller's shots, from 0.
    pub index: usize,
    /// The angular frequency in the middle of the wave's band.
    pub frequency: f64,
    pub near: BinnedRecord,
    pub far: BinnedRecord,
    pub drive: DrivingRecord,
}

impl PreparedShot {
    /// No wave lies above the frequency `cut_off`. Any `noise` is the standard deviation of white noise at both gauges,
    /// which is taken in place of what the records show.
    pub fn new(pair: RecordPair, cut_off: f64, noise: Option<f64>) -> Result<Self> {
        let [near, far] = [&pair.near, &pair.far].map(|record| Arrival::of_samples(&record.signal));
        require_a_wave(&pair.near, near.peak != 0.0, near.peak)?;
        require_a_wave(&pair.far, far.peak != 0.0, far.peak)?;
        let frequency = middle_frequency(&pair.near.signal, near.level, cut_off);
        let binned = |record: &Record, samples: &Signal| {
            let mut binned =
                BinnedRecord::new(record.gauge, samples, samples.extent(), RADIANS_A_WIDTH / frequency)?;
            let steps = binned.bins.windows(2).map(|pair| (pair[1].mean - pair[0].mean).abs()).collect();
            let Arrival { begun, peak, .. } = binned.arrival;
            require_a_wave(record, begun.is_some() && peak.abs() > CLEAR * quantile(steps, 0.5), peak)?;
            noise.inspect(|&noise| binned.noise = Noise::white(noise, binned.noise.freedom));
            Ok::<_, Error>(binned)
        };
        let (near, far) = (binned(&pair.near, &pair.near.signal)?, binned(&pair.far, &pair.far.sound()?)?);
        let drive = DrivingRecord::new(&pair.near, &near, pair.far.signal.extent().1)?;
        Ok(Self { pair, index: 0, frequency, near, far, drive })
    }

    /// The size of the near gauge's peak.
    pub fn strength(&self) -> f64 {
        self.near.arrival.peak.abs()
    }

    /// How much later the wave rises at the far gauge.
    pub fn delay(&self) -> f64 {
        self.far.arrival.risen - self.near.arrival.risen
    }

    /// The far gauge's peak over the near one's. It is negative if they rise in opposite directions.
    pub fn peak_ratio(&self) -> f64 {
        let [near, far] =
            [&self.near, &self.far].map(|binned| binned.arrival.sign * binned.arrival.peak.abs());
        far / near
    }
}

fn require_a_wave(record: &Record, holds: bool, peak: f64) -> Result<()> {
    let allowed = "quiet at first, and then hold a wave that stands clear of its noise";
    let found = format!("one whose largest strain is {} from its level", rounded(peak.abs(), 2));
    if holds { Ok(()) } else { Err(Error::invalid(&format!("the {}", record.gauge.name), found, allowed)) }
}

/// The angular frequency that halves the power of a signal's slope, which is what times a wave. Noise is kept out by a
/// first estimate that favours high frequencies less.
fn middle_frequency(signal: &Signal, level: f64, cut_off: f64) -> f64 {
    let Even { points, values, .. } = signal.evenly();
    let zeroed: Vec<f64> = values.iter().map(|e| e - level).collect();
    let series = filter::from_rest(&mut Planner::new(), &zeroed, 0, zeroed.len() / 8);
    let lowest = series.wavenumber(1) / (points[1] - points[0]);
    let modes = &series.modes[..series.modes.len().min(2 + (cut_off / lowest) as usize)];
    let median = |weight: &dyn Fn(f64) -> f64| {
        let weighted = modes.iter().enumerate().map(|(j, mode)| mode.norm_sqr() * weight(lowest * j as f64));
        let sums: Vec<f64> =
            weighted.scan(0.0, |sum, power| Some(*sum + power).inspect(|new| *sum = *new)).collect();
        lowest * sums.partition_point(|&sum| sum < sums[sums.len() - 1] / 2.0).max(1) as f64
    };
    let first = median(&|frequency| frequency);
    median(&|frequency| (frequency / (1.0 + (frequency / (NOISE_ABOVE * first)).powi(2))).powi(2))
}
