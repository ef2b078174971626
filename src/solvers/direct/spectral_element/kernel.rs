//! The strain's acceleration on every element, and the time step built from it.
//!
//! On an element of half-length J write e_tt = Σ (2j + 1) yⱼ Pⱼ, and let fⱼ be the Legendre
//! coefficients of c²e − 6εαe². Testing the weak form with the integrals of Pⱼ, j ≥ 1, gives
//!
//! ```text
//! [μ(2j + 1) + J²/(2j + 3) + J²/(2j − 1)] yⱼ − J² yⱼ₊₂/(2j + 3) − J² yⱼ₋₂/(2j − 1) = −fⱼ,
//! ```
//!
//! where J y₋₁ and J y₀ are the mean and half the difference of u_tt at the element's ends. The odd
//! and the even j each form a short tridiagonal chain. Eliminating them from the top down, as
//! yⱼ = zⱼ + gⱼ yⱼ₋₂, leaves one tridiagonal system for u_tt at the vertices. So any element may
//! have any length and material, and a section costs nothing beyond its elements.
//!
//! Eight neighbouring elements form a block, with one vector lane each.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::model::bar::StressLaw;
use crate::numerics::legendre::{GAUSS, Gauss, MODES};
use crate::numerics::simd::{SUBNORMAL_GUARD, arch, fma};

pub(super) const LANES: usize = 8;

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

/// `for j in 0..MODES`, written out. The compiler does not unroll these loops itself, and only when
/// they are unrolled do their divisions become constants and their arrays registers.
macro_rules! for_each_mode {
    ($j:ident => $body:block) => { for_each_mode!($j, $body, 0 1 2 3 4 5 6 7 8 9 10 11) };
    ($j:ident, $body:block, $($value:literal)*) => { $({ let $j: usize = $value; $body })* };
}

/// One number for each element of a block.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

pub(super) type Modes = [Lanes; MODES];

/// The strain and its rate on a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub strain: Modes,
    pub rate: Modes,
}

/// A block's coefficients.
#[derive(Clone, Copy, Default)]
struct Operator {
    c2: Lanes,
    nu: Lanes,
    half_squared: Lanes,
    inverse_length: Lanes,
    /// Minus the reciprocal of each chain's pivots.
    pivot: Modes,
}

pub(super) struct Kernel {
    operators: Vec<Operator>,
    /// zⱼ of the latest strain.
    condensed: Vec<Modes>,
    /// What each element puts on its left and its right vertex.
    loads: Vec<[Lanes; 2]>,
    /// The vertex system's factors L D Lᵀ: minus L's entry left of each vertex, and 1/D.
    lower: Vec<f64>,
    inverse_pivot: Vec<f64>,
    /// u_tt at the vertices, for the latest strain.
    acceleration: Vec<f64>,
}

impl Kernel {
    /// `elements` gives each one's length and stress law, and fills whole blocks.
    pub fn new(elements: &[(f64, StressLaw)]) -> Self {
        let blocks = elements.len() / LANES;
        let mut operators = vec![Operator::default(); blocks];
        let (mut lower, mut inverse_pivot) = (vec![0.0; elements.len() + 1], vec![0.0; elements.len() + 1]);
        let mut carried = 0.0;
        for (i, &(length, law)) in elements.iter().enumerate() {
            let (operator, lane) = (&mut operators[i / LANES], i % LANES);
            let half = length / 2.0;
            operator.c2.0[lane] = law.c2;
            operator.nu.0[lane] = law.nu;
            operator.half_squared.0[lane] = half * half;
            operator.inverse_length.0[lane] = 1.0 / length;
            let mut g = [0.0; MODES + 2];
            for j in (1..MODES).rev() {
                let (above, below) = (half * half / (2 * j + 3) as f64, half * half / (2 * j - 1) as f64);
                let pivot = law.mu * (2 * j + 1) as f64 + above * (1.0 - g[j + 2]) + below;
                operator.pivot[j].0[lane] = -1.0 / pivot;
                g[j] = below / pivot;
            }
            // The element resists the mean and the difference of its ends' accelerations by these.
            let mean = half * (1.0 - g[1]);
            let difference = half * (1.0 - g[2]) / 3.0 + law.mu / half;
            let (diagonal, off) = ((mean + difference) / 2.0, (mean - difference) / 2.0);
            inverse_pivot[i] = 1.0 / (carried + diagonal);
            lower[i + 1] = -off * inverse_pivot[i];
            // diagonal − off²/pivot, in a form that does not cancel for a very short element.
            carried = (carried * diagonal + mean * difference) * inverse_pivot[i];
        }
        Self {
            operators,
            condensed: vec![Modes::default(); blocks],
            loads: vec![Default::default(); blocks],
            acceleration: vec![0.0; lower.len()],
            lower,
            inverse_pivot,
        }
    }

    /// Advances the blocks in `run` by `dt`, holding the vertices at its two ends. `primed` says
    /// that the last call was for the same run and left these same blocks, which saves a stage.
    pub fn step(&mut self, blocks: &mut [Block], run: Range<usize>, dt: f64, primed: bool) {
        arch().dispatch(Step { kernel: self, blocks, run, dt, primed });
    }

    /// Finds zⱼ and the vertex loads for lanes `part` of block `b`.
    #[inline(always)]
    fn condense<S: Simd>(&mut self, simd: S, gauss: &Gauss, strain: &Modes, b: usize, part: usize) {
        let (operator, condensed) = (&self.operators[b], &mut self.condensed[b]);
        let zero = simd.splat_f64s(0.0);
        // The nodes come in pairs ±z, on which even modes agree and odd modes change sign.
        let mut square = [zero; MODES];
        for q in 0..MODES / 2 {
            let mut halves = [zero; 2];
            for j in 0..MODES {
                let p = simd.splat_f64s(gauss.to_nodes[q][j]);
                halves[j % 2] = simd.mul_add_e_f64s(p, get::<S>(&strain[j], part), halves[j % 2]);
            }
            let [even, odd] = halves;
            let sum = simd.mul_add_e_f64s(even, even, simd.mul_f64s(odd, odd));
            let difference = simd.mul_f64s(simd.add_f64s(even, even), odd);
            for (j, mode) in square.iter_mut().enumerate() {
                let share = simd.splat_f64s(gauss.to_modes[q][j]);
                *mode = simd.mul_add_e_f64s(share, if j % 2 == 0 { sum } else { difference }, *mode);
            }
        }
        let (c2, j2) = (get::<S>(&operator.c2, part), get::<S>(&operator.half_squared, part));
        let nu = simd.mul_f64s(simd.splat_f64s(-2.0), get::<S>(&operator.nu, part));
        let mut z = [zero; MODES + 2];
        for_each_mode!(from_top => {
            let j = MODES - 1 - from_top;
            let stress = simd.mul_add_e_f64s(nu, square[j], simd.mul_f64s(c2, get::<S>(&strain[j], part)));
            let above = simd.mul_f64s(j2, simd.splat_f64s(-1.0 / (2 * j + 3) as f64));
            z[j] = simd.mul_add_e_f64s(above, z[j + 2], stress);
            if j > 0 {
                z[j] = simd.mul_f64s(z[j], get::<S>(&operator.pivot[j], part));
                set::<S>(&mut condensed[j], part, z[j]);
            }
        });
        let spread = simd.mul_f64s(j2, z[1]);
        set::<S>(&mut self.loads[b][0], part, simd.add_f64s(spread, z[0]));
        set::<S>(&mut self.loads[b][1], part, simd.sub_f64s(spread, z[0]));
    }

    /// Adds `kick`·e_tt to the rate, and then `drift` times the rate to the strain.
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, block: &mut Block, b: usize, part: usize, (kick, drift): (f64, f64)) {
        let (operator, condensed) = (&self.operators[b], &self.condensed[b]);
        let first = b * LANES + part * S::F64_LANES;
        let left = S::as_simd_f64s(&self.acceleration[first..first + S::F64_LANES]).0[0];
        let right = S::as_simd_f64s(&self.acceleration[first + 1..first + 1 + S::F64_LANES]).0[0];
        let (scale, j2) = (get::<S>(&operator.inverse_length, part), get::<S>(&operator.half_squared, part));
        let mut y = [
            simd.mul_f64s(scale, simd.sub_f64s(right, left)),
            simd.mul_f64s(scale, simd.add_f64s(right, left)),
        ];
        for_each_mode!(j => {
            if j > 0 {
                let below = simd.mul_f64s(j2, simd.splat_f64s(1.0 / (1.0 - 2.0 * j as f64)));
                let g = simd.mul_f64s(below, get::<S>(&operator.pivot[j], part));
                y[j % 2] = simd.mul_add_e_f64s(g, y[j % 2], get::<S>(&condensed[j], part));
            }
            let kick = simd.splat_f64s(kick * (2 * j + 1) as f64);
            let rate = simd.mul_add_e_f64s(kick, y[j % 2], get::<S>(&block.rate[j], part));
            let strain = simd.mul_add_e_f64s(simd.splat_f64s(drift), rate, get::<S>(&block.strain[j], part));
            set::<S>(&mut block.rate[j], part, rate);
            set::<S>(&mut block.strain[j], part, strain);
        });
    }

    /// The Thomas algorithm, for u_tt at the vertices inside `run`.
    #[inline(always)]
    fn solve_vertices<S: Simd>(&mut self, run: &Range<usize>) {
        let vertices = run.start * LANES..run.end * LANES;
        let lower = &self.lower[vertices.start..=vertices.end];
        let pivots = &self.inverse_pivot[vertices.clone()];
        let acceleration = &mut self.acceleration[vertices.start..=vertices.end];
        let (mut swept, mut from_left) = (0.0, 0.0);
        let chunks = acceleration.chunks_exact_mut(LANES).zip(lower.chunks_exact(LANES));
        for ((out, lower), [left, right]) in chunks.zip(&self.loads[run.clone()]) {
            for lane in 0..LANES {
                swept = fma::<S>(lower[lane], swept, left.0[lane] + from_left + SUBNORMAL_GUARD);
                (out[lane], from_left) = (swept, right.0[lane]);
            }
        }
        let mut right = 0.0;
        for ((out, pivot), lower) in acceleration.iter_mut().zip(pivots).zip(&lower[1..]).rev() {
            right = fma::<S>(*lower, right, *out * pivot);
            *out = right;
        }
        (acceleration[0], acceleration[vertices.len()]) = (0.0, 0.0);
    }
}

#[inline(always)]
fn get<S: Simd>(lanes: &Lanes, part: usize) -> S::f64s {
    S::as_simd_f64s(&lanes.0).0[part]
}

#[inline(always)]
fn set<S: Simd>(lanes: &mut Lanes, part: usize, value: S::f64s) {
    S::as_mut_simd_f64s(&mut lanes.0).0[part] = value;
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
                        kernel.advance(simd, &mut blocks[b], b, part, (kick, drift));
                    }
                    if stage < STAGES {
                        kernel.condense(simd, gauss, &blocks[b].strain, b, part);
                    }
                }
            }
            if stage < STAGES {
                kernel.solve_vertices::<S>(&run);
            }
        }
    }
}

#[cfg(test)]
#[path = "kernel_tests.rs"]
mod tests;
