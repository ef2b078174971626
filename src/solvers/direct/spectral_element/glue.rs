//! The glue between two layers, as a stress in each.
//!
//! With the slip s = ∫ (u_x − w_x) dx, and its pull summed from the left as N = ∫ 2εδ s dx,
//!
//! ```text
//! u_tt = (σ − N)_x,    w_tt = (τ + rN)_x,    r = γ/δ.
//! ```
//!
//! So the kernel needs no body force. The weak form sees only N's first twelve modes, which are found
//! exactly, and the energy is that of a Galerkin method still. Both integrals start at the left of the blocks
//! in motion. Nothing has moved there, unless that is the gauge of a drive.

use super::kernel::BlockModes;
use crate::model::bar::Segment;
use crate::model::bilayer::Bilayer;
use crate::numerics::lanes::{LANES, Lanes};
use crate::numerics::legendre::{Element, MODES, Piecewise};

pub(super) struct GlueForces {
    blocks: Vec<GluedBlock>,
    ratio: f64,
    /// What each element adds to the slip besides its strains. Where there is no glue, a [`Mask`](super::mask::Mask) takes
    /// strain away without making the layers slip beyond it, and this holds the difference.
    pub offsets: Vec<Lanes>,
}

/// The half-length and the 2εδ of each element of a block.
struct GluedBlock {
    half: Lanes,
    pull: Lanes,
}

/// The slip and N at a vertex.
#[derive(Default)]
pub(super) struct Sums {
    slip: f64,
    pull: f64,
}

impl Sums {
    /// At the left end, which has this `slip`.
    pub fn starting(slip: f64) -> Self {
        Self { slip, pull: 0.0 }
    }
}

impl GlueForces {
    pub fn new(bilayer: &Bilayer, places: &[Segment]) -> Self {
        let block = |block: &[Segment]| {
            let halves = std::array::from_fn(|i| block[i].length() / 2.0);
            GluedBlock {
                half: Lanes(halves),
                pull: Lanes(std::array::from_fn(|i| bilayer.pulls(block[i].section)[0])),
            }
        };
        let ([top, bottom], offsets) = (bilayer.masses(), vec![Lanes::default(); places.len() / LANES]);
        Self { blocks: places.chunks(LANES).map(block).collect(), ratio: top / bottom, offsets }
    }

    /// Whether each element of block `b` is glued.
    pub fn holds(&self, b: usize) -> [bool; LANES] {
        self.blocks[b].pull.0.map(|pull| pull != 0.0)
    }

    /// The shares of a change of slip that the top and the bottom take, if their centre of mass is to stay.
    pub fn shares(&self) -> [f64; 2] {
        [1.0, -self.ratio].map(|share| share / (1.0 + self.ratio))
    }

    /// The stress in each layer on block `b`, from their strains. `sums` move from its left to its right.
    #[inline(always)]
    pub fn stresses(&self, b: usize, [top, bottom]: [&BlockModes; 2], sums: &mut Sums) -> [BlockModes; 2] {
        let GluedBlock { half, pull } = &self.blocks[b];
        let mut shear = [Lanes::default(); MODES + 2];
        for j in 0..MODES {
            for lane in 0..LANES {
                shear[j].0[lane] = half.0[lane] * (top[j].0[lane] - bottom[j].0[lane]);
            }
        }
        let mut force: [Lanes; MODES + 1] = integral(&shear, &self.offsets[b], &mut sums.slip);
        for mode in &mut force {
            for lane in 0..LANES {
                mode.0[lane] *= half.0[lane] * pull.0[lane];
            }
        }
        let total: BlockModes = integral(&force, &Lanes::default(), &mut sums.pull);
        let mut stresses = [total; 2];
        for (stress, share) in stresses.iter_mut().zip([-1.0, self.ratio]) {
            for mode in stress {
                for lane in 0..LANES {
                    mode.0[lane] *= share;
                }
            }
        }
        stresses
    }
}

/// The first `N` modes of the integral of `modes` over −1..1 in each element, which goes on from `sum`.
/// It jumps by `offsets` at their right ends.
#[inline(always)]
pub(super) fn integral<const N: usize>(modes: &[Lanes], offsets: &Lanes, sum: &mut f64) -> [Lanes; N] {
    let mut result = [Lanes::default(); N];
    for lane in 0..LANES {
        result[0].0[lane] = *sum + (modes[0].0[lane] - modes[1].0[lane] * (1.0 / 3.0));
        *sum += 2.0 * modes[0].0[lane] + offsets.0[lane];
    }
    for j in 1..N {
        let (below, above) = (1.0 / (2 * j - 1) as f64, 1.0 / (2 * j + 3) as f64);
        for lane in 0..LANES {
            result[j].0[lane] = below * modes[j - 1].0[lane] - above * modes[j + 1].0[lane];
        }
    }
    result
}

/// The slip, from the two layers' strains on the same elements and the slip `at_left` of those.
pub(super) fn slip(top: &[Element], bottom: &[Element], at_left: f64) -> Piecewise {
    let shear = |(top, bottom): (&Element, &Element)| Element {
        modes: std::array::from_fn(|j| top.modes[j] - bottom.modes[j]),
        ..*top
    };
    Piecewise::integral(top.iter().zip(bottom).map(shear), at_left)
}

/// The energy that the glue stores, for layers whose masses add up to 1.
pub(super) fn energy(bilayer: &Bilayer, slip: &Piecewise) -> f64 {
    let stored = |slip: &Element| {
        let section = bilayer.top().section_at(slip.left.midpoint(slip.right));
        bilayer.pulls(section)[0] * slip.mean_square() * (slip.right - slip.left) / 2.0
    };
    bilayer.masses()[0] * slip.0.iter().map(stored).sum::<f64>()
}
