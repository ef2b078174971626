//! One run on one mesh: stepping the parts of the bar that are in motion, and recording.

use std::ops::Range;

use super::collocation::{Collocation, Memory};
use super::elements::{Elements, SURVEY};
use super::kernel::{Block, Kernel};
use super::plan::{FIXED, Plan};
use super::{sensor, symplectic};
use crate::error::Result;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solvers::direct::record::{Breakdown, Exchange, State};
use crate::solvers::progress::Progress;
use crate::theory::scales::scales;

impl Plan {
    /// The sensors' signals from a single run. The bar may differ a little from the one planned
    /// for: the mesh stretches with it, so the result is smooth enough to differentiate.
    pub(crate) fn signals(&self, setup: &Setup) -> Result<Vec<Vec<f64>>> {
        let plan = self.refined(setup, &scales(setup), self.mesh.stretched(&setup.bar), self.step);
        plan.admit(setup, FIXED)?;
        March::new(setup, &plan, FIXED).signals()
    }
}

pub(super) struct Run {
    pub outcome: Outcome,
    /// For each element, the greatest size that its two top modes reached.
    pub tails: Vec<f64>,
}

impl Run {
    pub fn largest_tail(&self) -> f64 {
        largest(&self.tails)
    }
}

impl From<Run> for Outcome {
    fn from(run: Run) -> Self {
        run.outcome
    }
}

pub(super) struct March<'a> {
    setup: &'a Setup,
    plan: &'a Plan,
    method: &'a str,
    bar: Elements,
    kernel: Kernel,
    /// The time step, unless it is the symplectic one.
    collocation: Option<Collocation<'a>>,
    memory: Memory,
    /// The runs of blocks that are being stepped.
    awake: Vec<Range<usize>>,
    /// Whether the kernel's last step was of these same runs, and left these same blocks.
    primed: bool,
    /// The last state that was found sound, with its time and the velocity at its left end.
    checkpoint: (f64, Vec<Block>, f64),
    /// For each sensor, the strain and its rate at each step.
    records: Vec<Vec<(f64, f64)>>,
    /// The same of the velocity, unless it is not wanted.
    motions: Vec<Vec<(f64, f64)>>,
    snapshots: Vec<Fields>,
    reached_boundary: bool,
}

impl<'a> March<'a> {
    pub fn new(setup: &'a Setup, plan: &'a Plan, method: &'a str) -> Self {
        let bar = Elements::new(setup, plan);
        let lengths: Vec<_> = bar.places.iter().zip(&bar.laws).map(|(x, &law)| (x.2 - x.1, law)).collect();
        let collocation = (!setup.is_conservative()).then(|| Collocation::new(setup, &bar.places, plan.step));
        Self {
            setup,
            plan,
            method,
            kernel: Kernel::new(&lengths),
            memory: collocation.as_ref().map(Collocation::relaxed).unwrap_or_default(),
            collocation,
            awake: std::iter::once(0..bar.blocks.len()).collect(),
            primed: false,
            checkpoint: (0.0, bar.blocks.clone(), 0.0),
            records: vec![Vec::new(); setup.sensors.len()],
            motions: Vec::new(),
            snapshots: Vec::new(),
            reached_boundary: false,
            bar,
        }
    }

    /// Everything that the setup asks for.
    pub fn run(mut self, progress: &Progress) -> Result<Run> {
        let setup = self.setup;
        // This also gives the kernel the acceleration that the sensors' first velocities need.
        let start = self.look_ahead(0.0, 0.0).invariants(setup);
        self.motions = self.records.clone();
        self.step_to_the_end(progress)?;
        let end = self.look_ahead(setup.end, 0.0);
        let in_branches = self.bar.in_branches(setup, &self.memory);
        let exchange =
            Exchange { in_branches, lost: self.memory.exchange.lost - in_branches, ..self.memory.exchange };
        let outcome = Outcome {
            balance: Some(start.balance(&end.invariants(setup), exchange)),
            velocities: self
                .motions
                .iter()
                .map(|motion| sensor::resample(motion, self.plan.step, setup.end))
                .collect(),
            signals: self.signals_to(self.setup.end),
            profiles: self.snapshots.into_iter().chain([end.into_fields()]).collect(),
            warnings: self.reached_boundary.then_some(Warning::ReachedBoundary).into_iter().collect(),
            ..Outcome::default()
        };
        Ok(Run { outcome, tails: self.bar.tails.into_iter().flatten().collect() })
    }

    /// The sensors' signals alone.
    pub fn signals(mut self) -> Result<Vec<Vec<f64>>> {
        self.step_to_the_end(&Progress::silent())?;
        Ok(self.signals_to(self.setup.end))
    }

    fn signals_to(&self, end: f64) -> Vec<Vec<f64>> {
        self.records.iter().map(|record| sensor::resample(record, self.plan.step, end)).collect()
    }

    fn step_to_the_end(&mut self, progress: &Progress) -> Result<()> {
        let (setup, dt) = (self.setup, self.plan.step);
        let steps = (setup.end / dt).round() as usize;
        self.records.iter_mut().chain(&mut self.motions).for_each(|record| record.reserve_exact(steps + 1));
        let mut due = setup.times[..setup.times.len() - 1].iter().peekable();
        for n in 0..=steps {
            let t = n as f64 * dt;
            for (record, &x) in self.records.iter_mut().zip(&setup.sensors) {
                record.push(self.bar.sample(x));
            }
            for (motion, &x) in self.motions.iter_mut().zip(&setup.sensors) {
                motion.push(self.bar.motion(x, self.memory.velocity, &self.kernel));
            }
            if n % SURVEY == 0 || n == steps {
                self.survey(t)?;
                progress.report(t / setup.end);
            }
            while let Some(time) = due.next_if(|&&time| time < t + dt || n == steps) {
                let fields = self.look_ahead(t, time - t).into_fields();
                self.snapshots.push(fields);
            }
            if n < steps {
                let state = (&mut self.kernel, &mut self.bar.blocks[..], &mut self.memory);
                step(self.collocation.as_mut(), state, &self.awake, (t, dt), self.primed);
                self.primed = true;
            }
        }
        Ok(())
    }

    /// Checks the state at time `t`, keeps it, and chooses the blocks to step next.
    fn survey(&mut self, t: f64) -> Result<()> {
        let Self { setup, plan, .. } = *self;
        let mut awake = self.bar.survey(&self.awake, plan.step, plan.quiet).map_err(|(cause, x)| {
            let last_good = (self.checkpoint.0, self.bar.state(&self.checkpoint.1, self.checkpoint.2));
            let (breakdown, snapshots) = (Breakdown { cause, x, t, last_good }, self.snapshots.clone());
            breakdown.into_error(self.method.into(), setup, snapshots, |end| self.signals_to(end))
        })?;
        (self.checkpoint.0, self.checkpoint.2) = (t, self.memory.velocity);
        for run in &self.awake {
            self.checkpoint.1[run.clone()].copy_from_slice(&self.bar.blocks[run.clone()]);
        }
        if self.collocation.is_some() {
            // A branch remembers a wave that has gone, so no part of the bar is put back to sleep.
            let kept = self.awake.iter().filter(|_| t > 0.0);
            let driven = setup.record.iter().map(|_| &self.bar.neighbours[0]);
            let all = awake.iter().chain(kept).chain(driven).cloned();
            awake = all.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).into_iter().collect();
        }
        if let Some(speed) = plan.horizon_speed {
            let mut audible = self.bar.blocks_near(&setup.sensors, speed * (setup.end - t));
            audible.start *= usize::from(setup.record.is_none());
            awake.iter_mut().for_each(|run| *run = run.start.max(audible.start)..run.end.min(audible.end));
            awake.retain(|run| !run.is_empty());
        }
        // The domain is chosen so that this should never happen.
        self.reached_boundary |= self.bar.strain_at_ends(setup) > 1e3 * plan.quiet;
        self.primed &= awake == self.awake;
        self.awake = awake;
        Ok(())
    }

    /// The state `dt` after the present time `t`. It is a short step to the side, so asking for it does
    /// not change the run.
    fn look_ahead(&mut self, t: f64, dt: f64) -> State {
        let (mut blocks, mut memory) = (self.bar.blocks.clone(), self.memory.clone());
        let mut scheme =
            self.collocation.is_some().then(|| Collocation::new(self.setup, &self.bar.places, dt));
        step(scheme.as_mut(), (&mut self.kernel, &mut blocks, &mut memory), &self.awake, (t, dt), false);
        self.primed = false;
        let stress = self.bar.stress(self.setup, (&self.kernel, &blocks, &memory));
        State { stress, ..self.bar.state(&blocks, memory.velocity) }
    }
}

/// One step of each of `runs`, by `collocation` if there is one.
fn step(
    mut collocation: Option<&mut Collocation>,
    (kernel, blocks, memory): (&mut Kernel, &mut [Block], &mut Memory),
    runs: &[Range<usize>],
    (t, dt): (f64, f64),
    primed: bool,
) {
    for run in runs.iter().cloned() {
        match &mut collocation {
            Some(scheme) => scheme.step((kernel, blocks, memory), run, t, primed),
            None => symplectic::step(kernel, blocks, run, dt, primed),
        }
    }
}
