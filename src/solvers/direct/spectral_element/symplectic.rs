//! The time step for an infinite elastic bar, whose energy it keeps from drifting.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::glue::{GlueForces, Sums};
use super::kernel::{Block, Ends, Kernel, for_each_mode};
use crate::numerics::lanes::{LANES, get, set};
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
    arch().dispatch(Step { layers: [(kernel, blocks)], glue: None, run, dt, primed });
}

/// The same for two layers with `glue` between them. Nothing to the left of `run` may have moved.
pub(super) fn step_pair(
    layers: [(&mut Kernel, &mut [Block]); 2],
    glue: &GlueForces,
    run: Range<usize>,
    dt: f64,
    primed: bool,
) {
    arch().dispatch(Step { layers, glue: Some(glue), run, dt, primed });
}

/// The kick and the drift of a pass through the blocks. Pass 0 only finds the first acceleration, and the
/// last only kicks.
#[inline(always)]
fn moves(pass: usize, dt: f64) -> (f64, f64) {
    let stage = pass.saturating_sub(1);
    let drift = if stage < STAGES { DRIFTS[stage.min(STAGES - 1 - stage)] } else { 0.0 };
    (dt * KICKS[stage.min(STAGES - stage)], dt * drift)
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

/// The number of layers is a constant, so that a single bar's step is compiled without the glue.
struct Step<'a, const LAYERS: usize> {
    layers: [(&'a mut Kernel, &'a mut [Block]); LAYERS],
    glue: Option<&'a GlueForces>,
    run: Range<usize>,
    dt: f64,
    primed: bool,
}

impl<const LAYERS: usize> WithSimd for Step<'_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { mut layers, glue, run, dt, primed } = self;
        let (gauss, parts) = (&*GAUSS, LANES / S::F64_LANES);
        for pass in usize::from(primed)..=STAGES + 1 {
            let (moves, mut sums) = (moves(pass, dt), Sums::default());
            for b in run.clone() {
                for (kernel, blocks) in &mut layers {
                    for part in 0..if pass > 0 { parts } else { 0 } {
                        advance(simd, kernel.recover(simd, b, part), &mut blocks[b], part, moves);
                    }
                }
                if pass <= STAGES {
                    let stresses = match (&layers[..], glue) {
                        ([(_, top), (_, bottom)], Some(glue)) => {
                            Some(glue.stresses(b, [&top[b].strain, &bottom[b].strain], &mut sums))
                        }
                        _ => None,
                    };
                    for (i, (kernel, blocks)) in layers.iter_mut().enumerate() {
                        let stress = stresses.as_ref().map(|stresses| &stresses[i]);
                        for part in 0..parts {
                            kernel.condense(simd, gauss, (&blocks[b].strain, stress), b, part);
                        }
                    }
                }
            }
            if pass <= STAGES {
                for (kernel, _) in &mut layers {
                    kernel.solve_vertices::<S>(&run, Ends::default());
                }
            }
        }
    }
}

#[cfg(test)]
#[path = "kernel_tests.rs"]
mod tests;
