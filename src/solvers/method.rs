//! What it takes to solve a problem.

use crate::error::{Error, Result};
use crate::model::bilayer::problem::BilayerProblem;
use crate::model::problem::Problem;
use crate::model::setup::Setup;
use crate::solution::Solution;
use crate::solution::bilayer::BilayerSolution;

/// What a solver supplies in order to be a [`Method`]. It cannot be named outside the crate.
#[doc(hidden)]
pub trait Solver {
    /// The name of its type, for messages.
    fn kind(&self) -> &'static str;

    /// Solves a problem that has passed its checks.
    fn run(&self, setup: &Setup) -> Result<Solution>;

    /// The same for two layers.
    fn run_bilayer(&self, _: &Setup) -> Result<BilayerSolution> {
        Err(Error::invalid("method", format!("`{}`", self.kind()), "`SpectralElement` for a `Bilayer`"))
    }
}

/// A way to solve a [`Problem`]: [`SpectralElement`](crate::SpectralElement),
/// [`FiniteDifference`](crate::FiniteDifference), [`SemiAnalytical`](crate::SemiAnalytical),
/// [`OneWay`](crate::OneWay), or a reference to one.
pub trait Method: Solver {}

impl<S: Solver + ?Sized> Method for S {}

impl<S: Solver + ?Sized> Solver for &S {
    fn kind(&self) -> &'static str {
        (**self).kind()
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
        method.run(&self.check()?)
    }
}

impl BilayerProblem {
    /// Checks the problem and solves it. Of the methods only [`SpectralElement`](crate::SpectralElement) can.
    pub fn solve(&self, method: impl Method) -> Result<BilayerSolution> {
        method.run_bilayer(&self.0.check()?)
    }
}
