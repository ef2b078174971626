//! KdV by Fourier series and a fourth-order exponential integrator.
//!
//! The method is exact for a wave that stands still, so its frame moves at the speed that makes the
//! wave most nearly steady. A run is a series of leaps, each with its own frame, step and grid.

use std::f64::consts::TAU;

use super::balance::Balance;
use super::equation::Equation;
use super::meter::Meter;
use super::stepper::Stepper;
use crate::error::{Error, Result};
use crate::model::budget::Cost;
use crate::numerics::fourier::{Series, other_size, quick_size};
use crate::numerics::transform::Planner;

/// Two runs that both miss the wave could agree, so no run of KdV aims above this share of its amplitude.
pub(super) const COARSEST_AIM: f64 = 1e-3;

/// Point-steps that one point of one exponential step is worth.
const COST: f64 = 8.0;

/// A leap that has been sent back this often is not going to pass.
const MOST_TRIES: usize = 60;

/// No pass multiplies its aim by less than this, so that one freak discrepancy does not make the next run dear.
const MOST_TIGHTENING: f64 = 0.01;

/// Each pass shortens by this every step that its aim does not set, cutting the error fourfold.
const SLOWER: f64 = 0.7;

/// The second pass takes at least about this many times the work of the first.
const SECOND_PASS: f64 = 1.6;

/// The most that steepening may turn a wave's phase in one step. A steady wave shows no error at any
/// step, but what disturbs it blows up beyond about twice this.
const MOST_STEEPENING: f64 = 0.6;

/// A leap is sent back if the error of its first, or of its last, two steps is this many times the
/// share allowed to them. An error that large at the end has been so only briefly.
const MOST_EXCESS_AT_START: f64 = 2.0;
const MOST_EXCESS_AT_END: f64 = 6.0;

/// KdV keeps ∫e². A leap that changes it by this share has blown up.
const BLOWN_UP: f64 = 0.1;

/// A free mode that turns by a multiple of 2π in a step resonates with the stepping. On a periodic
/// wave it then grows at about this times a·k·mean|e|, however short the step (from the eigenvalues
/// of the step, linearised about a soliton). More than `HARMLESS` e-foldings are guarded against.
const RESONANT_GROWTH: f64 = 0.15;
const HARMLESS: f64 = 3.0;

/// How hard one of several runs tries. No two share their steps or their grids, even where the aim
/// sets neither, so that no error hides in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Effort {
    /// The error to aim at.
    pub aim: f64,
    pass: i32,
}

impl Effort {
    pub fn first(aim: f64) -> Self {
        Self { aim, pass: 0 }
    }

    /// The next pass, given how the last comparison stood to the `tolerance`. Its aim falls by the factor `tighter`
    /// at least.
    pub fn finer(self, discrepancy: Option<f64>, tolerance: f64, tighter: f64) -> Self {
        let factor =
            discrepancy.map_or(1.0, |discrepancy| tolerance / discrepancy).clamp(MOST_TIGHTENING, tighter);
        Self { aim: self.aim * factor, pass: self.pass + 1 }
    }

    /// The work of the passes that are sure to follow this one, over its own.
    pub fn work_to_follow(&self) -> f64 {
        if self.pass == 0 { SECOND_PASS } else { 0.0 }
    }

    fn pace(&self) -> f64 {
        SLOWER.powi(self.pass)
    }

    fn grid(&self, least: f64) -> usize {
        if self.pass % 2 == 0 { other_size(least) } else { quick_size(least) }
    }
}

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domain {
    /// A wave in a window that its radiation leaves. The grid and the steps are fine enough to
    /// interpolate between, and every level is returned.
    Dense,
    /// The end of a wave that meets its own radiation again and again.
    Periodic,
}

impl Domain {
    /// Points for each mode that matters, when a leap begins and at least when it ends.
    fn oversampling(self) -> (f64, f64) {
        if self == Self::Dense { (2.7, 2.4) } else { (2.2, 2.05) }
    }

    fn least_steps(self) -> f64 {
        if self == Self::Dense { 8.0 } else { 4.0 }
    }
}

/// A wave's size, its typical wavenumber, and how far it is to go.
#[derive(Clone, Copy)]
pub(super) struct Journey {
    pub amplitude: f64,
    pub wavenumber: f64,
    pub distance: f64,
}

impl Journey {
    /// The distance, in those over which steepening changes the wave.
    pub fn nonlinear_lengths(&self, equation: Equation) -> f64 {
        self.distance * equation.a.abs() * self.amplitude * self.wavenumber
    }
}

/// Chooses and takes the steps for one wave.
pub(super) struct Integrator {
    pub planner: Planner,
    equation: Equation,
    domain: Domain,
    effort: Effort,
    journey: Journey,
    /// What is left of the journey's distance, and the work so far.
    distance_left: f64,
    work: f64,
    /// The error allowed in one step, over its length.
    error_rate: f64,
    /// What is dropped from the top of the spectrum.
    floor: f64,
    /// The step to try next.
    pub step: f64,
}

/// What a leap did.
pub(super) struct Leap {
    /// The length of each step.
    pub step: f64,
    pub steps: usize,
    /// The speed of the frame. The series is left in that frame.
    pub frame: f64,
    /// The wave at every step, the start included, if the run is dense.
    pub levels: Vec<Vec<f64>>,
}

impl Integrator {
    pub fn new(equation: Equation, domain: Domain, effort: Effort, floor: f64, journey: Journey) -> Self {
        let k = 2.0 * journey.wavenumber;
        let rate = equation.turning(k).abs() + equation.a.abs() * journey.amplitude * k;
        Self {
            planner: Planner::new(),
            equation,
            domain,
            effort,
            journey,
            distance_left: journey.distance,
            work: 0.0,
            error_rate: effort.aim / journey.distance.max(1.0 / rate),
            floor,
            step: 0.1 * effort.pace() / rate,
        }
    }

    /// Advances `wave` by at most `most_steps` steps and at most `distance`.
    pub fn leap(
        &mut self,
        wave: &mut Series,
        distance: f64,
        most_steps: usize,
        meter: &mut Meter,
    ) -> Result<Leap> {
        let dense = self.domain == Domain::Dense;
        let mut start = Balance::new(&mut self.planner, self.equation, wave);
        let frame = start.steadiest_frame();
        self.step = self.step.min(self.longest_step(&mut start, frame));
        let (at_first, at_last) = self.domain.oversampling();
        let reach = distance.min(most_steps as f64 * self.step);
        let mut points = self.effort.grid(at_first * start.bandwidth(reach, self.floor) as f64);
        for _ in 0..MOST_TRIES {
            let distance = distance.min(most_steps as f64 * self.step);
            let steps =
                (distance / self.step - 1e-9).max(self.domain.least_steps() / self.effort.pace()).ceil();
            let (step, steps) = (distance / steps, steps as usize);
            let arrays = if dense { steps + 40 } else { 40 };
            let cost =
                Cost { work: COST * (points * (steps + 4)) as f64, memory: (points * 8 * arrays) as f64 };
            self.work += cost.work;
            // Neither the short steps at the start nor those of a collision last, so the lower of two rates is taken.
            let (left, gone) =
                (self.distance_left - distance, self.journey.distance - self.distance_left + distance);
            meter.spend(cost, (COST * points as f64 / self.step).min(self.work / gone) * left.max(0.0))?;

            let mut next = start.wave.resized(points);
            let mut stepper = Stepper::new(&mut self.planner, self.equation, &next, frame, step);
            let mut levels = Vec::new();
            let rounding = 1e-16 * self.floor.max(next.modes[0].norm()) + 1e-6 * self.floor;
            let allowed = 2.0 * step * self.error_rate + rounding;
            // A wave may steepen on the way, so the last two steps are judged as well as the first.
            let mut excess = stepper.two_steps(&mut next.modes, dense.then_some(&mut levels)) / allowed;
            if excess <= MOST_EXCESS_AT_START {
                (4..steps).for_each(|_| stepper.step(&mut next.modes, dense.then_some(&mut levels)));
                let last = stepper.two_steps(&mut next.modes, dense.then_some(&mut levels)) / allowed;
                excess = excess.max(last * MOST_EXCESS_AT_START / MOST_EXCESS_AT_END);
            }
            // The error comes and goes as the modes beat, so small samples earn little growth.
            let factor = (0.9 * excess.powf(-0.25)).clamp(0.2, if excess < 1e-2 { 2.0 } else { 1.15 });
            if excess > MOST_EXCESS_AT_START {
                self.step = step * factor;
                continue;
            }
            let change = (next.power() - wave.power()).abs();
            if change.is_nan() || change > BLOWN_UP * wave.power() + self.floor * self.floor {
                self.step = step / 4.0;
                continue;
            }
            let needed =
                Balance::new(&mut self.planner, self.equation, &next).bandwidth(distance, 3.0 * self.floor);
            if at_last * needed as f64 > points as f64 {
                points = self.effort.grid(at_first * needed as f64);
                continue;
            }
            levels.extend(dense.then(|| stepper.values(&next.modes)));
            // A step that was cut short to land on the distance says little about the next.
            self.step = if factor >= 1.0 { self.step.max(step * factor) } else { step * factor };
            *wave = next;
            self.distance_left -= distance;
            return Ok(Leap { step, steps, frame, levels });
        }
        Err(Error::NoConvergence("the KdV integrator found no step and grid that resolve this wave".into()))
    }

    /// The limits on the step that its own error does not show. On a long periodic run the modes
    /// that could resonate are settled, so that they have nothing to grow from.
    fn longest_step(&self, start: &mut Balance, frame: f64) -> f64 {
        let steepening = self.equation.a.abs() * self.journey.wavenumber;
        let stable = self.effort.pace() * MOST_STEEPENING / (steepening * start.amplitude);
        match self.domain {
            Domain::Dense => stable.min(self.step_for_interpolation(&start.wave)),
            Domain::Periodic
                if RESONANT_GROWTH * steepening * start.bulk * self.journey.distance > HARMLESS =>
            {
                stable.min(0.9 * TAU / start.settle(frame, self.floor))
            }
            Domain::Periodic => stable,
        }
    }

    /// The step at which a polynomial through eight levels still follows the modes as they turn.
    fn step_for_interpolation(&self, wave: &Series) -> f64 {
        let turning = |j: usize| self.equation.turning(wave.wavenumber(j)).abs();
        let modes = &wave.modes[..wave.bandwidth(0.0)];
        let error = |step: f64| -> f64 {
            let terms = modes.iter().enumerate();
            terms.map(|(j, mode)| mode.l1_norm() * (0.02 * (turning(j) * step).powi(8)).min(1.0)).sum()
        };
        let mut step = self.step;
        while error(step) > 30.0 * self.floor {
            step *= 0.8;
        }
        step
    }
}
