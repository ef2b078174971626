//! The paper's KdV scheme: SSPRK(5,4) in X, with the Zabusky–Kruskal stencil in ξ.
//!
//! ```text
//! F(p)ᵢ = a (pᵢ₊₁ + pᵢ + pᵢ₋₁)(pᵢ₊₁ − pᵢ₋₁)/(6h) − b (pᵢ₊₂ − 2pᵢ₊₁ + 2pᵢ₋₁ − pᵢ₋₂)/(2h³)
//! ```
//!
//! The paper prints the first term without its 1/h. The stencil is second order, and conserves Σp
//! to rounding and Σp² to the truncation error in X. Two points at each end are held at zero.

use pulp::{Simd, WithSimd};

use super::equation::Equation;
use crate::numerics::simd::arch;

/// Where the method's region of stability meets the imaginary axis.
const STABILITY: f64 = 3.27;

/// The Shu–Osher form, as printed in the paper: each of the first four stages is
/// `[0]`·start + `[1]`·(last stage) + `[2]`·ΔX·F(last stage).
const STAGES: [[f64; 3]; 4] = [
    [1.0, 0.0, 0.391_752_226_571_890],
    [0.444_370_493_651_235, 0.555_629_506_348_765, 0.368_410_593_050_371],
    [0.620_101_851_488_403, 0.379_898_148_511_597, 0.251_891_774_271_694],
    [0.178_079_954_393_132, 0.821_920_045_606_868, 0.544_974_750_228_521],
];

/// The result is the sum over the stages 2, 3 and 4 of `[0]`·stage + `[1]`·ΔX·F(stage).
const RESULT: [[f64; 2]; 3] = [
    [0.517_231_671_970_585, 0.0],
    [0.096_059_710_526_147, 0.063_692_468_666_290],
    [0.386_708_617_503_269, 0.226_007_483_236_906],
];

/// The longest stable step on a grid of spacing `h`, for strains up to `amplitude`.
pub(super) fn stable_step(equation: Equation, h: f64, amplitude: f64) -> f64 {
    STABILITY / (2.598 * equation.b.abs() / h.powi(3) + equation.a.abs() * amplitude / h)
}

/// The wave at each of `steps` steps, with `start` first.
pub(super) fn levels(equation: Equation, h: f64, step: f64, steps: usize, start: Vec<f64>) -> Vec<Vec<f64>> {
    let (a, b) = (step * equation.a / (6.0 * h), step * equation.b / (2.0 * h.powi(3)));
    let (mut stage, mut slope) = (start.clone(), vec![0.0; start.len()]);
    let mut levels = vec![start];
    for n in 0..steps {
        let mut result = vec![0.0; stage.len()];
        arch().dispatch(Step {
            a,
            b,
            start: &levels[n],
            stage: &mut stage,
            slope: &mut slope,
            result: &mut result,
        });
        levels.push(result);
    }
    levels
}

/// One step from `start`, which is added to a `result` of zeros.
struct Step<'a> {
    /// The factors of the two terms of ΔX·F.
    a: f64,
    b: f64,
    start: &'a [f64],
    /// Room for the latest stage, and for its ΔX·F.
    stage: &'a mut [f64],
    slope: &'a mut [f64],
    result: &'a mut [f64],
}

impl WithSimd for Step<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { a, b, start, stage, slope, result } = self;
        stage.copy_from_slice(start);
        for s in 0..=STAGES.len() {
            // Five slices of one length vectorise, where a sliding window does not.
            let count = stage.len() - 4;
            let (p0, p1, p2) = (&stage[..count], &stage[1..][..count], &stage[2..][..count]);
            let (p3, p4, inner) = (&stage[3..][..count], &stage[4..][..count], &mut slope[2..][..count]);
            for i in 0..count {
                let difference = p3[i] - p1[i];
                inner[i] = a * (p3[i] + p2[i] + p1[i]) * difference - b * (p4[i] - p0[i] - 2.0 * difference);
            }
            if let Some([own, push]) = s.checked_sub(2).map(|i| RESULT[i]) {
                for ((result, p), slope) in result.iter_mut().zip(&*stage).zip(&*slope) {
                    *result += own * p + push * slope;
                }
            }
            if let Some(&[first, last, push]) = STAGES.get(s) {
                for ((p, start), slope) in stage.iter_mut().zip(start).zip(&*slope) {
                    *p = first * start + last * *p + push * slope;
                }
            }
        }
        // The stencil spreads ever smaller numbers ahead of the wave; stop them being subnormal.
        for p in result {
            *p = if p.abs() < 1e-100 { 0.0 } else { *p };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    #[test]
    fn a_step_is_the_printed_one_at_every_length_and_width() {
        let (equation, h, step) = (Equation::in_space(crate::Section::new(1.0, 0.8, 0.4)), 0.5, 0.01);
        let slope = |p: &[f64], i: usize| match i.checked_sub(2).and_then(|first| p.get(first..first + 5)) {
            Some(&[far_left, left, own, right, far_right]) => {
                equation.a * (right + own + left) * (right - left) / (6.0 * h)
                    - equation.b * (far_right - 2.0 * right + 2.0 * left - far_left) / (2.0 * h.powi(3))
            }
            _ => 0.0,
        };
        for count in (1..=40).map(|moving| moving + 4) {
            let mut stages = vec![numbers(count, count)];
            for [first, last, push] in STAGES {
                let p = &stages[stages.len() - 1];
                stages.push(
                    (0..count)
                        .map(|i| first * stages[0][i] + last * p[i] + push * step * slope(p, i))
                        .collect(),
                );
            }
            let sum = |i: usize| {
                RESULT
                    .iter()
                    .zip(&stages[2..])
                    .map(|([own, push], p)| own * p[i] + push * step * slope(p, i))
                    .sum()
            };
            let plain: Vec<f64> = (0..count).map(sum).collect();
            at_each_width(|| assert_same(&levels(equation, h, step, 1, stages[0].clone())[1], &plain, 1e-14));
        }
    }
}
