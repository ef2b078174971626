//! One gauge's record, checked and mended.

use super::faults::Faults;
use super::plausibility::{self, Scales};
use crate::error::Result;
use crate::model::graph::Graph;
use crate::model::signal::Signal;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::numerics::sampling::{self, Gap};

/// Coarse samples count as a gap in a fit if they leave this share of the peak in doubt.
const VISIBLE: f64 = 0.01;

/// What is to be done with a record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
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
    pub fn new(gauge: Gauge, signal: &Signal, purpose: Purpose, scales: Option<Scales>) -> Result<Self> {
        let mut signal = match (scales, purpose) {
            (None, _) => signal.clone(),
            (_, Purpose::FitWithGain) => signal.to_si().or_else(|_| signal.in_seconds())?,
            _ => signal.to_si()?,
        };
        plausibility::require_workable(gauge.name, &signal)?;
        let (mut faults, mut gaps) = Default::default();
        if purpose != Purpose::Run {
            faults = if purpose == Purpose::Drive { Faults::of_drive(&signal) } else { Faults::of(&signal) };
            signal = faults.mended(&signal)?;
            gaps = sampling::gaps(&signal.times, &signal.strains);
        }
        let is_strain = purpose != Purpose::FitWithGain;
        let slips = scales.map(|scales| scales.judge(gauge.name, &signal, is_strain)).transpose()?;
        Ok(Self { gauge, signal, faults, gaps, slips: slips.unwrap_or_default(), physical: scales.is_some() })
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
