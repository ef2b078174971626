//! Starting points for a soliton's fit, from a grid of defects solved by KdV.
//!
//! The incident soliton does not change in the bonded bar, so where a defect starts only delays the
//! wave. One march through each β therefore serves every length, and one march on from each length
//! serves every start.

use rayon::prelude::*;

use super::case::{Fit, Search};
use crate::error::Result;
use crate::laboratory::fit::Parameters;
use crate::laboratory::forward::names::{AMPLITUDE_FACTOR, DELAY, GAIN_FACTOR, SPEED_FACTOR};
use crate::laboratory::forward::{LEAST_BETA, MOST_BETA, Region, SolitonExperiment, Split};
use crate::laboratory::record::{Bin, BinnedRecord};
use crate::model::section::Section;
use crate::model::wave::{Soliton, sech2};
use crate::numerics::interpolate::{self, index_of_largest};
use crate::solvers::kdv::equation::Medium;
use crate::solvers::kdv::exponential::Effort;
use crate::solvers::kdv::meter::Meter;
use crate::solvers::kdv::propagator::{Propagator, Scheme};
use crate::solvers::kdv::train::Train;

/// The grid has so many β. The lowest few are left to a wide search: they are rare, and most of the work.
const BETAS: usize = 9;
const RARE_BETAS: usize = 2;

/// A defect on the grid, with its sum of squares and how much later the record shows its wave.
struct Scored {
    squares: f64,
    split: Split,
    amplitude: f64,
    lateness: f64,
    gain: f64,
}

struct Scan<'a> {
    model: &'a SolitonExperiment,
    region: Region,
    /// The furthest sensor's.
    binned: &'a BinnedRecord,
    bins: &'a [Bin],
    delay: f64,
    /// Whether the wave may come at any time, and have any size.
    untimed: bool,
    unscaled: bool,
}

/// The best defects of the grid that are unlike each other, given the best `sound` bar.
pub(super) fn starts(model: &SolitonExperiment, sound: &Fit, search: Search) -> Result<Vec<Parameters>> {
    let (region, parameters, binned_records) =
        (sound.model.predictor.region, &sound.parameters, &sound.model.binned_records);
    let sensor = binned_records.iter().position(|binned| binned.position == region.to).unwrap_or(0);
    let (binned, gain, delay) = (&binned_records[sensor], GAIN_FACTOR.of(sensor), parameters.get(DELAY));
    let scan = Scan {
        model,
        region,
        binned,
        bins: &binned.bins[binned.around(4.0, 25.0)],
        delay: delay.map_or(0.0, |delay| delay.low.midpoint(delay.high)),
        untimed: delay.is_some() || parameters[SPEED_FACTOR].is_free(),
        unscaled: parameters[gain].high == f64::MAX,
    };

    let is_wide = search == Search::Wide;
    let beta = |i: usize| LEAST_BETA * (MOST_BETA / LEAST_BETA).powf((i as f64 + 0.6) / BETAS as f64);
    let first = if is_wide { 0 } else { RARE_BETAS };
    let betas: Vec<f64> = region.beta.map_or_else(|| (first..BETAS).map(beta).collect(), |beta| vec![beta]);
    let amplitudes =
        if is_wide && parameters[AMPLITUDE_FACTOR].is_free() { &[0.8, 1.0, 1.2][..] } else { &[1.0] };
    let grid: Vec<_> =
        amplitudes.iter().flat_map(|&amplitude| betas.iter().map(move |&beta| (amplitude, beta))).collect();
    let scored: Vec<_> =
        grid.into_par_iter().map(|(amplitude, beta)| scan.march(amplitude, beta)).collect::<Result<_>>()?;
    let mut scored: Vec<Scored> = scored.into_iter().flatten().collect();
    scored.sort_by(|a, b| a.squares.total_cmp(&b.squares));

    let (count, unlike) = if is_wide { (16, 0.45) } else { (6, 1.0) };
    let are_alike = |p: &Split, q: &Split| {
        let apart = (p.start - q.start).hypot(p.length - q.length) / (0.3 * region.span());
        apart.hypot((p.beta / q.beta).ln() / 0.7) < unlike
    };
    let mut chosen: Vec<Scored> = Vec::new();
    for next in scored {
        if chosen.len() < count && !chosen.iter().any(|other| are_alike(&next.split, &other.split)) {
            chosen.push(next);
        }
    }
    let start = |scored: Scored| {
        let (mut start, travel) = (region.with_splits(parameters, &[scored.split]), model.arrival(region.to));
        start[AMPLITUDE_FACTOR].set(scored.amplitude);
        start[gain].set(scored.gain);
        start[SPEED_FACTOR].set(if delay.is_some() { 1.0 } else { travel / (travel + scored.lateness) });
        delay.map_or(start.clone(), |_| start.with_value(DELAY, scan.delay + scored.lateness))
    };
    Ok(chosen.into_iter().map(start).collect())
}

impl Scan<'_> {
    /// A grid of lengths and starts at one β, for the stated soliton times `amplitude`.
    fn march(&self, amplitude: f64, beta: f64) -> Result<Vec<Scored>> {
        let (&SolitonExperiment { epsilon, units, .. }, region) = (self.model, self.region);
        let wave = Soliton::new(amplitude * self.model.wave.v(), self.model.wave.centre());
        let (v, sensor, span) = (wave.v(), region.to / units.length, region.span() / units.length);
        // The record changes with distance on the scale 1/(εv^(3/2)).
        let stops = (2.0 * epsilon * v.powf(1.5) * span).clamp(8.0, 24.0).ceil();
        let scheme = Scheme::Spectral(Effort::first(1e-2 * wave.amplitude()));
        let mut meter =
            Meter::new(self.model.budget.clone(), format!("the search for a defect, at beta = {beta}"));
        let (rate, width) = (v.sqrt() / 2.0, self.model.width());
        let soliton = Train::sampled(-8.0 * width, 8.0 * width, width / 8.0, |t| -v / 2.0 * sech2(rate * t));
        // Each marched wave is followed for as long after its arrival as the record is.
        let horizon = span + self.model.end - (sensor - wave.centre());

        let mut scored = Vec::new();
        let mut inside = Propagator::new(
            Medium::kdv(epsilon, Section::new(1.0, 1.0, beta)),
            scheme,
            soliton,
            span,
            horizon,
        );
        for i in 1..=stops as usize {
            let length = span * (i as f64 / stops).powf(1.5);
            inside.carry(length, &mut meter)?;
            let mut beyond = Propagator::new(
                Medium::kdv(epsilon, Section::BONDED),
                scheme,
                inside.train.clone(),
                span,
                horizon,
            );
            // Narrow solitons change fastest just after they leave the defect.
            let gaps = (1.5 * (1.0 - length / span).max(0.0).sqrt() * stops).ceil();
            for j in 0..=gaps as usize {
                let gap = (span - length) * (j as f64 / gaps.max(1.0)).powi(2);
                beyond.carry(gap, &mut meter)?;
                let start = sensor - gap - length;
                let split = Split { start: start * units.length, length: length * units.length, beta };
                if !beyond.train.is_empty() {
                    let entry = (start - wave.centre()) / wave.speed(epsilon);
                    scored.push(self.score(&beyond.train, entry, split, amplitude));
                }
            }
        }
        Ok(scored)
    }

    /// How well a wave fits that entered the defect at the time `entry`. A few shifts are tried even if
    /// the record is timed, since KdV's phase is only approximate.
    fn score(&self, train: &Train, entry: f64, split: Split, amplitude: f64) -> Scored {
        const FINER: f64 = 6.0;
        let (units, arrival) = (self.model.units, self.binned.arrival);
        let fine: Vec<f64> = (0..FINER as usize * train.values.len())
            .map(|i| units.strain * interpolate::uniform(&train.values, i as f64 / FINER, 6))
            .collect();
        let (start, spacing) =
            (self.delay + (entry + train.start) * units.time, train.spacing / FINER * units.time);
        let aligned = arrival.peak_time - (start + index_of_largest(&fine) as f64 * spacing);
        let shifted = |step: i32| {
            let lateness =
                if self.untimed { aligned } else { 0.0 } + f64::from(step) * self.binned.width / 20.0;
            let [mut mm, mut my, mut yy] = [0.0; 3];
            for bin in self.bins {
                let at = (bin.time - lateness - start) / spacing;
                let model = match fine.get(at as usize..).filter(|_| at >= 0.0) {
                    Some(&[a, b, ..]) => a + (b - a) * at.fract(),
                    _ => 0.0,
                };
                let (m, y) = (bin.weight * model, bin.weight * (bin.mean - arrival.level));
                (mm, my, yy) = (mm + m * m, my + m * y, yy + y * y);
            }
            let gain = if self.unscaled && mm > 0.0 { my / mm } else { 1.0 };
            Scored { squares: yy - 2.0 * gain * my + gain * gain * mm, split, amplitude, lateness, gain }
        };
        // KdV runs ahead of the full problem, so the shifts lean towards later times.
        (-2..=5).map(shifted).min_by(|a, b| a.squares.total_cmp(&b.squares)).expect("there are shifts")
    }
}
