//! Cutting off, smoothly, the waves that can no longer reach a sensor.

use std::f64::consts::PI;
use std::ops::Range;

use statrs::function::erf::erfc;

use super::super::mask::{Factor, Mask};
use super::super::memory::Internal;
use super::{Window, blocks_of, elements_in};
use crate::numerics::lanes::LANES;
use crate::numerics::range::{hull, overlap, widened};
use crate::theory::horizon::Strained;

/// An error function is resolved to exp(−d), and within that of 0 and 1 at its ends, over d/3 elements (as measured).
const DECAY_AN_ELEMENT: f64 = 3.0;

impl Window<'_> {
    /// The largest strain of any layer in block `b`.
    fn strain(&self, b: usize) -> f64 {
        self.layers.iter().map(|layer| layer.sizes[b].bound).fold(0.0, f64::max)
    }

    /// The strains in the bar, and the one that a drive may yet bring.
    pub(super) fn strains(&self) -> impl Iterator<Item = Strained> {
        let places = self.places();
        let of_block = |b: usize| Strained {
            from: places[b * LANES].left,
            to: places[(b + 1) * LANES - 1].right,
            strain: self.strain(b),
        };
        self.awake.iter().cloned().flatten().map(of_block).chain(Strained::of_drive(self.setup))
    }

    /// The blocks that hold the elements that are heard, and beyond them room to fade out in. A fade that the mesh did
    /// not resolve would shed noise, some of which is faster than sound.
    pub(super) fn kept(&self) -> Range<usize> {
        let (places, width) = (self.places(), 1.0 / self.setup.wave.sharpness);
        if self.heard.is_empty() {
            return 0..0;
        }
        // Very short elements leave no room, however many there are.
        let wider = elements_in(
            places,
            (places[self.heard.start].left - width, places[self.heard.end - 1].right + width),
        );
        let fading = (self.plan.decay(self.setup) / DECAY_AN_ELEMENT).ceil() as usize;
        blocks_of(&hull(wider, widened(&self.heard, fading, places.len())))
    }

    /// Brings to rest the blocks that are not [`Self::kept`] for the `heard` stretch, and fades the waves out towards them.
    pub(super) fn cut_off_beyond(&mut self, heard: (f64, f64)) {
        self.heard = elements_in(self.places(), heard);
        let (kept, disturbed) = (self.kept(), self.disturbed.clone());
        self.disturbed = overlap(&kept, &disturbed);
        // If all is cut off, nothing is ever read or stepped again.
        if self.disturbed == disturbed || self.disturbed.is_empty() {
            return;
        }
        let (places, decay) = (self.places(), self.plan.decay(self.setup));
        let mask = |blocks: Range<usize>, ends: (f64, f64)| {
            Mask::new(places, overlap(&blocks, &disturbed), |x| rising(x, ends, decay))
        };
        let left = (disturbed.start < kept.start).then(|| {
            mask(
                0..self.heard.start.div_ceil(LANES),
                (places[kept.start * LANES].left, places[self.heard.start].left),
            )
        });
        let right = (disturbed.end > kept.end).then(|| {
            mask(
                self.heard.end / LANES..disturbed.end,
                (places[kept.end * LANES].left, places[self.heard.end].left),
            )
        });
        for mask in left.into_iter().chain(right) {
            mask.apply(&disturbed, &mut self.layers, self.scheme.glue.as_mut());
        }
        for b in disturbed.filter(|b| !kept.contains(b)) {
            for layer in &mut self.layers {
                layer.memory.blocks.get_mut(b).into_iter().for_each(Internal::relax);
                layer.sizes[b] = Default::default();
            }
        }
        self.primed = false;
    }
}

/// A factor that is 0 as far as `outer` and 1 from `inner` on. Between them it is an error function, which comes to
/// within exp(−`decay`) of both.
fn rising(x: f64, (outer, inner): (f64, f64), decay: f64) -> Factor {
    let share = (x - outer) / (inner - outer);
    if share.is_nan() || share <= 0.0 || share >= 1.0 {
        return Factor { value: f64::from(share >= 1.0), slope: 0.0 };
    }
    let steepness = 2.0 * decay.sqrt();
    let z = steepness * (share - 0.5);
    Factor { value: erfc(-z) / 2.0, slope: steepness * (-z * z).exp() / (PI.sqrt() * (inner - outer)) }
}
