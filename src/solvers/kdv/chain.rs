//! The waves of a whole bar: one KdV wave in each direction in each section.
//!
//! At an interface the wave that leaves in either direction is C_T times the one that arrives from
//! behind it plus C_R times the one that arrives head on. Waves that run the same way are added
//! before they are evolved, since they interact; those that cross do not, at leading order. Sweeps
//! along the bar and back add two orders of reflection each, until nothing changes.

use super::leg::{Leg, Scheme};
use super::train::Train;
use crate::error::{Error, Result};
use crate::model::problem::Setup;
use crate::model::warning::Warning;
use crate::model::wave::Form;
use crate::numerics::interpolate::linspace;
use crate::numerics::legendre::{Element, Piecewise};
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solvers::budget::Meter;
use crate::solvers::progress::Progress;
use crate::theory::fission::coefficients;

const MOST_SWEEPS: usize = 300;

/// Directions, as indices.
const RIGHTWARD: usize = 0;
const LEFTWARD: usize = 1;

/// The latest crossing of one section in one direction.
#[derive(Clone, Default)]
struct Crossing {
    entry: Train,
    exit: Train,
    amplitude: f64,
    /// For each of the setup's times.
    profiles: Vec<Vec<Element>>,
    /// For each sensor in this section, with its index.
    signals: Vec<(usize, Train)>,
}

pub(super) struct Chain<'a> {
    setup: &'a Setup,
    scheme: Scheme,
    meter: &'a mut Meter,
    progress: &'a Progress,
    crossings: Vec<[Crossing; 2]>,
}

impl<'a> Chain<'a> {
    pub fn new(setup: &'a Setup, scheme: Scheme, meter: &'a mut Meter, progress: &'a Progress) -> Self {
        Self {
            setup,
            scheme,
            meter,
            progress,
            crossings: vec![Default::default(); setup.bar.sections().len()],
        }
    }

    pub fn solve(mut self) -> Result<Outcome> {
        let last = self.crossings.len() - 1;
        let incident = incident(self.setup, self.scheme, self.meter)?;
        self.cross(0, RIGHTWARD, incident)?;
        let order: Vec<_> =
            (1..last).map(|i| (i, RIGHTWARD)).chain((1..last).rev().map(|i| (i, LEFTWARD))).collect();
        let (floor, mut before) = (self.scheme.floor(), f64::INFINITY);
        for sweep in 1.. {
            let mut change = 0.0_f64;
            for &(section, direction) in &order {
                let entry = self.entry(section, direction);
                let gap = entry.gap(&self.crossings[section][direction].entry, self.setup.end);
                if gap > 3.0 * floor {
                    change = change.max(gap);
                    self.cross(section, direction, entry)?;
                }
            }
            // Once the changes are down at the integrator's own error they stop shrinking.
            if change == 0.0 || (change >= before && change < 100.0 * floor) {
                break;
            }
            if sweep == MOST_SWEEPS {
                let advice = "the reflections between the sections did not settle: use a direct method";
                return Err(Error::NoConvergence(advice.into()));
            }
            before = change;
        }
        // Nothing comes back from the two unbounded sections, so they are crossed once, at the end.
        if last > 0 {
            self.cross(last, RIGHTWARD, self.entry(last, RIGHTWARD))?;
            self.cross(0, LEFTWARD, self.entry(0, LEFTWARD))?;
        }
        self.outcome()
    }

    /// The wave that enters `section` going in `direction`, from the latest that arrive there.
    fn entry(&self, section: usize, direction: usize) -> Train {
        let behind = if direction == RIGHTWARD { section - 1 } else { section + 1 };
        let sections = self.setup.bar.sections();
        let (_, c_t) = coefficients(sections[behind], sections[section]);
        let (c_r, _) = coefficients(sections[section], sections[behind]);
        Train::sum([
            (c_t, &self.crossings[behind][direction].exit),
            (c_r, &self.crossings[section][1 - direction].exit),
        ])
    }

    fn cross(&mut self, section: usize, direction: usize, entry: Train) -> Result<()> {
        let Setup { bar, sensors, times, end, wave, .. } = self.setup;
        let (left, right) = bar.ends(section);
        let (origin, length, sign) = match direction {
            RIGHTWARD if section == 0 => (wave.support.0, right - wave.support.0, 1.0),
            RIGHTWARD => (left, right - left, 1.0),
            _ => (right, right - left, -1.0),
        };
        // The section's left end is its own, and its right end the next one's.
        let far = if direction == RIGHTWARD { right } else { left };
        let position =
            |d: f64| (if d < length { origin + sign * d } else { far }).clamp(left, right.next_down());
        let mut stops: Vec<(f64, Option<usize>)> = (sensors.iter().enumerate())
            .filter(|&(_, &x)| bar.section_at(x) == section && sign * (x - origin) >= 0.0)
            .map(|(i, x)| (sign * (x - origin), Some(i)))
            .collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.push((length, None));

        let mut leg =
            Leg::new(bar.epsilon(), bar.sections()[section], self.scheme, entry.clone(), length, *end);
        let mut crossing = Crossing { entry, profiles: vec![Vec::new(); times.len()], ..Crossing::default() };
        for (distance, sensor) in stops {
            while let Some(levels) = leg.leap(distance, self.meter)? {
                for (profile, &t) in crossing.profiles.iter_mut().zip(times) {
                    profile.extend(levels.profile(t, leg.travelled, self.scheme.floor(), position));
                }
                self.meter
                    .foresee(0.0, crossing.profiles.iter().map(|p| 3.0 * size_of_val(&p[..]) as f64).sum())?;
                self.progress.report(leg.train.start / end);
            }
            crossing.signals.extend(sensor.map(|i| (i, leg.train.clone())));
        }
        (crossing.exit, crossing.amplitude) = (leg.train, leg.amplitude);
        self.crossings[section][direction] = crossing;
        Ok(())
    }

    fn outcome(self) -> Result<Outcome> {
        let setup = self.setup;
        let mut outcome = Outcome::default();
        for time in 0..setup.times.len() {
            let part = |direction: usize| {
                let legs = self.crossings.iter().filter_map(|pair| pair[direction].profiles.get(time));
                let mut elements: Vec<Element> = legs.flatten().copied().collect();
                elements.sort_by(|a, b| a.left.total_cmp(&b.left));
                Piecewise(elements)
            };
            outcome.profiles.push(Fields { parts: vec![part(RIGHTWARD), part(LEFTWARD)], velocity: None });
        }
        for sensor in 0..setup.sensors.len() {
            let recorded = self.crossings.iter().flatten().flat_map(|crossing| &crossing.signals);
            let trains: Vec<&Train> =
                recorded.filter(|(i, train)| *i == sensor && !train.is_empty()).map(|s| &s.1).collect();
            let spacing = trains.iter().map(|train| train.spacing / 4.0).fold(setup.end / 16.0, f64::min);
            self.meter.foresee(0.0, 40.0 * setup.end / spacing)?;
            let times = linspace(0.0, setup.end, (setup.end / spacing).ceil() as usize);
            outcome.signals.push(
                times.iter().map(|&t| trains.iter().fold(0.0, |sum, train| sum + train.at(t))).collect(),
            );
        }
        for (section, pair) in self.crossings.iter().enumerate() {
            let law = setup.bar.stress_law(section);
            let measure = 2.0 * law.nu.abs() * pair[0].amplitude.max(pair[1].amplitude) / law.c2;
            if measure > 0.1 {
                outcome.warnings.push(Warning::NotWeaklyNonlinear { section, measure });
            }
            let entry = &pair[RIGHTWARD].entry;
            let measure = law.mu * entry.frequency().powi(2) / law.c2;
            if measure > 0.05 {
                outcome.warnings.push(Warning::NotLongWave { section, measure });
            }
        }
        Ok(outcome)
    }
}

/// The incident wave as it passes the left end of its own support, where its leg begins.
fn incident(setup: &Setup, scheme: Scheme, meter: &mut Meter) -> Result<Train> {
    let wave = &setup.wave;
    let spacing = match (scheme, &wave.form) {
        (Scheme::Ssprk { h, .. }, _) => h,
        (_, Form::Pulse(shape)) => shape.spacing,
        _ => 0.1 / wave.sharpness,
    };
    let train = Train::incident(setup, wave.support.0, spacing);
    if let Form::Soliton { .. } = wave.form {
        return Ok(train);
    }
    // A pulse is known at its centre. KdV is reversible, so its mirror image is carried back.
    let length = wave.centre - wave.support.0;
    let mut leg = Leg::new(
        setup.bar.epsilon(),
        setup.bar.sections()[0],
        scheme,
        train.reversed(),
        length,
        f64::INFINITY,
    );
    leg.carry(length, meter)?;
    Ok(leg.train.reversed())
}
