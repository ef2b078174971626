//! One run on one mesh: stepping the parts of the bar that are in motion, and recording.

use std::ops::Range;

use super::elements::{Elements, SURVEY};
use super::kernel::{Block, Kernel};
use super::plan::{FIXED, Plan};
use super::sensor;
use crate::error::Result;
use crate::model::problem::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solvers::direct::record::Breakdown;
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
    /// The runs of blocks that are being stepped.
    awake: Vec<Range<usize>>,
    /// Whether the kernel's last step was of these same runs, and left these same blocks.
    primed: bool,
    /// The last state that was found sound, and its time.
    checkpoint: (f64, Vec<Block>),
    /// For each sensor, the strain and its rate at each step.
    records: Vec<Vec<(f64, f64)>>,
    snapshots: Vec<Fields>,
    reached_boundary: bool,
}

impl<'a> March<'a> {
    pub fn new(setup: &'a Setup, plan: &'a Plan, method: &'a str) -> Self {
        let bar = Elements::new(setup, plan);
        let lengths: Vec<_> =
            bar.edges.windows(2).zip(&bar.laws).map(|(x, &law)| (x[1] - x[0], law)).collect();
        Self {
            setup,
            plan,
            method,
            kernel: Kernel::new(&lengths),
            awake: std::iter::once(0..bar.blocks.len()).collect(),
            primed: false,
            checkpoint: (0.0, bar.blocks.clone()),
            records: vec![Vec::new(); setup.sensors.len()],
            snapshots: Vec::new(),
            reached_boundary: false,
            bar,
        }
    }

    /// Everything that the setup asks for.
    pub fn run(mut self, progress: &Progress) -> Result<Run> {
        let start = self.bar.state(&self.bar.blocks).invariants(self.setup);
        self.step_to_the_end(progress)?;
        let end = self.bar.state(&self.bar.blocks);
        let outcome = Outcome {
            drift: Some(start.drift_to(&end.invariants(self.setup))),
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
        self.records.iter_mut().for_each(|record| record.reserve_exact(steps + 1));
        let mut due = setup.times[..setup.times.len() - 1].iter().peekable();
        for n in 0..=steps {
            let t = n as f64 * dt;
            for (record, &x) in self.records.iter_mut().zip(&setup.sensors) {
                record.push(self.bar.sample(x));
            }
            if n % SURVEY == 0 || n == steps {
                self.survey(t)?;
                progress.report(t / setup.end);
            }
            while let Some(time) = due.next_if(|&&time| time < t + dt || n == steps) {
                self.snapshot(time - t);
            }
            if n < steps {
                for run in &self.awake {
                    self.kernel.step(&mut self.bar.blocks, run.clone(), dt, self.primed);
                }
                self.primed = true;
            }
        }
        Ok(())
    }

    /// Checks the state at time `t`, keeps it, and chooses the blocks to step next.
    fn survey(&mut self, t: f64) -> Result<()> {
        let Self { setup, plan, .. } = *self;
        let mut awake = self.bar.survey(&self.awake, plan.step, plan.quiet).map_err(|(cause, x)| {
            let last_good = (self.checkpoint.0, self.bar.state(&self.checkpoint.1));
            let (breakdown, snapshots) = (Breakdown { cause, x, t, last_good }, self.snapshots.clone());
            breakdown.into_error(self.method.into(), setup, snapshots, |end| self.signals_to(end))
        })?;
        self.checkpoint.0 = t;
        for run in &self.awake {
            self.checkpoint.1[run.clone()].copy_from_slice(&self.bar.blocks[run.clone()]);
        }
        if let Some(speed) = plan.horizon_speed {
            let audible = self.bar.blocks_near(&setup.sensors, speed * (setup.end - t));
            awake.iter_mut().for_each(|run| *run = run.start.max(audible.start)..run.end.min(audible.end));
            awake.retain(|run| !run.is_empty());
        }
        // The domain is chosen so that this should never happen.
        self.reached_boundary |= self.bar.strain_at_ends() > 1e3 * plan.quiet;
        self.primed &= awake == self.awake;
        self.awake = awake;
        Ok(())
    }

    /// A snapshot is a short step to the side, so asking for one does not change the run.
    fn snapshot(&mut self, dt: f64) {
        let mut side = self.bar.blocks.clone();
        self.awake.iter().for_each(|run| self.kernel.step(&mut side, run.clone(), dt, false));
        self.snapshots.push(self.bar.state(&side).into_fields());
        self.primed = false;
    }
}
