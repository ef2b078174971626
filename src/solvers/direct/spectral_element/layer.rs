//! One layer on the stretch of mesh that is in memory. A single bar has just one.

use std::ops::Range;

use super::elements::Elements;
use super::kernel::{Block, Kernel};
use super::memory::Memory;
use super::survey::{self, Sizes};
use crate::model::bar::{Bar, Segment};
use crate::model::section::StressLaw;
use crate::numerics::lanes::LANES;
use crate::solvers::direct::record::State;

pub(super) struct LayerState<'a> {
    pub elements: Elements<'a>,
    pub kernel: Kernel,
    pub memory: Memory,
    /// The blocks as they were when last found sound.
    pub checkpoint: Vec<Block>,
    /// The velocity at the left end then.
    pub checkpoint_velocity: f64,
    /// Those of each block when it was last surveyed.
    pub sizes: Vec<Sizes>,
    /// For each block, a strain below which every element of it is well-posed.
    safe: Vec<f64>,
}

impl<'a> LayerState<'a> {
    /// At rest.
    pub fn new(bar: &'a Bar, places: Vec<Segment>, memory: Memory) -> Self {
        let elements = Elements::new(bar, places);
        let lengths: Vec<_> =
            elements.places.iter().map(Segment::length).zip(elements.laws.iter().copied()).collect();
        let safe =
            |laws: &[StressLaw]| laws.iter().map(|law| law.c2 / (2.0 * law.nu.abs())).fold(1e50, f64::min);
        Self {
            kernel: Kernel::new(&lengths),
            memory,
            checkpoint: elements.blocks.clone(),
            checkpoint_velocity: 0.0,
            sizes: vec![Sizes::default(); elements.blocks.len()],
            safe: elements.laws.chunks(LANES).map(safe).collect(),
            elements,
        }
    }

    /// Measures the blocks in `run`. It gives the cause and the place, if they cannot be stepped on from.
    pub fn survey(&mut self, run: Range<usize>, dt: f64) -> Option<(&'static str, f64)> {
        survey::measure(&self.elements.blocks[run.clone()], dt, &mut self.sizes[run.clone()]);
        run.filter(|&b| self.sizes[b].bound >= self.safe[b]).find_map(|b| self.elements.fault(b))
    }

    /// Keeps the blocks in `runs` as the checkpoint.
    pub fn keep(&mut self, runs: &[Range<usize>]) {
        self.checkpoint_velocity = self.memory.velocity;
        for run in runs {
            self.checkpoint[run.clone()].copy_from_slice(&self.elements.blocks[run.clone()]);
        }
    }

    /// What a symplectic step moves.
    pub fn moving(&mut self) -> (&mut Kernel, &mut [Block]) {
        (&mut self.kernel, &mut self.elements.blocks)
    }

    /// The state of the blocks in `run`, with the stress, just after a step.
    pub fn state(&self, run: &Range<usize>) -> State {
        let stress = self.elements.stress(run, &self.kernel, &self.memory);
        State { stress, ..self.elements.state(&self.elements.blocks, run, self.memory.velocity) }
    }
}

/// The slip at the left end of the mesh. It is zero for a single layer.
pub(super) fn slip_at_left(layers: &[LayerState]) -> f64 {
    layers[0].memory.displacement - layers[layers.len() - 1].memory.displacement
}
