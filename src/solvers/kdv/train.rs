//! A one-way wave as it passes one place.

use statrs::function::erf::erfc;

use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{self, WIDE, largest};
use crate::numerics::transform::Planner;

/// Samples over which a train is faded out beyond its horizon, and at a quiet end.
const LONG_FADE: usize = 128;
const SHORT_FADE: usize = 16;

/// Strains at evenly spaced times, and zero before and after them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Train {
    pub start: f64,
    pub spacing: f64,
    pub values: Vec<f64>,
}

/// A wave at one place and time: its value, its time derivative, and its integral over the past.
#[derive(Clone, Copy, Default)]
pub(super) struct Passing {
    pub value: f64,
    pub slope: f64,
    pub passed: f64,
}

impl Train {
    /// `strain(t)` from `start` to at least `end`.
    pub fn sampled(start: f64, end: f64, spacing: f64, strain: impl Fn(f64) -> f64) -> Self {
        let count = ((end - start) / spacing).ceil() as usize + 1;
        Self { start, spacing, values: (0..count).map(|i| strain(start + i as f64 * spacing)).collect() }
    }

    /// The sum of `trains`, each times its factor.
    pub fn sum(trains: [(f64, &Self); 2]) -> Self {
        let present: Vec<_> =
            trains.into_iter().filter(|(factor, train)| *factor != 0.0 && !train.is_empty()).collect();
        match present[..] {
            [(factor, train)] => Self { values: train.values.iter().map(|e| factor * e).collect(), ..*train },
            [(f, a), (g, b)] => {
                let strain = |t| f * a.at(t) + g * b.at(t);
                Self::sampled(a.start.min(b.start), a.end().max(b.end()), a.spacing.min(b.spacing), strain)
            }
            _ => Self::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn end(&self) -> f64 {
        self.start + self.spacing * (self.values.len() as f64 - 1.0)
    }

    pub fn at(&self, t: f64) -> f64 {
        let inside = !self.is_empty() && self.start <= t && t <= self.end();
        if inside { interpolate::padded(&self.values, (t - self.start) / self.spacing) } else { 0.0 }
    }

    pub fn amplitude(&self) -> f64 {
        largest(&self.values)
    }

    /// The wave at each of its samples. The derivative and the integral are good to a few per cent.
    pub(super) fn passings(&self) -> Vec<Passing> {
        let sample = |i: usize, offset: isize| {
            i.checked_add_signed(offset).and_then(|i| self.values.get(i)).map_or(0.0, |e| *e)
        };
        let passing = |passed: &mut f64, i: usize| {
            let across = |reach: isize| sample(i, reach) - sample(i, -reach);
            *passed += self.spacing * (sample(i, -1) + self.values[i]) / 2.0;
            let slope = (8.0 * across(1) - across(2)) / (12.0 * self.spacing);
            Some(Passing { value: self.values[i], slope, passed: *passed })
        };
        (0..self.values.len()).scan(0.0, passing).collect()
    }

    /// The same at any time, by straight lines between the samples.
    pub(super) fn passing(&self) -> impl Fn(f64) -> Passing + use<> {
        let (passings, start, spacing) = (self.passings(), self.start, self.spacing);
        move |t| {
            let at = (t - start) / spacing;
            let Some(&[a, b, ..]) = passings.get(at as usize..).filter(|_| at >= 0.0) else {
                let passed = passings.last().filter(|_| at >= 0.0).map_or(0.0, |last| last.passed);
                return Passing { passed, ..Passing::default() };
            };
            let between = |a: f64, b: f64| a + (b - a) * at.fract();
            Passing {
                value: between(a.value, b.value),
                slope: between(a.slope, b.slope),
                passed: between(a.passed, b.passed),
            }
        }
    }

    /// The train, with a few zeros after it, as one period. Both its ends must be quiet.
    pub(super) fn series(&self, planner: &mut Planner) -> Series {
        let mut values = self.values.clone();
        values.resize(quick_size(values.len() as f64), 0.0);
        let period = self.spacing * values.len() as f64;
        Series::through(planner, values, period)
    }

    /// The same train to within `floor`, on three samples for each frequency that it needs, if that is fewer.
    pub(super) fn thinned(mut self, floor: f64) -> Self {
        self.pad(WIDE, WIDE);
        let planner = &mut Planner::new();
        let wave = self.series(planner);
        let points = quick_size(3.0 * wave.bandwidth(floor) as f64);
        if points < self.values.len() {
            (self.values, self.spacing) = (wave.values(planner, points), wave.period / points as f64);
        }
        self
    }

    /// The same train with each frequency multiplied by `factor`.
    pub(super) fn filtered(&self, planner: &mut Planner, factor: impl Fn(f64) -> f64) -> Self {
        let points = quick_size(self.values.len() as f64);
        let mut values = self.series(planner).filtered(factor).values(planner, points);
        values.truncate(self.values.len());
        Self { values, ..*self }
    }

    /// The same times, with `value` of each index.
    pub(super) fn with(&self, value: impl Fn(usize) -> f64) -> Self {
        Self { values: (0..self.values.len()).map(value).collect(), ..*self }
    }

    pub(super) fn time(&self, i: usize) -> f64 {
        self.start + i as f64 * self.spacing
    }

    /// The root-mean-square frequency.
    pub fn frequency(&self) -> f64 {
        let size = self.amplitude();
        let slope: f64 = self.values.windows(2).map(|e| ((e[1] - e[0]) / size).powi(2)).sum();
        (slope / self.values.iter().map(|e| (e / size).powi(2)).sum::<f64>()).sqrt() / self.spacing
    }

    /// The largest difference from `other` up to time `horizon`.
    pub fn discrepancy(&self, other: &Self, horizon: f64) -> f64 {
        let one_way = |a: &Self, b: &Self| {
            let samples = a.values.iter().enumerate().map(|(i, e)| (a.time(i), e));
            samples.take_while(|&(t, _)| t <= horizon).map(|(t, e)| (e - b.at(t)).abs()).fold(0.0, f64::max)
        };
        one_way(self, other).max(one_way(other, self))
    }

    /// The same train with time running backwards.
    pub fn reversed(mut self) -> Self {
        self.start = -self.end();
        self.values.reverse();
        self
    }

    /// Drops the ends that are below `floor`, and what comes after time `horizon`. Radiation only
    /// ever falls further behind, so what is dropped there could not have mattered.
    pub fn trim(&mut self, floor: f64, horizon: f64) {
        let cut = (((horizon - self.start) / self.spacing) as usize).saturating_add(WIDE);
        if cut.saturating_add(LONG_FADE) < self.values.len() {
            self.values.truncate(cut + LONG_FADE);
            fade(self.values[cut..].iter_mut());
        }
        let loud = |e: &f64| e.abs() > floor;
        let (Some(first), Some(last)) =
            (self.values.iter().position(loud), self.values.iter().rposition(loud))
        else {
            return self.values.clear();
        };
        if last + SHORT_FADE < self.values.len() {
            self.values.truncate(last + SHORT_FADE + 1);
            fade(self.values[last + 1..].iter_mut());
        }
        if first >= SHORT_FADE {
            self.values.drain(..first - SHORT_FADE);
            self.start += (first - SHORT_FADE) as f64 * self.spacing;
            fade(self.values[..SHORT_FADE].iter_mut().rev());
        }
        if self.start > horizon {
            self.values.clear();
        }
    }

    /// Adds zeros at both ends.
    pub fn pad(&mut self, before: usize, after: usize) {
        self.values.splice(0..0, std::iter::repeat_n(0.0, before));
        self.values.resize(self.values.len() + after, 0.0);
        self.start -= before as f64 * self.spacing;
    }
}

/// Scales from one down to zero, smoothly enough to add no high frequencies.
fn fade<'a>(values: impl ExactSizeIterator<Item = &'a mut f64>) {
    let count = values.len() as f64;
    let steepness = count.sqrt().min(10.0);
    for (i, value) in values.enumerate() {
        *value *= erfc(steepness * ((i as f64 + 0.5) / count - 0.5)) / 2.0;
    }
}
