//! The FFT of real values.
//!
//! An even number N of them is taken as M = N/2 complex ones, whose FFT Z is rustfft's. The modes follow from
//!
//! ```text
//! Xₖ = C + Aₖ(Zₖ − C),    C = conj Z_(M−k),    Aₖ = (1 − i exp(−2πik/N))/2,
//! ```
//!
//! and Z from the modes in the same way, with conj Aₖ. In scalar code that step takes over half as long as the FFT itself.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::simd::arch;

/// Keeps the plan of each size that it is asked for.
pub(crate) struct Planner {
    complex: FftPlanner<f64>,
    plans: HashMap<usize, Arc<FftPlan>>,
}

impl Planner {
    pub fn new() -> Self {
        Self { complex: FftPlanner::new(), plans: HashMap::new() }
    }
}

struct FftPlan {
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// Aₖ up to k = M/2.
    twiddles: Vec<Complex64>,
}

/// Transforms of one size, with their scratch space.
#[derive(Clone)]
pub(crate) struct Transform {
    plan: Arc<FftPlan>,
    scratch: Vec<Complex64>,
}

impl Transform {
    pub fn new(planner: &mut Planner, points: usize) -> Self {
        let length = if points.is_multiple_of(2) { points / 2 } else { points };
        let twiddle = |k: usize| (1.0 - Complex64::I * Complex64::cis(-TAU * k as f64 / points as f64)) / 2.0;
        let plan = planner.plans.entry(points).or_insert_with(|| {
            Arc::new(FftPlan {
                forward: planner.complex.plan_fft_forward(length),
                inverse: planner.complex.plan_fft_inverse(length),
                twiddles: (0..=points / 4).map(twiddle).collect(),
            })
        });
        let scratch =
            plan.forward.get_outofplace_scratch_len().max(plan.inverse.get_outofplace_scratch_len());
        Self { plan: Arc::clone(plan), scratch: vec![Complex64::ZERO; scratch] }
    }

    /// Sums the series at an even number of points. The mean and the last mode must be real; `modes` is overwritten.
    pub fn sum(&mut self, modes: &mut [Complex64], values: &mut [f64]) {
        let half = values.len() / 2;
        arch().dispatch(Untangle::<true> { modes, twiddles: &self.plan.twiddles });
        self.plan.inverse.process_outofplace_with_scratch(
            &mut modes[..half],
            cast_slice_mut(values),
            &mut self.scratch,
        );
    }

    /// The modes times the number of points. `values` is overwritten.
    pub fn analyse(&mut self, values: &mut [f64], modes: &mut [Complex64]) {
        let (forward, half) = (&self.plan.forward, values.len() / 2);
        if !values.len().is_multiple_of(2) {
            let mut all: Vec<Complex64> = values.iter().map(Complex64::from).collect();
            forward.process(&mut all);
            return modes.copy_from_slice(&all[..=half]);
        }
        forward.process_outofplace_with_scratch(
            cast_slice_mut(values),
            &mut modes[..half],
            &mut self.scratch,
        );
        modes[half] = modes[0];
        arch().dispatch(Untangle::<false> { modes, twiddles: &self.plan.twiddles });
    }
}

/// The step between Z and the modes, in place. Each k is taken together with M − k.
struct Untangle<'a, const INVERSE: bool> {
    modes: &'a mut [Complex64],
    twiddles: &'a [Complex64],
}

impl<const INVERSE: bool> WithSimd for Untangle<'_, INVERSE> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.whole_vectors(simd, 0);
        let middle = self.whole_vectors(pulp::Scalar::new(), done);
        // The middle mode is its own partner, and has A = 0.
        if 2 * middle < self.modes.len() {
            self.modes[middle] = self.modes[middle].conj() * if INVERSE { 2.0 } else { 1.0 };
        }
    }
}

impl<const INVERSE: bool> Untangle<'_, INVERSE> {
    /// Does the pairs from `first` on that fill whole vectors, and returns the first that is left.
    #[inline(always)]
    fn whole_vectors<S: Simd>(&mut self, simd: S, first: usize) -> usize {
        let total = self.modes.len();
        let count = (total / 2 - first) / S::C64_LANES * S::C64_LANES;
        let (low, high) = self.modes[first..total - first].split_at_mut(count);
        let (high_start, twiddles) = (high.len() - count, &self.twiddles[first..first + count]);
        let (low, high) = (S::as_mut_simd_c64s(low).0, S::as_mut_simd_c64s(&mut high[high_start..]).0);
        for ((low, high), &a) in low.iter_mut().zip(high.iter_mut().rev()).zip(S::as_simd_c64s(twiddles).0) {
            let (mut own, mut partner) = (*low, mirrored(simd, *high));
            if INVERSE {
                (own, partner) = (simd.add_c64s(own, own), simd.add_c64s(partner, partner));
            }
            let difference = simd.sub_c64s(own, partner);
            let change =
                if INVERSE { simd.conj_mul_e_c64s(a, difference) } else { simd.mul_e_c64s(a, difference) };
            (*low, *high) = (simd.add_c64s(partner, change), mirrored(simd, simd.sub_c64s(own, change)));
        }
        first + count
    }
}

/// The conjugates of a vector's numbers, in reverse order.
#[inline(always)]
fn mirrored<S: Simd>(simd: S, vector: S::c64s) -> S::c64s {
    let (source, mut result) = ([vector], [vector]);
    let (from, to): (&[Complex64], &mut [Complex64]) = (cast_slice(&source), cast_slice_mut(&mut result));
    for lane in 0..S::C64_LANES {
        to[lane] = from[S::C64_LANES - 1 - lane];
    }
    simd.conj_c64s(result[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    #[test]
    fn both_ways_are_the_plain_sums_at_every_length_and_width() {
        at_each_width(|| {
            for points in 1..=80 {
                let values = numbers(points, points);
                let term =
                    |k: usize, j: usize| values[j] * Complex64::cis(-TAU * (j * k) as f64 / points as f64);
                let plain: Vec<Complex64> =
                    (0..=points / 2).map(|k| (0..points).map(|j| term(k, j)).sum()).collect();
                let (mut transform, mut modes) = (Transform::new(&mut Planner::new(), points), plain.clone());
                modes.fill(Complex64::ONE);
                transform.analyse(&mut values.clone(), &mut modes);
                assert_same(cast_slice(&modes), cast_slice(&plain), 1e-12);
                if points % 2 == 0 {
                    let mut summed = vec![0.0; points];
                    transform.sum(&mut modes, &mut summed);
                    summed.iter_mut().for_each(|value| *value /= points as f64);
                    assert_same(&summed, &values, 1e-14);
                }
            }
        });
    }
}
