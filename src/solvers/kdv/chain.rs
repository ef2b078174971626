//! The waves of a whole bar: one KdV wave in each direction in each section.
//!
//! At an interface the wave that leaves in either direction is C_T times the one that arrives from
//! behind it plus C_R times the one that arrives head on. Waves that run the same way are added
//! before they are evolved, since they interact; those that cross do not, at leading order. Sweeps
//! along the bar and back add two orders of reflection each, until nothing changes.

use super::crossing::{Crossing, Path, RunContext};
use super::interface::leaving;
use super::launch::launch;
use super::train::Train;
use crate::error::{Error, Result};
use crate::model::warning::Warning;
use crate::numerics::interpolate::linspace;
use crate::numerics::legendre::{Element, Piecewise};
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;

const MOST_SWEEPS: usize = 300;

/// KdV is not to be trusted where 12ε|αe|/c², or μk², is above these.
const WEAKLY_NONLINEAR: f64 = 0.1;
const LONG_WAVE: f64 = 0.05;

/// Directions, as indices.
const RIGHTWARD: usize = 0;
const LEFTWARD: usize = 1;

/// The waves of the whole bar.
pub(super) fn solve(mut run: RunContext) -> Result<Outcome> {
    let (setup, last) = (run.setup, run.setup.bar.interfaces().len());
    let [rightward, leftward] = launch(setup, run.medium(0), run.scheme, run.meter)?;
    let mut crossings = vec![<[Crossing; 2]>::default(); last + 1];
    crossings[0][RIGHTWARD] = run.cross(Path { section: 0, origin: rightward.0, sign: 1.0 }, rightward.1)?;
    let shed = run.cross(Path { section: 0, origin: leftward.0, sign: -1.0 }, leftward.1)?;
    let mut chain = Chain { run, crossings, shed };
    chain.settle(last)?;
    // Nothing comes back from the two unbounded sections, so they are crossed once, at the end.
    if last > 0 {
        chain.cross(last, RIGHTWARD, chain.entry(last, RIGHTWARD))?;
        chain.cross(0, LEFTWARD, chain.entry(0, LEFTWARD))?;
    }
    if chain.run.weight > 0.0 {
        chain.turn_into_strains();
    }
    Ok(Outcome {
        profiles: (0..setup.times.len()).map(|time| chain.profile(time)).collect(),
        signals: (0..setup.sensors.len()).map(|sensor| chain.signal(sensor)).collect::<Result<_>>()?,
        warnings: chain.warnings(),
        ..Outcome::default()
    })
}

struct Chain<'a> {
    run: RunContext<'a>,
    /// The latest of each section in each direction.
    crossings: Vec<[Crossing; 2]>,
    /// The part of the wave that runs to the left from the start, ahead of every reflection.
    shed: Crossing,
}

impl Chain<'_> {
    /// Sweeps the sections between the first and the `last` until their waves stop changing.
    fn settle(&mut self, last: usize) -> Result<()> {
        let order: Vec<_> =
            (1..last).map(|i| (i, RIGHTWARD)).chain((1..last).rev().map(|i| (i, LEFTWARD))).collect();
        let (floor, mut before) = (self.run.scheme.floor(), f64::INFINITY);
        for sweep in 1.. {
            let mut change = 0.0_f64;
            for &(section, direction) in &order {
                let entry = self.entry(section, direction);
                let latest = self.run.horizon.latest(self.path(section, direction).origin);
                let discrepancy = entry.discrepancy(&self.crossings[section][direction].entry, latest);
                if discrepancy > 3.0 * floor {
                    change = change.max(discrepancy);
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
        Ok(())
    }

    /// The wave that enters `section` going in `direction`, from the latest that arrive there.
    fn entry(&self, section: usize, direction: usize) -> Train {
        let behind = if direction == RIGHTWARD { section - 1 } else { section + 1 };
        let (arriving, head_on) =
            (&self.crossings[behind][direction], &self.crossings[section][1 - direction]);
        leaving(self.run.medium(behind), &arriving.exit, self.run.medium(section), &head_on.exit)
    }

    fn path(&self, section: usize, direction: usize) -> Path {
        let (left, right) = self.run.setup.bar.ends(section);
        let (origin, sign) = if direction == RIGHTWARD { (left, 1.0) } else { (right, -1.0) };
        Path { section, origin, sign }
    }

    fn cross(&mut self, section: usize, direction: usize, entry: Train) -> Result<()> {
        self.crossings[section][direction] = self.run.cross(self.path(section, direction), entry)?;
        Ok(())
    }

    fn turn_into_strains(&mut self) {
        let setup = self.run.setup;
        for (section, [rightward, leftward]) in self.crossings.iter_mut().enumerate() {
            let (medium, (left, right)) = (self.run.medium(section), setup.bar.ends(section));
            rightward.turn_into_strain(setup, medium, (right, &leftward.entry));
            // The incident wave meets its reflection beside the first interface, far from its origin.
            let met = if section == 0 { (right, &rightward.exit) } else { (left, &rightward.entry) };
            leftward.turn_into_strain(setup, medium, met);
        }
        self.shed.turn_into_strain(setup, self.run.medium(0), (0.0, &Train::default()));
    }

    fn profile(&self, time: usize) -> Fields {
        let part = |crossings: Vec<&Crossing>| {
            let legs = crossings.into_iter().filter_map(|crossing| crossing.profiles.get(time));
            let mut elements: Vec<Element> = legs.flatten().copied().collect();
            elements.sort_by(|a, b| a.left.total_cmp(&b.left));
            Piecewise(elements)
        };
        let going = |direction: usize| self.crossings.iter().map(|pair| &pair[direction]).collect();
        Fields {
            parts: [going(RIGHTWARD), going(LEFTWARD), vec![&self.shed]].map(part).into(),
            ..Fields::default()
        }
    }

    fn signal(&self, sensor: usize) -> Result<Samples> {
        let end = self.run.setup.end;
        let recorded =
            self.crossings.iter().flatten().chain([&self.shed]).flat_map(|crossing| &crossing.signals);
        let trains: Vec<&Train> =
            recorded.filter(|at| at.sensor == sensor && !at.train.is_empty()).map(|at| &at.train).collect();
        let spacing = trains.iter().map(|train| train.spacing / 4.0).fold(end / 16.0, f64::min);
        self.run.meter.hold(self.run.setup.cost_of_signals(end / spacing).memory)?;
        let times = linspace(0.0, end, (end / spacing).ceil() as usize);
        let strain = |t: f64| trains.iter().fold(0.0, |sum, train| sum + train.at(t));
        Ok(times.into_iter().map(strain).collect::<Vec<_>>().into())
    }

    fn warnings(&self) -> Vec<Warning> {
        let bar = &self.run.setup.bar;
        let mut warnings = Vec::new();
        for (section, pair) in self.crossings.iter().enumerate() {
            let law = bar.stress_law(section);
            let shed = if section == 0 { self.shed.amplitude } else { 0.0 };
            let measure = 2.0 * law.nu.abs() * pair[0].amplitude.max(pair[1].amplitude).max(shed) / law.c2;
            if measure > WEAKLY_NONLINEAR {
                warnings.push(Warning::NotWeaklyNonlinear { section, measure });
            }
            let measure = law.mu * pair[RIGHTWARD].entry.frequency().powi(2) / law.c2;
            if measure > LONG_WAVE {
                warnings.push(Warning::NotLongWave { section, measure });
            }
        }
        warnings
    }
}
