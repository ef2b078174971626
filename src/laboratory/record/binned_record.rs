//! One gauge's record, reduced to what a fit needs: its bins and its noise.

use std::ops::Range;

use super::arrival::Arrival;
use super::bins::{BINS_A_WIDTH, Bin, gathered_into_bins};
use super::checked::Gauge;
use super::faults::resolution;
use super::noise::{Noise, covariance};
use super::quiet::{Quiet, drift_degree, steadied};
use crate::error::Result;
use crate::model::check::require;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::interpolate::quantile;

/// No bin is taken to be known better than to this share of the wave, so that the weights of a record
/// without noise stay finite.
const FLOOR: f64 = 3e-5;

/// Bins this many times further apart than is usual have nothing of their noise in common.
const GAP: f64 = 2.5;

/// With no lead-in, a quiet stretch whose bins are more alike than this is the wave's own tail.
const TAIL: f64 = 0.9;

/// The most samples of one stretch that the stated noise is measured on.
const MOST_SAMPLES: usize = 50_000;

/// The noise of a record's samples.
#[derive(Clone, Copy)]
pub(crate) struct SampleNoise {
    /// The standard deviation of one.
    pub deviation: f64,
    /// The correlation between neighbours.
    pub correlation: f64,
}

#[derive(Clone)]
pub(crate) struct BinnedRecord {
    pub position: f64,
    /// The samples that are fitted.
    pub record: Signal,
    pub bins: Vec<Bin>,
    /// How long the wave lasts, at half height.
    pub width: f64,
    pub arrival: Arrival,
    /// That of the bins' means times their weights.
    pub noise: Noise,
    pub scatter: SampleNoise,
    /// The usual time between bins, and their usual weight.
    pub spacing: f64,
    pub weight: f64,
    /// The stretches of bins that have no gap.
    runs: Vec<Range<usize>>,
}

impl BinnedRecord {
    /// The part of `signal`, which has samples of a `gauge`, in a `window` of time. The noise is measured on the whole.
    pub fn new(gauge: Gauge, signal: &Signal, window: (f64, f64), width: f64) -> Result<Self> {
        let Gauge { name, position } = gauge;
        let count = signal.times.iter().filter(|t| (window.0..=window.1).contains(t)).count();
        let enough = |count: usize| {
            let allowed = "at least 30 at distinct times: sample faster, or for longer";
            require(
                &format!("number of samples near the wave in the {name}"),
                count as f64,
                count >= 30,
                allowed,
            )
        };
        enough(count)?;
        let record = signal.between(window.0, window.1)?;
        let bins = gathered_into_bins(&record, width / BINS_A_WIDTH);
        let arrival = Arrival::of_bins(&bins, width);
        let clear = arrival.peak.abs() > 1e-100 + 1e-12 * arrival.level.abs();
        require(
            &format!("largest swing of the {name}"),
            arrival.peak.abs(),
            clear,
            "above zero: it is flat",
        )?;
        enough(bins.len())?;

        let spacing = quantile(bins.windows(2).map(|pair| pair[1].time - pair[0].time).collect(), 0.5);
        let weight = quantile(bins.iter().map(|bin| bin.weight).collect(), 0.5);
        let lengths = bins.chunk_by(|a, b| b.time - a.time < GAP * spacing).map(<[Bin]>::len);
        let runs = lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)).collect();
        // A digitiser's steps hide what is smaller, even where nothing else disturbs the lead-in.
        let step = resolution(&record.strains().to_vec()).min(0.05 * arrival.peak.abs());
        let floor = (FLOOR * arrival.peak * weight).hypot(step / 12_f64.sqrt());
        let (noise, scatter) = noise(signal, &arrival, width, floor);
        Ok(Self { position, record, bins, width, arrival, noise, scatter, spacing, weight, runs })
    }

    /// The noise of one bin over the wave's peak.
    pub fn roughness(&self) -> f64 {
        self.noise.deviation() / (self.weight * self.arrival.peak.abs())
    }

    /// The spectral density of the noise at an angular `frequency`: the variance of a mean over a unit of time.
    pub fn noise_density(&self, frequency: f64) -> f64 {
        self.noise.spectrum(frequency * self.spacing) * self.spacing / self.weight.powi(2)
    }

    /// The same record with more noise, of this spectral `density`.
    pub fn with_more_noise(&self, density: impl Fn(f64) -> f64) -> Self {
        let spectrum =
            |frequency: f64| density(frequency / self.spacing) * self.weight.powi(2) / self.spacing;
        // The density may have peaks as narrow as the record can resolve.
        Self { noise: self.noise.plus(spectrum, 4 * self.bins.len()), ..self.clone() }
    }

    /// That of the polynomial which stands for its offset and a slow drift.
    pub fn drift_degree(&self) -> usize {
        let (first, last) = self.record.extent();
        drift_degree((last - first) / self.width, self.bins.len())
    }

    /// The bins from so many widths before the wave has risen to so many after.
    pub fn around(&self, before: f64, after: f64) -> Range<usize> {
        let index = |widths: f64| {
            self.bins.partition_point(|bin| bin.time < self.arrival.risen + widths * self.width)
        };
        index(-before)..index(after)
    }

    /// Values for each bin, in units in which its noise is white and of variance 1.
    pub fn whitened(&self, value: impl Fn(&Bin) -> f64) -> Vec<f64> {
        let weighted: Vec<f64> = self.bins.iter().map(|bin| bin.weight * value(bin)).collect();
        self.runs.iter().flat_map(|run| self.noise.whitened(&weighted[run.clone()])).collect()
    }
}

/// The noise of the bins of `signal`, and that of its samples.
fn noise(signal: &Signal, arrival: &Arrival, width: f64, floor: f64) -> (Noise, SampleNoise) {
    let (bins, times, values) =
        (gathered_into_bins(signal, width / BINS_A_WIDTH), &signal.times, &signal.strains);
    let Quiet { stretches, has_lead_in } = Quiet::new(arrival, &bins, width);
    let of_bins = |stretch: &Range<usize>| {
        let bins = &bins[stretch.clone()];
        let (times, means): (Vec<f64>, _) = bins.iter().map(|bin| (bin.time, bin.mean)).unzip();
        steadied(&times, means, width).iter().zip(bins).map(|(mean, bin)| mean * bin.weight).collect()
    };
    let of_samples = |stretch: &Range<usize>| {
        let end = bins[stretch.end - 1].samples.end;
        let samples = bins[stretch.start].samples.start.max(end.saturating_sub(MOST_SAMPLES))..end;
        steadied(&times[samples.clone()], values[samples].to_vec(), width)
    };
    let correlation = |quiet: &[Vec<f64>]| covariance(quiet, 1) / covariance(quiet, 0).max(f64::MIN_POSITIVE);
    let quiet: Vec<Vec<f64>> = stretches.iter().map(of_bins).collect();
    if quiet.is_empty() || (!has_lead_in && correlation(&quiet) > TAIL) {
        let deviation = roughness(times, values);
        return (
            Noise::white(deviation.hypot(floor), bins.len() as f64 / 2.0),
            SampleNoise { deviation, correlation: 0.0 },
        );
    }
    let samples: Vec<Vec<f64>> = stretches.iter().map(of_samples).collect();
    (
        Noise::of(&quiet, floor),
        SampleNoise { deviation: covariance(&samples, 0).sqrt(), correlation: correlation(&samples) },
    )
}

/// White noise, from how far each sample lies off the line through its neighbours. The largest tenth
/// are left out, since the wave itself is among them.
fn roughness(times: &[f64], values: &[f64]) -> f64 {
    /// The mean square of the smallest nine tenths of standard normal deviates.
    const TRIMMED_VARIANCE: f64 = 0.623_0;
    let square = |(t, y): (&[f64], &[f64])| {
        let w = (t[2] - t[1]) / (t[2] - t[0]);
        (w * y[0] + (1.0 - w) * y[2] - y[1]).powi(2) / (1.0 + w * w + (1.0 - w).powi(2))
    };
    let mut squares: Vec<f64> = times.windows(3).zip(values.windows(3)).map(square).collect();
    let kept = squares.len() * 9 / 10;
    let (smallest, ..) = squares.select_nth_unstable_by(kept, f64::total_cmp);
    (smallest.iter().sum::<f64>() / kept as f64 / TRIMMED_VARIANCE).sqrt()
}
