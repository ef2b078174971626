//! What one wave leaves on record as it crosses one section: profiles and sensors' signals.

use super::equation::Medium;
use super::meter::Meter;
use super::propagator::{Propagator, Scheme};
use super::train::{Passing, Train};
use crate::error::Result;
use crate::model::setup::Setup;
use crate::numerics::legendre::Element;
use crate::solvers::progress::Progress;
use crate::theory::horizon::Horizon;
use crate::theory::scales::scales;

/// Where a wave goes: from `origin` to the end of its section, with `sign` 1 for rightwards.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub section: usize,
    pub origin: f64,
    pub sign: f64,
}

#[derive(Clone, Default)]
pub(super) struct Crossing {
    pub path: Path,
    pub entry: Train,
    pub exit: Train,
    pub amplitude: f64,
    /// For each of the setup's times.
    pub profiles: Vec<Vec<Element>>,
    /// One for each sensor on the path.
    pub signals: Vec<AtSensor>,
}

/// A wave at the sensor with this index.
#[derive(Clone)]
pub(super) struct AtSensor {
    pub sensor: usize,
    pub train: Train,
}

/// What all the crossings of one run share.
pub(super) struct RunContext<'a> {
    pub setup: &'a Setup,
    pub scheme: Scheme,
    /// The factor on the terms of second order: 0 for KdV.
    pub weight: f64,
    pub meter: &'a mut Meter,
    pub progress: &'a Progress,
    pub horizon: Horizon<'a>,
}

impl<'a> RunContext<'a> {
    pub fn new(
        setup: &'a Setup,
        scheme: Scheme,
        weight: f64,
        meter: &'a mut Meter,
        progress: &'a Progress,
    ) -> Self {
        let horizon = Horizon::new(setup, &scales(setup), scheme.floor());
        Self { setup, scheme, weight, meter, progress, horizon }
    }

    pub fn medium(&self, section: usize) -> Medium {
        Medium::of(&self.setup.bar, section, self.weight)
    }

    pub fn cross(&mut self, path: Path, entry: Train) -> Result<Crossing> {
        let Setup { bar, sensors, times, end, .. } = self.setup;
        let Path { section, origin, sign } = path;
        // The section's left end is its own, and its right end the next one's.
        let (left, right) = bar.ends(section);
        let far = if sign > 0.0 { right } else { left };
        let length = sign * (far - origin);
        let position =
            |d: f64| (if d < length { origin + sign * d } else { far }).clamp(left, right.next_down());
        let mut stops: Vec<(f64, Option<usize>)> = (sensors.iter().enumerate())
            .filter(|&(_, &x)| bar.section_at(x) == section && sign * (x - origin) >= 0.0)
            .map(|(i, x)| (sign * (x - origin), Some(i)))
            .collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Nothing comes back from an unbounded section, so beyond its sensors the wave matters only to a profile.
        if length.is_finite() || self.setup.wants_profiles() {
            stops.push((length, None));
        }

        let furthest = stops.last().map_or(0.0, |stop| stop.0);
        let mut propagator =
            Propagator::new(self.medium(section), self.scheme, entry.clone(), furthest, *end);
        let (mut profiles, mut signals) = (vec![Vec::new(); times.len()], Vec::new());
        for (distance, sensor) in stops {
            while let Some(levels) = propagator.leap(distance, self.meter)? {
                for (profile, &t) in profiles.iter_mut().zip(times) {
                    profile.extend(levels.profile(t, propagator.travelled, self.scheme.floor(), position));
                }
                if !self.setup.wants_profiles() {
                    propagator
                        .train
                        .trim(self.scheme.floor(), self.horizon.latest(position(propagator.travelled)));
                }
                self.meter.hold(profiles.iter().map(|p| 3.0 * size_of_val(&p[..]) as f64).sum())?;
                self.progress.report(propagator.train.start / end);
            }
            signals.extend(sensor.map(|sensor| AtSensor { sensor, train: propagator.train.clone() }));
        }
        Ok(Crossing {
            path,
            entry,
            exit: propagator.train,
            amplitude: propagator.amplitude,
            profiles,
            signals,
        })
    }
}

impl Crossing {
    /// Turns the wave on record into its strain. The wave that it meets is taken to keep the shape
    /// that `other` has at x = `place`.
    pub fn turn_into_strain(&mut self, setup: &Setup, medium: Medium, (place, other): (f64, &Train)) {
        let (velocity, other) = (self.path.sign * medium.section.c(), other.passing());
        let met = |x: f64, t: f64| other(t + (x - place) / velocity);
        for (profile, &t) in self.profiles.iter_mut().zip(&setup.times) {
            for element in profile {
                let (wave, nudge) = (*element, 1e-3 * (element.right - element.left));
                *element = Element::fit(wave.left, wave.right, |x| {
                    let slope = velocity * (wave.at(x - nudge) - wave.at(x + nudge)) / (2.0 * nudge);
                    let own = Passing { value: wave.at(x), slope, passed: 0.0 };
                    medium.strain(own, met(x, t))
                });
            }
        }
        for AtSensor { sensor, train } in &mut self.signals {
            let (x, own) = (setup.sensors[*sensor], train.passings());
            *train = train.with(|i| medium.strain(own[i], met(x, train.time(i))));
        }
    }
}
