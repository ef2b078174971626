//! Measuring how large the strain is in each block, and how well its elements resolve it.

use pulp::{Simd, WithSimd};

use super::kernel::Block;
use crate::numerics::lanes::{LANES, Lanes, get, set};
use crate::numerics::legendre::MODES;
use crate::numerics::simd::arch;

/// Steps between looks at the whole wave.
pub(super) const SURVEY: usize = 2;

#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    /// A bound on each element's strain over the next step: since |Pⱼ| ≤ 1, the sum of its modes' sizes.
    pub bounds: Lanes,
    /// The largest of those. It is infinite if any is not a number.
    pub bound: f64,
    /// The size of each element's two top modes.
    pub tails: Lanes,
}

/// Fills in the `sizes` of `blocks`, for a step of `dt`.
pub(super) fn measure(blocks: &[Block], dt: f64, sizes: &mut [Sizes]) {
    arch().dispatch(MeasureSizes { blocks, dt, sizes });
}

struct MeasureSizes<'a> {
    blocks: &'a [Block],
    dt: f64,
    sizes: &'a mut [Sizes],
}

impl WithSimd for MeasureSizes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (block, sizes) in self.blocks.iter().zip(self.sizes) {
            let (mut largest, mut total) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
            for part in 0..LANES / S::F64_LANES {
                let mut sum = simd.abs_f64s(get::<S>(&block.strain[MODES - 1], part));
                for j in (0..MODES - 1).rev() {
                    sum = simd.add_f64s(sum, simd.abs_f64s(get::<S>(&block.strain[j], part)));
                    if j == MODES - 2 {
                        set::<S>(&mut sizes.tails, part, sum);
                    }
                }
                let rate = simd.abs_f64s(get::<S>(&block.rate[0], part));
                sum = simd.mul_add_e_f64s(simd.splat_f64s(self.dt), rate, sum);
                set::<S>(&mut sizes.bounds, part, sum);
                (largest, total) = (simd.max_f64s(largest, sum), simd.add_f64s(total, sum));
            }
            // A maximum can lose what is not a number, but a sum keeps it.
            let is_finite = simd.reduce_sum_f64s(total).is_finite();
            sizes.bound = if is_finite { simd.reduce_max_f64s(largest) } else { f64::INFINITY };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    #[test]
    fn the_sizes_are_the_plain_sums_at_every_width() {
        let (mut block, strains) = (Block::default(), numbers(0, LANES * MODES));
        (0..strains.len()).for_each(|i| block.strain[i % MODES].0[i / MODES] = strains[i]);
        block.rate[0].0 = [-2.0; LANES];
        let each = |f: fn(&[f64]) -> f64| strains.chunks(MODES).map(f).collect::<Vec<_>>();
        let bounds = each(|e| 0.5 + e.iter().map(|e| e.abs()).sum::<f64>());
        at_each_width(|| {
            for lane in 0..LANES {
                let (mut broken, mut sizes) = (block, [Sizes::default(); 2]);
                broken.strain[3].0[lane] = f64::NAN;
                measure(&[block, broken], 0.25, &mut sizes);
                assert_same(&sizes[0].bounds.0, &bounds, 1e-14);
                assert_same(&[sizes[0].bound], &[bounds.iter().copied().fold(0.0, f64::max)], 1e-14);
                assert_same(&sizes[0].tails.0, &each(|e| e[MODES - 1].abs() + e[MODES - 2].abs()), 0.0);
                assert_eq!(sizes[1].bound, f64::INFINITY);
            }
        });
    }
}
