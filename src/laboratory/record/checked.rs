//! One gauge's record, checked and mended.

use super::arrival::Arrival;
use super::faults::Faults;
use super::plausibility::{self, Scales};
use crate::error::{Error, Result};
use crate::model::graph::Graph;
use crate::model::notation::Unit::Metre;
use crate::model::signal::Signal;
use crate::model::warning::Warning;
use crate::numerics::basis::squares;
use crate::numerics::interpolate::largest;
use crate::numerics::sampling::{self, Gap};

/// Coarse samples count as a gap in a fit if they leave this share of the peak in doubt.
const VISIBLE: f64 = 0.01;

/// What is to be done with a record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RecordUse {
    /// It drives a solver as it is, spikes and all.
    Run,
    /// It drives the bar in a fit.
    Drive,
    /// It is fitted.
    Fit,
    /// It is fitted with its gain, so it may be in any unit.
    FitWithGain,
}

/// What a record is called in a message, and where it was taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauge {
    pub name: &'static str,
    pub position: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub gauge: Gauge,
    /// With its spikes and clipped peaks bridged.
    pub signal: Signal,
    pub faults: Faults,
    pub gaps: Vec<Gap>,
    /// What is implausible in it, and yet can be used.
    slips: Vec<Warning>,
    physical: bool,
}

impl Record {
    /// With no `scales`, the bar is dimensionless and the numbers are taken as written.
    pub fn new(gauge: Gauge, signal: &Signal, purpose: RecordUse, scales: Option<Scales>) -> Result<Self> {
        let mut signal = match (scales, purpose) {
            (None, _) => signal.clone(),
            (_, RecordUse::FitWithGain) => signal.to_si().or_else(|_| signal.in_seconds())?,
            _ => signal.to_si()?,
        };
        plausibility::require_workable(gauge.name, &signal)?;
        let (mut faults, mut gaps) = Default::default();
        if purpose != RecordUse::Run {
            faults =
                if purpose == RecordUse::Drive { Faults::of_drive(&signal) } else { Faults::of(&signal) };
            signal = faults.mended(&signal)?;
            gaps = sampling::gaps(&signal.times, &signal.strains);
        }
        let is_strain = purpose != RecordUse::FitWithGain;
        let slips = scales.map(|scales| scales.judge(gauge.name, &signal, is_strain)).transpose()?;
        Ok(Self { gauge, signal, faults, gaps, slips: slips.unwrap_or_default(), physical: scales.is_some() })
    }

    /// The mean of the `records` of gauges that face each other, at the first one's times. Each has been mended by itself,
    /// since a mean would hide that one of them was clipped.
    pub fn mean(mut records: Vec<Self>) -> Result<Self> {
        let others = records.split_off(1);
        let mut mean = records.remove(0);
        for (other, count) in others.iter().zip(2..) {
            let refuse = |found: &str, allowed: &str| {
                let name =
                    format!("the record of the opposite gauge at {}", Metre.short(other.gauge.position));
                Error::invalid(&name, found, allowed)
            };
            let (from, to) = other.signal.extent();
            mean =
                mean.between(from, to).map_err(|_| refuse("one of other times", "on its partner's clock"))?;
            if mean.repeats(other) {
                return Err(refuse(
                    "the same as its partner's",
                    "its own: check that they were read from different channels",
                ));
            }
            let facing: Vec<f64> = mean.signal.times.iter().map(|&t| other.signal.value(t)).collect();
            let combined = |of: &dyn Fn(f64, f64) -> f64| {
                let pairs = mean.signal.strains.iter().zip(&facing);
                mean.signal.with_strains(pairs.map(|(&own, &other)| of(own, other)).collect())
            };
            let (sum, difference) =
                (combined(&|own, other| own + other)?, combined(&|own, other| own - other)?);
            if power(&difference) > power(&sum) {
                let allowed = "alike, but for bending that is smaller than the wave: if it is wired the other way round, use `Signal::scaled(-1.0)`";
                return Err(refuse("one that mostly cancels its partner's", allowed));
            }
            mean.signal = combined(&|own, other| own + (other - own) / f64::from(count))?;
            mean.faults = mean.faults.and(&other.faults);
            mean.gaps.extend(&other.gaps);
            mean.slips.extend_from_slice(&other.slips);
        }
        Ok(mean)
    }

    /// Its samples without the spikes and the clipped ones.
    pub fn sound(&self) -> Result<Signal> {
        self.faults.removed(&self.signal)
    }

    pub fn between(&self, from: f64, to: f64) -> Result<Self> {
        let signal = self.signal.between(from, to)?;
        let (from, to) = signal.extent();
        let gaps = self.gaps.iter().copied().filter(|gap| from < gap.to && gap.from < to).collect();
        Ok(Self { signal, faults: self.faults.between(from, to), gaps, slips: self.slips.clone(), ..*self })
    }

    /// The same with its gaps filled in, as a drive needs.
    pub fn bridged(mut self) -> Result<Self> {
        let even = self.signal.evenly();
        self.gaps.extend(even.coarsest.filter(|gap| gap.error > VISIBLE * largest(&even.values)));
        if !self.gaps.is_empty() {
            self.signal = self.signal.with_samples(even.points, even.values)?;
        }
        Ok(self)
    }

    /// Whether it holds the same samples as `other`, although either may have been cropped or delayed.
    pub fn repeats(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(|record| {
            let values = &record.signal.strains;
            let step = |i: &usize| (values[*i] - values[i - 1]).abs();
            values.split_at((1..values.len()).max_by(|i, j| step(i).total_cmp(&step(j))).unwrap_or(0))
        });
        let mut pairs = (a.0.iter().rev().zip(b.0.iter().rev())).chain(a.1.iter().zip(b.1));
        a.0.last() != a.1.first() && pairs.all(|(a, b)| a == b)
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let gaps = Warning::gap(self.gauge.position, &self.gaps, self.physical);
        self.slips
            .clone()
            .into_iter()
            .chain(gaps)
            .chain(self.faults.warnings(self.gauge.position, self.physical))
    }
}

/// The sum of the squares of a signal's departures from its level at rest.
fn power(signal: &Signal) -> f64 {
    let level = Arrival::of_samples(signal).level;
    squares(&signal.strains.iter().map(|e| e - level).collect::<Vec<_>>())
}
