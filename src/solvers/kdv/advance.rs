//! Carrying a periodic wave a given distance, to a tolerance.

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::exponential::{COARSEST_AIM, Domain, Effort, Integrator, Journey};
use super::meter::Meter;
use crate::error::Result;
use crate::model::budget::Cost;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::largest;
use crate::numerics::transform::Planner;
use crate::solution::outcome::Discrepancy;
use crate::solvers::progress::Progress;
use crate::solvers::refine::{Refine, Refined, refine};

const STEPS_A_LEAP: usize = 128;

/// The first run aims at this times the tolerance. The errors of its steps largely cancel. The factor is the largest
/// that was found safe: with a factor of 6, about one random cnoidal wave in 500 has more than its stated error.
const FIRST_AIM: f64 = 5.0;

/// Everywhere on its way, a run's steps are at most this share of those of the run before. Its error, of order four, is
/// then under a fifteenth of their discrepancy. The share that is taken for it leaves a margin.
const SHORTER_STEPS: f64 = 0.5;
const SHARE_OF_DISCREPANCY: f64 = 0.2;

/// It aims at this share of what the run before did, or less.
const TIGHTER: f64 = 0.25;

/// What each leap of the first run drops from the spectrum, over the aim. It changes the speeds a little, so a run
/// of more than `LONG` nonlinear lengths drops less in proportion.
const FLOOR: f64 = 0.03;
const LONG: f64 = 100.0;

/// Each run drops this share of what the run before did. The harmonics of a steady wave fall steeply, so two floors
/// that are closer would often keep the same ones, and the two runs would share their error.
const LOWER_FLOOR: f64 = 0.01;

/// No floor is below this share of the amplitude, which is the noise of rounding.
const LEAST_FLOOR: f64 = 2e-14;

/// The size and the typical wavenumber of what `wave` has besides its mean.
pub(super) fn journey(wave: &Series, distance: f64) -> Journey {
    let mut ripple = wave.clone();
    ripple.modes[0] = Complex64::ZERO;
    let points = quick_size(2.0 * ripple.modes.len() as f64);
    let amplitude = largest(&ripple.values(&mut Planner::new(), points));
    Journey { amplitude, wavenumber: wave.wavenumber(ripple.bandwidth(0.1 * amplitude)) / 2.0, distance }
}

/// The mean only carries the rest along, at speed −a·mean. So it is taken out, and costs nothing.
pub(super) fn advance(
    wave: &Series,
    equation: Equation,
    journey: Journey,
    tolerance: f64,
    meter: Meter,
) -> Result<Refined<Series>> {
    let Journey { amplitude, wavenumber, .. } = journey;
    let mut ripple = wave.clone();
    let mean = std::mem::take(&mut ripple.modes[0]);
    // The narrowest soliton that the wave can make sets the least grid and the longest step.
    let sharpness = (equation.a.abs() * amplitude / (12.0 * equation.b)).sqrt();
    let points = wave.period * sharpness.max(wavenumber);
    meter.admit(Cost { work: 8.0 * points * journey.nonlinear_lengths(equation), memory: 300.0 * points })?;
    let effort = Effort::first((FIRST_AIM * tolerance).min(COARSEST_AIM * amplitude));
    let mut passes = Passes {
        ripple,
        equation,
        journey,
        tolerance,
        effort,
        floor: FLOOR * effort.aim / (journey.nonlinear_lengths(equation) / LONG).max(1.0),
        meter,
        progress: Progress::new("KdV"),
        leaps: Vec::new(),
    };
    let first = passes.run()?;
    let mut refined = refine(&mut passes, first, tolerance)?;
    refined.run.shift(-equation.a * mean.re * journey.distance);
    refined.run.modes[0] = mean;
    Ok(refined)
}

/// Runs from the same wave, each with more effort.
struct Passes {
    ripple: Series,
    equation: Equation,
    journey: Journey,
    tolerance: f64,
    effort: Effort,
    /// What each leap drops from the spectrum.
    floor: f64,
    meter: Meter,
    progress: Progress,
    /// Those of the latest run.
    leaps: Vec<PastLeap>,
}

/// The distance that was left when a leap began, and the length of its steps.
struct PastLeap {
    left: f64,
    step: f64,
}

impl Passes {
    fn run(&mut self) -> Result<Series> {
        let Self { equation, effort, journey, .. } = *self;
        self.progress.next_pass();
        self.meter.begin_pass(effort.work_to_follow());
        let floor = self.floor.max(LEAST_FLOOR * journey.amplitude);
        let mut integrator = Integrator::new(equation, Domain::Periodic, effort, floor, journey);
        let (mut wave, mut left) = (self.ripple.clone(), journey.distance);
        let coarser = std::mem::take(&mut self.leaps);
        // The first leaps are short, since the step is least well known then.
        let mut steps = STEPS_A_LEAP / 16;
        while left > 1e-14 * journey.distance {
            let middle = left - steps as f64 * integrator.step / 2.0;
            if let Some(before) = coarser[..coarser.partition_point(|leap| leap.left > middle)].last() {
                integrator.step = integrator.step.min(SHORTER_STEPS * before.step);
            }
            let leap = integrator.leap(&mut wave, left, steps, &mut self.meter)?;
            self.leaps.push(PastLeap { left, step: leap.step });
            left -= leap.step * leap.steps as f64;
            wave.shift(leap.frame * leap.step * leap.steps as f64);
            steps = STEPS_A_LEAP.min(2 * steps);
            self.progress.report(1.0 - left / journey.distance);
        }
        Ok(wave)
    }
}

impl Refine for Passes {
    type Run = Series;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Series, discrepancy: Option<f64>) -> Result<Series> {
        self.effort = self.effort.finer(discrepancy, self.tolerance, TIGHTER);
        self.floor *= LOWER_FLOOR;
        self.run()
    }

    fn discrepancy(&mut self, fine: &Series, coarse: &Series) -> Discrepancy {
        let points = quick_size(2.0 * fine.modes.len().max(coarse.modes.len()) as f64);
        let mut difference = fine.resized(points);
        difference.modes.iter_mut().zip(&coarse.modes).for_each(|(mode, other)| *mode -= other);
        let largest = SHARE_OF_DISCREPANCY * largest(&difference.values(&mut Planner::new(), points));
        Discrepancy { largest, stretch: (0.0, fine.period) }
    }
}
