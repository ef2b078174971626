//! Carrying a periodic wave a given distance, to a tolerance.

use realfft::RealFftPlanner;

use super::equation::Equation;
use super::exponential::Integrator;
use crate::error::Result;
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::largest;
use crate::solution::outcome::Gap;
use crate::solvers::budget::Meter;
use crate::solvers::progress::Progress;
use crate::solvers::refine::{Refine, Refined, refine};

const STEPS_A_LEAP: usize = 96;

/// The first run aims at this times the tolerance. The errors of its steps largely cancel.
const FIRST_AIM: f64 = 3.0;

/// Two runs that both miss the wave could agree, so none aims above this share of its amplitude.
const COARSEST: f64 = 1e-3;

/// Each run aims lower by a factor in this range.
const TIGHTENING: (f64, f64) = (0.01, 0.12);

/// The finer run aims at least eight times lower, so this share of the gap leaves a wide margin.
const SHARE_OF_GAP: f64 = 0.5;

pub(super) fn advance(
    wave: &Series,
    equation: Equation,
    amplitude: f64,
    distance: f64,
    tolerance: f64,
    meter: Meter,
) -> Result<Refined<Series>> {
    // The narrowest soliton that the wave can make sets the least grid and the longest step.
    let sharpness = (equation.a.abs() * amplitude / (12.0 * equation.b)).sqrt();
    let wavenumber = wave.wavenumber(wave.bandwidth(0.1 * amplitude)) / 2.0;
    let points = wave.period * sharpness.max(wavenumber);
    meter.foresee(8.0 * points * distance * equation.a.abs() * amplitude * wavenumber, 300.0 * points)?;
    let aim = (FIRST_AIM * tolerance).min(COARSEST * amplitude);
    let progress = Progress::new("KdV");
    let mut passes =
        Passes { wave, equation, amplitude, wavenumber, distance, tolerance, aim, meter, progress };
    let first = passes.run()?;
    refine(&mut passes, first, tolerance)
}

/// Runs from the same wave, each with a lower aim.
struct Passes<'a> {
    wave: &'a Series,
    equation: Equation,
    amplitude: f64,
    wavenumber: f64,
    distance: f64,
    tolerance: f64,
    aim: f64,
    meter: Meter,
    progress: Progress,
}

impl Passes<'_> {
    fn run(&mut self) -> Result<Series> {
        let Self { equation, aim, distance, amplitude, wavenumber, .. } = *self;
        self.progress.next_pass();
        let mut integrator = Integrator::new(equation, aim, 0.02 * aim, distance, amplitude, wavenumber);
        let (mut wave, mut left, mut moved) = (self.wave.clone(), distance, 0.0);
        // The first leaps are short, since the step is least well known then.
        let mut steps = STEPS_A_LEAP / 16;
        while left > 1e-14 * distance {
            let leap = integrator.leap(&mut wave, left, steps, false, &mut self.meter)?;
            left -= leap.step * leap.steps as f64;
            moved += leap.frame * leap.step * leap.steps as f64;
            steps = STEPS_A_LEAP.min(2 * steps);
            self.progress.report(1.0 - left / distance);
        }
        wave.shift(moved);
        Ok(wave)
    }
}

impl Refine for Passes<'_> {
    type Run = Series;
    const MOST_RUNS: usize = 7;

    fn finer(&mut self, _: &mut Series, gap: Option<f64>) -> Result<Series> {
        self.aim *= gap.map_or(1.0, |gap| self.tolerance / gap).clamp(TIGHTENING.0, TIGHTENING.1);
        self.run()
    }

    fn gap(&mut self, fine: &Series, coarse: &Series) -> Gap {
        let points = 2 * fine.modes.len().max(coarse.modes.len()) - 2;
        let mut difference = fine.resized(points);
        difference.modes.iter_mut().zip(&coarse.modes).for_each(|(mode, other)| *mode -= other);
        let largest = SHARE_OF_GAP * largest(&difference.values(&mut RealFftPlanner::new(), points));
        Gap { largest, stretch: (0.0, fine.period) }
    }
}
