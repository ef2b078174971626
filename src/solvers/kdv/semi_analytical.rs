//! The semi-analytical method: its settings and its checks.

use super::crossing::RunContext;
use super::equation::Equation;
use super::meter::Meter;
use super::passes::{foresee, prepared, to_tolerance};
use super::propagator::Scheme;
use super::{chain, model_error, ostrovsky, ssprk};
use crate::error::{Error, Result};
use crate::model::bar::Segment;
use crate::model::check::{positive, require, stable};
use crate::model::setup::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;
use crate::solution::bilayer::BilayerSolution;
use crate::solution::outcome::Outcome;
use crate::solvers::input::allow_for;
use crate::solvers::method::{FOR_TWO_LAYERS, Solver};
use crate::solvers::progress::Progress;
use crate::theory::scales::{check_grid, reach, scales};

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

/// The outcome, and the setup that it is of.
fn by_ssprk(setup: &Setup, h: f64, d_x: f64, meter: &mut Meter) -> Result<(Outcome, Setup)> {
    positive("h", h)?;
    positive("d_x", d_x)?;
    let step_unit = if setup.units.physical { setup.units.length / setup.bar.epsilon() } else { 1.0 };
    let (h, step) = (h / setup.units.length, d_x / step_unit);
    let scales = scales(setup);
    let warnings = check_grid(setup, &scales, h)?;
    foresee(setup, &scales, meter, |_, _| (h, step))?;
    let limit = |Segment { section: i, .. }| {
        ssprk::stable_step(Equation::in_space(setup.bar.sections()[i]), h, scales[i].amplitude)
    };
    let limit =
        setup.bar.segments(reach(setup, &scales)).into_iter().map(limit).fold(f64::INFINITY, f64::min);
    stable("d_x", d_x, limit * step_unit)?;
    let (setup, sampling_error) = prepared(setup, h, None);
    let scheme = Scheme::Ssprk { h, step, floor: 1e-8 * setup.wave.amplitude };
    let mut outcome = chain::solve(RunContext::new(&setup, scheme, 0.0, meter, &Progress::new("KdV")))?;
    outcome.warnings.extend(warnings);
    allow_for(sampling_error, None, &setup, &mut outcome);
    Ok((outcome, setup))
}
