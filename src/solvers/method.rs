//! What it takes to solve a problem.

use crate::error::Result;
use crate::model::problem::Problem;
use crate::model::setup::Setup;
use crate::solution::Solution;

/// What a solver supplies in order to be a [`Method`]. It cannot be named outside the crate.
#[doc(hidden)]
pub trait Solver {
    /// Solves a problem that has passed its checks.
    fn run(&self, setup: &Setup) -> Result<Solution>;
}

/// A way to solve a [`Problem`]: [`SpectralElement`](crate::SpectralElement),
/// [`FiniteDifference`](crate::FiniteDifference), [`SemiAnalytical`](crate::SemiAnalytical), or a
/// reference to one.
pub trait Method: Solver {}

impl<S: Solver + ?Sized> Method for S {}

impl<S: Solver + ?Sized> Solver for &S {
    fn run(&self, setup: &Setup) -> Result<Solution> {
        (**self).run(setup)
    }
}

impl Problem {
    /// Checks the problem and solves it by `method`.
    pub fn solve(&self, method: impl Method) -> Result<Solution> {
        method.run(&self.check()?)
    }
}
