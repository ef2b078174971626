//! One layer in a run, and what has been recorded of it. A single bar has just one.

use std::ops::Range;

use super::collocation::Memory;
use super::elements::Elements;
use super::kernel::{Block, Kernel};
use super::plan::Plan;
use super::sensor::Records;
use crate::model::bar::Bar;
use crate::model::setup::Setup;
use crate::solution::profile::Fields;
use crate::solvers::direct::record::State;

pub(super) struct Layer<'a> {
    pub elements: Elements<'a>,
    pub kernel: Kernel,
    /// The blocks as they were when last found sound.
    pub checkpoint: Vec<Block>,
    pub strains: Records,
    /// Of no sensors, if the velocity is not wanted.
    pub velocities: Records,
    pub snapshots: Vec<Fields>,
}

impl<'a> Layer<'a> {
    pub fn new(setup: &Setup, bar: &'a Bar, plan: &Plan) -> Self {
        let elements = Elements::new(setup, bar, plan);
        let lengths: Vec<_> =
            elements.places.iter().zip(&elements.laws).map(|(x, &law)| (x.2 - x.1, law)).collect();
        Self {
            kernel: Kernel::new(&lengths),
            checkpoint: elements.blocks.clone(),
            strains: Records::new(setup, plan.step),
            velocities: Records::default(),
            snapshots: Vec::new(),
            elements,
        }
    }

    /// Reads the sensors, where u_t is `left` at the left end of the mesh.
    pub fn record(&mut self, left: f64) {
        self.strains.push(|x| self.elements.sample(x));
        self.velocities.push(|x| self.elements.motion(x, left, &self.kernel));
    }

    /// Keeps the blocks in `runs` as the checkpoint.
    pub fn keep(&mut self, runs: &[Range<usize>]) {
        for run in runs {
            self.checkpoint[run.clone()].copy_from_slice(&self.elements.blocks[run.clone()]);
        }
    }

    /// What a time step moves.
    pub fn moving(&mut self) -> (&mut Kernel, &mut [Block]) {
        (&mut self.kernel, &mut self.elements.blocks)
    }

    /// The state of the blocks in `run`, with the stress, just after a step.
    pub fn state(&self, run: &Range<usize>, memory: &Memory) -> State {
        let stress = self.elements.stress(run, &self.kernel, memory);
        State { stress, ..self.elements.state(&self.elements.blocks, run, memory.velocity) }
    }
}
