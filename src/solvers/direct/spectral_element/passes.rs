//! How each run's mesh and step follow from the run before.

use super::elements::misfits;
use super::march::{March, Run};
use super::mesh::Mesh;
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::model::limits::Limits;
use crate::model::setup::Setup;
use crate::numerics::interpolate::largest;
use crate::numerics::resolution::Doubt;
use crate::solution::outcome::Gap;
use crate::solvers::progress::Progress;
use crate::solvers::refine::{CHEAP, COARSEST, MOST_GROWTH, Refine};
use crate::theory::scales::Scale;

/// A soliton sheds noise as it crosses the elements. Noise above the quiet level keeps the whole bar
/// behind it awake, which costs far more than a finer mesh. So the first mesh is chosen for this
/// share of the aim. On a run of more than `SHORT_RUN` soliton lengths it is also chosen for a share
/// of the amplitude that falls as the square of the length, down to `FINEST_FOR_LENGTH`.
const MESH_SHARE: f64 = 0.05;
const SHORT_RUN: f64 = 10.0;
const FINEST_FOR_LENGTH: f64 = 3e-6;

/// What each pass multiplies the aim by; the length of an element that matters, at most; and the
/// strain below which the bar is not stepped. Each error then falls severalfold, so that the gap
/// between two runs is mostly the coarser one's.
const TIGHTER: f64 = 0.3;
const SHORTER: f64 = 0.8;
const QUIETER: f64 = 0.15;

/// The step shrinks by a factor in this range: by more where it was to blame for the last gap.
const STEP_FACTORS: (f64, f64) = (0.3, 0.8);

/// A gap this many times the largest top mode is not the mesh's doing.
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
        let lengths =
            setup.end * scales.iter().map(|scale| scale.sharpness * scale.speed).fold(0.0, f64::max);
        let of_the_wave = (SHORT_RUN / lengths).powi(2).max(FINEST_FOR_LENGTH);
        let plan = |setup: &Setup, share: f64| {
            Plan::first(setup, scales, aim, (share * aim).min(of_the_wave * setup.wave.amplitude), name)
        };
        // The finer mesh only saves time, so it must not be what takes the second pass over the limits.
        let limits = Limits { work: setup.limits.work / GROWTH, memory: setup.limits.memory / GROWTH };
        let plan = plan(&Setup { limits, ..setup.clone() }, MESH_SHARE).or_else(|_| plan(setup, 1.0))?;
        let allowance = (MOST_GROWTH * plan.work(setup)).max(CHEAP).min(setup.limits.work);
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
            Err(Error::Breakdown { .. }) => {
                self.plan.step /= 3.0;
                self.run()
            }
            first => first,
        }
    }

    /// Refines the mesh until it holds a pulse's short waves, and shortens the step to follow them.
    fn fit_the_start(&mut self) {
        let step = self.plan.step.min(SHORT_WAVE_STEP * self.setup.bar.stress_law(0).mu.sqrt());
        for _ in 0..MOST_HALVINGS {
            let halve = |misfit: Doubt| {
                if misfit.error > self.aim { misfit.error.max(HALVING * self.aim) } else { 0.0 }
            };
            let errors: Vec<f64> = misfits(self.setup, &self.plan.mesh).into_iter().map(halve).collect();
            if largest(&errors) == 0.0 || !self.adopt(self.plan.mesh.refined(&errors, self.aim, 1.0), step) {
                break;
            }
        }
    }

    /// Takes up this mesh and step, if they can be afforded.
    fn adopt(&mut self, mesh: Mesh, step: f64) -> bool {
        let plan = self.plan.refined(self.setup, self.scales, mesh, step);
        let affordable = plan.work(self.setup) <= self.allowance && plan.admit(self.setup, self.name).is_ok();
        if affordable {
            self.plan = plan;
        }
        affordable
    }

    fn run(&self) -> Result<Run> {
        self.progress.next_pass();
        March::new(self.setup, &self.plan, self.name).run(&self.progress)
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

    fn finer(&mut self, coarse: &mut Run, gap: Option<f64>) -> Result<Run> {
        self.mend(coarse, if gap.is_some() { EXCESS } else { GROSS_EXCESS })?;
        let of_the_step = gap.filter(|&gap| gap > BEYOND_THE_MESH * self.compared_tail);
        // The step's error, of order six, should come down to half the tolerance.
        let shortfall = 2.0 * of_the_step.map_or(1.0, |gap| gap / self.tolerance);
        let step = self.plan.step * shortfall.powf(-1.0 / 6.0).clamp(STEP_FACTORS.0, STEP_FACTORS.1);
        self.aim *= TIGHTER;
        let mesh = self.plan.mesh.refined(&coarse.tails, self.aim, SHORTER);
        self.plan = self.plan.refined(self.setup, self.scales, mesh, step);
        self.plan.quiet *= QUIETER;
        self.plan.admit(self.setup, self.name)?;
        self.run()
    }

    fn gap(&mut self, fine: &Run, coarse: &Run) -> Gap {
        self.compared_tail = coarse.largest_tail();
        let mut gap = Gap::NONE;
        // A slip counts as the strain that would give it over the wave's width.
        let layers = fine.outcomes.iter().zip(&coarse.outcomes).map(|pair| (pair, 1.0));
        for ((fine, coarse), scale) in layers.chain([((&fine.slip, &coarse.slip), self.setup.wave.sharpness)])
        {
            fine.compare(coarse, self.setup, |x, difference| gap.note(x, scale * difference, self.tolerance));
        }
        for misfit in misfits(self.setup, &self.plan.mesh) {
            gap.note(misfit.position, misfit.error, self.tolerance);
        }
        gap
    }

    fn is_spent(&self) -> bool {
        GROWTH * self.plan.work(self.setup) > self.allowance
    }
}
