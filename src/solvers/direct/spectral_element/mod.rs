//! The full Boussinesq problem at high order, to a tolerance.
//!
//! The displacement is continuous and of degree 12 on elements that end at the interfaces, and obeys
//!
//! ```text
//! ∫ (u_tt φ + μ u_ttx φ_x) dx = −∫ (c²e − 6εαe²) φ_x dx,
//! ```
//!
//! in which continuity of stress is natural. Time steps are symplectic and of order six, so energy
//! is conserved to truncation error and does not drift; momentum is conserved but for what the
//! skipped quiet parts of the bar would have carried.
//!
//! Each run notes where its highest modes were large. The next refines the mesh there, and the step
//! everywhere. When two runs agree to the tolerance the finer is returned, with their difference as
//! its error estimate.

mod kernel;
mod march;
mod mesh;
mod sensor;

use self::march::march;
use self::mesh::Mesh;
use super::record::trapped_waves;
use crate::error::{Error, Result};
use crate::model::check::attainable;
use crate::model::problem::Setup;
use crate::numerics::number::exact;
use crate::solution::Solution;
use crate::solvers::method::Solver;
use crate::solvers::progress::Progress;
use crate::theory::scales::{Scale, reach, scales};

const MOST_PASSES: usize = 6;
const MOST_SCOUTS: usize = 5;

/// Refinement stops when the next pass would cost this many times the first, and more than
/// `CHEAP` point-steps, which is a few seconds.
const MOST_GROWTH: f64 = 30.0;
const CHEAP: f64 = 5e9;

/// The method of choice: the full Boussinesq problem, with mesh, step and domain chosen to meet a
/// tolerance.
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
}

impl Solver for SpectralElement {
    fn run(&self, setup: &Setup) -> Result<Solution> {
        let strain_unit = setup.units.strain.abs();
        attainable(self.tolerance, setup.wave.amplitude * strain_unit)?;
        let tolerance = self.tolerance / strain_unit;
        // Two runs that both miss the wave could agree, so even a lax tolerance must resolve it.
        let mut aim = tolerance.min(0.01 * setup.wave.amplitude);
        let name = self.name();
        let scales = scales(setup);
        // A coarse mesh sheds noise, which keeps the whole bar awake: for a long run a finer one is cheaper.
        let sharpest = scales.iter().map(|scale| scale.sharpness * scale.speed).fold(0.0, f64::max);
        let mesh_aim = aim.min(setup.wave.amplitude * (10.0 / (setup.end * sharpest)).powi(2).max(3e-6));
        let mut plan = Plan::first(setup, &scales, aim, mesh_aim, &name)?;
        let allowance = (MOST_GROWTH * plan.work(setup)).max(CHEAP).min(setup.limits.work);
        let progress = Progress::new("spectral elements");

        let attempt = |plan: &Plan| {
            progress.next_pass();
            march(setup, plan, &name, &progress)
        };
        let mut coarse = match attempt(&plan) {
            // The step was chosen for an estimated amplitude: make sure that it is not to blame.
            Err(Error::Breakdown { .. }) => {
                plan.step /= 3.0;
                attempt(&plan)?
            }
            first => first?,
        };
        let affordable = |plan: &Plan| plan.work(setup) <= allowance && plan.admit(setup, &name).is_ok();
        // Top modes that are large only while the wave crosses an interface leave no error behind,
        // so until a comparison has failed only a gross excess is acted on.
        let (mut excess, mut shortfall, mut scouts) = (1e3, 1.0, 0);
        let mut passes = 1;
        let gap = loop {
            // While the mesh is known to be too coarse somewhere, mend it there and nowhere else.
            while coarse.largest_tail() > excess * aim && scouts < MOST_SCOUTS {
                let mended =
                    plan.refined(setup, &scales, plan.mesh.refined(&coarse.tails, 0.3 * aim, 1.0), plan.step);
                if !affordable(&mended) {
                    break;
                }
                (coarse, plan, scouts) = (attempt(&mended)?, mended, scouts + 1);
            }
            // To be compared, two runs must differ in every source of error.
            aim *= 0.3;
            let step = plan.step * f64::powf(2.0 * shortfall, -1.0 / 6.0).clamp(0.3, 0.8);
            plan = plan.refined(setup, &scales, plan.mesh.refined(&coarse.tails, aim, 0.8), step);
            plan.quiet *= 0.15;
            plan.admit(setup, &name)?;
            let fine = attempt(&plan)?;
            let gap = fine.outcome.gap(&coarse.outcome, setup, tolerance);
            // If the coarser mesh was not to blame for the gap, its step was.
            shortfall = if gap.largest > 5.0 * coarse.largest_tail() { gap.largest / tolerance } else { 1.0 };
            (coarse, excess, passes) = (fine, 3.0, passes + 1);
            let next_work = 2.5 * plan.work(setup);
            if gap.largest <= tolerance || passes == MOST_PASSES || next_work > allowance {
                break gap;
            }
        };
        coarse.outcome.warnings.extend(trapped_waves(setup, reach(setup, &scales)));
        Ok(Solution::new(name, setup, coarse.outcome.judged(&gap, setup, tolerance)))
    }
}

/// The discretisation of one run.
#[derive(Clone)]
pub(crate) struct Plan {
    mesh: Mesh,
    step: f64,
    /// Parts of the bar whose strain is below this are not stepped.
    quiet: f64,
    /// Nor, if this is given, are parts from which a wave of this speed cannot reach a sensor in time.
    horizon_speed: Option<f64>,
}

impl Plan {
    /// The discretisation that should give an error of about `aim`, from the expected solitons.
    /// Its mesh is chosen for `mesh_aim`.
    fn first(setup: &Setup, scales: &[Scale], aim: f64, mesh_aim: f64, name: &str) -> Result<Self> {
        let pieces = setup.bar.pieces(reach(setup, scales));
        let sizes: Vec<f64> = scales.iter().map(|scale| mesh::size_for(scale, mesh_aim)).collect();
        let counts: Vec<f64> =
            pieces.iter().map(|&(i, left, right)| ((right - left) / sizes[i]).ceil()).collect();
        // A soliton's phase error grows as the step to the sixth times its sharpness to the seventh.
        let accurate = |&(i, ..): &(usize, f64, f64)| {
            let rate = scales[i].sharpness * scales[i].speed;
            let growth = 2e-5 * scales[i].amplitude * (1.0 + setup.end * rate);
            (aim / growth).powf(1.0 / 6.0).min(0.6) / rate
        };
        let step = pieces.iter().map(accurate).fold(setup.end / 8.0, f64::min);
        admit(setup, counts.iter().sum(), step, name)?;
        let mesh = Mesh::uniform(&pieces, &counts);
        let plan = Self {
            step: march::stable_step(setup, scales, &mesh, step),
            mesh,
            quiet: 0.1 * aim,
            horizon_speed: None,
        };
        plan.admit(setup, name).map(|()| plan)
    }

    /// This plan on another mesh, with `step` or the longest stable one below it.
    fn refined(&self, setup: &Setup, scales: &[Scale], mesh: Mesh, step: f64) -> Self {
        Self { step: march::stable_step(setup, scales, &mesh, step), mesh, ..*self }
    }

    fn work(&self, setup: &Setup) -> f64 {
        march::work(self.mesh.len() as f64, setup.end / self.step)
    }

    fn admit(&self, setup: &Setup, name: &str) -> Result<()> {
        admit(setup, self.mesh.len() as f64, self.step, name)
    }

    /// A plan for [`Self::signals`], with an error of about `aim`.
    pub(crate) fn fixed(setup: &Setup, aim: f64) -> Result<Self> {
        let scales = scales(setup);
        let horizon_speed = Some(1.05 * scales.iter().map(|scale| scale.speed).fold(0.0, f64::max));
        Ok(Self { horizon_speed, ..Self::first(setup, &scales, aim, aim, FIXED)? })
    }

    /// The sensors' signals from a single run. The bar may differ a little from the one planned
    /// for: the mesh stretches with it, so the result is smooth enough to differentiate.
    pub(crate) fn signals(&self, setup: &Setup) -> Result<Vec<Vec<f64>>> {
        let plan = self.refined(setup, &scales(setup), self.mesh.stretched(&setup.bar), self.step);
        plan.admit(setup, FIXED)?;
        Ok(march(setup, &plan, FIXED, &Progress::silent())?.outcome.signals)
    }
}

const FIXED: &str = "spectral elements (fixed mesh)";

fn admit(setup: &Setup, elements: f64, step: f64, name: &str) -> Result<()> {
    let steps = setup.end / step;
    // Two runs' profiles and signals are held at once.
    let memory =
        elements * (800.0 + 450.0 * setup.times.len() as f64) + steps * 150.0 * setup.sensors.len() as f64;
    let work = march::work(elements, steps + setup.times.len() as f64);
    setup.limits.admit(work, memory, || setup.size(name))
}
