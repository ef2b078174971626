//! Weakening the waves by a smooth factor g(x), without sending any back.
//!
//! A long wave's two Riemann invariants are u_t ± φ(e), with φ = c(e − ne²/2) and n = 6εα/c². So u_t and φ are both
//! multiplied by g, which leaves each wave running its own way:
//!
//! ```text
//! e → ge + n(g² − g)e²/2,    e_t → g e_t + g′u_t.
//! ```
//!
//! The Maxwell branches take the change of strain as they would any sudden one. The state of a resonance, and
//! two layers' slip, are multiplied by g.

use std::array::from_fn;
use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::glue::{GlueForces, integral};
use super::kernel::{BlockModes, plus};
use super::layer::{LayerState, slip_at_left};
use crate::model::bar::Segment;
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::legendre::{GAUSS, MODES};
use crate::numerics::range::overlap;
use crate::numerics::simd::arch;

/// g and its slope at one place.
pub(super) struct Factor {
    pub value: f64,
    pub slope: f64,
}

/// The factor on a run of blocks.
pub(super) struct Mask {
    pub blocks: Range<usize>,
    factors: Vec<BlockFactors>,
}

struct BlockFactors {
    /// g and g′ at the Gauss nodes.
    values: BlockModes,
    slopes: BlockModes,
    /// g at each element's left end and its right.
    ends: [Lanes; 2],
    halves: Lanes,
}

impl Mask {
    /// `factor` on these `blocks` of the elements at `places`.
    pub fn new(places: &[Segment], blocks: Range<usize>, factor: impl Fn(f64) -> Factor) -> Self {
        let on_block = |places: &[Segment]| {
            let at = |z: f64| -> [Factor; LANES] {
                from_fn(|i| factor(places[i].left + places[i].length() * (z + 1.0) / 2.0))
            };
            let nodes = GAUSS.nodes.map(at);
            BlockFactors {
                values: nodes.each_ref().map(|node| Lanes(node.each_ref().map(|factor| factor.value))),
                slopes: nodes.each_ref().map(|node| Lanes(node.each_ref().map(|factor| factor.slope))),
                ends: [-1.0, 1.0].map(|z| Lanes(at(z).map(|factor| factor.value))),
                halves: Lanes(from_fn(|i| places[i].length() / 2.0)),
            }
        };
        let factors = places[blocks.start * LANES..blocks.end * LANES].chunks(LANES).map(on_block).collect();
        Self { blocks, factors }
    }

    /// Applies it to those of its blocks that are `disturbed`. All others must be at rest.
    pub fn apply(&self, disturbed: &Range<usize>, layers: &mut [LayerState], glue: Option<&mut GlueForces>) {
        arch().dispatch(Apply { mask: self, disturbed, layers, glue });
    }
}

struct Apply<'a, 'b> {
    mask: &'a Mask,
    disturbed: &'a Range<usize>,
    layers: &'a mut [LayerState<'b>],
    glue: Option<&'a mut GlueForces>,
}

impl WithSimd for Apply<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { mask, disturbed, layers, mut glue } = self;
        let run = overlap(&mask.blocks, disturbed);
        let before = disturbed.start..run.start;
        // Each layer's velocity and displacement at the left of the block in hand.
        let (mut velocities, mut displacements) = ([0.0; 2], [0.0; 2]);
        for (i, LayerState { elements, memory, .. }) in layers.iter().enumerate().filter(|_| !run.is_empty())
        {
            velocities[i] = memory.velocity + elements.total(|block| &block.rate, before.clone());
            displacements[i] = elements.total(|block| &block.strain, before.clone());
        }
        let mut slip = slip_at_left(layers) + displacements[0] - displacements[1];
        for b in run.clone() {
            let factors = &mask.factors[b - mask.blocks.start];
            let mut old = [BlockModes::default(); 2];
            for (i, LayerState { elements, memory, .. }) in layers.iter_mut().enumerate() {
                if b == disturbed.start {
                    memory.velocity *= factors.ends[0].0[0];
                    memory.displacement *= factors.ends[0].0[0];
                }
                let (block, laws) = (&mut elements.blocks[b], &elements.laws[b * LANES..]);
                old[i] = block.strain;
                block.rate = factors.slope_of_product(&block.rate, &Lanes::default(), &mut velocities[i]);
                block.strain = factors.strain(&old[i], from_fn(|lane| laws[lane].nu / laws[lane].c2));
                let Some(internal) = memory.blocks.get_mut(b) else { continue };
                for q in &mut internal.branches {
                    *q = plus(q, 1.0, &plus(&block.strain, -1.0, &old[i]));
                }
                for part in internal.oscillator.iter_mut().flat_map(|state| state.iter_mut()) {
                    *part = factors.strain(part, [0.0; LANES]);
                }
            }
            if let (Some(glue), [top, bottom]) = (glue.as_deref_mut(), &mut *layers) {
                if b == run.start {
                    slip += glue.offsets[before.clone()].iter().flat_map(|offsets| offsets.0).sum::<f64>();
                }
                let wanted =
                    factors.slope_of_product(&plus(&old[0], -1.0, &old[1]), &glue.offsets[b], &mut slip);
                let strains = [&mut top.elements.blocks[b].strain, &mut bottom.elements.blocks[b].strain];
                let mut lacking = plus(&wanted, -1.0, &plus(strains[0], -1.0, strains[1]));
                // With no glue the slip is no state of the bar, and to mend it by a strain would make a wave.
                for (lane, _) in glue.holds(b).into_iter().enumerate().filter(|(_, holds)| !holds) {
                    glue.offsets[b].0[lane] = 2.0 * factors.halves.0[lane] * lacking[0].0[lane];
                    lacking.iter_mut().for_each(|mode| mode.0[lane] = 0.0);
                }
                for (strain, share) in strains.into_iter().zip(glue.shares()) {
                    *strain = plus(strain, share, &lacking);
                }
            }
        }
    }
}

impl BlockFactors {
    /// The weakened `strain`, where each element has this `softening` n.
    #[inline(always)]
    fn strain(&self, strain: &BlockModes, softening: [f64; LANES]) -> BlockModes {
        let mut values = at_nodes(strain);
        for (values, g) in values.iter_mut().zip(&self.values) {
            for ((e, g), n) in values.0.iter_mut().zip(g.0).zip(softening) {
                *e *= g * (1.0 + n * (g - 1.0) * *e / 2.0);
            }
        }
        through_nodes(&values)
    }

    /// (gF)′, where F has the slope `field` and jumps by `offsets`. `running` moves F from the block's left to its right.
    #[inline(always)]
    fn slope_of_product(&self, field: &BlockModes, offsets: &Lanes, running: &mut f64) -> BlockModes {
        let mut scaled = [Lanes::default(); MODES + 1];
        for j in 0..MODES {
            for lane in 0..LANES {
                scaled[j].0[lane] = self.halves.0[lane] * field[j].0[lane];
            }
        }
        // The mode that this leaves out of F is zero at the Gauss nodes.
        let antiderivative: BlockModes = integral(&scaled, offsets, running);
        let (mut values, integrals) = (at_nodes(field), at_nodes(&antiderivative));
        for q in 0..MODES {
            for lane in 0..LANES {
                values[q].0[lane] = self.values[q].0[lane] * values[q].0[lane]
                    + self.slopes[q].0[lane] * integrals[q].0[lane];
            }
        }
        // The mean is found from the ends, so that gF is exact there and no error adds up along the bar.
        let mut modes = through_nodes(&values);
        for lane in 0..LANES {
            let left = antiderivative[0].0[lane] - scaled[0].0[lane] + scaled[1].0[lane] / 3.0;
            let right = left + 2.0 * scaled[0].0[lane] + offsets.0[lane];
            modes[0].0[lane] =
                (self.ends[1].0[lane] * right - self.ends[0].0[lane] * left) / (2.0 * self.halves.0[lane]);
        }
        modes
    }
}

#[inline(always)]
fn at_nodes(modes: &BlockModes) -> BlockModes {
    let matrix = &GAUSS.to_nodes;
    transformed(modes, |q, j| matrix[q][j])
}

#[inline(always)]
fn through_nodes(values: &BlockModes) -> BlockModes {
    let matrix = &GAUSS.to_modes;
    transformed(values, |j, q| matrix[q][j])
}

/// The product with the matrix that has this `entry` in each row and column.
#[inline(always)]
fn transformed(input: &BlockModes, entry: impl Fn(usize, usize) -> f64) -> BlockModes {
    let mut output = BlockModes::default();
    for (row, output) in output.iter_mut().enumerate() {
        for (column, input) in input.iter().enumerate() {
            for lane in 0..LANES {
                output.0[lane] += entry(row, column) * input.0[lane];
            }
        }
    }
    output
}
