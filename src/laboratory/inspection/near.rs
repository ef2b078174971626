//! The near gauge's record as a drive, and what its errors do to the far gauge's.
//!
//! Its noise is written as a row of like bumps, Δ apart, whose sizes are independent normal deviates.
//! That gives the noise's spectrum S up to the frequency π/Δ if a bump's spectrum is √(ΔS) there, and
//! falls to zero around it as the root of a raised cosine. Small bumps travel as in a linear bar, so one
//! solution serves them all, but for those that ride on the pulse.

use std::f64::consts::{FRAC_PI_2, PI};

use rayon::prelude::*;

use super::model::Course;
use crate::error::Result;
use crate::laboratory::calibration::model::source;
use crate::laboratory::record::gate::gated;
use crate::laboratory::record::trace::Trace;
use crate::laboratory::record::{Record, Shape, gap_errors};
use crate::model::graph::Graph;
use crate::model::setup::Setup;
use crate::model::signal::Signal;
use crate::numerics::interpolate::{largest, linspace, uniform};
use crate::numerics::sampling::Gap;
use crate::solvers::direct::spectral_element::Plan;

/// The accuracy of a run, over the wave's amplitude, is well within this.
pub(super) const AIM: f64 = 1e-3;

/// The drive keeps this share of the band that the bins can show.
const BAND: f64 = 0.7;

/// The share of π/Δ over which a bump's spectrum falls, on each side; and the Δ that it reaches each way.
const ROLL_OFF: f64 = 0.25;
const REACH: f64 = 16.0;

/// At most so many bumps have a run of their own, where the strain is above this share of its peak.
const RIDERS: (usize, f64) = (24, 0.1);

/// Such a run has the bump enlarged to this share of the peak.
const NUDGE: f64 = 0.01;

/// With fewer bins than this before the wave, the level is known only to this share of the peak. No
/// drift is taken to be more than that either, unless the lead-in shows it.
const UNSURE: (usize, f64) = (4, 0.02);

pub(super) struct Near {
    trace: Trace,
    /// The record less its level, and without what the bins could not show.
    pub record: Signal,
    /// The middle of the lead-in, and the standard errors of the level there and of its slope.
    doubts: (f64, f64, f64),
    /// The first and last time of each clipped peak.
    clipped: Vec<(f64, f64)>,
    gaps: Vec<Gap>,
}

impl Near {
    /// From the `trace` of the `whole` record.
    pub fn new(trace: Trace, whole: &Record) -> Result<Self> {
        let quiet = trace.bins.partition_point(|bin| bin.time < trace.arrival.quiet);
        let (lead_in, (first, last)) = (&trace.bins[..quiet.max(1)], trace.record.extent());
        let count = lead_in.len() as f64;
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            lead_in.iter().map(|bin| of(bin.time, bin.mean)).sum::<f64>() / count
        };
        let (middle, level) = (mean(&|t, _| t), mean(&|_, e| e));
        let (variance, most) = (mean(&|t, _| (t - middle).powi(2)), UNSURE.1 * trace.arrival.peak.abs());
        let (mut slope, mut doubts) = (0.0, (middle, most, most / (last - first)));
        if quiet >= UNSURE.0 {
            let error = (trace.noise.spectrum(0.0) / count).sqrt() / trace.weight;
            let (seen, doubt) = (mean(&|t, e| (t - middle) * e) / variance, error / variance.sqrt());
            slope = if seen.abs() > 3.0 * doubt && quiet >= 4 * UNSURE.0 { seen } else { 0.0 };
            doubts = (middle, error, doubt.min(doubts.2).max(slope.abs()));
        }
        let steady = trace.record.times().into_iter().zip(trace.record.strains());
        let mut record =
            trace.record.with_strains(steady.map(|(t, e)| e - level - slope * (t - middle)).collect())?;
        if trace.weight > 1.0 {
            record = record.low_pass(BAND / (2.0 * trace.spacing)).unwrap_or(record);
        }
        let Record { faults, gaps, .. } = whole.between(first, last)?;
        Ok(Self {
            trace,
            record,
            doubts,
            clipped: faults.clipped.iter().map(|peak| (peak[0], peak[peak.len() - 1])).collect(),
            gaps,
        })
    }

    /// The part of the record that stands clear of its noise.
    pub fn clear(&self) -> Result<Signal> {
        gated(&self.record, &self.trace)
    }

    /// One bump, for a spacing `delta`.
    fn bump(&self, delta: f64) -> impl Fn(f64) -> f64 + Sync + use<> {
        let (Trace { noise, spacing, weight, .. }, top) = (&self.trace, (1.0 + ROLL_OFF) * PI / delta);
        let (step, mut spectrum) = (top / 100.0, Vec::new());
        for omega in (0..100).map(|i| (f64::from(i) + 0.5) * step) {
            let falling = ((omega * delta / PI - 1.0 + ROLL_OFF) / (2.0 * ROLL_OFF)).clamp(0.0, 1.0);
            let size = (delta * noise.spectrum(omega * spacing) * spacing).sqrt() / weight;
            spectrum.push((omega, size * (FRAC_PI_2 * falling).cos() * step / PI));
        }
        let value = |t: f64| spectrum.iter().map(|(omega, size)| size * (omega * t).cos()).sum();
        let table: Vec<f64> =
            linspace(-REACH * delta, REACH * delta, 16 * REACH as usize).into_iter().map(value).collect();
        move |t| if t.abs() < REACH * delta { uniform(&table, 8.0 * (t / delta + REACH), 6) } else { 0.0 }
    }

    /// The errors of the level, of the drift and of each bridge over a clipped peak or a gap.
    fn slow(&self, delta: f64) -> Vec<Shape<'_>> {
        let ((middle, level, slope), first) = (self.doubts, self.record.extent().0);
        let rise = move |t: f64| ((t - first) / delta - 3.0).tanh().midpoint(1.0);
        let mut shapes: Vec<Shape> =
            vec![Box::new(move |t| level * rise(t)), Box::new(move |t| slope * (t - middle) * rise(t))];
        for &(from, to) in &self.clipped {
            let (centre, half) = (from.midpoint(to), (0.3 * (to - from)).max(delta));
            let size = 0.5 * (self.record.value(centre) - self.record.value(from)).abs()
                + 0.01 * self.trace.arrival.peak.abs();
            let shape = |n: i32| -> Shape {
                Box::new(move |t| {
                    size * ((t - centre) / half).powi(n) * (-((t - centre) / half).powi(2)).exp()
                })
            };
            shapes.extend([0, 1, 2].map(shape));
        }
        shapes.extend(gap_errors(&self.gaps));
        shapes
    }

    /// What each of the record's errors adds to the bins of the `far` trace, whitened.
    pub fn unseen(&self, passage: &Passage, gain: f64, far: &Trace) -> Result<Vec<Vec<f64>>> {
        let (units, drive) = (passage.setup.units, passage.setup.wave.drive().expect("the bar is driven"));
        let delta = (PI * units.time / drive.band).max(self.trace.spacing / BAND);
        let (bump, (first, last)) = (self.bump(delta), self.record.extent());
        // The first place at which a whole bump fits into the drive.
        let early = units.origin + REACH * delta;
        let echo = passage.linear(&|t| bump(t - early), 2.0 * REACH * delta);

        let latest = last - 0.9 * (far.arrival.risen - self.trace.arrival.risen).max(0.0) + 2.0 * delta;
        let mut places: Vec<f64> =
            (0..).map(|k| first + f64::from(k) * delta).take_while(|&t| t < latest.min(last)).collect();
        let strain = |t: &f64| self.record.value(*t).abs();
        places.sort_by(|a, b| strain(b).total_cmp(&strain(a)));
        let riding = places.partition_point(|t| {
            passage.run.is_some() && strain(t) > RIDERS.1 * self.trace.arrival.peak.abs()
        });
        let (riders, others) = places.split_at(riding.min(RIDERS.0));

        let bump = &bump;
        let seen = |course: &Course, lag: f64| far.whitened(|bin| gain * bin.of(|t| course.at(t - lag)));
        let mut own = self.slow(delta);
        own.extend(riders.iter().map(|&place| -> Shape { Box::new(move |t| bump(t - place)) }));
        let mut unseen: Vec<_> =
            own.par_iter().map(|shape| Ok(seen(&passage.added(shape)?, 0.0))).collect::<Result<_>>()?;
        unseen.extend(others.iter().map(|place| seen(&echo, place - early)));
        Ok(unseen)
    }
}

/// The way from the near gauge to the far one.
pub(super) struct Passage {
    setup: Setup,
    /// The mesh and the far gauge's strain, unless the bar is linear.
    run: Option<(Plan, Vec<f64>)>,
}

impl Passage {
    pub fn new(setup: Setup) -> Result<Self> {
        let run = || {
            let plan = Plan::fixed(&setup, AIM * setup.wave.amplitude)?;
            plan.signals(&setup).map(|mut signals| (plan, signals.swap_remove(0)))
        };
        Ok(Self { run: (!setup.bar.is_linear_from(setup.first_section())).then(run).transpose()?, setup })
    }

    /// The far gauge's strain.
    pub fn course(&self) -> Course {
        let (setup, drive) = (&self.setup, self.setup.wave.drive().expect("the bar is driven"));
        let linear = || source(setup, &drive.strains).signal(&setup.bar, setup.wave.centre, setup.sensors[0]);
        Course::new(setup, &self.run.as_ref().map_or_else(linear, |run| run.1.clone()))
    }

    /// `shape` at the drive's times and in its units, for so much `longer` than it lasts; and their spacing.
    fn sampled(&self, shape: &dyn Fn(f64) -> f64, longer: f64) -> (Vec<f64>, f64) {
        let (units, drive) = (self.setup.units, self.setup.wave.drive().expect("the bar is driven"));
        let step = drive.step * units.time;
        let count = drive.strains.len() + (longer / step) as usize;
        ((0..count).map(|i| shape(units.origin + i as f64 * step) / units.strain).collect(), step)
    }

    /// What `shape` alone would give in a linear bar.
    fn linear(&self, shape: &dyn Fn(f64) -> f64, longer: f64) -> Course {
        let (setup, (strains, step)) = (&self.setup, self.sampled(shape, longer));
        Course::spaced(
            setup,
            &source(setup, &strains).signal(&setup.bar, setup.wave.centre, setup.sensors[0]),
            step,
        )
    }

    /// What a small `shape` changes, when it is added to the drive.
    fn added(&self, shape: &dyn Fn(f64) -> f64) -> Result<Course> {
        let Some((plan, plain)) = &self.run else { return Ok(self.linear(shape, 0.0)) };
        let (strains, _) = self.sampled(shape, 0.0);
        let factor = NUDGE * self.setup.wave.amplitude / largest(&strains).max(1e-100);
        let nudged = plan.signals(&self.setup.nudged(strains.iter().map(|e| factor * e)))?;
        let change: Vec<f64> =
            nudged[0].iter().zip(plain).map(|(nudged, plain)| (nudged - plain) / factor).collect();
        Ok(Course::new(&self.setup, &change))
    }
}
