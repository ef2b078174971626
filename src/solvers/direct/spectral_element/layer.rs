//! One layer on the stretch of mesh that is in memory. A single bar has just one.

use std::ops::Range;

use super::elements::Elements;
use super::kernel::{Block, Kernel};
use super::memory::Memory;
use super::mesh::Place;
use super::survey::{self, Sizes};
use crate::model::bar::Bar;
use crate::model::section::StressLaw;
use crate::numerics::lanes::LANES;
use crate::solvers::direct::record::State;

pub(super) struct Layer<'a> {
    pub elements: Elements<'a>,
    pub kernel: Kernel,
    /// The blocks as they were when last found sound.
    pub checkpoint: Vec<Block>,
    /// Those of each block when it was last surveyed.
    pub sizes: Vec<Sizes>,
    /// For each block, a strain below which every element of it is well-posed.
    safe: Vec<f64>,
}

impl<'a> Layer<'a> {
    /// At rest.
    pub fn new(bar: &'a Bar, places: Vec<Place>) -> Self {
        let elements = Elements::new(bar, places);
        let lengths: Vec<_> =
            elements.places.iter().map(Place::length).zip(elements.laws.iter().copied()).collect();
        let safe =
            |laws: &[StressLaw]| laws.iter().map(|law| law.c2 / (2.0 * law.nu.abs())).fold(1e50, f64::min);
        Self {
            kernel: Kernel::new(&lengths),
            checkpoint: elements.blocks.clone(),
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
