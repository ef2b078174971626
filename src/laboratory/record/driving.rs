//! The near gauge's record as it drives a bar in a fit, and the ways in which it may be wrong besides its noise.

use std::f64::consts::PI;

use super::binned_record::BinnedRecord;
use super::checked::Record;
use super::gate::gated;
use crate::error::Result;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::basis::squares;
use crate::numerics::sampling::Gap;

/// The drive keeps this share of the band that the bins can show.
const BAND: f64 = 0.7;

/// A lead-in of fewer bins than this gives the level only to the share `UNKNOWN_LEVEL` of the peak. No drift is taken to
/// be more than that either, unless the lead-in shows it.
const FEWEST_BINS: usize = 4;
const UNKNOWN_LEVEL: f64 = 0.02;

/// The errors of this many gaps are allowed for.
const MOST_GAPS: usize = 8;

/// One way in which a record may be wrong, against time, at one standard deviation.
pub(crate) type ErrorShape = Box<dyn Fn(f64) -> f64 + Send + Sync>;

pub(crate) struct DrivingRecord {
    /// The part of the record that stands clear of its noise, less its level at rest.
    pub signal: Signal,
    pub level: f64,
    pub level_error: f64,
    /// The first is that of the level.
    pub errors: Vec<ErrorShape>,
}

/// The line through a record's lead-in, and the standard errors of its two terms.
struct LeadIn {
    middle: f64,
    level: f64,
    level_error: f64,
    slope: f64,
    slope_error: f64,
}

impl LeadIn {
    fn of(binned: &BinnedRecord) -> Self {
        let quiet = binned.bins.partition_point(|bin| bin.time < binned.arrival.quiet);
        let (bins, (first, last)) = (&binned.bins[..quiet.max(1)], binned.record.extent());
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            bins.iter().map(|bin| of(bin.time, bin.mean)).sum::<f64>() / bins.len() as f64
        };
        let (middle, level, most) =
            (mean(&|t, _| t), mean(&|_, e| e), UNKNOWN_LEVEL * binned.arrival.peak.abs());
        let unknown =
            Self { middle, level, level_error: most, slope: 0.0, slope_error: most / (last - first) };
        if quiet < FEWEST_BINS {
            return unknown;
        }
        let level_error = (binned.noise_density(0.0) / (quiet as f64 * binned.spacing)).sqrt();
        let variance = mean(&|t, _| (t - middle).powi(2));
        let (seen, error) = (mean(&|t, e| (t - middle) * e) / variance, level_error / variance.sqrt());
        let slope = if seen.abs() > 3.0 * error && quiet >= 4 * FEWEST_BINS { seen } else { 0.0 };
        Self { level_error, slope, slope_error: error.min(unknown.slope_error).max(slope.abs()), ..unknown }
    }
}

impl DrivingRecord {
    /// From a `record` and its `binned` form. If it ends before the time `until`, it keeps its last value.
    pub fn new(record: &Record, binned: &BinnedRecord, until: f64) -> Result<Self> {
        let LeadIn { middle, level, level_error, slope, slope_error } = LeadIn::of(binned);
        let samples = binned.record.times.iter().zip(&binned.record.strains);
        let mut signal =
            binned.record.with_strains(samples.map(|(t, e)| e - level - slope * (t - middle)).collect())?;
        if binned.weight > 1.0 {
            signal = signal.low_pass(BAND / (2.0 * binned.spacing)).unwrap_or(signal);
        }

        // The bar starts at rest, so an error of the level sets in smoothly.
        let (first, onset) = (signal.extent().0, binned.width / 4.0);
        let rise = move |t: f64| ((t - first) / onset - 3.0).tanh().midpoint(1.0);
        let mut errors: Vec<ErrorShape> = vec![
            Box::new(move |t| level_error * rise(t)),
            Box::new(move |t| slope_error * (t - middle) * rise(t)),
        ];
        for peak in &record.faults.clipped {
            errors.extend(errors_of_clipping(&signal, binned, peak[0], peak[peak.len() - 1]));
        }
        errors.extend(errors_of_gaps(&record.gaps));
        let mut signal = gated(&signal, binned)?;
        let (last, step) = (signal.extent().1, signal.times[1] - first);
        signal.times.extend((1..=((until - last) / step).ceil() as usize).map(|i| last + i as f64 * step));
        signal.strains.resize(signal.times.len(), signal.strains[signal.strains.len() - 1]);
        Ok(Self { signal, level, level_error, errors })
    }

    /// The strain that the wave's energy rides on: 0.8 of a bell's peak, and nothing for a tone.
    pub fn mean_strain(&self) -> f64 {
        self.signal.strains.iter().map(|e| e.powi(3)).sum::<f64>() / squares(&self.signal.strains)
    }
}

/// The bridge over a peak that was clipped between two times may be out in its height, its lean and its breadth, each by
/// about half of what it adds.
fn errors_of_clipping(signal: &Signal, binned: &BinnedRecord, from: f64, to: f64) -> [ErrorShape; 3] {
    let (centre, reach) = (from.midpoint(to), (0.3 * (to - from)).max(binned.spacing / BAND));
    let size = 0.5 * (signal.value(centre) - signal.value(from)).abs() + 0.01 * binned.arrival.peak.abs();
    [0, 1, 2].map(|power| -> ErrorShape {
        Box::new(move |t| size * ((t - centre) / reach).powi(power) * (-((t - centre) / reach).powi(2)).exp())
    })
}

/// The bridges over the worst `gaps` may be out by a hump or by a wave. A gap's stated error is a bound, and is taken
/// for three standard deviations.
fn errors_of_gaps(gaps: &[Gap]) -> impl Iterator<Item = ErrorShape> + use<> {
    let mut gaps = gaps.to_vec();
    let area = |gap: &Gap| gap.error * (gap.to - gap.from);
    gaps.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let shape = |Gap { from, to, error }: Gap, half_waves: f64| -> ErrorShape {
        Box::new(move |t| {
            let angle = PI * ((t - from) / (to - from)).clamp(0.0, 1.0);
            error / 3.0 * angle.sin() * (half_waves * angle).sin()
        })
    };
    gaps.into_iter().take(MOST_GAPS).flat_map(move |gap| [shape(gap, 1.0), shape(gap, 2.0)])
}
