//! Samples that a gauge's electronics made, and not the bar: isolated spikes and clipped peaks.

use std::ops::Range;

use crate::error::Result;
use crate::model::signal::Signal;
use crate::model::warning::Warning;
use crate::numerics::basis::polynomial_fits;
use crate::numerics::interpolate::{lagrange, quantile};

/// A spike is up to this many samples long.
const LONGEST: usize = 3;

/// It lies this many standard deviations off the cubic through its neighbours.
const DEVIATIONS: f64 = 6.0;

/// It is also `ALONE` times as far off as any sample within `AROUND` is without it. If the wave itself is fewer than
/// `FEW` samples long, and so might pass for a spike, the factor is `QUITE_ALONE`.
const ALONE: f64 = 1.5;
const QUITE_ALONE: f64 = 20.0;
const AROUND: usize = 8;
const FEW: usize = 10;

/// Nothing below this share of the wave's swing is a spike, or noise.
const SLIGHT: f64 = 1e-4;

/// A record is clipped at an extreme that is this share of its swing from rest, and is held by this many
/// times as many samples as the next value.
const CLIPPED_SHARE: f64 = 0.3;
const CLIPPED_COUNT: usize = 3;

/// A clipped peak is bridged by a polynomial of this degree, fitted to as long a stretch beside it.
const BRIDGE: usize = 4;

/// The times of a record's faulty samples.
#[derive(Clone, Debug, Default)]
pub(crate) struct Faults {
    spikes: Vec<f64>,
    /// One list for each peak.
    pub clipped: Vec<Vec<f64>>,
}

/// The smallest change between neighbours, which is the step of the digitiser if there was one.
pub(crate) fn resolution(values: &[f64]) -> f64 {
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps.filter(|&step| step > 0.0).reduce(f64::min).unwrap_or(0.0)
}

struct FaultSearch {
    times: Vec<f64>,
    values: Vec<f64>,
    level: f64,
    /// The largest departure from that level that lasts longer than a spike.
    swing: f64,
    /// The standard deviation of the samples about the cubics through their neighbours.
    scatter: f64,
}

impl FaultSearch {
    fn new(signal: &Signal) -> Self {
        let (times, values) = (signal.times().to_vec(), signal.strains().to_vec());
        let level = quantile(values.clone(), 0.5);
        let lasting = |few: &[f64]| few.iter().map(|e| (e - level).abs()).fold(f64::MAX, f64::min);
        let swing = values.windows(LONGEST + 1).map(lasting).fold(0.0, f64::max);
        Self { times, values, level, swing, scatter: 0.0 }
    }

    /// The times and values of the four samples nearest to a `gap`.
    fn beside(&self, gap: &Range<usize>) -> [[f64; 4]; 2] {
        let first = gap.start.saturating_sub(2).min(self.times.len() - gap.len() - 4);
        let indices = [0, 1, 2, 3].map(|k| first + k + if first + k < gap.start { 0 } else { gap.len() });
        [indices.map(|i| self.times[i]), indices.map(|i| self.values[i])]
    }

    /// How far sample `i` is off the cubic through its neighbours, over what that makes of unit noise.
    fn off(&self, i: usize) -> f64 {
        let ([times, values], t) = (self.beside(&(i..i + 1)), self.times[i]);
        let weight = |j: usize| {
            (0..4).filter(|&k| k != j).map(|k| (t - times[k]) / (times[j] - times[k])).product::<f64>()
        };
        let (cubic, gain) = (0..4)
            .map(|j| (weight(j), values[j]))
            .fold((0.0, 1.0), |sums, (w, value)| (sums.0 + w * value, sums.1 + w * w));
        (self.values[i] - cubic).abs() / f64::sqrt(gain)
    }

    fn mend(&mut self, gap: Range<usize>) {
        let [times, values] = self.beside(&gap);
        gap.for_each(|i| self.values[i] = lagrange(&times, &values, self.times[i]));
    }

    /// The most that any sample near `i` would be off if the `gap` were mended.
    fn off_without(&mut self, i: usize, gap: Range<usize>) -> f64 {
        let kept = self.values[gap.clone()].to_vec();
        self.mend(gap.clone());
        let near = i.saturating_sub(AROUND)..self.times.len().min(i + AROUND + 1);
        let most = near.map(|j| self.off(j)).fold(0.0, f64::max);
        self.values[gap].copy_from_slice(&kept);
        most
    }

    /// Mends the spikes, the worst first, and returns their indices.
    fn spikes(&mut self) -> Vec<usize> {
        /// Four fifths of the sizes of standard normal deviates are below this.
        const FOUR_FIFTHS: f64 = 1.2816;
        let count = self.times.len();
        let offs: Vec<f64> = (0..count).map(|i| self.off(i)).collect();
        self.scatter = quantile(offs.clone(), 0.8) / FOUR_FIFTHS;
        let step = resolution(&self.values).min(0.05 * self.swing);
        let least = DEVIATIONS * self.scatter.max(step / 2.0).max(SLIGHT * self.swing);
        let long = self.values.iter().filter(|&e| (e - self.level).abs() > self.swing / 2.0).count() >= FEW;
        let alone = if long && self.swing > least / DEVIATIONS { ALONE } else { QUITE_ALONE };

        let mut suspects: Vec<usize> = (0..count).filter(|&i| offs[i] > least).collect();
        suspects.sort_by(|&a, &b| offs[b].total_cmp(&offs[a]));
        let mut spikes = Vec::new();
        for i in suspects {
            let off = self.off(i);
            if off <= least {
                continue;
            }
            // The sample that is furthest off may be the one beside a spike of several.
            let gaps = (1..=LONGEST)
                .flat_map(|n| (i.saturating_sub(n)..=(i + 1).min(count - n)).map(move |j| j..j + n));
            let tried: Vec<_> = gaps.map(|gap| (self.off_without(i, gap.clone()), gap)).collect();
            let best = tried.iter().map(|trial| trial.0).fold(f64::MAX, f64::min);
            let enough = (2.0 * best).max(0.6 * least).min(off / alone);
            let good = tried.into_iter().filter(|trial| trial.0 <= enough);
            if let Some((_, gap)) = good.min_by(|a, b| a.1.len().cmp(&b.1.len()).then(a.0.total_cmp(&b.0))) {
                self.mend(gap.clone());
                spikes.extend(gap);
            }
        }
        spikes.sort_unstable();
        spikes.dedup();
        spikes
    }

    /// The indices of the samples that are clipped on the side `sign`, but for those that are `spikes`.
    fn clipped(&self, sign: f64, spikes: &[usize]) -> Vec<usize> {
        let sound = || (0..self.values.len()).filter(|i| spikes.binary_search(i).is_err());
        let highest = |below: f64| {
            let top = sound().map(|i| sign * self.values[i]).filter(|&e| e < below).fold(f64::MIN, f64::max);
            (top, sound().filter(|&i| sign * self.values[i] == top).collect::<Vec<_>>())
        };
        let (top, held) = highest(f64::INFINITY);
        let high = top - sign * self.level > CLIPPED_SHARE * self.swing;
        if high && held.len() >= CLIPPED_COUNT * highest(top).1.len().max(1) { held } else { Vec::new() }
    }
}

impl Faults {
    pub fn of(signal: &Signal) -> Self {
        Self::found(signal, false)
    }

    /// A drive that has no noise may have a flat top by design.
    pub fn of_drive(signal: &Signal) -> Self {
        Self::found(signal, true)
    }

    fn found(signal: &Signal, drive: bool) -> Self {
        if signal.times().len() <= 2 * AROUND {
            return Self::default();
        }
        let mut samples = FaultSearch::new(signal);
        let mut spikes = samples.spikes();
        let times = |indices: &[usize]| indices.iter().map(|&i| samples.times[i]).collect();
        let mut peaks = Vec::new();
        let noisy = samples.scatter.max(resolution(&samples.values)) > SLIGHT * samples.swing;
        for sign in [-1.0, 1.0].into_iter().filter(|_| noisy || !drive) {
            // Noise takes some samples of a clipped peak back within range.
            let top = |i: usize| sign * samples.values[i];
            let one = |&a: &usize, &b: &usize| (a..b).all(|i| top(a) - top(i) < 0.1 * samples.swing);
            peaks.extend(samples.clipped(sign, &spikes).chunk_by(one).map(<[usize]>::to_vec));
        }
        // The corners of a clipped peak can pass for spikes.
        for peak in &mut peaks {
            let beside = peak[0].saturating_sub(LONGEST)..=peak[peak.len() - 1] + LONGEST;
            peak.extend(spikes.extract_if(.., |i| beside.contains(i)));
            peak.sort_unstable();
        }
        Self { spikes: times(&spikes), clipped: peaks.iter().map(|peak| times(peak)).collect() }
    }

    pub fn between(&self, from: f64, to: f64) -> Self {
        let within =
            |times: &Vec<f64>| times.iter().copied().filter(|t| (from..=to).contains(t)).collect::<Vec<_>>();
        let clipped = self.clipped.iter().map(within).filter(|peak| !peak.is_empty()).collect();
        Self { spikes: within(&self.spikes), clipped }
    }

    /// These, and those of an `other` record.
    pub fn and(&self, other: &Self) -> Self {
        let mut spikes = [&self.spikes[..], &other.spikes].concat();
        spikes.sort_by(f64::total_cmp);
        Self { spikes, clipped: [&self.clipped[..], &other.clipped].concat() }
    }

    pub fn warnings(&self, position: f64, physical: bool) -> impl Iterator<Item = Warning> + use<> {
        let mut clipped = self.clipped.concat();
        clipped.sort_by(f64::total_cmp);
        let lists =
            [(self.spikes.clone(), false), (clipped, true)].into_iter().filter(|list| !list.0.is_empty());
        lists.map(move |(times, clipped)| Warning::LeftOut { position, times, clipped, physical })
    }

    /// `signal` without these samples. Those in between the clipped ones go too, since only noise that
    /// lowered them has left them in.
    pub fn removed(&self, signal: &Signal) -> Result<Signal> {
        let faulty = |t: &f64| {
            self.spikes.binary_search_by(|spike| spike.total_cmp(t)).is_ok()
                || self.clipped.iter().any(|peak| (peak[0]..=peak[peak.len() - 1]).contains(t))
        };
        let kept = signal.times().into_iter().zip(signal.strains()).filter(|(t, _)| !faulty(t));
        let (times, strains) = kept.unzip();
        signal.with_samples(times, strains)
    }

    /// `signal` with these samples bridged.
    pub fn mended(&self, signal: &Signal) -> Result<Signal> {
        let (times, mut values) = (signal.times().to_vec(), signal.strains().to_vec());
        let index = |t: f64| times.partition_point(|&time| time < t);
        let sound = self.removed(signal)?;
        for &t in &self.spikes {
            values[index(t)] =
                sound.at(t).unwrap_or_else(|_| sound.strains()[index(t).min(sound.times().len() - 1)]);
        }
        for peak in &self.clipped {
            let gap = index(peak[0])..index(peak[peak.len() - 1]) + 1;
            let flank = (gap.len() / 2).max(BRIDGE);
            let flanks =
                (gap.start.saturating_sub(flank)..gap.start).chain(gap.end..times.len().min(gap.end + flank));
            let (points, beside): (Vec<f64>, Vec<f64>) = flanks.map(|i| (times[i], values[i])).unzip();
            let bridge = polynomial_fits(&points, &beside, BRIDGE, &times[gap.clone()]).pop();
            bridge.into_iter().for_each(|bridge| values[gap.clone()].copy_from_slice(&bridge.values));
        }
        signal.with_strains(values)
    }
}
