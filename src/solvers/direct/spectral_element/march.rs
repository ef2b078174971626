//! One run on one mesh: stepping the parts of the bar that are in motion, and recording.

use std::ops::Range;

use super::collocation::{Collocation, Memory};
use super::elements::{SURVEY, hull, touched};
use super::glue::{self, Glue};
use super::layer::Layer;
use super::plan::{FIXED, Plan};
use super::sensor::Records;
use super::symplectic;
use crate::error::{Error, Result};
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::interpolate::largest;
use crate::numerics::legendre::Piecewise;
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solvers::direct::record::{Breakdown, Exchange, Invariants, State, so_far};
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
    /// One for each layer.
    pub outcomes: Vec<Outcome>,
    /// The slip between two layers, in place of the strain. It is empty for a single bar.
    pub slip: Outcome,
    /// For each element, the greatest size that its two top modes reached in any layer.
    pub tails: Vec<f64>,
}

impl Run {
    pub fn largest_tail(&self) -> f64 {
        largest(&self.tails)
    }
}

/// The time step that a bar needs.
enum Scheme<'a> {
    Symplectic,
    Glued(Glue),
    Collocation(Box<Collocation<'a>>),
}

impl<'a> Scheme<'a> {
    /// For steps of `dt` on `elements`, each given by its section and ends.
    fn new(setup: &'a Setup, elements: &[(usize, f64, f64)], dt: f64) -> Self {
        match &setup.bilayer {
            Some(bilayer) => Self::Glued(Glue::new(bilayer, elements)),
            None if setup.is_conservative() => Self::Symplectic,
            None => Self::Collocation(Box::new(Collocation::new(setup, elements, dt))),
        }
    }

    /// One step of each of `runs`.
    fn step(
        &mut self,
        (layers, memory): (&mut [Layer], &mut Memory),
        runs: &[Range<usize>],
        (t, dt): (f64, f64),
        primed: bool,
    ) {
        let (top, bottom) = layers.split_at_mut(1);
        for run in runs.iter().cloned() {
            let (kernel, blocks) = top[0].moving();
            match self {
                Self::Symplectic => symplectic::step(kernel, blocks, run, dt, primed),
                Self::Glued(glue) => {
                    symplectic::step_pair([(kernel, blocks), bottom[0].moving()], glue, run, dt, primed);
                }
                Self::Collocation(scheme) => scheme.step((kernel, blocks, memory), run, t, primed),
            }
        }
    }
}

pub(super) struct March<'a> {
    setup: &'a Setup,
    plan: &'a Plan,
    method: &'a str,
    layers: Vec<Layer<'a>>,
    scheme: Scheme<'a>,
    memory: Memory,
    /// The runs of blocks that are being stepped.
    awake: Vec<Range<usize>>,
    /// Whether the kernels' last step was of these same runs, and left these same blocks.
    primed: bool,
    /// The time of the layers' checkpoints, and the velocity at the left end then.
    checkpoint: (f64, f64),
    /// The slip at the sensors, and at the snapshots.
    slips: (Records, Vec<Fields>),
    reached_boundary: bool,
}

impl<'a> March<'a> {
    pub fn new(setup: &'a Setup, plan: &'a Plan, method: &'a str) -> Self {
        let layers: Vec<Layer> = setup.bars().iter().map(|bar| Layer::new(setup, bar, plan)).collect();
        let scheme = Scheme::new(setup, &layers[0].elements.places, plan.step);
        let slips = if layers.len() > 1 { Records::new(setup, plan.step) } else { Records::default() };
        Self {
            setup,
            plan,
            method,
            memory: if let Scheme::Collocation(scheme) = &scheme {
                scheme.relaxed()
            } else {
                Memory::default()
            },
            scheme,
            awake: std::iter::once(0..layers[0].elements.blocks.len()).collect(),
            primed: false,
            checkpoint: (0.0, 0.0),
            slips: (slips, Vec::new()),
            reached_boundary: false,
            layers,
        }
    }

    /// Everything that the setup asks for.
    pub fn run(mut self, progress: &Progress) -> Result<Run> {
        let setup = self.setup;
        // This also gives the kernels the acceleration that the sensors' first velocities need.
        let start = invariants(setup, &self.look_ahead(0.0, 0.0));
        self.layers.iter_mut().for_each(|layer| layer.velocities = Records::new(setup, self.plan.step));
        self.step_to_the_end(progress)?;
        let end = self.look_ahead(setup.end, 0.0);
        let in_branches = self.layers[0].elements.in_branches(&self.memory);
        let exchange =
            Exchange { in_branches, lost: self.memory.exchange.lost - in_branches, ..self.memory.exchange };
        let balance = Some(start.balance(&invariants(setup, &end), exchange));
        self.keep_snapshot(end);

        let mut tails = vec![0.0; self.layers[0].elements.places.len()];
        let outcome = |layer: Layer| {
            let own = layer.elements.tails.iter().flatten();
            tails.iter_mut().zip(own).for_each(|(tail, own)| *tail = own.max(*tail));
            Outcome {
                balance,
                velocities: layer.velocities.to(setup.end),
                signals: layer.strains.to(setup.end),
                profiles: layer.snapshots,
                warnings: self.reached_boundary.then_some(Warning::ReachedBoundary).into_iter().collect(),
                ..Outcome::default()
            }
        };
        let outcomes = self.layers.into_iter().map(outcome).collect();
        let slip =
            Outcome { signals: self.slips.0.to(setup.end), profiles: self.slips.1, ..Outcome::default() };
        Ok(Run { outcomes, slip, tails })
    }

    /// The sensors' signals alone, of a single bar.
    pub fn signals(mut self) -> Result<Vec<Vec<f64>>> {
        self.step_to_the_end(&Progress::silent())?;
        Ok(self.layers[0].strains.to(self.setup.end))
    }

    fn step_to_the_end(&mut self, progress: &Progress) -> Result<()> {
        let (setup, dt) = (self.setup, self.plan.step);
        let steps = (setup.end / dt).round() as usize;
        let mut due = setup.times[..setup.times.len() - 1].iter().peekable();
        for n in 0..=steps {
            let t = n as f64 * dt;
            self.layers.iter_mut().for_each(|layer| layer.record(self.memory.velocity));
            self.slips.0.push(|x| self.layers[0].elements.slip_on(&self.layers[1].elements, x));
            if n % SURVEY == 0 || n == steps {
                self.survey(t)?;
                progress.report(t / setup.end);
            }
            while let Some(time) = due.next_if(|&&time| time < t + dt || n == steps) {
                let states = self.look_ahead(t, time - t);
                self.keep_snapshot(states);
            }
            if n < steps {
                self.scheme.step((&mut self.layers, &mut self.memory), &self.awake, (t, dt), self.primed);
                self.primed = true;
            }
        }
        Ok(())
    }

    fn keep_snapshot(&mut self, states: Vec<State>) {
        self.slips.1.extend(slip(&states).map(|slip| Fields { parts: vec![slip], ..Fields::default() }));
        self.layers
            .iter_mut()
            .zip(states)
            .for_each(|(layer, state)| layer.snapshots.push(state.into_fields()));
    }

    /// Checks the state at time `t`, keeps it, and chooses the blocks to step next.
    fn survey(&mut self, t: f64) -> Result<()> {
        let Self { setup, plan, .. } = *self;
        let mut awake = Vec::new();
        for i in 0..self.layers.len() {
            let found = self.layers[i].elements.survey(&self.awake, plan.step, plan.quiet);
            awake.extend(found.map_err(|(cause, x)| self.failure(i, Breakdown { cause, x, t }))?);
        }
        self.checkpoint = (t, self.memory.velocity);
        self.layers.iter_mut().for_each(|layer| layer.keep(&self.awake));
        let first = &self.layers[0].elements;
        if !matches!(self.scheme, Scheme::Symplectic) {
            // A branch or a slip remembers a wave that has gone, so no part of the bar is put back to sleep.
            let kept = self.awake.iter().filter(|_| t > 0.0);
            let driven = setup.record.iter().map(|_| &first.neighbours[0]);
            let all = awake.iter().chain(kept).chain(driven).cloned();
            awake = all.reduce(hull).into_iter().collect();
        }
        if let Some(speed) = plan.horizon_speed {
            let mut audible = first.blocks_near(&setup.sensors, speed * (setup.end - t));
            audible.start *= usize::from(setup.record.is_none());
            awake.iter_mut().for_each(|run| *run = run.start.max(audible.start)..run.end.min(audible.end));
            awake.retain(|run| !run.is_empty());
        }
        // The domain is chosen so that this should never happen.
        self.reached_boundary |=
            self.layers.iter().any(|layer| layer.elements.strain_at_ends(setup) > 1e3 * plan.quiet);
        self.primed &= awake == self.awake;
        self.awake = awake;
        Ok(())
    }

    /// The error for a `breakdown` in the layer `failed`, with each layer up to its checkpoint.
    fn failure(&self, failed: usize, breakdown: Breakdown) -> Error {
        let last_good = |i: usize| {
            let Layer { elements, checkpoint, snapshots, strains, .. } = &self.layers[i];
            let state = elements.state(checkpoint, &touched([&checkpoint[..]]), self.checkpoint.1);
            let (setup, last) = (self.setup.layer(i), (self.checkpoint.0, state));
            so_far(self.method.into(), &setup, last, snapshots.clone(), |end| strains.to(end))
        };
        let other = (0..self.layers.len()).find(|&i| i != failed);
        breakdown.into_error(self.setup, last_good(failed), other.map(last_good))
    }

    /// Each layer's state `dt` after the present time `t`. It is a short step to the side, so asking for it
    /// does not change the run.
    fn look_ahead(&mut self, t: f64, dt: f64) -> Vec<State> {
        let present: Vec<_> = self.layers.iter().map(|layer| layer.elements.blocks.clone()).collect();
        let (mut scheme, mut memory) =
            (Scheme::new(self.setup, &self.layers[0].elements.places, dt), self.memory.clone());
        scheme.step((&mut self.layers, &mut memory), &self.awake, (t, dt), false);
        self.primed = false;
        let run = touched(self.layers.iter().map(|layer| &layer.elements.blocks[..]));
        let states = self.layers.iter().map(|layer| layer.state(&run, &memory)).collect();
        self.layers.iter_mut().zip(present).for_each(|(layer, blocks)| layer.elements.blocks = blocks);
        states
    }
}

fn slip(states: &[State]) -> Option<Piecewise> {
    let [top, bottom] = states else { return None };
    Some(glue::slip(&top.strain, &bottom.strain))
}

/// Those of all the layers together.
fn invariants(setup: &Setup, states: &[State]) -> Invariants {
    let own = |i: usize| states[i].invariants(&setup.bars()[i]);
    match setup.bilayer.as_ref().zip(slip(states)) {
        Some((bilayer, slip)) => {
            Invariants::of_pair([0, 1].map(own), bilayer.masses(), glue::energy(bilayer, &slip))
        }
        None => own(0),
    }
}
