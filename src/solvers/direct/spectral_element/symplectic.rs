//! The time step for an infinite elastic bar, whose energy it keeps from drifting.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::kernel::{Block, Ends, Kernel, LANES, for_each_mode, get, set};
use crate::numerics::legendre::{GAUSS, MODES};
use crate::numerics::simd::arch;

/// Blanes and Moan's symplectic Runge–Kutta–Nyström method SRKN₁₁ᵇ, of order six
/// (J. Comput. Appl. Math. 142, 2002). Both sequences are symmetric; these are their first halves.
const KICKS: [f64; 6] = [
    0.041_464_998_518_262_4,
    0.198_128_671_918_067,
    -0.040_006_192_104_153_3,
    0.075_253_984_301_580_7,
    -0.011_511_387_420_687_9,
    0.236_669_924_786_931_1,
];
const DRIFTS: [f64; 6] = [
    0.123_229_775_946_271,
    0.290_553_797_799_558,
    -0.127_049_212_625_417,
    -0.246_331_761_062_075,
    0.357_208_872_795_928,
    0.204_777_054_291_47,
];
pub(super) const STAGES: usize = 11;

/// Advances the blocks in `run` by `dt`, holding the vertices at its two ends. `primed` says
/// that the kernel's last step was of the same run and left these same blocks, which saves a stage.
pub(super) fn step(kernel: &mut Kernel, blocks: &mut [Block], run: Range<usize>, dt: f64, primed: bool) {
    arch().dispatch(Step { kernel, blocks, run, dt, primed });
}

/// Adds `kick`·e_tt to the rate, and then `drift` times the rate to the strain.
#[inline(always)]
fn advance<S: Simd>(simd: S, y: [S::f64s; MODES], block: &mut Block, part: usize, (kick, drift): (f64, f64)) {
    for_each_mode!(j => {
        let kick = simd.splat_f64s(kick * (2 * j + 1) as f64);
        let rate = simd.mul_add_e_f64s(kick, y[j], get::<S>(&block.rate[j], part));
        let strain = simd.mul_add_e_f64s(simd.splat_f64s(drift), rate, get::<S>(&block.strain[j], part));
        set::<S>(&mut block.rate[j], part, rate);
        set::<S>(&mut block.strain[j], part, strain);
    });
}

struct Step<'a> {
    kernel: &'a mut Kernel,
    blocks: &'a mut [Block],
    run: Range<usize>,
    dt: f64,
    primed: bool,
}

impl WithSimd for Step<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { kernel, blocks, run, dt, primed } = self;
        let gauss = &*GAUSS;
        // Pass 0 only finds the first acceleration, and the last only kicks.
        for pass in usize::from(primed)..=STAGES + 1 {
            let stage = pass.saturating_sub(1);
            let kick = dt * KICKS[stage.min(STAGES - stage)];
            let drift = if stage < STAGES { dt * DRIFTS[stage.min(STAGES - 1 - stage)] } else { 0.0 };
            for b in run.clone() {
                for part in 0..LANES / S::F64_LANES {
                    if pass > 0 {
                        advance(simd, kernel.recover(simd, b, part), &mut blocks[b], part, (kick, drift));
                    }
                    if stage < STAGES {
                        kernel.condense(simd, gauss, (&blocks[b].strain, None), b, part);
                    }
                }
            }
            if stage < STAGES {
                kernel.solve_vertices::<S>(&run, Ends::default());
            }
        }
    }
}

#[cfg(test)]
#[path = "kernel_tests.rs"]
mod tests;
