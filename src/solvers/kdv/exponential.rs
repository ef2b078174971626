//! KdV by Fourier series and a fourth-order exponential integrator.
//!
//! The method is exact for a wave that stands still, so its frame moves at the speed that makes the
//! wave most nearly steady. A run is a series of leaps, each with its own frame, step and grid.

use realfft::RealFftPlanner;

use super::equation::Equation;
use super::stepper::Stepper;
use crate::error::{Error, Result};
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::largest;
use crate::solvers::budget::Meter;

/// Point-steps that one point of one exponential step is worth.
const COST: f64 = 8.0;

/// Chooses and takes the steps for one wave.
pub(super) struct Integrator {
    pub planner: RealFftPlanner<f64>,
    equation: Equation,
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
    /// The wave at every step, the start included, if that was asked for.
    pub levels: Vec<Vec<f64>>,
}

impl Integrator {
    /// Aims at an error of `aim` after `distance`, for a wave of about this amplitude and wavenumber.
    pub fn new(
        equation: Equation,
        aim: f64,
        floor: f64,
        distance: f64,
        amplitude: f64,
        wavenumber: f64,
    ) -> Self {
        let rate =
            equation.b.abs() * (2.0 * wavenumber).powi(3) + equation.a.abs() * amplitude * 2.0 * wavenumber;
        Self {
            planner: RealFftPlanner::new(),
            equation,
            error_rate: aim / distance.max(1.0 / rate),
            floor,
            step: 0.1 / rate,
        }
    }

    /// Advances `wave` by at most `most_steps` steps and at most `distance`. With `dense`, the grid
    /// and the steps are fine enough to interpolate between, and every level is returned.
    pub fn leap(
        &mut self,
        wave: &mut Series,
        distance: f64,
        most_steps: usize,
        dense: bool,
        meter: &mut Meter,
    ) -> Result<Leap> {
        let mut points = quick_size(if dense { 2.7 } else { 2.2 } * wave.bandwidth(self.floor) as f64);
        if dense {
            self.step = self.step.min(self.step_for_interpolation(wave));
        }
        for _ in 0..60 {
            let least_steps = if dense { 8.0 } else { 2.0 };
            let distance = distance.min(most_steps as f64 * self.step);
            let steps = (distance / self.step - 1e-9).ceil().max(least_steps) as usize;
            let step = distance / steps as f64;
            meter.spend(
                COST * (points * (steps + 4)) as f64,
                (points * 8 * if dense { steps + 40 } else { 40 }) as f64,
            )?;

            let mut next = wave.resized(points);
            let mut stepper = Stepper::new(&mut self.planner, self.equation, &next);
            let frame = stepper.steadiest_frame(&next);
            let mut doubled = next.modes.clone();
            stepper.prepare(&next, frame, 2.0 * step);
            stepper.step(&mut doubled, None);
            stepper.prepare(&next, frame, step);
            let mut levels = Vec::new();
            (0..2).for_each(|_| stepper.step(&mut next.modes, dense.then_some(&mut levels)));

            // Two steps and one of twice the length differ by 15 times the error of the two.
            doubled.iter_mut().zip(&next.modes).for_each(|(one, two)| *one -= two);
            let difference = stepper.values(&doubled);
            let error = if difference[0].is_finite() { largest(&difference) / 15.0 } else { f64::INFINITY };
            let excess = error
                / (2.0 * step * self.error_rate
                    + 1e-16 * self.floor.max(next.modes[0].norm())
                    + 1e-6 * self.floor);
            // The error comes and goes as the modes beat, so one small sample earns little growth.
            let factor = (0.9 * excess.powf(-0.25)).clamp(0.2, if excess < 1e-2 { 2.0 } else { 1.15 });
            if excess > 2.0 {
                self.step = step * factor;
                continue;
            }
            (2..steps).for_each(|_| stepper.step(&mut next.modes, dense.then_some(&mut levels)));
            if !next.modes.iter().all(|mode| mode.is_finite()) {
                self.step = step / 4.0;
            } else if next.bandwidth(3.0 * self.floor) as f64
                > if dense { 0.42 } else { 0.48 } * points as f64
            {
                points = quick_size(1.2 * points as f64);
            } else {
                if dense {
                    levels.push(stepper.values(&next.modes));
                }
                // A step that was cut short to land on the distance says little about the next.
                self.step = if factor >= 1.0 { self.step.max(step * factor) } else { step * factor };
                *wave = next;
                return Ok(Leap { step, steps, frame, levels });
            }
        }
        Err(Error::NoConvergence("the KdV integrator found no step and grid that resolve this wave".into()))
    }

    /// The step at which a polynomial through eight levels still follows the modes as they turn.
    fn step_for_interpolation(&self, wave: &Series) -> f64 {
        let turning = |j: usize| (self.equation.b * wave.wavenumber(j).powi(3)).abs();
        let error = |step: f64| -> f64 {
            let terms = wave.modes.iter().enumerate();
            terms.map(|(j, mode)| mode.l1_norm() * (0.02 * (turning(j) * step).powi(8)).min(1.0)).sum()
        };
        let mut step = self.step;
        while error(step) > 30.0 * self.floor {
            step *= 0.8;
        }
        step
    }
}
