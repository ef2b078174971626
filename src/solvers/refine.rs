//! Refining a run until two agree: the one loop behind every method that takes a tolerance.
//!
//! The difference between two runs shows only the errors that they do not share. So each run must
//! be finer than the last in every respect, and what no run can change, such as the samples of the
//! input, must be judged apart.

use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::solution::outcome::{Discrepancy, Outcome};

/// Two runs that both miss the wave could agree, so none aims above this share of its amplitude.
pub(super) const COARSEST: f64 = 0.01;

/// Two runs can agree by luck, so no error is stated below this share of the tolerance.
const LEAST_STATED: f64 = 0.25;

/// Refinement stops when the next pass would cost this many times the first, and more than
/// `CHEAP` point-steps, which is a few seconds.
pub(super) const MOST_GROWTH: f64 = 30.0;
pub(super) const CHEAP: f64 = 5e9;

/// What a method supplies in order to be refined.
pub(super) trait Refine {
    type Run;

    /// A method that has not converged after this many runs is not going to.
    const MOST_RUNS: usize;

    /// A run that is finer than `coarse` in every source of error. `discrepancy` is the one that sent
    /// `coarse` back, unless it is the first. A `coarse` that is unfit to compare may be replaced.
    fn finer(&mut self, coarse: &mut Self::Run, discrepancy: Option<f64>) -> Result<Self::Run>;

    /// A bound on the error of `fine`, from how it differs from `coarse`.
    fn discrepancy(&mut self, fine: &Self::Run, coarse: &Self::Run) -> Discrepancy;

    /// Whether another run would cost too much, or be lost in rounding.
    fn is_spent(&self) -> bool {
        false
    }
}

/// The finest run, and how far to trust it.
pub(super) struct Refined<Run> {
    pub run: Run,
    pub error: f64,
    /// The stretch in which the tolerance was not met.
    pub missed: Option<(f64, f64)>,
}

/// A `method` must make sure, before its `first` run, that the limits allow a second. If they do not allow a
/// later one, the tolerance is missed, and the work so far is not lost.
pub(super) fn refine<M: Refine>(method: &mut M, first: M::Run, tolerance: f64) -> Result<Refined<M::Run>> {
    let mut fine = first;
    // Replaces `run` by a finer one, and gives the discrepancy between them.
    let advance = |method: &mut M, run: &mut M::Run, last_discrepancy: Option<f64>| -> Result<Discrepancy> {
        let finer = method.finer(run, last_discrepancy)?;
        let coarse = std::mem::replace(run, finer);
        Ok(method.discrepancy(run, &coarse))
    };
    let mut discrepancy = advance(method, &mut fine, None)?;
    for _ in 2..M::MOST_RUNS {
        if discrepancy.largest <= tolerance || method.is_spent() {
            break;
        }
        match advance(method, &mut fine, Some(discrepancy.largest)) {
            Err(Error::Limit { .. }) => break,
            next => discrepancy = next?,
        }
    }
    let missed = (discrepancy.largest > tolerance).then_some(discrepancy.stretch);
    Ok(Refined { run: fine, error: discrepancy.largest.max(LEAST_STATED * tolerance), missed })
}

impl Refined<Outcome> {
    /// The outcome with its error, and a warning if that is too large.
    pub fn into_outcome(self, setup: &Setup) -> Outcome {
        let (mut outcome, units) = (self.run, setup.units);
        outcome.error = Some(self.error);
        outcome.warnings.extend(self.missed.map(|(from, to)| Warning::ToleranceMissed {
            estimate: self.error * units.strain.abs(),
            from: from * units.length,
            to: to * units.length,
            physical: units.physical,
        }));
        outcome
    }
}
