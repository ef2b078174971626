//! The full Boussinesq problem at high order, to a tolerance.
//!
//! The displacement is continuous and of degree 12 on elements that end at the interfaces, and obeys
//!
//! ```text
//! ∫ ρA (u_tt φ + μ u_ttx φ_x) dx = −∫ ρA (c²e + c² Σ gⱼqⱼ − 6εαe²) φ_x dx − Fφ(x₀),
//! ```
//!
//! where F is the force at a gauge that drives the bar. Continuity of force, and a free end, are natural.
//!
//! On an infinite elastic bar the time steps are symplectic and of order six, so energy is conserved
//! to truncation error and does not drift; momentum is conserved but for what the skipped quiet parts
//! of the bar would have carried. Their stages run backwards at times, which a fast Maxwell branch would
//! not survive, so any other bar is stepped by collocation. Two glued layers share one mesh, and
//! either step.
//!
//! Only the blocks of elements that a wave is near are stepped. For sensors alone the `window` also cuts off what can no
//! longer reach one, and an `absorber` ends the waves that have gone by.
//!
//! Each run notes where its highest modes were large. The next refines the mesh there, and the step
//! everywhere. When two runs agree to the tolerance the finer is returned, with their difference as
//! its error estimate.

mod absorber;
mod collocation;
mod cost;
mod elements;
mod first_plan;
mod glue;
mod kernel;
mod layer;
mod march;
mod mask;
mod memory;
mod mesh;
mod open_ends;
mod passes;
mod plan;
mod scheme;
mod sensor;
mod survey;
mod symplectic;
mod table;
mod window;

use self::march::Run;
use self::passes::Passes;
pub(crate) use self::plan::Plan;
use super::record::trapped_waves;
use crate::error::Result;
use crate::model::setup::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;
use crate::solution::bilayer::BilayerSolution;
use crate::solution::outcome::{Outcome, Outcomes};
use crate::solvers::input::{allow_for, left_for_runs};
use crate::solvers::method::Solver;
use crate::solvers::refine::{Refined, refine};
use crate::theory::scales::{reach, scales};

/// The method of choice: the full Boussinesq problem, with mesh, step and domain chosen to meet a
/// tolerance.
///
/// ```
/// use delam::{Bar, Curve, Problem, Section, Soliton, SpectralElement};
/// let bar = Bar::bonded(0.05).then(0.0, Section::delaminated(2, 1.0));
/// let problem = Problem::new(bar, Soliton::new(0.5, -50.0), 100.0);
/// let solution = problem.solve(SpectralElement::new(1e-6))?;
/// assert!(solution.error_estimate().unwrap() <= 1e-6 && solution.profile().lead().strain < -0.25);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpectralElement {
    tolerance: f64,
}

impl SpectralElement {
    /// Keeps the largest strain error, on every profile and signal, below `tolerance`. Where that
    /// cannot be done the solution carries [`Warning::ToleranceMissed`](crate::Warning).
    pub const fn new(tolerance: f64) -> Self {
        Self { tolerance }
    }

    fn name(&self) -> String {
        format!("spectral elements (tolerance {})", exact(self.tolerance))
    }

    fn solve(&self, setup: &Setup) -> Result<Outcomes> {
        let tolerance = setup.tolerance(self.tolerance)?;
        let (name, scales) = (self.name(), scales(setup));
        let sampling_error = setup.wave.sampling_error(0.0);
        let numerical = left_for_runs(tolerance, sampling_error.error);
        let mut passes = Passes::new(setup, &scales, numerical, &name)?;
        let first = passes.first()?;
        let Refined { run: Run { outcomes, .. }, error, missed } = refine(&mut passes, first, numerical)?;
        let judge = |run: Outcome| {
            let mut outcome = Refined { run, error, missed }.into_outcome(setup);
            allow_for(sampling_error, Some(tolerance), setup, &mut outcome);
            outcome.warnings.extend(trapped_waves(setup, reach(setup, &scales)));
            outcome
        };
        Ok(Outcomes { layers: outcomes.layers.into_iter().map(judge).collect(), ..outcomes })
    }
}

impl Solver for SpectralElement {
    fn kind(&self) -> &'static str {
        "SpectralElement"
    }

    fn run(&self, setup: &Setup) -> Result<Solution> {
        Ok(Solution::new(self.name(), setup, self.solve(setup)?.layers.remove(0)))
    }

    fn run_bilayer(&self, setup: &Setup) -> Result<BilayerSolution> {
        Ok(BilayerSolution::new(self.name(), setup, self.solve(setup)?))
    }
}
