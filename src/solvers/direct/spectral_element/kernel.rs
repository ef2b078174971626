//! The strain's acceleration on every element.
//!
//! On an element of half-length J write e_tt = Σ (2j + 1) yⱼ Pⱼ, and let fⱼ be the Legendre
//! coefficients of the stress less its term in e_tt, over the density. Testing the weak form with the
//! integrals of Pⱼ, j ≥ 1, gives
//!
//! ```text
//! [μ(2j + 1) + J²/(2j + 3) + J²/(2j − 1)] yⱼ − J² yⱼ₊₂/(2j + 3) − J² yⱼ₋₂/(2j − 1) = −fⱼ,
//! ```
//!
//! where J y₋₁ and J y₀ are the mean and half the difference of u_tt at the element's ends. The odd
//! and the even j each form a short tridiagonal chain. Eliminating them from the top down, as
//! yⱼ = zⱼ + gⱼ yⱼ₋₂, leaves one tridiagonal system for u_tt at the vertices. Each element enters that
//! in proportion to its mass. So any element may have any length and material, and a section costs
//! nothing beyond its elements.
//!
//! Eight neighbouring elements form a block, with one vector lane each.

use std::ops::Range;

use pulp::Simd;

use crate::model::section::StressLaw;
use crate::numerics::lanes::{LANES, Lanes, get, set};
use crate::numerics::legendre::{Gauss, MODES};
use crate::numerics::simd::{SUBNORMAL_GUARD, fma};

/// `for j in 0..MODES`, written out. The compiler does not unroll these loops itself, and only when
/// they are unrolled do their divisions become constants and their arrays registers.
macro_rules! for_each_mode {
    ($j:ident => $body:block) => { for_each_mode!($j, $body, 0 1 2 3 4 5 6 7 8 9 10 11) };
    ($j:ident, $body:block, $($value:literal)*) => { $({ let $j: usize = $value; $body })* };
}
pub(super) use for_each_mode;

pub(super) type BlockModes = [Lanes; MODES];

/// `a` plus `factor` times `b`.
#[inline(always)]
pub(super) fn plus(a: &BlockModes, factor: f64, b: &BlockModes) -> BlockModes {
    let mut sum = *a;
    for j in 0..MODES {
        for lane in 0..LANES {
            sum[j].0[lane] += factor * b[j].0[lane];
        }
    }
    sum
}

/// The strain and its rate on a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub strain: BlockModes,
    pub rate: BlockModes,
}

/// A block's coefficients.
#[derive(Clone, Copy, Default)]
struct Operator {
    c2: Lanes,
    nu: Lanes,
    mass: Lanes,
    half_squared: Lanes,
    inverse_length: Lanes,
    /// Minus the reciprocal of each chain's pivots.
    pivot: BlockModes,
}

/// The two ends of a run of blocks. Each is held unless this says otherwise.
#[derive(Clone, Copy, Default)]
pub(super) struct Ends {
    /// The force on the left, which must be the first vertex of all.
    pub force: Option<f64>,
    /// Whether the right is free, which must then be the last.
    pub free: bool,
}

pub(super) struct Kernel {
    operators: Vec<Operator>,
    /// zⱼ of the latest strain.
    condensed: Vec<BlockModes>,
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
            let (half, inertia) = (length / 2.0, law.instant_inertia());
            operator.c2.0[lane] = law.c2;
            operator.nu.0[lane] = law.nu;
            operator.mass.0[lane] = law.mass;
            operator.half_squared.0[lane] = half * half;
            operator.inverse_length.0[lane] = 1.0 / length;
            let mut g = [0.0; MODES + 2];
            for j in (1..MODES).rev() {
                let (above, below) = (half * half / (2 * j + 3) as f64, half * half / (2 * j - 1) as f64);
                let pivot = inertia * (2 * j + 1) as f64 + above * (1.0 - g[j + 2]) + below;
                operator.pivot[j].0[lane] = -1.0 / pivot;
                g[j] = below / pivot;
            }
            // The element resists the mean and the difference of its ends' accelerations by these.
            let mean = law.mass * half * (1.0 - g[1]);
            let difference = law.mass * (half * (1.0 - g[2]) / 3.0 + inertia / half);
            let (diagonal, off) = ((mean + difference) / 2.0, (mean - difference) / 2.0);
            inverse_pivot[i] = 1.0 / (carried + diagonal);
            lower[i + 1] = -off * inverse_pivot[i];
            // diagonal − off²/pivot, in a form that does not cancel for a very short element.
            carried = (carried * diagonal + mean * difference) * inverse_pivot[i];
        }
        inverse_pivot[elements.len()] = 1.0 / carried;
        Self {
            operators,
            condensed: vec![BlockModes::default(); blocks],
            loads: vec![Default::default(); blocks],
            acceleration: vec![0.0; lower.len()],
            lower,
            inverse_pivot,
        }
    }

    /// u_tt at the left of element `i`, and the modes of e_tt on it, for the latest strain.
    pub fn acceleration(&self, i: usize) -> (f64, [f64; MODES]) {
        let y = self.recover(pulp::Scalar::new(), i / LANES, i % LANES);
        (self.acceleration[i], std::array::from_fn(|j| (2 * j + 1) as f64 * y[j]))
    }

    /// Finds zⱼ and the vertex loads for lanes `part` of block `b`, from its strain and any other stress: that
    /// of its branches and its resonance, or of glue.
    #[inline(always)]
    pub fn condense<S: Simd>(
        &mut self,
        simd: S,
        gauss: &Gauss,
        (strain, other): (&BlockModes, Option<&BlockModes>),
        b: usize,
        part: usize,
    ) {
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
            let mut stress = simd.mul_add_e_f64s(nu, square[j], simd.mul_f64s(c2, get::<S>(&strain[j], part)));
            if let Some(other) = other {
                stress = simd.add_f64s(stress, get::<S>(&other[j], part));
            }
            let above = simd.mul_f64s(j2, simd.splat_f64s(-1.0 / (2 * j + 3) as f64));
            z[j] = simd.mul_add_e_f64s(above, z[j + 2], stress);
            if j > 0 {
                z[j] = simd.mul_f64s(z[j], get::<S>(&operator.pivot[j], part));
                set::<S>(&mut condensed[j], part, z[j]);
            }
        });
        let (spread, mass) = (simd.mul_f64s(j2, z[1]), get::<S>(&operator.mass, part));
        set::<S>(&mut self.loads[b][0], part, simd.mul_f64s(mass, simd.add_f64s(spread, z[0])));
        set::<S>(&mut self.loads[b][1], part, simd.mul_f64s(mass, simd.sub_f64s(spread, z[0])));
    }

    /// The yⱼ of the latest strain.
    #[inline(always)]
    pub fn recover<S: Simd>(&self, simd: S, b: usize, part: usize) -> [S::f64s; MODES] {
        let (operator, condensed) = (&self.operators[b], &self.condensed[b]);
        let first = b * LANES + part * S::F64_LANES;
        let left = S::as_simd_f64s(&self.acceleration[first..first + S::F64_LANES]).0[0];
        let right = S::as_simd_f64s(&self.acceleration[first + 1..first + 1 + S::F64_LANES]).0[0];
        let (scale, j2) = (get::<S>(&operator.inverse_length, part), get::<S>(&operator.half_squared, part));
        let mut y = [
            simd.mul_f64s(scale, simd.sub_f64s(right, left)),
            simd.mul_f64s(scale, simd.add_f64s(right, left)),
        ];
        let mut modes = [y[0]; MODES];
        for_each_mode!(j => {
            if j > 0 {
                let below = simd.mul_f64s(j2, simd.splat_f64s(1.0 / (1.0 - 2.0 * j as f64)));
                let g = simd.mul_f64s(below, get::<S>(&operator.pivot[j], part));
                y[j % 2] = simd.mul_add_e_f64s(g, y[j % 2], get::<S>(&condensed[j], part));
                modes[j] = y[j % 2];
            }
        });
        modes
    }

    /// The Thomas algorithm, for u_tt at the vertices of `run`. It returns that at the left, and the
    /// force that holds the right.
    #[inline(always)]
    pub fn solve_vertices<S: Simd>(&mut self, run: &Range<usize>, ends: Ends) -> (f64, f64) {
        let vertices = run.start * LANES..run.end * LANES;
        let lower = &self.lower[vertices.start..=vertices.end];
        let pivots = &self.inverse_pivot[vertices.clone()];
        let acceleration = &mut self.acceleration[vertices.start..=vertices.end];
        let (mut swept, mut from_left) = (0.0, -ends.force.unwrap_or(0.0));
        let chunks = acceleration.chunks_exact_mut(LANES).zip(lower.chunks_exact(LANES));
        for ((out, lower), [left, right]) in chunks.zip(&self.loads[run.clone()]) {
            for lane in (0..LANES).step_by(2) {
                let loads = [left.0[lane] + from_left + SUBNORMAL_GUARD, left.0[lane + 1] + right.0[lane]];
                [out[lane], swept] = two_terms::<S>(swept, [lower[lane], lower[lane + 1]], loads);
                (out[lane + 1], from_left) = (swept, right.0[lane + 1]);
            }
        }
        swept = fma::<S>(lower[vertices.len()], swept, from_left);
        let (mut right, reaction) =
            if ends.free { (swept * self.inverse_pivot[vertices.end], 0.0) } else { (0.0, -swept) };
        acceleration[vertices.len()] = right;
        let pairs = acceleration.as_chunks_mut::<2>().0.iter_mut().zip(pivots.as_chunks::<2>().0);
        for ((out, pivots), lower) in pairs.zip(lower[1..].as_chunks::<2>().0).rev() {
            [out[1], right] =
                two_terms::<S>(right, [lower[1], lower[0]], [out[1] * pivots[1], out[0] * pivots[0]]);
            out[0] = right;
        }
        if ends.force.is_none() {
            acceleration[0] = 0.0;
        }
        (acceleration[0], reaction)
    }
}

/// The two terms that follow `x` in the recurrence x → factor·x + addend. Each waits for `x` alone, which halves the time
/// that a sweep spends waiting for its own results.
#[inline(always)]
fn two_terms<S: Simd>(x: f64, factors: [f64; 2], addends: [f64; 2]) -> [f64; 2] {
    let both = fma::<S>(factors[1], addends[0], addends[1]);
    [fma::<S>(factors[0], x, addends[0]), fma::<S>(factors[0] * factors[1], x, both)]
}
