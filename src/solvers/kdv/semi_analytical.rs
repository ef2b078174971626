//! The semi-analytical method: its settings, its checks and its control of the error.

use super::crossing::Run;
use super::equation::Equation;
use super::exponential::Effort;
use super::leg::Scheme;
use super::meter::Meter;
use super::{chain, launch, model_error, ostrovsky, ssprk};
use crate::error::{Error, Result};
use crate::model::budget::Cost;
use crate::model::check::{positive, require, stable};
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::number::exact;
use crate::numerics::resolution::SamplingError;
use crate::solution::Solution;
use crate::solution::bilayer::BilayerSolution;
use crate::solution::outcome::{Discrepancy, Outcome};
use crate::solvers::input::{allow_for, allowed, left_for_runs};
use crate::solvers::method::{FOR_TWO_LAYERS, Solver};
use crate::solvers::progress::Progress;
use crate::solvers::refine::{Refine, refine};
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, check_grid, reach, scales};

/// The first run aims at this share of the tolerance, so that the first comparison usually passes.
const FIRST_AIM: f64 = 0.5;

/// Each later run aims at this share of the one before or less, so that the discrepancy is the coarser run's error.
const TIGHTER: f64 = 0.12;

/// Two runs that both miss the wave could agree, so none aims above this share of its amplitude.
const COARSEST: f64 = 1e-3;

/// Below this share of the amplitude an aim is lost in rounding.
const FINEST: f64 = 1e-12;

/// Leading-order KdV theory, chained through the sections. Its distance from the full problem is
/// O(ε), whatever the numerical accuracy, and grows along the bar. [`Solution::model_error`]
/// estimates it, with a warning when it passes 5% of the largest strain.
///
/// ```
/// use delam::{Bar, Curve, Problem, Section, Soliton, SemiAnalytical};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(2, 1.0));
/// let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 100.0);
/// let solution = problem.solve(SemiAnalytical::spectral(1e-5))?;
/// assert!(solution.profile().lead().strain < -0.25);
/// assert!(solution.model_error() > solution.error_estimate()); // the theory's error is the larger
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SemiAnalytical(Discretisation);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Discretisation {
    Ssprk { h: f64, d_x: f64 },
    Spectral { tolerance: f64 },
}

impl SemiAnalytical {
    /// The paper's scheme, with spacing `h` in ξ = x − ct and step `d_x` in X = εx. An unstable step
    /// is refused. In a physical problem both are in metres, and `d_x` is a step in x itself.
    pub const fn ssprk(h: f64, d_x: f64) -> Self {
        Self(Discretisation::Ssprk { h, d_x })
    }

    /// Fourier series and an exponential integrator, which solve the KdV equations to `tolerance`
    /// in the strain. Reflections are followed down to the same size.
    ///
    /// For a [`Bilayer`](crate::Bilayer) it solves the coupled Ostrovsky equations, and leaves out reflections. Those
    /// equations are singular for the mean of the slip's wave. That mean is kept, and not removed: the solution is the
    /// one that is at rest before the wave comes, in which the mean falls behind as a long, low tail.
    pub const fn spectral(tolerance: f64) -> Self {
        Self(Discretisation::Spectral { tolerance })
    }
}

impl Solver for SemiAnalytical {
    fn kind(&self) -> &'static str {
        "SemiAnalytical"
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        let name = match self.0 {
            Discretisation::Ssprk { h, d_x } => {
                format!("KdV by SSPRK(5,4) (h = {}, dX = {})", exact(h), exact(d_x))
            }
            Discretisation::Spectral { tolerance } => {
                format!("spectral KdV (tolerance {})", exact(tolerance))
            }
        };
        check(setup)?;
        let mut meter = Meter::new(setup.budget.clone(), setup.size(&name));
        let (mut outcome, solved) = match self.0 {
            Discretisation::Ssprk { h, d_x } => by_ssprk(setup, h, d_x, &mut meter)?,
            Discretisation::Spectral { tolerance } => {
                to_tolerance(setup, setup.tolerance(tolerance)?, &mut meter)?
            }
        };
        model_error::estimate(&solved, &mut outcome);
        Ok(Solution::new(name, setup, outcome))
    }

    fn run_bilayer(&self, setup: &Setup) -> Result<BilayerSolution> {
        let Discretisation::Spectral { tolerance } = self.0 else {
            return Err(Error::invalid("method", "`SemiAnalytical::ssprk`", FOR_TWO_LAYERS));
        };
        check(setup)?;
        let name = format!("the coupled Ostrovsky equations (tolerance {}, mean kept)", exact(tolerance));
        let outcomes = ostrovsky::solve(setup, setup.tolerance(tolerance)?, &name)?;
        Ok(BilayerSolution::new(name, setup, outcomes))
    }
}

/// Refuses what a theory of first order cannot do.
fn check(setup: &Setup) -> Result<()> {
    setup.require_ideal("`SemiAnalytical`")?;
    let product = 2.0 * setup.bar.epsilon() * setup.wave.amplitude;
    let allowed = "from 1e-12 to 0.5 for KdV: use a direct method";
    require("epsilon·v", product, (1e-12..0.5).contains(&product), allowed)
}

/// The setup to solve, and the sampling error of its wave on a grid of spacing `h`. A pulse that has to be
/// warned of is smoothed, since its noise or its jump would be all of the cost.
fn prepared(setup: &Setup, h: f64, tolerance: Option<f64>) -> (Setup, SamplingError) {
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

/// The outcome, and the setup that it is of.
fn by_ssprk(setup: &Setup, h: f64, d_x: f64, meter: &mut Meter) -> Result<(Outcome, Setup)> {
    positive("h", h)?;
    positive("d_x", d_x)?;
    let step_unit = if setup.units.physical { setup.units.length / setup.bar.epsilon() } else { 1.0 };
    let (h, step) = (h / setup.units.length, d_x / step_unit);
    let scales = scales(setup);
    let warnings = check_grid(setup, &scales, h)?;
    foresee(setup, &scales, meter, |_, _| (h, step))?;
    let limit = |(i, ..): (usize, f64, f64)| {
        ssprk::stable_step(Equation::in_space(setup.bar.sections()[i]), h, scales[i].amplitude)
    };
    let limit = setup.bar.pieces(reach(setup, &scales)).into_iter().map(limit).fold(f64::INFINITY, f64::min);
    stable("d_x", d_x, limit * step_unit)?;
    let (setup, sampling_error) = prepared(setup, h, None);
    let scheme = Scheme::Ssprk { h, step, floor: 1e-8 * setup.wave.amplitude };
    let mut outcome = chain::solve(Run::new(&setup, scheme, 0.0, meter, &Progress::new("KdV")))?;
    outcome.warnings.extend(warnings);
    allow_for(sampling_error, None, &setup, &mut outcome);
    Ok((outcome, setup))
}

pub(super) fn to_tolerance(setup: &Setup, tolerance: f64, meter: &mut Meter) -> Result<(Outcome, Setup)> {
    foresee(setup, &scales(setup), meter, |equation, scale| {
        (1.0 / scale.sharpness, 1.0 / (equation.a.abs() * scale.amplitude * scale.sharpness))
    })?;
    let (setup, sampling_error) = prepared(setup, 0.0, Some(tolerance));
    let numerical = left_for_runs(tolerance, sampling_error.error);
    let effort = Effort::first(FIRST_AIM * numerical.min(COARSEST * setup.wave.amplitude));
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
        chain::solve(Run::new(self.setup, Scheme::Spectral(self.effort), 0.0, self.meter, &self.progress))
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
fn foresee(
    setup: &Setup,
    scales: &[Scale],
    meter: &Meter,
    resolution: impl Fn(Equation, &Scale) -> (f64, f64),
) -> Result<()> {
    let (mut work, mut memory) = (0.0, 0.0_f64);
    let horizon = Horizon::new(setup, scales, COARSEST * setup.wave.amplitude);
    let last_stop = if setup.wants_profiles() { f64::INFINITY } else { setup.sensor_span().1 };
    for (i, left, right) in setup.bar.pieces((setup.wave.support.0, reach(setup, scales).1.min(last_stop))) {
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
