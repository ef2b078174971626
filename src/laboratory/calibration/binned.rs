//! A shot's two records as a calibration fits them: in bins, with the wave's frequency and each one's level.

use crate::error::{Error, Result};
use crate::laboratory::record::Record;
use crate::laboratory::record::arrival::Arrival;
use crate::laboratory::record::bins::{BINS_A_WIDTH, RADIANS, binned};
use crate::laboratory::record::shot::Shot;
use crate::laboratory::specimen::Specimen;
use crate::model::check::require;
use crate::model::drive::Drive;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::numerics::interpolate::quantile;
use crate::numerics::number::rounded;

/// The bins are this many radians of the wave's frequency wide, or more if there would be too many.
const BIN: f64 = 0.05;
const MOST_BINS: f64 = 2e4;

/// A fit needs this many samples.
const FEWEST: usize = 30;

/// A wave stands clear of its noise if it is this many times the usual step between two bins. White noise reaches two.
const CLEAR: f64 = 3.0;

/// What lies above this many times a first estimate of the frequency counts ever less.
const NOISE_ABOVE: f64 = 12.0;

/// Noise is taken to be alike over this many samples, in judging the mean of a lead-in. With fewer, the
/// level is known only to this share of the peak.
const ALIKE: f64 = 10.0;
const UNSURE: f64 = 0.02;

/// A gauge's record in bins, and when its wave came.
pub(crate) struct Binned {
    pub times: Vec<f64>,
    pub strains: Vec<f64>,
    pub arrival: f64,
    pub risen: f64,
    /// The mean before the arrival, and its standard error.
    pub level: f64,
    pub level_error: f64,
    /// The largest departure from that.
    pub peak: f64,
    /// That of the wave as it rises.
    pub sign: f64,
}

impl Shot {
    /// The wave's angular frequency, and what each gauge read of it, on this `bar`.
    pub fn binned(&self, bar: &Specimen) -> Result<(f64, [Binned; 2])> {
        let (near, [from, to]) = (&self.near.signal, self.places());
        let Arrival { level, peak, .. } = Arrival::of_samples(near);
        require_a_wave(&self.near, peak != 0.0, peak)?;
        let zeroed = near.with_strains(near.strains().iter().map(|e| e - level).collect())?;
        let setup = bar.driven_by(from, zeroed)?.sensor(to).check()?;
        let omega = setup.wave.drive().map_or(0.0, frequency) / setup.units.time;
        Ok((
            omega,
            [
                Binned::new(&self.near, &self.near.signal, omega)?,
                Binned::new(&self.far, &self.far.sound()?, omega)?,
            ],
        ))
    }
}

fn require_a_wave(record: &Record, holds: bool, peak: f64) -> Result<()> {
    let allowed = "quiet at first, and then hold a wave that stands clear of its noise";
    let found = format!("one whose largest strain is {} from its level", rounded(peak.abs(), 2));
    if holds { Ok(()) } else { Err(Error::invalid(&format!("the {}", record.gauge.name), found, allowed)) }
}

/// The angular frequency that halves the power of a drive's slope, which is what times a wave. Noise
/// is kept out by a first estimate that favours high frequencies less.
fn frequency(drive: &Drive) -> f64 {
    let median = |weight: &dyn Fn(f64) -> f64| {
        let above = |least: f64| drive.share(|omega| if omega > least { weight(omega) } else { 0.0 }).powi(2);
        let (half, mut low, mut high) = (above(0.0) / 2.0, 1.0 / drive.end(), drive.band);
        for _ in 0..20 {
            let middle = (low * high).sqrt();
            *(if above(middle) > half { &mut low } else { &mut high }) = middle;
        }
        high
    };
    let first = median(&f64::sqrt);
    median(&|omega| omega / (1.0 + (omega / (NOISE_ABOVE * first)).powi(2)))
}

impl Binned {
    /// From these `samples` of a `record`. `omega` is the wave's frequency.
    fn new(record: &Record, samples: &Signal, omega: f64) -> Result<Self> {
        let ((first, last), width) = (samples.extent(), RADIANS / omega);
        let bins = binned(samples, (BIN / omega).max((last - first) / MOST_BINS));
        let name = format!("number of samples at distinct times in the {}", record.gauge.name);
        require(&name, bins.len() as f64, bins.len() >= FEWEST, format!("at least {FEWEST}"))?;
        let wide = binned(samples, width / BINS_A_WIDTH);
        let found = Arrival::of_bins(&wide, width);
        let steps = wide.windows(2).map(|pair| (pair[1].mean - pair[0].mean).abs()).collect();
        let noise = (CLEAR * quantile(steps, 0.5)).max(1e-12 * found.level.abs());
        require_a_wave(record, found.begun.is_some() && found.peak.abs() > noise, found.peak)?;

        // The wave's foot lies before its arrival.
        let quiet = found.risen - 3.0 * found.foot();
        let lead_in = &samples.strains[..samples.times.partition_point(|&t| t <= quiet).max(1)];
        let (count, each) = (lead_in.len() as f64, (samples.times.len() / bins.len()) as f64);
        let level = lead_in.iter().sum::<f64>() / count;
        let variance = lead_in.iter().map(|e| (e - level).powi(2)).sum::<f64>() / count;
        let peak = samples.strains.iter().map(|e| (e - level).abs()).fold(0.0, f64::max);
        let error = if count > ALIKE { (variance * ALIKE * each / count).sqrt() } else { UNSURE * peak };
        Ok(Self {
            times: bins.iter().map(|bin| bin.time).collect(),
            strains: bins.iter().map(|bin| bin.mean).collect(),
            arrival: found.risen - found.foot(),
            risen: found.risen,
            level,
            level_error: error.max(1e-6 * peak),
            peak,
            sign: found.sign,
        })
    }
}
