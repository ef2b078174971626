//! A one-way equation of second order, marched along the bar.
//!
//! With hats for transforms in time, m(ω) the linear σ/(ρc²e), k = ω/(c√m) and N = 6εαe²/c², the part a
//! of σ/(ρc²) that runs forwards obeys
//!
//! ```text
//! â_x = −ik (â + N̂/2),    m ê = â + (1 + b) N̂,    b = −1/(2 + 2√m).
//! ```
//!
//! bN is the backward part that the wave drags along: −N/4, for a long wave. Dispersion and loss are
//! exact. What is left out is the free backward wave: echoes, and terms of third order in ε. At an
//! interface the force of the forward wave is multiplied by 2Z₂/(Z₁ + Z₂), with Z = ρAc√m.
//!
//! Two glued layers obey the same with 2 × 2 matrices, and k² = (ω² − K)/(c²m), where K = 2ε [[δ, −δ], [−γ, γ]]. The root
//! is the one that decays to the right. Below the glue's own frequency one branch is therefore evanescent, and nothing is
//! singular. The same march, with the coefficients of first order, solves the coupled Ostrovsky equations.

mod division;
mod echoes;
mod equation;
mod field;
mod interface;
mod leg;
mod march;
mod own_error;
mod pack;
mod passes;
mod plan;
mod profiles;
mod start;
mod steps;
#[cfg(test)]
mod vector_tests;
mod waves;
mod window;

use self::march::Run;
use self::passes::Passes;
pub(super) use self::waves::Order;
use super::input::{allow_for, left_for_runs};
use super::method::Solver;
use super::refine::{Refined, refine};
use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;
use crate::solution::bilayer::BilayerSolution;
use crate::solution::outcome::{Outcome, Outcomes};

/// A quick method for waves that run one way: far closer to the full equations than KdV, and with
/// loss, joints and a recorded drive. It leaves out echoes, and warns of those that matter.
///
/// It follows a signal along the bar. So it takes a record, or a soliton that starts in a section without loss.
///
/// ```
/// use delam::{Bar, Curve, Problem, Section, Soliton, OneWay, SpectralElement};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(2, 1.0));
/// let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 100.0).sensor(30.0);
/// let (quick, full) = (problem.record(OneWay::new(1e-4))?, problem.record(SpectralElement::new(1e-4))?);
/// assert!(quick.signals()[0].max_difference(&full.signals()[0])? < 0.002);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OneWay {
    tolerance: f64,
}

impl OneWay {
    /// Keeps the numerical error of the strain, on every profile and signal, below `tolerance`. The
    /// equation's own error is usually 0.1% to 1% of the wave, so little is gained far below that.
    pub const fn new(tolerance: f64) -> Self {
        Self { tolerance }
    }

    fn name(&self) -> String {
        format!("the one-way equation (tolerance {})", exact(self.tolerance))
    }

    /// The tolerance in the model's units, if the problem is one that this method can do.
    fn checked_tolerance(&self, setup: &Setup) -> Result<f64> {
        let lossy_start =
            setup.record.is_none() && setup.bars().iter().any(|bar| !bar.sections()[0].loss.is_none());
        if setup.wave.shape().is_some() || lossy_start {
            let wave = if lossy_start { "one that starts in a section with loss" } else { "a pulse" };
            let allowed = "a gauge's record, or a soliton in a section without loss, for `OneWay`: use `SpectralElement`";
            return Err(Error::invalid("wave", wave, allowed));
        }
        setup.tolerance(self.tolerance)
    }
}

impl Solver for OneWay {
    fn kind(&self) -> &'static str {
        "OneWay"
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        let mut run = to_tolerance::<1>(setup, Order::Second, self.checked_tolerance(setup)?, &self.name())?;
        Ok(Solution::new(self.name(), setup, run.outcomes.layers.remove(0)))
    }

    fn run_bilayer(&self, setup: &Setup) -> Result<BilayerSolution> {
        let outcomes = two_layers(setup, Order::Second, self.checked_tolerance(setup)?, &self.name())?;
        Ok(BilayerSolution::new(self.name(), setup, outcomes))
    }
}

/// The solution for two layers, with the error of its equations if they are of second order.
pub(super) fn two_layers(setup: &Setup, order: Order, tolerance: f64, name: &str) -> Result<Outcomes> {
    let mut run = to_tolerance::<2>(setup, order, tolerance, name)?;
    if order == Order::Second {
        own_error::state(setup, &mut run);
    }
    Ok(run.outcomes)
}

fn to_tolerance<const LAYERS: usize>(
    setup: &Setup,
    order: Order,
    tolerance: f64,
    name: &str,
) -> Result<Run<LAYERS>> {
    let sampling_error = setup.wave.sampling_error(0.0);
    let numerical = left_for_runs(tolerance, sampling_error.error);
    let mut passes = Passes::new(setup, order, numerical, name);
    let first = passes.first()?;
    let Refined { mut run, error, missed } = refine(&mut passes, first, numerical)?;
    let judged = |run: Outcome| {
        let mut outcome = Refined { run, error, missed }.into_outcome(setup);
        allow_for(sampling_error, Some(tolerance), setup, &mut outcome);
        outcome
    };
    run.outcomes.layers = run.outcomes.layers.into_iter().map(judged).collect();
    Ok(run)
}
