//! One wave crossing one section in one direction.
//!
//! X = εx is the evolution variable, so the wave is a time signal that is carried along the bar. It
//! lives in a window that is cut anew before each leap: wide enough that no radiation reaches an
//! end and wraps round, and no later than the end of the run. A profile at one time needs a
//! different X at every x, so it is read off the levels of each leap as they pass.

use super::equation::{Equation, Medium};
use super::exponential::{Domain, Effort, Integrator, Journey};
use super::meter::Meter;
use super::ssprk;
use super::train::Train;
use crate::error::Result;
use crate::model::budget::Cost;
use crate::model::check::stable;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{Stencil, WIDE, largest};
use crate::numerics::legendre::Element;

const STEPS_A_LEAP: usize = 32;

/// How a wave is integrated, in the model's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scheme {
    /// The spacing in ξ, the step in X, and the strain below which the window may be cut.
    Ssprk {
        h: f64,
        step: f64,
        floor: f64,
    },
    Spectral(Effort),
}

impl Scheme {
    pub fn floor(&self) -> f64 {
        match *self {
            Self::Ssprk { floor, .. } => floor,
            Self::Spectral(effort) => 0.1 * effort.aim,
        }
    }
}

/// What carries one wave across a section.
pub(crate) struct Propagator {
    /// The wave here, against the time t.
    pub train: Train,
    /// How far it has come.
    pub travelled: f64,
    /// The largest value of |e| that it has had.
    pub amplitude: f64,
    /// How far it may go, in X.
    distance: f64,
    epsilon: f64,
    speed: f64,
    equation: Equation,
    scheme: Scheme,
    /// Nothing after this time is wanted.
    horizon: f64,
    integrator: Integrator,
}

/// The wave at evenly spaced distances, each level on the same grid in time but for a delay.
pub(super) struct Levels {
    from: f64,
    stride: f64,
    /// The time of the first sample of the first level, and its growth with distance.
    start: f64,
    slowness: f64,
    spacing: f64,
    values: Vec<Vec<f64>>,
}

impl Propagator {
    /// `length` is how far the wave may be carried.
    pub fn new(medium: Medium, scheme: Scheme, mut train: Train, length: f64, horizon: f64) -> Self {
        let (equation, epsilon, speed) = (Equation::in_time(medium), medium.epsilon, medium.section.c());
        train = match scheme {
            _ if train.is_empty() => train,
            Scheme::Ssprk { h, .. } if train.spacing == h / speed => train,
            Scheme::Ssprk { h, .. } => Train::sampled(train.start, train.end(), h / speed, |t| train.at(t)),
            // The window's padding grows as the cube of the grid's fineness, so drop any that is idle.
            // That comes first, since the ends are faded over a number of samples.
            Scheme::Spectral(_) => train.thinned(0.1 * scheme.floor()),
        };
        train.trim(scheme.floor(), horizon);
        let distance = epsilon * length.min(speed * (horizon - train.start));
        let amplitude = train.amplitude();
        let effort =
            if let Scheme::Spectral(effort) = scheme { effort } else { Effort::first(scheme.floor()) };
        let journey = Journey { amplitude, wavenumber: train.frequency(), distance };
        let integrator = Integrator::new(equation, Domain::Dense, effort, scheme.floor(), journey);
        Self {
            train,
            travelled: 0.0,
            amplitude,
            distance,
            epsilon,
            speed,
            equation,
            scheme,
            horizon,
            integrator,
        }
    }

    /// Carries the wave until it has travelled `distance` in all, or has passed the horizon.
    pub fn carry(&mut self, distance: f64, meter: &mut Meter) -> Result<()> {
        while self.leap(distance, meter)?.is_some() {}
        Ok(())
    }

    /// One leap towards `distance`, or `None` if there is nothing left to do.
    pub(super) fn leap(&mut self, distance: f64, meter: &mut Meter) -> Result<Option<Levels>> {
        if self.train.is_empty() || self.travelled >= distance {
            return Ok(None);
        }
        let Equation { a, b, .. } = self.equation;
        let spacing = self.train.spacing;
        let (step, fastest) = match self.scheme {
            Scheme::Ssprk { step, .. } => (step, 4.0 * b.abs() / spacing.powi(2)),
            Scheme::Spectral(_) => (self.integrator.step, self.equation.lag(2.5 / spacing)),
        };
        let left = self.epsilon * (distance - self.travelled);
        // In one leap the wave goes no further than the run lets it.
        let horizon = 2.0 * self.epsilon * self.speed * (self.horizon - self.train.start + spacing);
        let reach = left.min(STEPS_A_LEAP as f64 * step).min(horizon);
        let front = 1.5 * a.abs() * self.train.amplitude() * reach + 8.0 * (3.0 * b.abs() * reach).cbrt();
        let (before, after) =
            (front / spacing + WIDE as f64, (front + fastest * reach) / spacing + WIDE as f64);
        let points = self.train.values.len() as f64 + before + after;
        meter.hold(points * 8.0 * (STEPS_A_LEAP + 8) as f64)?;

        let (step, frame, spacing, values) = match self.scheme {
            Scheme::Ssprk { step, .. } => {
                stable("d_x", step, ssprk::stable_step(self.equation, spacing, self.train.amplitude()))?;
                let steps = (reach / step - 1e-9).ceil().max(4.0);
                let to_come = (self.distance - self.epsilon * self.travelled - reach).max(0.0) / step;
                meter.spend(Cost { work: 2.0 * points * steps, memory: 0.0 }, 2.0 * points * to_come)?;
                self.train.pad(before as usize, after as usize);
                let start = std::mem::take(&mut self.train.values);
                (
                    reach / steps,
                    0.0,
                    spacing,
                    ssprk::levels(self.equation, spacing, reach / steps, steps as usize, start),
                )
            }
            Scheme::Spectral(_) => {
                let spare = quick_size(points) - self.train.values.len();
                self.train.pad(before as usize, spare - before as usize);
                let period = spacing * self.train.values.len() as f64;
                let mut wave = Series::through(
                    &mut self.integrator.planner,
                    std::mem::take(&mut self.train.values),
                    period,
                );
                let leap = self.integrator.leap(&mut wave, reach, STEPS_A_LEAP, meter)?;
                (leap.step, leap.frame, period / leap.levels[0].len() as f64, leap.levels)
            }
        };

        let slowness = 1.0 / self.speed + self.epsilon * frame;
        let (from, stride, start) = (self.travelled, step / self.epsilon, self.train.start);
        let length = stride * (values.len() - 1) as f64;
        self.travelled = if length >= (distance - from) * (1.0 - 1e-12) { distance } else { from + length };
        self.train =
            Train { start: start + slowness * length, spacing, values: values[values.len() - 1].clone() };
        self.amplitude = self.amplitude.max(self.train.amplitude());
        self.train.trim(self.scheme.floor(), self.horizon);
        Ok(Some(Levels { from, stride, start, slowness, spacing, values }))
    }
}

impl Levels {
    /// The profile at time `t`, from the distance of the first level up to `to`, as elements.
    /// `position` turns a distance into an x.
    pub fn profile(&self, t: f64, to: f64, floor: f64, position: impl Fn(f64) -> f64) -> Vec<Element> {
        // Distances at which t lies inside the window.
        let window = self.spacing * self.values[0].len() as f64;
        let near = self.from.max(self.from + (t - self.start - window) / self.slowness);
        let far = to.min(self.from + (t - self.start) / self.slowness);
        if near >= far {
            return Vec::new();
        }
        let size = 3.0 * (self.spacing / self.slowness).min(self.stride);
        let count = ((far - near) / size).ceil().max(1.0);
        let edge = |i: f64| if i == count { far } else { near + (far - near) * i / count };
        let element = |i: usize| {
            let (a, b) = (edge(i as f64), edge(i as f64 + 1.0));
            let (left, right) = (position(a).min(position(b)), position(a).max(position(b)));
            let origin = position(0.0);
            Element::fit(left, right, |x| self.at((x - origin).abs(), t))
        };
        (0..count as usize).map(element).filter(|element| largest(&element.modes) > 1e-3 * floor).collect()
    }

    fn at(&self, distance: f64, t: f64) -> f64 {
        let along = distance - self.from;
        let in_time = Stencil::centred((t - self.start - self.slowness * along) / self.spacing);
        Stencil::inside(self.values.len(), along / self.stride, 8)
            .combine(|level| in_time.apply(&self.values[level]))
    }
}
