//! The stretch of the mesh that is held in memory, and which of its blocks are stepped.
//!
//! For profiles it is the whole mesh. For sensors alone it moves with the waves that can still reach one, and the rest
//! are cut off smoothly. Blocks are counted from its left end.

mod cut_off;

use std::ops::Range;

use super::layer::LayerState;
use super::mask::Mask;
use super::plan::Plan;
use super::scheme::Scheme;
use super::survey::SURVEY;
use crate::model::bar::Segment;
use crate::model::setup::Setup;
use crate::numerics::lanes::LANES;
use crate::numerics::range::{hull, overlap, widened};
use crate::theory::horizon::Horizon;

/// A window that moves has at least so many blocks to spare on each side, so that it seldom has to.
const SPARE_BLOCKS: usize = 12;

/// The elements that a window holds, at most, when so many are `stepped`.
pub(super) fn elements_held(stepped: f64) -> f64 {
    1.5 * stepped + (LANES * (2 * SPARE_BLOCKS + 4)) as f64
}

/// What keeps a layer from being stepped on.
pub(super) struct Fault {
    pub layer: usize,
    pub cause: &'static str,
    pub x: f64,
}

pub(super) struct Window<'a> {
    setup: &'a Setup,
    plan: &'a Plan,
    /// Its blocks, counted from the left end of the mesh.
    span: Range<usize>,
    pub layers: Vec<LayerState<'a>>,
    pub scheme: Scheme<'a>,
    /// The runs of blocks that are being stepped.
    pub awake: Vec<Range<usize>>,
    /// The blocks outside these are at rest.
    pub disturbed: Range<usize>,
    /// Whether the kernels' last step was of these same runs, and left these same blocks.
    pub primed: bool,
    /// For each element, the blocks that a wave in it could disturb before the next survey.
    neighbours: Vec<Range<usize>>,
    absorbers: Vec<Mask>,
    /// The blocks that do not lie beyond an absorber.
    open: Range<usize>,
    /// The elements that could reach a sensor at the last survey.
    heard: Range<usize>,
}

impl<'a> Window<'a> {
    /// With the wave of t = 0.
    pub fn new(setup: &'a Setup, plan: &'a Plan) -> Self {
        let (mesh, (from, to)) = (&plan.mesh, setup.wave.support);
        let wave = mesh.block_at(from)..mesh.block_at(to) + 1;
        let span = if setup.wants_profiles() { 0..mesh.blocks() } else { with_room(&wave, mesh.blocks()) };
        let mut window = Self::at_rest(setup, plan, span);
        window.disturbed = wave.start - window.span.start..wave.end - window.span.start;
        window.awake = vec![window.disturbed.clone()];
        for layer in &mut window.layers {
            layer.elements.start(setup);
            layer.keep(&window.awake);
        }
        window
    }

    fn at_rest(setup: &'a Setup, plan: &'a Plan, span: Range<usize>) -> Self {
        let places = plan.mesh.places_in(&span);
        let scheme = Scheme::new(setup, &places, plan.step);
        let decay = plan.decay(setup);
        let (mut open, mut absorbers) = (0..span.len(), Vec::new());
        for absorber in &plan.absorbers {
            let (inner, outer) = (absorber.start, absorber.far_end());
            let blocks = blocks_of(&elements_in(&places, (inner.min(outer), inner.max(outer))));
            open = if outer < inner { blocks.start..open.end } else { open.start..blocks.end };
            absorbers.push(Mask::new(&places, blocks, |x| absorber.factor(x, plan.step, decay)));
        }
        Self {
            setup,
            plan,
            span,
            layers: setup
                .bars()
                .iter()
                .enumerate()
                .map(|(i, bar)| LayerState::new(bar, places.clone(), scheme.relaxed(i)))
                .collect(),
            scheme,
            awake: Vec::new(),
            disturbed: 0..0,
            primed: false,
            neighbours: neighbours(setup, &places, plan),
            absorbers,
            open,
            heard: 0..places.len(),
        }
    }

    pub fn places(&self) -> &[Segment] {
        &self.layers[0].elements.places
    }

    /// One step from the time `t`.
    pub fn step(&mut self, t: f64) {
        self.scheme.step(&mut self.layers, &self.awake, (t, self.plan.step), self.primed);
        self.primed = true;
        for absorber in &self.absorbers {
            if self.awake.iter().any(|run| !overlap(run, &absorber.blocks).is_empty()) {
                absorber.apply(&self.disturbed, &mut self.layers, self.scheme.glue.as_mut());
                self.primed = false;
            }
        }
    }

    /// Checks the blocks that are awake. `tails` of the whole mesh rise to the size of each element's two top modes.
    pub fn survey(&mut self, tails: &mut [f64]) -> Result<(), Fault> {
        let tails = &mut tails[self.span.start * LANES..];
        for (i, layer) in self.layers.iter_mut().enumerate() {
            for run in &self.awake {
                if let Some((cause, x)) = layer.survey(run.clone(), self.plan.step) {
                    return Err(Fault { layer: i, cause, x });
                }
                for element in overlap(&(run.start * LANES..run.end * LANES), &self.heard) {
                    tails[element] =
                        tails[element].max(layer.sizes[element / LANES].tails.0[element % LANES]);
                }
            }
        }
        Ok(())
    }

    /// Whether a strain above `limit` has reached an end of the mesh that is not the bar's own, where it matters.
    pub fn is_strained_at_an_end(&self, limit: f64) -> bool {
        let (places, last) = (self.places(), self.places().len() - 1);
        let left = self.span.start == 0 && self.setup.record.is_none();
        let right = self.span.end == self.plan.mesh.blocks() && places[last].right != self.setup.bar.right();
        let is_strained =
            |i: usize| self.layers.iter().any(|layer| layer.elements.mean_strain(i).abs() > limit);
        [(left, 0), (right, last)]
            .into_iter()
            .any(|(is_end, i)| is_end && self.heard.contains(&i) && is_strained(i))
    }

    /// Chooses the blocks to step from the time `t` on, after a survey. A block that is left out keeps its state,
    /// which is below the plan's `quiet`, until a wave comes near again.
    pub fn choose_blocks(&mut self, horizon: &Horizon, t: f64) {
        if !self.setup.wants_profiles() {
            self.cut_off_beyond(horizon.stretch(t, self.strains()));
        }
        let awake = loop {
            let awake = self.wanted();
            let (Some(first), Some(last)) = (awake.first(), awake.last()) else { break awake };
            let at_left = first.start == 0 && self.span.start > 0;
            let at_right = last.end == self.span.len() && self.span.end < self.plan.mesh.blocks();
            if !at_left && !at_right {
                break awake;
            }
            self.move_to(first.start..last.end, horizon, t);
        };
        self.primed &= awake == self.awake;
        self.disturbed = awake.iter().cloned().fold(self.disturbed.clone(), hull);
        self.awake = awake;
    }

    /// The runs of blocks that are near a wave and may be stepped.
    fn wanted(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::with_capacity(self.awake.len());
        let is_loud = |&i: &usize| {
            let is_driven = self.setup.record.is_some() && self.span.start == 0 && i == 0;
            is_driven
                || self
                    .layers
                    .iter()
                    .any(|layer| layer.sizes[i / LANES].bounds.0[i % LANES] > self.plan.quiet)
        };
        for b in self.awake.iter().cloned().flatten() {
            let mut loud = (b * LANES..(b + 1) * LANES).filter(is_loud);
            let Some(first) = loud.next() else { continue };
            let near = self.neighbours[first].start..self.neighbours[loud.next_back().unwrap_or(first)].end;
            match runs.last_mut() {
                Some(run) if near.start <= run.end => run.end = near.end,
                _ => runs.push(near),
            }
        }
        if self.scheme.remembers() {
            // Then no part of the bar is put back to sleep.
            runs = vec![runs.into_iter().fold(self.disturbed.clone(), hull)];
        }
        let allowed = if self.disturbed.is_empty() { 0..0 } else { overlap(&self.open, &self.kept()) };
        runs.iter().map(|run| overlap(run, &allowed)).filter(|run| !run.is_empty()).collect()
    }

    /// Becomes the window around these `blocks`. What it leaves behind is at rest, or below the plan's `quiet`.
    fn move_to(&mut self, blocks: Range<usize>, horizon: &Horizon, t: f64) {
        let shifted = |run: &Range<usize>| run.start + self.span.start..run.end + self.span.start;
        let mut next =
            Self::at_rest(self.setup, self.plan, with_room(&shifted(&blocks), self.plan.mesh.blocks()));
        let span = next.span.clone();
        let moved = |run: &Range<usize>| {
            let run = overlap(&shifted(run), &span);
            run.start - span.start..run.end - span.start
        };
        (next.awake, next.disturbed) = (self.awake.iter().map(moved).collect(), moved(&self.disturbed));
        next.awake.retain(|run| !run.is_empty());
        let old = |new: usize| new + span.start - self.span.start;
        for (b, from) in next.disturbed.clone().map(|b| (b, old(b))) {
            for (layer, source) in next.layers.iter_mut().zip(&mut self.layers) {
                (layer.elements.blocks[b], layer.sizes[b]) =
                    (source.elements.blocks[from], source.sizes[from]);
                layer.checkpoint[b] = source.checkpoint[from];
                if let Some(internal) = source.memory.blocks.get_mut(from) {
                    layer.memory.blocks[b] = std::mem::take(internal);
                }
            }
            if let (Some(glue), Some(source)) = (&mut next.scheme.glue, &self.scheme.glue) {
                glue.offsets[b] = source.offsets[from];
            }
        }
        let left_behind =
            self.disturbed.start..span.start.saturating_sub(self.span.start).min(self.disturbed.end);
        for (layer, LayerState { elements, memory, checkpoint_velocity, .. }) in
            next.layers.iter_mut().zip(&self.layers)
        {
            layer.memory.velocity =
                memory.velocity + elements.total(|block| &block.rate, left_behind.clone());
            (layer.memory.displacement, layer.checkpoint_velocity) =
                (memory.displacement, *checkpoint_velocity);
        }
        next.heard = elements_in(next.places(), horizon.stretch(t, next.strains()));
        *self = next;
    }
}

/// `blocks` with room to spare, in a mesh of so many.
fn with_room(blocks: &Range<usize>, count: usize) -> Range<usize> {
    widened(blocks, SPARE_BLOCKS + blocks.len() / 4, count)
}

/// The elements that meet a stretch.
fn elements_in(places: &[Segment], (from, to): (f64, f64)) -> Range<usize> {
    let start = places.partition_point(|place| place.right <= from);
    start..places.partition_point(|place| place.left < to).max(start)
}

/// The blocks that hold these `elements`.
fn blocks_of(elements: &Range<usize>) -> Range<usize> {
    elements.start / LANES..elements.end.div_ceil(LANES)
}

/// For each of the elements at `places`, the blocks that a wave in it could disturb between two surveys.
fn neighbours(setup: &Setup, places: &[Segment], plan: &Plan) -> Vec<Range<usize>> {
    let reach = |section: usize| {
        let own = setup.bars().iter().map(|bar| {
            let (epsilon, section) = (bar.epsilon(), &bar.sections()[section]);
            let speed = section.c() * section.stiffening(epsilon).sqrt();
            1.5 * SURVEY as f64 * plan.step * speed + 5.0 * section.stress_law(epsilon).mu.sqrt()
        });
        own.fold(0.0, f64::max)
    };
    // Distance is measured here in each element's own reach.
    let mut distance = vec![0.0];
    for section in places.chunk_by(|a, b| a.section == b.section) {
        let reach = reach(section[0].section);
        section.iter().for_each(|place| distance.push(distance[distance.len() - 1] + place.length() / reach));
    }
    let (mut first, mut last) = (0, 0);
    let near = |i: usize| {
        while distance[first + 1] < distance[i] - 1.0 {
            first += 1;
        }
        while last < places.len() && distance[last] < distance[i + 1] + 1.0 {
            last += 1;
        }
        blocks_of(&widened(&(first..last), plan.margin, places.len()))
    };
    (0..places.len()).map(near).collect()
}
