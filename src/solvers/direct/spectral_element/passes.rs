//! How each run's mesh and step follow from the run before.

use super::elements::misfits;
use super::march::{March, Run};
use super::mesh::Mesh;
use super::open_ends::journey;
use super::plan::{MARGIN, Plan};
use crate::error::{Error, Result};
use crate::model::budget::Cost;
use crate::model::setup::Setup;
use crate::solution::outcome::Discrepancy;
use crate::solvers::progress::Progress;
use crate::solvers::refine::{CHEAP, COARSEST, MOST_GROWTH, Refine};
use crate::theory::horizon::Horizon;
use crate::theory::scales::Scale;

/// A soliton sheds noise as it crosses the elements. Noise above the quiet level keeps the whole bar behind it awake,
/// which on a long run costs far more than a finer mesh. So the first mesh is chosen for a share of the aim: `QUIET_RUN`
/// over the soliton lengths for which a place is stepped, from `LEAST_MESH_SHARE` to `MOST_MESH_SHARE`. On a run of more than
/// `SHORT_RUN` soliton lengths it is also chosen for a share of the amplitude that falls as the square of the length,
/// down to `FINEST_FOR_LENGTH`. All were tuned for time, on the paper's cases and on random bars.
const QUIET_RUN: f64 = 120.0;
const LEAST_MESH_SHARE: f64 = 0.04;
const MOST_MESH_SHARE: f64 = 0.15;
const SHORT_RUN: f64 = 10.0;
const FINEST_FOR_LENGTH: f64 = 3e-6;

/// What each pass multiplies the aim by; the length of an element that matters, at most; and the
/// strain below which the bar is not stepped. Each error then falls severalfold, so that the discrepancy
/// between two runs is mostly the coarser one's.
const TIGHTER: f64 = 0.3;
const SHORTER: f64 = 0.8;
const QUIETER: f64 = 0.15;

/// The step shrinks by a factor in this range: by more where it was to blame for the last discrepancy.
const LEAST_STEP_FACTOR: f64 = 0.3;
const MOST_STEP_FACTOR: f64 = 0.8;

/// A discrepancy this many times the largest top mode is not the mesh's doing.
const BEYOND_THE_MESH: f64 = 5.0;

/// A mesh whose top modes pass the aim by these factors is mended before it is compared. Modes that
/// are large only while the wave crosses an interface leave no error behind, so until a comparison
/// has failed only a gross excess is acted on.
const GROSS_EXCESS: f64 = 1e3;
const EXCESS: f64 = 3.0;
const MOST_MENDS: usize = 5;

/// An element that misses the starting wave is at least halved, as it is for an error this many
/// times the aim, and at most this often.
const HALVING: f64 = 256.0;
const MOST_HALVINGS: usize = 24;

/// Short waves have the frequency 1/√μ. Over a longer step than this times √μ two runs both lose
/// their phase, and may agree by luck.
const SHORT_WAVE_STEP: f64 = 1.5;

/// An interface can trap waves that are too short for both meshes. They swing to and fro, so two runs' strains agree at
/// some instants by luck, and their phasors are compared. The finer run's error can be as large as that difference, so
/// it counts this many times.
const AT_INTERFACES: f64 = 2.0;

/// A pass costs about this times the one before.
const GROWTH: f64 = 2.5;

pub(super) struct Passes<'a> {
    setup: &'a Setup,
    scales: &'a [Scale],
    name: &'a str,
    tolerance: f64,
    /// That of the latest run, as is the aim.
    plan: Plan,
    aim: f64,
    /// The most work that one run may take.
    allowance: f64,
    mends: usize,
    /// The largest top mode of the coarser run in the latest comparison.
    compared_tail: f64,
    progress: Progress,
}

impl<'a> Passes<'a> {
    pub fn new(setup: &'a Setup, scales: &'a [Scale], tolerance: f64, name: &'a str) -> Result<Self> {
        let aim = tolerance.min(COARSEST * setup.wave.amplitude);
        let rate = scales.iter().map(|scale| scale.sharpness * scale.speed).fold(0.0, f64::max);
        let horizon = Horizon::new(setup, scales, aim);
        let journey = journey(setup, &horizon);
        let share = (QUIET_RUN / (rate * horizon.longest_stay().min(journey).max(0.0)))
            .clamp(LEAST_MESH_SHARE, MOST_MESH_SHARE);
        let of_the_wave = (SHORT_RUN / (rate * journey)).powi(2).max(FINEST_FOR_LENGTH);
        let plan = |share: f64| {
            let mesh_aim = (share * aim).min(of_the_wave * setup.wave.amplitude);
            Ok(Plan::first(setup, scales, aim, mesh_aim, name)?.with_open_ends(setup, scales, aim, mesh_aim))
        };
        // The finer mesh only saves time, so it must not be what takes the run over the limits.
        let affordable = |plan: &Plan| setup.budget.affords(cost_with_check(setup, scales, plan));
        let plan = plan(share).ok().filter(affordable).map_or_else(|| plan(1.0), Ok::<_, Error>)?;
        setup.admit(cost_with_check(setup, scales, &plan), name)?;
        let allowance = (MOST_GROWTH * plan.cost(setup, scales).work).max(CHEAP);
        let progress = Progress::new("spectral elements");
        Ok(Self {
            setup,
            scales,
            name,
            tolerance,
            plan,
            aim,
            allowance,
            mends: 0,
            compared_tail: 0.0,
            progress,
        })
    }

    pub fn first(&mut self) -> Result<Run> {
        self.fit_the_start();
        match self.run() {
            // The step was chosen for an estimated amplitude: make sure that it is not to blame.
            Err(breakdown @ Error::Breakdown { .. }) => {
                self.plan.step /= 3.0;
                let is_affordable =
                    self.setup.budget.affords(cost_with_check(self.setup, self.scales, &self.plan));
                if is_affordable { self.run() } else { Err(breakdown) }
            }
            first => first,
        }
    }

    /// Refines the mesh until it holds a pulse's short waves, and shortens the step to follow them.
    fn fit_the_start(&mut self) {
        let shortest = self
            .setup
            .bars()
            .iter()
            .map(|bar| 1.0 / bar.stress_law(0).cut_off())
            .fold(f64::INFINITY, f64::min);
        let step = self.plan.step.min(SHORT_WAVE_STEP * shortest);
        for _ in 0..MOST_HALVINGS {
            let mut errors = vec![0.0; self.plan.mesh.len()];
            let mut missed = misfits(self.setup, &self.plan.mesh);
            missed.retain(|(_, misfit)| misfit.error > self.aim);
            missed.iter().for_each(|&(i, misfit)| errors[i] = misfit.error.max(HALVING * self.aim));
            if missed.is_empty() || !self.adopt(self.plan.mesh.refined(&errors, self.aim, 1.0), step) {
                break;
            }
        }
    }

    /// Takes up this mesh and step, if they can be afforded.
    fn adopt(&mut self, mesh: Mesh, step: f64) -> bool {
        let plan = self.plan.refined(self.setup, self.scales, mesh, step);
        let affordable = plan.cost(self.setup, self.scales).work <= self.allowance
            && self.setup.budget.affords(cost_with_check(self.setup, self.scales, &plan));
        if affordable {
            self.plan = plan;
        }
        affordable
    }

    fn run(&self) -> Result<Run> {
        self.progress.next_pass();
        March::new(self.setup, self.scales, &self.plan, self.name)?.run(&self.progress)
    }

    /// While the mesh is known to be too coarse somewhere, mends it there and nowhere else.
    fn mend(&mut self, run: &mut Run, excess: f64) -> Result<()> {
        while run.largest_tail() > excess * self.aim && self.mends < MOST_MENDS {
            let mesh = self.plan.mesh.refined(&run.tails, TIGHTER * self.aim, 1.0);
            if !self.adopt(mesh, self.plan.step) {
                break;
            }
            self.mends += 1;
            *run = self.run()?;
        }
        Ok(())
    }
}

impl Refine for Passes<'_> {
    type Run = Run;
    const MOST_RUNS: usize = 6;

    fn finer(&mut self, coarse: &mut Run, discrepancy: Option<f64>) -> Result<Run> {
        self.mend(coarse, if discrepancy.is_some() { EXCESS } else { GROSS_EXCESS })?;
        let of_the_step =
            discrepancy.filter(|&discrepancy| discrepancy > BEYOND_THE_MESH * self.compared_tail);
        // The step's error, of order six, should come down to half the tolerance.
        let shortfall = 2.0 * of_the_step.map_or(1.0, |discrepancy| discrepancy / self.tolerance);
        let step = self.plan.step * shortfall.powf(-1.0 / 6.0).clamp(LEAST_STEP_FACTOR, MOST_STEP_FACTOR);
        self.aim *= TIGHTER;
        let mesh = self.plan.mesh.refined(&coarse.tails, self.aim, SHORTER);
        let wanted = next_plan(self.setup, self.scales, &self.plan, mesh, step);
        self.plan = match self.setup.budget.affords(wanted.cost(self.setup, self.scales)) {
            true => wanted,
            false => cheapest_check(self.setup, self.scales, &self.plan),
        };
        self.run()
    }

    fn discrepancy(&mut self, fine: &Run, coarse: &Run) -> Discrepancy {
        self.compared_tail = coarse.largest_tail();
        let mut discrepancy = fine.outcomes.discrepancy(&coarse.outcomes, self.setup, self.tolerance);
        for (fine, coarse) in fine.at_interfaces.iter().zip(&coarse.at_interfaces) {
            discrepancy.note(fine.x, AT_INTERFACES * (fine.value - coarse.value).norm(), self.tolerance);
        }
        for (_, misfit) in misfits(self.setup, &self.plan.mesh) {
            discrepancy.note(misfit.position, misfit.error, self.tolerance);
        }
        discrepancy
    }

    fn is_spent(&self) -> bool {
        GROWTH * self.plan.cost(self.setup, self.scales).work > self.allowance
    }
}

/// The plan that follows `plan` with this `mesh` and `step`. All else about it is finer too.
fn next_plan(setup: &Setup, scales: &[Scale], plan: &Plan, mesh: Mesh, step: f64) -> Plan {
    let quiet = QUIETER * plan.quiet;
    let horizon = Horizon::new(setup, scales, quiet);
    let absorbers =
        plan.absorbers.iter().filter_map(|absorber| absorber.longer().if_useful(&horizon)).collect();
    Plan { quiet, absorbers, margin: MARGIN, ..plan.refined(setup, scales, mesh, step) }
}

/// The cheapest plan that is fine enough to show the error of `plan`.
fn cheapest_check(setup: &Setup, scales: &[Scale], plan: &Plan) -> Plan {
    next_plan(setup, scales, plan, plan.mesh.shrunk(SHORTER), MOST_STEP_FACTOR * plan.step)
}

/// The cost of a run and of that check on it. No run is begun unless both are within the limits.
fn cost_with_check(setup: &Setup, scales: &[Scale], plan: &Plan) -> Cost {
    plan.cost(setup, scales).then(cheapest_check(setup, scales, plan).cost(setup, scales))
}
