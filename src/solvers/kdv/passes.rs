//! Runs of the KdV chain: what is made ready before them, and their refinement to a tolerance.

use super::crossing::RunContext;
use super::equation::Equation;
use super::exponential::{COARSEST_AIM, Effort};
use super::meter::Meter;
use super::propagator::Scheme;
use super::{chain, launch};
use crate::error::Result;
use crate::model::bar::Segment;
use crate::model::budget::Cost;
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::resolution::SamplingError;
use crate::solution::outcome::{Discrepancy, Outcome};
use crate::solvers::input::{allow_for, allowed, left_for_runs};
use crate::solvers::progress::Progress;
use crate::solvers::refine::{Refine, refine};
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, reach, scales};

/// The first run aims at this share of the tolerance, so that the first comparison usually passes.
const FIRST_AIM: f64 = 0.5;

/// Each later run aims at this share of the one before or less, so that the discrepancy is the coarser run's error.
const TIGHTER: f64 = 0.12;

/// Below this share of the amplitude an aim is lost in rounding.
const FINEST: f64 = 1e-12;

/// The setup to solve, and the sampling error of its wave on a grid of spacing `h`. A pulse that has to be
/// warned of is smoothed, since its noise or its jump would be all of the cost.
pub(super) fn prepared(setup: &Setup, h: f64, tolerance: Option<f64>) -> (Setup, SamplingError) {
    let (mut setup, mut sampling_error) = (setup.clone(), setup.wave.sampling_error(h));
    if sampling_error.error > allowed(tolerance, &setup)
        && let Form::Pulse(shape) = &mut setup.wave.form
    {
        let smoothed = launch::smoothed(shape, setup.bar.epsilon());
        sampling_error.error +=
            smoothed.iter().zip(&shape.strain).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        shape.strain = smoothed;
    }
    (setup, sampling_error)
}

/// The outcome to a `tolerance` in the model's units, and the setup that it is of.
pub(super) fn to_tolerance(setup: &Setup, tolerance: f64, meter: &mut Meter) -> Result<(Outcome, Setup)> {
    foresee(setup, &scales(setup), meter, |equation, scale| {
        (1.0 / scale.sharpness, 1.0 / (equation.a.abs() * scale.amplitude * scale.sharpness))
    })?;
    let (setup, sampling_error) = prepared(setup, 0.0, Some(tolerance));
    let numerical = left_for_runs(tolerance, sampling_error.error);
    let effort = Effort::first(FIRST_AIM * numerical.min(COARSEST_AIM * setup.wave.amplitude));
    let mut passes =
        Passes { setup: &setup, tolerance: numerical, effort, meter, progress: Progress::new("KdV") };
    let first = passes.run()?;
    let mut outcome = refine(&mut passes, first, numerical)?.into_outcome(&setup);
    allow_for(sampling_error, Some(tolerance), &setup, &mut outcome);
    Ok((outcome, setup))
}

/// Runs of the spectral chain, each with a lower aim.
struct Passes<'a> {
    setup: &'a Setup,
    tolerance: f64,
    effort: Effort,
    meter: &'a mut Meter,
    progress: Progress,
}

impl Passes<'_> {
    fn run(&mut self) -> Result<Outcome> {
        self.progress.next_pass();
        self.meter.begin_pass(self.effort.work_to_follow());
        chain::solve(RunContext::new(
            self.setup,
            Scheme::Spectral(self.effort),
            0.0,
            self.meter,
            &self.progress,
        ))
    }
}

impl Refine for Passes<'_> {
    type Run = Outcome;
    const MOST_RUNS: usize = 5;

    fn finer(&mut self, _: &mut Outcome, discrepancy: Option<f64>) -> Result<Outcome> {
        self.effort = self.effort.finer(discrepancy, self.tolerance, TIGHTER);
        self.run()
    }

    fn discrepancy(&mut self, fine: &Outcome, coarse: &Outcome) -> Discrepancy {
        fine.discrepancy(coarse, self.setup, self.tolerance)
    }

    fn is_spent(&self) -> bool {
        self.effort.aim < FINEST * self.setup.wave.amplitude
    }
}

/// Refuses a run whose cost is sure to pass the limits. `resolution` gives a section's spacing in ξ
/// and step in X; the window is taken to hold the pulse and the radiation at its own wavenumber.
pub(super) fn foresee(
    setup: &Setup,
    scales: &[Scale],
    meter: &Meter,
    resolution: impl Fn(Equation, &Scale) -> (f64, f64),
) -> Result<()> {
    let (mut work, mut memory) = (0.0, 0.0_f64);
    let horizon = Horizon::new(setup, scales, COARSEST_AIM * setup.wave.amplitude);
    let last_stop = if setup.wants_profiles() { f64::INFINITY } else { setup.sensor_span().1 };
    for Segment { section: i, left, right } in
        setup.bar.segments((setup.wave.support.0, reach(setup, scales).1.min(last_stop)))
    {
        let duration = (horizon.latest(left) - horizon.earliest(left)).max(0.0);
        let section = setup.bar.sections()[i];
        let equation = Equation::in_space(section);
        let (h, step) = resolution(equation, &scales[i]);
        let distance = setup.bar.epsilon() * (right - left);
        let spread = 3.0 * equation.b * scales[i].sharpness.powi(2) * distance;
        let points = (section.c() * (setup.wave.support.1 - setup.wave.support.0)
            + spread.min(section.c() * duration))
            / h;
        work += points * (distance / step).max(1.0);
        memory = memory.max(points * (320.0 + 40.0 * setup.times.len() as f64));
    }
    meter.admit(Cost { work, memory } + setup.cost_of_signals(16.0 * setup.end * setup.wave.sharpness))
}
