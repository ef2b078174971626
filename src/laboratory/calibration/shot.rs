//! One shot at two gauges: its lead-in, its arrivals and its samples, as the fit needs them.

use crate::error::{Error, Result};
use crate::laboratory::faults::Faults;
use crate::laboratory::specimen::Specimen;
use crate::model::check::{finite, require};
use crate::model::drive::Drive;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::model::warning::Warning;
use crate::numerics::filter;
use crate::numerics::interpolate::{largest, quantile};
use crate::numerics::number::{exact, short};

/// The samples are gathered into bins this many radians of the wave's frequency wide, or fewer if
/// there would be too many.
const BIN: f64 = 0.05;
const MOST_BINS: usize = 20_000;

/// What lies above this many times a first estimate of the frequency counts ever less.
const NOISE_ABOVE: f64 = 12.0;

/// Arrivals are timed after smoothing over this many radians.
const SMOOTHING: f64 = 0.2;

/// A wave is timed where it reaches this share of its peak, and arrives where it last was below this.
const RISEN: f64 = 0.25;
const ARRIVED: f64 = 0.02;

/// A shot lasts while either gauge is this share of its peak from where it starts and ends. So many
/// times as long is fitted before it, and after it.
const ACTIVE: f64 = 0.1;
const MARGINS: (f64, f64) = (1.0, 2.0);

/// A record's first level is guessed from this share of its samples, and at least five.
const FIRST_SHARE: usize = 400;

/// Noise is taken to be alike over this many samples, in judging the mean of a lead-in.
const ALIKE: f64 = 10.0;

/// The records of two gauges, in SI units and over the same times.
#[derive(Clone, Debug)]
pub(crate) struct Shot {
    pub places: [f64; 2],
    /// With its faults bridged, since it must drive the bar.
    pub near: Signal,
    /// Without its faults.
    pub far: Signal,
    pub faults: [Faults; 2],
}

/// A gauge's record in bins, and when its wave came.
pub(crate) struct Gauge {
    pub times: Vec<f64>,
    pub strains: Vec<f64>,
    pub arrival: f64,
    pub risen: f64,
    /// The mean before the arrival, and its standard error.
    pub level: (f64, f64),
    /// The largest departure from that.
    pub peak: f64,
    /// That of the wave as it rises.
    pub sign: f64,
}

/// The median of the first half of what comes before the wave has risen.
fn first_level(strains: &[f64]) -> f64 {
    let median = |count: usize| quantile(strains[..count].to_vec(), 0.5);
    let few = (strains.len() / FIRST_SHARE).max(5).min(strains.len());
    median(few.max(departure(strains, median(few), RISEN) / 2))
}

/// The index at which `strains` first leave a `level` by this `share` of the most that they do.
fn departure(strains: &[f64], level: f64, share: f64) -> usize {
    let peak = strains.iter().map(|e| (e - level).abs()).fold(0.0, f64::max);
    strains.iter().position(|e| (e - level).abs() >= share * peak).unwrap_or(0)
}

/// How much later the wave rises in the `far` record than in the `near` one.
pub(crate) fn delay(near: &Signal, far: &Signal) -> Result<f64> {
    let risen = |record: &Signal| {
        let record = Faults::of(record).mended(record)?;
        let strains = record.strains().to_vec();
        Ok::<_, Error>(record.times()[departure(&strains, first_level(&strains), RISEN)])
    };
    Ok(risen(far)? - risen(near)?)
}

impl Shot {
    /// From each gauge's position and record. Only the times that are worth fitting are kept: an
    /// oscilloscope may keep a hundred times as much, and the cost of a run grows as the square of its length.
    pub fn new(near: (f64, &Signal), far: (f64, &Signal)) -> Result<Self> {
        let places = [near.0, far.0];
        finite("position of the near gauge", near.0)?;
        let allowed = format!("beyond the near one, {}", exact(near.0));
        require("position of the far gauge", far.0, far.0 > near.0, allowed)?;
        let (near, far) = (near.1.to_si()?, far.1.to_si()?);
        let far = far.between(near.extent().0, near.extent().1).map_err(|_| {
            Error::invalid(
                "the far gauge's record",
                &far,
                "one that covers the same times as the near gauge's",
            )
        })?;
        let faults = [Faults::of_drive(&near), Faults::of(&far)];
        let whole = Self { places, near: faults[0].mended(&near)?, far: faults[1].removed(&far)?, faults };
        let (from, to) = event([&whole.near, &whole.far]);
        // Records that hold no event are left whole, for the checks that name what is wrong with them.
        Ok(whole.between(from, to).unwrap_or(whole))
    }

    pub fn between(&self, from: f64, to: f64) -> Result<Self> {
        let near = self.near.between(from, to)?;
        let (from, to) = near.extent();
        let faults = self.faults.each_ref().map(|faults| faults.between(from, to));
        Ok(Self { places: self.places, far: self.far.between(from, to)?, near, faults })
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.faults.iter().zip(self.places).flat_map(|(faults, position)| faults.warnings(position, true))
    }

    /// The wave's angular frequency, and what each gauge read of it, on this `bar`.
    pub fn gauges(&self, bar: &Specimen) -> Result<(f64, [Gauge; 2])> {
        let level = first_level(&self.near.strains().to_vec());
        let zeroed = self.near.with_strains(self.near.strains().iter().map(|e| e - level).collect())?;
        let setup = bar.driven(self.places[0], &zeroed)?.sensor(self.places[1]).check()?;
        let omega = setup.wave.drive().map_or(0.0, frequency) / setup.units.time;
        Ok((omega, [Gauge::new("near", &self.near, omega)?, Gauge::new("far", &self.far, omega)?]))
    }
}

/// When a shot begins and ends, with its margins.
fn event(records: [&Signal; 2]) -> (f64, f64) {
    let quiet = |strains: Vec<f64>| departure(&strains, first_level(&strains), ACTIVE);
    let [near, far] = records.map(|record| {
        let (times, strains) = (record.times(), record.strains());
        let after = quiet(strains.iter().rev().copied().collect());
        (times[quiet(strains.to_vec())], times[times.len() - 1 - after])
    });
    let (first, last) = (near.0.min(far.0), near.1.max(far.1));
    (first - MARGINS.0 * (last - first), last + MARGINS.1 * (last - first))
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

impl Gauge {
    /// `omega` is the wave's frequency.
    fn new(name: &str, record: &Signal, omega: f64) -> Result<Self> {
        let ((first, last), count) = (record.extent(), record.times().len());
        require(&format!("number of the {name} gauge's samples"), count as f64, count >= 30, "at least 30")?;
        let step = (last - first) / (count - 1) as f64;
        let each = ((BIN / (omega * step)) as usize).max(count.div_ceil(MOST_BINS));
        let binned = |values: Vec<f64>| -> Vec<f64> {
            values.chunks_exact(each).map(|bin| bin.iter().sum::<f64>() / each as f64).collect()
        };
        let (times, strains) = (binned(record.times().to_vec()), binned(record.strains().to_vec()));

        let (width, level) =
            (SMOOTHING / (omega * step * each as f64), first_level(&record.strains().to_vec()));
        let smooth =
            filter::mirrored(&strains, 8.0 * width, |frequency| (-(frequency * width).powi(2) / 2.0).exp());
        let departures: Vec<f64> = smooth.iter().map(|e| (e - level).abs()).collect();
        let peak = largest(&departures);
        let risen = departures.iter().position(|&e| e >= RISEN * peak).unwrap_or(0);
        let arrived = departures[..risen].iter().rposition(|&e| e < ARRIVED * peak);
        let (Some(arrived), true) = (arrived, peak > 1e-12 * level.abs()) else {
            let allowed = "quiet at first, and then hold a wave that stands clear of its noise";
            return Err(Error::invalid(
                &format!("the {name} gauge's record"),
                format!("one that peaks at {}", short(peak)),
                allowed,
            ));
        };

        // The wave's foot lies before its arrival.
        let quiet = times[arrived.saturating_sub(2 * (risen - arrived))];
        let lead_in = record.strains().to_vec()
            [..record.times().iter().take_while(|&&t| t <= quiet).count().max(1)]
            .to_vec();
        let mean = lead_in.iter().sum::<f64>() / lead_in.len() as f64;
        let variance = lead_in.iter().map(|e| (e - mean).powi(2)).sum::<f64>() / lead_in.len() as f64;
        let error = if lead_in.len() as f64 > ALIKE {
            (variance * ALIKE * each as f64 / lead_in.len() as f64).sqrt()
        } else {
            ARRIVED * peak
        };
        let peak = record.strains().iter().map(|e| (e - mean).abs()).fold(0.0, f64::max);
        Ok(Self {
            arrival: times[arrived],
            risen: times[risen],
            times,
            strains,
            level: (mean, error.max(1e-6 * peak)),
            peak,
            sign: (smooth[risen] - level).signum(),
        })
    }
}
