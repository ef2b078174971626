//! The blocks that are in memory, and the conditions at their two ends.
//!
//! A block is added when a wave comes near it. For sensors alone, what can no longer reach one is brought to rest in a
//! sponge and then dropped. What the sponge sends back comes too late.

use std::array::from_fn;
use std::collections::VecDeque;

use rayon::prelude::*;

use super::block::Block;
use super::forces::{Scheme, Stage, Step, Stresses};
use super::mesh::NODES;
use super::soliton;
use crate::model::bar::End;
use crate::model::setup::Setup;
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::simd::arch;

/// The sponge damps the velocity at a rate that rises as the square of the depth. At the far end it is this many times
/// the reciprocal of the time in which sound crosses the sponge.
const DAMPING: f64 = 30.0;

pub(super) struct Window<'a> {
    setup: &'a Setup,
    pub scheme: &'a Scheme,
    /// The index of the first block in the mesh.
    pub first: usize,
    pub blocks: VecDeque<Block>,
    /// The stretch that can still reach a sensor. It only ever shrinks.
    heard: (f64, f64),
    /// One for each thread.
    rooms: Vec<Stresses>,
}

impl<'a> Window<'a> {
    /// With the wave of one step before t = 0.
    pub fn new(setup: &'a Setup, scheme: &'a Scheme) -> Self {
        let [first, last] =
            [setup.wave.support.0, setup.wave.support.1].map(|x| scheme.mesh.element_at(x) / LANES);
        let rooms = (0..rayon::current_num_threads()).map(|_| Stresses::default()).collect();
        let heard = (f64::NEG_INFINITY, f64::INFINITY);
        let mut window = Self { setup, scheme, first, blocks: VecDeque::new(), heard, rooms };
        window.blocks = (first..=last).map(|index| window.block(index)).collect();
        window
    }

    fn block(&self, index: usize) -> Block {
        let mut block = Block::new(&self.scheme.mesh, index, self.scheme.relaxation.tensors());
        soliton::start(&mut block, self.setup, self.scheme);
        block
    }

    /// The block and the lane of an `element`, if it is in memory.
    pub fn element(&self, element: usize) -> Option<(&Block, usize)> {
        Some((self.blocks.get((element / LANES).checked_sub(self.first)?)?, element % LANES))
    }

    /// Whether its left end is the face at which a record drives the bar.
    pub fn is_driven(&self) -> bool {
        self.first == 0 && self.setup.record.is_some()
    }

    /// One `stage` of a step, with this `stress` on any driven face. It returns the stress that holds a fixed end.
    pub fn step(&mut self, stage: Stage, stress: f64) -> f64 {
        let (scheme, is_driven, mesh) = (self.scheme, self.is_driven(), &self.scheme.mesh);
        let reaches_end = self.first + self.blocks.len() == mesh.blocks();
        let blocks = self.blocks.make_contiguous();
        let share = blocks.len().div_ceil(self.rooms.len());
        blocks.par_chunks_mut(share).zip(&mut self.rooms).for_each(|(blocks, stresses)| {
            blocks.iter_mut().for_each(|block| arch().dispatch(Step { scheme, block, stresses, stage }));
        });
        for i in 1..blocks.len() {
            let (before, after) = blocks.split_at_mut(i);
            before[i - 1].assemble_with(&mut after[0]);
        }

        if is_driven {
            let pull = stress / blocks[0].length_at(0, 0);
            blocks[0].acceleration.iter_mut().for_each(|line| line[0][0].0[0] -= pull);
        } else {
            hold(&mut blocks[0], 0, 0, 3);
        }
        let lane = if reaches_end { (mesh.elements() - 1) % LANES } else { LANES - 1 };
        let last = &mut blocks[blocks.len() - 1];
        match self.setup.bar.end.filter(|end| end.x == last.right()).map(|end| end.kind) {
            Some(End::Free) => 0.0,
            Some(End::Fixed) => {
                let weighted =
                    |line: usize| mesh.weight(line) * last.acceleration[line][0][NODES - 1].0[lane];
                let reaction =
                    -last.length_at(NODES - 1, lane) * (0..mesh.lines()).map(weighted).sum::<f64>();
                hold(last, NODES - 1, lane, 1);
                reaction
            }
            None => {
                hold(last, NODES - 1, lane, 3);
                0.0
            }
        }
    }

    /// Adds a block at each end whose outer half moves faster than `quiet`.
    pub fn grow(&mut self, quiet: f64) {
        let is_loud = |block: &Block, lanes: std::ops::Range<usize>| {
            let mut velocities = block.velocity.as_flattened().as_flattened().iter();
            velocities.any(|velocity| velocity.0[lanes.clone()].iter().any(|v| v.abs() > quiet))
        };
        let (next, last) = (self.first + self.blocks.len(), &self.blocks[self.blocks.len() - 1]);
        if next < self.scheme.mesh.blocks() && last.right() < self.heard.1 && is_loud(last, LANES / 2..LANES)
        {
            self.blocks.push_back(self.block(next));
        }
        if self.first > 0 && self.blocks[0].left() > self.heard.0 && is_loud(&self.blocks[0], 0..LANES / 2) {
            self.first -= 1;
            self.blocks.push_front(self.block(self.first));
        }
    }

    /// Puts a sponge of this `length` on each side of the stretch that is `heard`, and drops the blocks beyond.
    pub fn cut_off_beyond(&mut self, heard: (f64, f64), length: f64) {
        self.heard = (self.heard.0.max(heard.0), self.heard.1.min(heard.1));
        let (from, to) = self.heard;
        while self.blocks.len() > 1 && self.blocks[0].right() < from - length {
            self.blocks.pop_front();
            self.first += 1;
        }
        while self.blocks.len() > 1 && self.blocks[self.blocks.len() - 1].left() > to + length {
            self.blocks.pop_back();
        }
        let speed = self.setup.bar.sections()[self.setup.first_section()].c();
        let kept = |x: f64| {
            let depth = (from - x).max(x - to).max(0.0) / length;
            (-DAMPING * speed / length * depth * depth * self.scheme.dt).exp()
        };
        for block in self.blocks.iter_mut().filter(|block| block.left() < from || block.right() > to) {
            block.sponge = Some(from_fn(|node| Lanes(block.places.map(|place| kept(place.node(node))))));
        }
    }
}

/// Keeps the first so many `components` of the displacement as they are, at one `node` of one `lane`.
fn hold(block: &mut Block, node: usize, lane: usize, components: usize) {
    for line in block.acceleration.iter_mut().chain(&mut block.velocity) {
        line[..components].iter_mut().for_each(|component| component[node].0[lane] = 0.0);
    }
}
