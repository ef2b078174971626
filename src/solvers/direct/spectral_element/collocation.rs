//! The time step for a bar with loss, a drive or an end.
//!
//! Over a step, e_tt is the polynomial through its values at five Lobatto nodes. The strain, its rate and
//! each Maxwell branch follow from that polynomial exactly, so a branch may relax any number of times in
//! a step. The branches enter the nodes' stresses through weights that are summed beforehand, and are
//! themselves touched only twice a step. So is the oscillator that gives the true dispersion.
//!
//! The values at the nodes come from three sweeps through them, each of which gains two orders. The
//! step is then of order seven, and damps slightly what it does not resolve.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::glue::{GlueForces, Sums};
use super::kernel::{Block, BlockModes, Ends, Kernel, plus};
use super::layer::LayerState;
use super::memory::{Internal, Memory};
use super::table::{BranchWeights, MemoryWeights};
use crate::model::bar::{End, Segment};
use crate::model::drive::Drive;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::numerics::collocation::{NODES, TIMES, Weights, rate_weights};
use crate::numerics::lanes::{LANES, Lanes, get, set};
use crate::numerics::legendre::{GAUSS, MODES};
use crate::numerics::simd::arch;

const SWEEPS: usize = 3;

/// The accelerations found in a step.
pub(super) const STAGES: usize = SWEEPS * (NODES - 1) + 1;

/// The step times the fastest rate may be at most these, for a rate of damping and for a frequency. An eigenvalue
/// analysis of the step finds it stable to 3 and to 5.4.
pub(super) const STABLE_DAMPING: f64 = 2.4;
const STABLE_FREQUENCY: f64 = 4.5;

/// The longest step for waves up to the `wavenumber` on strains up to ±`amplitude`.
pub(super) fn stable_step(section: &Section, epsilon: f64, wavenumber: f64, amplitude: f64) -> f64 {
    let rate = |section: Section| section.fastest_rate(epsilon, wavenumber, amplitude);
    // The waves that matter are held to the stricter limit. Those of a resonance's upper branch need only be stable.
    let elastic_share = rate(section.elastic()) / rate(*section);
    let limit = STABLE_DAMPING + elastic_share * (STABLE_FREQUENCY - STABLE_DAMPING);
    (STABLE_DAMPING / rate(section.long_wave())).min(limit / rate(*section))
}

/// A block's values within a step.
#[derive(Clone, Copy, Default)]
struct StageValues {
    accelerations: [BlockModes; NODES],
    /// The part of the branches' and the oscillator's stress at each node that is known at the start.
    known: [BlockModes; NODES],
}

/// The scheme for one layer.
pub(super) struct Collocation<'a> {
    layer: usize,
    /// The drive, if the blocks begin at its gauge; and the bar's end, if they stop there.
    drive: Option<&'a Drive>,
    end: Option<End>,
    dt: f64,
    strain: [Weights; NODES],
    rate: [[f64; NODES]; NODES],
    tables: Vec<MemoryWeights>,
    blocks: Vec<BlockScheme>,
    ends: AtEnds,
}

struct BlockScheme {
    /// The index of its weights in `tables`.
    table: usize,
    /// Those of its elements.
    masses: Lanes,
    stages: StageValues,
}

/// What happens at the bar's ends at each node.
#[derive(Default)]
struct AtEnds {
    /// The force on the left end, and its acceleration.
    force: [f64; NODES],
    acceleration: [f64; NODES],
    /// The force on the right end.
    reaction: [f64; NODES],
}

impl<'a> Collocation<'a> {
    pub fn new(setup: &'a Setup, layer: usize, places: &[Segment], dt: f64) -> Self {
        let bar = &setup.bars()[layer];
        let (mut tables, mut blocks, mut last) = (Vec::new(), Vec::new(), None);
        for block in places.chunks(LANES) {
            let sections: [usize; LANES] = std::array::from_fn(|i| block[i].section);
            let mass = |i: usize| bar.sections()[sections[i]].mass() * block[i].length();
            let masses = Lanes(std::array::from_fn(mass));
            if last.replace(sections) != Some(sections) {
                tables.push(MemoryWeights::new(bar, sections, dt));
            }
            blocks.push(BlockScheme { table: tables.len() - 1, masses, stages: StageValues::default() });
        }
        let strain = std::array::from_fn(|node| Weights::new(node, dt, f64::INFINITY));
        let rate = std::array::from_fn(|node| rate_weights(node, dt));
        let drive = setup.wave.drive().filter(|_| places[0].left == setup.wave.centre);
        let end = bar.end.filter(|end| places[places.len() - 1].right == end.x).map(|end| end.kind);
        Self { layer, drive, end, dt, strain, rate, tables, blocks, ends: Default::default() }
    }

    /// The memory of a bar whose branches are relaxed.
    pub fn relaxed(&self) -> Memory {
        let internal = |table: &MemoryWeights| Internal {
            branches: vec![BlockModes::default(); table.branches.len()],
            oscillator: table.oscillator.as_ref().map(|_| Box::default()),
        };
        let blocks = self.blocks.iter().map(|block| internal(&self.tables[block.table]));
        Memory { blocks: blocks.collect(), ..Memory::default() }
    }
}

/// Advances the blocks in `run` of one layer, or of two with `glue`, from the time `t`. `primed` is as for the symplectic step.
pub(super) fn step(
    schemes: &mut [Collocation],
    layers: &mut [LayerState],
    glue: Option<&GlueForces>,
    run: Range<usize>,
    t: f64,
    primed: bool,
) {
    let mut layers =
        schemes.iter_mut().zip(layers).map(|(scheme, LayerState { kernel, elements, memory, .. })| {
            let drive = scheme.drive.filter(|_| run.start == 0);
            let forces = TIMES.map(|c| drive.map(|drive| drive.force(scheme.layer, t + c * scheme.dt)));
            LayerStep { scheme, kernel, blocks: &mut elements.blocks, memory, forces }
        });
    match (layers.next(), layers.next()) {
        (Some(top), Some(bottom)) => arch().dispatch(Step { layers: [top, bottom], glue, run, primed }),
        (Some(only), None) => arch().dispatch(Step { layers: [only], glue: None, run, primed }),
        (None, _) => {}
    }
}

/// The number of layers is a constant, so that a single bar's step is compiled without the glue.
struct Step<'a, 'b, const LAYERS: usize> {
    layers: [LayerStep<'a, 'b>; LAYERS],
    glue: Option<&'a GlueForces>,
    run: Range<usize>,
    primed: bool,
}

struct LayerStep<'a, 'b> {
    scheme: &'a mut Collocation<'b>,
    kernel: &'a mut Kernel,
    blocks: &'a mut [Block],
    memory: &'a mut Memory,
    /// The force on the left end at each node, if that is driven.
    forces: [Option<f64>; NODES],
}

/// A block's strain at one node, and its stress there besides the elastic one.
#[derive(Clone, Copy, Default)]
struct AtNode {
    strain: BlockModes,
    stress: BlockModes,
}

/// `first` plus each of `values` times its weight.
#[inline(always)]
fn sum<S: Simd>(simd: S, first: S::f64s, weights: &[S::f64s; NODES], values: &[S::f64s; NODES]) -> S::f64s {
    let mut sum = first;
    for k in 0..NODES {
        sum = simd.mul_add_e_f64s(weights[k], values[k], sum);
    }
    sum
}

/// The five numbers in `$of`, each through `$each`. An array's own `map` is not inlined into vector code.
macro_rules! at_nodes {
    ($of:expr, $x:ident => $each:expr) => {
        at_nodes!($of, $x => $each, 0 1 2 3 4)
    };
    ($of:expr, $x:ident => $each:expr, $($k:literal)*) => {
        [$({ let $x = &$of[$k]; $each }),*]
    };
}

impl LayerStep<'_, '_> {
    /// Finds the stress that the branches of one part of a block would have with no acceleration, and
    /// the part's values at the start of a step.
    #[inline(always)]
    fn begin<S: Simd>(&mut self, simd: S, b: usize, part: usize, at_node: &mut AtNode) {
        let BlockScheme { table, stages, .. } = &mut self.scheme.blocks[b];
        let (table, block) = (&self.scheme.tables[*table], &self.blocks[b]);
        let internal = &self.memory.blocks[b];
        for j in 0..if table.is_empty() { 0 } else { MODES } {
            let rate = get::<S>(&block.rate[j], part);
            let mut known =
                at_nodes!(table.stress, weights => simd.mul_f64s(get::<S>(&weights.rate, part), rate));
            for (BranchWeights { decays, .. }, q) in table.branches.iter().zip(&internal.branches) {
                for node in 0..NODES {
                    known[node] = simd.mul_add_e_f64s(
                        get::<S>(&decays[node], part),
                        get::<S>(&q[j], part),
                        known[node],
                    );
                }
            }
            if let (Some(oscillator), Some(state)) = (&table.oscillator, &internal.oscillator) {
                for (shares, z) in oscillator.in_stress.iter().zip(state.iter()) {
                    for node in 0..NODES {
                        known[node] = simd.mul_add_e_f64s(
                            get::<S>(&shares[node], part),
                            get::<S>(&z[j], part),
                            known[node],
                        );
                    }
                }
            }
            for (node, known) in known.into_iter().enumerate() {
                set::<S>(&mut stages.known[node][j], part, known);
            }
        }
        for j in 0..MODES {
            set::<S>(&mut at_node.strain[j], part, get::<S>(&block.strain[j], part));
            set::<S>(&mut at_node.stress[j], part, get::<S>(&stages.known[0][j], part));
        }
    }

    /// Keeps the acceleration that was last solved for as that of `nodes`.
    #[inline(always)]
    fn keep<S: Simd>(&mut self, simd: S, b: usize, part: usize, nodes: Range<usize>) {
        let found = self.kernel.recover(simd, b, part);
        for acceleration in &mut self.scheme.blocks[b].stages.accelerations[nodes] {
            for (j, (mode, y)) in acceleration.iter_mut().zip(found).enumerate() {
                set::<S>(mode, part, simd.mul_f64s(simd.splat_f64s((2 * j + 1) as f64), y));
            }
        }
    }

    /// Finds the part's values at `node`.
    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, b: usize, part: usize, node: usize, at_node: &mut AtNode) {
        let (BlockScheme { table, stages, .. }, block) = (&self.scheme.blocks[b], &self.blocks[b]);
        let elastic = at_nodes!(self.scheme.strain[node].nodes, weight => simd.splat_f64s(*weight));
        let viscous =
            at_nodes!(self.scheme.tables[*table].stress[node].nodes, weight => get::<S>(weight, part));
        let drift = simd.splat_f64s(self.scheme.strain[node].rate);
        let AtNode { strain, stress } = at_node;
        for j in 0..MODES {
            let a = at_nodes!(stages.accelerations, modes => get::<S>(&modes[j], part));
            let moved =
                simd.mul_add_e_f64s(drift, get::<S>(&block.rate[j], part), get::<S>(&block.strain[j], part));
            set::<S>(&mut strain[j], part, sum(simd, moved, &elastic, &a));
            set::<S>(&mut stress[j], part, sum(simd, get::<S>(&stages.known[node][j], part), &viscous, &a));
        }
    }

    /// Moves the part to the end of the step, and returns the work that it did on its branches and its oscillator.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, b: usize, part: usize) -> f64 {
        let (scheme, block) = (&*self.scheme, &mut self.blocks[b]);
        let BlockScheme { table, masses, stages } = &scheme.blocks[b];
        let table = &scheme.tables[*table];
        let last = at_nodes!(scheme.strain[NODES - 1].nodes, weight => simd.splat_f64s(*weight));
        let quadrature = at_nodes!(scheme.rate[NODES - 1], weight => simd.splat_f64s(*weight));
        let internal = &mut self.memory.blocks[b];
        let mut work = simd.splat_f64s(0.0);
        for j in 0..MODES {
            let a = at_nodes!(stages.accelerations, modes => get::<S>(&modes[j], part));
            let rate = get::<S>(&block.rate[j], part);
            for node in 0..if table.is_empty() { 0 } else { NODES } {
                let viscous = at_nodes!(table.stress[node].nodes, weight => get::<S>(weight, part));
                let stress = sum(simd, get::<S>(&stages.known[node][j], part), &viscous, &a);
                let rate =
                    sum(simd, rate, &at_nodes!(scheme.rate[node], weight => simd.splat_f64s(*weight)), &a);
                let share = simd.splat_f64s(scheme.rate[NODES - 1][node] / (2 * j + 1) as f64);
                work = simd.mul_add_e_f64s(share, simd.mul_f64s(stress, rate), work);
            }
            for (BranchWeights { whole: weights, .. }, q) in table.branches.iter().zip(&mut internal.branches)
            {
                let kept = simd.mul_f64s(get::<S>(&weights.start, part), get::<S>(&q[j], part));
                let moved = simd.mul_add_e_f64s(get::<S>(&weights.rate, part), rate, kept);
                set::<S>(
                    &mut q[j],
                    part,
                    sum(simd, moved, &at_nodes!(weights.nodes, weight => get::<S>(weight, part)), &a),
                );
            }
            if let (Some(oscillator), Some(state)) = (&table.oscillator, &mut internal.oscillator) {
                let (real, imaginary) = (get::<S>(&state[0][j], part), get::<S>(&state[1][j], part));
                for (weights, z) in oscillator.over_step.iter().zip(state.iter_mut()) {
                    let turned = simd.mul_f64s(get::<S>(&weights.start[0], part), real);
                    let turned = simd.mul_add_e_f64s(get::<S>(&weights.start[1], part), imaginary, turned);
                    let shares = at_nodes!(weights.nodes, weight => get::<S>(weight, part));
                    set::<S>(&mut z[j], part, sum(simd, turned, &shares, &a));
                }
            }
            let moved =
                simd.mul_add_e_f64s(simd.splat_f64s(scheme.dt), rate, get::<S>(&block.strain[j], part));
            set::<S>(&mut block.strain[j], part, sum(simd, moved, &last, &a));
            set::<S>(&mut block.rate[j], part, sum(simd, rate, &quadrature, &a));
        }
        simd.reduce_sum_f64s(simd.mul_f64s(work, get::<S>(masses, part)))
    }

    /// The displacement of the left end at `node`.
    #[inline(always)]
    fn displacement(&self, node: usize) -> f64 {
        let accelerations = &self.scheme.ends.acceleration;
        self.scheme.strain[node].apply(self.memory.displacement, self.memory.velocity, accelerations)
    }

    /// Solves for the vertices of `run` at these `nodes`, with this `force` on a driven end.
    #[inline(always)]
    fn solve<S: Simd>(&mut self, run: &Range<usize>, nodes: Range<usize>, force: Option<f64>) {
        let end = self.scheme.end.filter(|_| run.end == self.blocks.len());
        let ends = Ends { force, free: matches!(end, Some(End::Free)) };
        let (acceleration, reaction) = self.kernel.solve_vertices::<S>(run, ends);
        self.scheme.ends.force[nodes.clone()].fill(force.unwrap_or(0.0));
        self.scheme.ends.acceleration[nodes.clone()].fill(acceleration);
        self.scheme.ends.reaction[nodes].fill(if end.is_some() { reaction } else { 0.0 });
    }

    /// Adds the step's work and impulse at the ends, and moves the left one.
    fn exchange(&mut self) {
        self.memory.displacement = self.displacement(NODES - 1);
        let (Collocation { ends: AtEnds { force, acceleration, reaction }, rate, .. }, memory) =
            (&*self.scheme, &mut *self.memory);
        let velocity = |node: usize| {
            memory.velocity + rate[node].iter().zip(acceleration).map(|(w, a)| w * a).sum::<f64>()
        };
        for (node, weight) in rate[NODES - 1].iter().enumerate() {
            memory.exchange.supplied -= weight * force[node] * velocity(node);
            memory.exchange.impulse += weight * (reaction[node] - force[node]);
            memory.exchange.pushing += weight * (reaction[node].abs() + force[node].abs());
        }
        memory.velocity = velocity(NODES - 1);
    }
}

/// The node that a pass through the blocks visits. Pass 0 only finds the first acceleration. The last ends the step, and
/// finds the first acceleration of the next.
#[inline(always)]
fn node_of(pass: usize) -> usize {
    if pass.is_multiple_of(STAGES) { 0 } else { (pass - 1) % (NODES - 1) + 1 }
}

/// The nodes that take the acceleration which a pass finds. Until a node has been visited, it has that of the one before.
#[inline(always)]
fn nodes_set_by(pass: usize) -> Range<usize> {
    node_of(pass)..if pass % STAGES < NODES - 1 { NODES } else { node_of(pass) + 1 }
}

impl<const LAYERS: usize> WithSimd for Step<'_, '_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { mut layers, glue, run, primed } = self;
        let (gauss, parts, mut at_node) = (&*GAUSS, LANES / S::F64_LANES, [AtNode::default(); LAYERS]);
        for pass in usize::from(primed)..=STAGES {
            let node = node_of(pass);
            if pass == STAGES {
                layers.iter_mut().for_each(LayerStep::exchange);
            }
            let mut sums =
                Sums::starting(layers[0].displacement(node) - layers[LAYERS - 1].displacement(node));
            for b in run.clone() {
                for (layer, at_node) in layers.iter_mut().zip(&mut at_node) {
                    for part in 0..parts {
                        if pass > 0 {
                            layer.keep(simd, b, part, nodes_set_by(pass - 1));
                        }
                        if pass == STAGES {
                            layer.memory.exchange.lost += layer.finish(simd, b, part);
                        }
                        match node {
                            0 => layer.begin(simd, b, part, at_node),
                            _ => layer.visit(simd, b, part, node, at_node),
                        }
                    }
                }
                if let ([top, bottom], Some(glue)) = (&mut at_node[..], glue) {
                    let stresses = glue.stresses(b, [&top.strain, &bottom.strain], &mut sums);
                    top.stress = plus(&top.stress, 1.0, &stresses[0]);
                    bottom.stress = plus(&bottom.stress, 1.0, &stresses[1]);
                }
                for (layer, AtNode { strain, stress }) in layers.iter_mut().zip(&at_node) {
                    for part in 0..parts {
                        layer.kernel.condense(simd, gauss, (strain, Some(stress)), b, part);
                    }
                }
            }
            for layer in &mut layers {
                layer.solve::<S>(
                    &run,
                    nodes_set_by(pass),
                    layer.forces[if pass == STAGES { NODES - 1 } else { node }],
                );
            }
        }
    }
}
