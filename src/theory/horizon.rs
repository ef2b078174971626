//! Which part of a bar can still reach a sensor before the end time: the sensors' domain of dependence.
//!
//! Places are measured here by the time that the fastest linear wave takes to reach them from the wave's start.
//! A disturbance that rides on a strain e is faster than that by the share 6ε|αe|/c², at most.

use std::ops::Range;

use super::scales::{Precursor, Scale};
use crate::model::bar::Bar;
use crate::model::setup::Setup;

/// The stretch in motion is looked at so many times in a run, to estimate the memory that it needs.
const MOMENTS: usize = 32;

pub(crate) struct Horizon<'a> {
    bar: &'a Bar,
    sections: Vec<SectionTiming>,
    /// The travel times to the two ends of the wave at t = 0.
    source: (f64, f64),
    /// Those to the first sensor and the last. They are infinite if profiles are wanted, which show the whole bar.
    sensors: (f64, f64),
    end: f64,
    /// The share by which a disturbance may be faster on the largest strain that is expected anywhere.
    boost: f64,
    precursor: Precursor,
    /// Its lead over the whole run.
    longest_lead: f64,
}

/// How sound crosses one section.
struct SectionTiming {
    /// A place in it, and the travel time to there.
    x: f64,
    time: f64,
    speed: f64,
    /// The largest strain that is expected in it.
    amplitude: f64,
}

/// A bound on the strain in a short stretch of bar.
#[derive(Clone, Copy)]
pub(crate) struct Strained {
    pub from: f64,
    pub to: f64,
    pub strain: f64,
}

impl Strained {
    /// The strain that a drive may yet bring.
    pub fn of_drive(setup: &Setup) -> Option<Self> {
        let wave = &setup.wave;
        wave.drive().map(|_| Self { from: wave.centre, to: wave.centre, strain: wave.amplitude })
    }
}

/// What a solver has to step.
pub(crate) struct Load {
    /// The sum over its points of the time for which each is stepped.
    pub point_time: f64,
    /// The most points that are stepped at once.
    pub most_points: f64,
}

impl<'a> Horizon<'a> {
    /// For a solver that neglects strains below `quiet`.
    pub fn new(setup: &'a Setup, scales: &[Scale], quiet: f64) -> Self {
        let (bar, first, epsilon) = (&setup.bar, setup.first_section(), setup.bar.epsilon());
        let layers = |i: usize| setup.bars().iter().map(move |layer| layer.sections()[i]);
        // Sections before the first lie behind the gauge of a drive. No wave enters them, so they are taken to be like it.
        let crossing = |i: usize| SectionTiming {
            x: setup.wave.centre,
            time: 0.0,
            speed: layers(i.max(first))
                .map(|section| section.c() * section.stiffening(epsilon).sqrt())
                .fold(0.0, f64::max),
            amplitude: scales[i].amplitude,
        };
        let mut sections: Vec<SectionTiming> = (0..scales.len()).map(crossing).collect();
        for i in first + 1..sections.len() {
            let x = bar.ends(i).0;
            (sections[i].time, sections[i].x) = (sections[i - 1].travel_time(x), x);
        }
        let boost = |i: usize| {
            let softening = layers(i).map(|section| section.softening(epsilon).abs()).fold(0.0, f64::max);
            softening * scales[i].amplitude
        };
        let travel_time = |x: f64| sections[bar.section_at(x)].travel_time(x);
        let (left, right) = setup.sensor_span();
        let precursor = Precursor::new(setup, (setup.wave.amplitude / quiet).ln().max(1.0));
        Self {
            bar,
            source: (travel_time(setup.wave.support.0), travel_time(setup.wave.support.1)),
            sensors: match setup.wants_profiles() {
                true => (f64::NEG_INFINITY, f64::INFINITY),
                false => (travel_time(left), travel_time(right)),
            },
            end: setup.end,
            boost: (first..scales.len()).map(boost).fold(0.0, f64::max),
            precursor,
            longest_lead: precursor.lead(setup.end),
            sections,
        }
    }

    /// The time that sound takes from the wave's start to `x`. It is negative to the left.
    pub fn travel_time(&self, x: f64) -> f64 {
        self.sections[self.bar.section_at(x)].travel_time(x)
    }

    fn place(&self, travel_time: f64) -> f64 {
        let passed = self.sections[1..].iter().zip(self.bar.interfaces());
        let section =
            &self.sections[passed.take_while(|(next, x)| next.travel_time(**x) <= travel_time).count()];
        section.x + section.speed * (travel_time - section.time)
    }

    /// The least time in which anything can go from `x` to the stretch between two travel times.
    fn least_time(&self, x: f64, (from, to): (f64, f64)) -> f64 {
        let here = self.travel_time(x);
        (((from - here).max(here - to) - self.longest_lead) / (1.0 + self.boost)).max(0.0)
    }

    /// The earliest time at which a wave can be at `x`.
    pub fn earliest(&self, x: f64) -> f64 {
        self.least_time(x, self.source)
    }

    /// The latest time at which what happens at `x` can matter.
    pub fn latest(&self, x: f64) -> f64 {
        self.end - self.least_time(x, self.sensors)
    }

    /// Whether a wave can get to `x`, and from there to a sensor, in time.
    pub fn matters(&self, x: f64) -> bool {
        self.earliest(x) < self.latest(x)
    }

    /// The longest time for which any one place matters.
    pub fn longest_stay(&self) -> f64 {
        let apart = (self.sensors.0 - self.source.1).max(self.source.0 - self.sensors.1);
        self.end - ((apart - 2.0 * self.longest_lead) / (1.0 + self.boost)).max(0.0)
    }

    /// The stretch outside which nothing matters at any time.
    pub fn widest(&self) -> (f64, f64) {
        let reach = (1.0 + self.boost) * self.end + self.longest_lead;
        (self.place(self.sensors.0 - reach), self.place(self.sensors.1 + reach))
    }

    /// The stretch outside which nothing matters from the time `t` on, if the bar then has these `strains`.
    ///
    /// What falls behind a wave on its way to a distant sensor is mostly weak, and hardly faster than sound. So on the
    /// left each strain is given its own speed. The fastest speed for all would keep a stretch as long as the way.
    pub fn stretch(&self, t: f64, strains: impl IntoIterator<Item = Strained>) -> (f64, f64) {
        let time_left = (self.end - t).max(0.0);
        let (mut from, mut gain) = (self.sensors.0 - time_left, 0.0);
        for strained in strains {
            let section = &self.sections[self.bar.section_at(strained.from)];
            let boost = self.boost * strained.strain / section.amplitude;
            let (near, far) = (self.travel_time(strained.to), section.travel_time(strained.from));
            let furthest = self.sensors.0 - (1.0 + boost) * time_left;
            if near >= furthest {
                from = from.min(far.max(furthest));
            }
            // A disturbance also gains on sound while it crosses a wave that runs the other way.
            gain += boost * (near - far) / 2.0;
        }
        let lead = self.precursor.lead(time_left);
        (self.place(from - gain - lead), self.place(self.sensors.1 + (1.0 + self.boost) * time_left + lead))
    }

    /// The load of a grid that is given as places, each with the number of points around it.
    pub fn load(&self, points: impl IntoIterator<Item = (f64, f64)>) -> Load {
        let (mut point_time, mut stepped) = (0.0, [0.0; MOMENTS]);
        let moment = |t: f64| ((t / self.end * MOMENTS as f64) as usize).min(MOMENTS - 1);
        for (x, count) in points {
            let (earliest, latest) = (self.earliest(x), self.latest(x));
            if earliest < latest {
                point_time += count * (latest - earliest);
                // Each moment has this point for the share of its own time for which that is stepped.
                let share = ((latest - earliest) / self.end * MOMENTS as f64).min(1.0);
                stepped[moment(earliest)..=moment(latest)].iter_mut().for_each(|sum| *sum += share * count);
            }
        }
        Load { point_time, most_points: stepped.into_iter().fold(0.0, f64::max) }
    }

    /// The load of even grids on `stretches` of the bar, with these `counts` of points.
    pub fn load_of_even_grids(&self, stretches: impl Iterator<Item = Range<f64>>, counts: &[f64]) -> Load {
        let parts = |(Range { start, end }, &count): (Range<f64>, &f64)| {
            let share = 1.0 / (4 * MOMENTS) as f64;
            (0..4 * MOMENTS).map(move |i| (start + (end - start) * (i as f64 + 0.5) * share, count * share))
        };
        self.load(stretches.zip(counts).flat_map(parts))
    }
}

impl SectionTiming {
    fn travel_time(&self, x: f64) -> f64 {
        self.time + (x - self.x) / self.speed
    }
}
