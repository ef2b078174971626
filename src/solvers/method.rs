//! What it takes to solve a problem.

use crate::error::{Error, Result};
use crate::model::bilayer::problem::BilayerProblem;
use crate::model::budget::Budget;
use crate::model::check::require;
use crate::model::problem::Problem;
use crate::model::setup::Setup;
use crate::solution::Solution;
use crate::solution::bilayer::{BilayerRecording, BilayerSolution};
use crate::solution::recording::Recording;
use crate::theory::rod_error;

pub(super) const FOR_TWO_LAYERS: &str =
    "`SpectralElement`, `OneWay` or `SemiAnalytical::spectral` for two layers, as in a `Bilayer`";

/// What a solver supplies in order to be a [`Method`]. It cannot be named outside the crate.
#[doc(hidden)]
pub trait Solver {
    /// The name of its type, for messages.
    fn kind(&self) -> &'static str;

    /// Whether it treats a real bar as a rod.
    fn is_rod_theory(&self) -> bool {
        true
    }

    /// Solves a problem that has passed its checks.
    fn run(&self, setup: &Setup) -> Result<Solution>;

    /// The same for two layers.
    fn run_bilayer(&self, _: &Setup) -> Result<BilayerSolution> {
        Err(Error::invalid("method", format!("`{}`", self.kind()), FOR_TWO_LAYERS))
    }
}

/// A way to solve a [`Problem`]: [`SpectralElement`](crate::SpectralElement),
/// [`FiniteDifference`](crate::FiniteDifference), [`SemiAnalytical`](crate::SemiAnalytical),
/// [`OneWay`](crate::OneWay), [`Solid`](crate::Solid), or a reference to one.
pub trait Method: Solver {}

impl<S: Solver + ?Sized> Method for S {}

impl<S: Solver + ?Sized> Solver for &S {
    fn kind(&self) -> &'static str {
        (**self).kind()
    }

    fn is_rod_theory(&self) -> bool {
        (**self).is_rod_theory()
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        (**self).run(setup)
    }

    fn run_bilayer(&self, setup: &Setup) -> Result<BilayerSolution> {
        (**self).run_bilayer(setup)
    }
}

impl Problem {
    /// Checks the problem and solves it by `method`.
    pub fn solve(&self, method: impl Method) -> Result<Solution> {
        judged(&method, &self.check()?)
    }

    /// The sensors' signals alone, to the same tolerance as [`Self::solve`] gives them. It steps only the part of
    /// the bar that can still reach a sensor, which makes it far quicker for a distant sensor or a long record.
    /// It keeps no profile, and so no snapshots.
    ///
    /// ```
    /// use delam::{Bar, Problem, Soliton, SpectralElement};
    /// let problem = Problem::new(Bar::bonded(0.01), Soliton::new(0.35, 0.0), 1020.0).sensor(1000.0);
    /// let strain = problem.record(SpectralElement::new(1e-6))?.signals()[0].at(997.0)?;
    /// assert!((strain - Soliton::new(0.35, 0.0).strain(0.01, 1000.0, 997.0)?).abs() < 1e-6);
    /// # Ok::<(), delam::Error>(())
    /// ```
    pub fn record(&self, method: impl Method) -> Result<Recording> {
        self.record_within(&Budget::new(self.limits)?, method)
    }

    /// The same as a part of a larger call.
    pub(crate) fn record_within(&self, budget: &Budget, method: impl Method) -> Result<Recording> {
        record(Setup { budget: budget.clone(), ..self.check()? }, |setup| {
            Ok(judged(&method, setup)?.recording)
        })
    }
}

impl BilayerProblem {
    /// Checks the problem and solves it. The method is [`SpectralElement`](crate::SpectralElement),
    /// [`OneWay`](crate::OneWay) or [`SemiAnalytical::spectral`](crate::SemiAnalytical::spectral).
    pub fn solve(&self, method: impl Method) -> Result<BilayerSolution> {
        both_judged(&method, &self.0.check()?)
    }

    /// The sensors' signals alone: see [`Problem::record`].
    pub fn record(&self, method: impl Method) -> Result<BilayerRecording> {
        record(self.0.check()?, |setup| Ok(both_judged(&method, setup)?.into_recording()))
    }
}

/// The solution by `method`, with a warning if that is a rod's and the real bar is likely to differ.
fn judged(method: &impl Method, setup: &Setup) -> Result<Solution> {
    let mut solution = method.run(setup)?;
    if setup.units.physical && method.is_rod_theory() {
        let warning = rod_error::of_solution(setup, &solution);
        solution.recording.warnings.extend(warning);
    }
    Ok(solution)
}

/// The same for two layers. Each is judged as a rod of its own, and both get the first warning.
fn both_judged(method: &impl Method, setup: &Setup) -> Result<BilayerSolution> {
    let mut solution = method.run_bilayer(setup)?;
    if setup.units.physical {
        let warning = (0..2).find_map(|i| rod_error::of_solution(&setup.layer(i), &solution.layers[i]));
        solution.layers.iter_mut().for_each(|layer| layer.recording.warnings.extend(warning.clone()));
    }
    Ok(solution)
}

/// What `run` makes of the sensors of `setup`.
fn record<T>(setup: Setup, run: impl Fn(&Setup) -> Result<T>) -> Result<T> {
    let count = setup.sensors.len();
    require("number of sensors", count as f64, count > 0, "at least 1 for `record`: add one with `sensor`")?;
    match run(&setup.clone().sensors_only()) {
        // The fault may lie where the bar was cut off. A run of the whole bar tells, and has a profile to show.
        Err(breakdown @ Error::Breakdown { .. }) => {
            run(&setup).map_err(|error| if matches!(error, Error::Limit { .. }) { breakdown } else { error })
        }
        recorded => recorded,
    }
}
