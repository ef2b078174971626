//! Carrying the solution of ψ″ = (U + k²)ψ across a well, by a sixth-order Magnus method.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::numerics::simd::arch;

/// Steps whose matrices are found together, in vector registers.
const BATCH: usize = 64;

/// A solution is scaled back to 1 when it leaves this range.
const SIZES: Range<f64> = 1e-50..1e50;

pub(super) struct Shooter {
    /// Each step is two of Magnus's. Their product is found in vector registers, which halves the
    /// work that has to be done in order.
    pub step: f64,
    /// For the first and the second half of each step: U at its middle, and its first and second
    /// differences over the Gauss nodes.
    halves: [[Vec<f64>; 3]; 2],
}

/// The solution that decays to the left, as it arrives on the right.
#[derive(Clone, Copy)]
pub(super) struct Trajectory {
    pub k: f64,
    /// The number of states with a wavenumber above `k`.
    pub deeper: usize,
    /// ln |ψ′ + kψ|, less the growth e^(kx). Its size can change by hundreds of orders with k.
    pub log_mismatch: f64,
}

impl Shooter {
    /// For the `potential` on 0..`length`.
    pub fn new(length: f64, steps: usize, potential: impl Fn(f64) -> f64) -> Self {
        let step = length / steps as f64;
        let (half, root15) = (step / 2.0, 15f64.sqrt());
        let mut halves: [[Vec<f64>; 3]; 2] = Default::default();
        for i in 0..2 * steps {
            let at = |z: f64| potential(half * (i as f64 + 0.5 + z * root15 / 10.0)) * half * half;
            let (a, b, c) = (at(-1.0), at(0.0), at(1.0));
            let [middle, first, second] = &mut halves[i % 2];
            middle.push(b);
            first.push(root15 / 3.0 * (c - a));
            second.push(10.0 / 3.0 * (c - 2.0 * b + a));
        }
        Self { step, halves }
    }

    pub fn shoot(&self, k: f64) -> Trajectory {
        self.sweep(k, |_, _| {})
    }

    /// ψ² at the ends of the steps, normalised over the whole line, for a `k` that is a state's. It
    /// is the product of the solutions from the left and from the right: each is spoilt where the
    /// state decays ahead of it, but only by as much as the other is small.
    pub fn density(&self, k: f64) -> Vec<f64> {
        let logarithms = |shooter: &Self| {
            let mut found = vec![0.0];
            shooter.sweep(k, |psi, log_scale| found.push(psi.abs().ln() + log_scale));
            found
        };
        let mut mirror = Self { step: self.step, halves: self.halves.clone() };
        mirror.halves.reverse();
        for moments in &mut mirror.halves {
            moments.iter_mut().for_each(|moment| moment.reverse());
            moments[1].iter_mut().for_each(|slope| *slope = -*slope);
        }
        let sums: Vec<f64> =
            logarithms(self).iter().zip(logarithms(&mirror).iter().rev()).map(|(a, b)| a + b).collect();
        let top = sums.iter().copied().fold(f64::MIN, f64::max);
        let density: Vec<f64> = sums.iter().map(|sum| (sum - top).exp()).collect();
        let tails = (density[0] + density[density.len() - 1]) * (1.0 / k - self.step) / 2.0;
        let total = self.step * density.iter().sum::<f64>() + tails;
        density.iter().map(|square| square / total).collect()
    }

    /// `visit` is given ψ after each step, and the logarithm of what has been divided out of it.
    fn sweep(&self, k: f64, mut visit: impl FnMut(f64, f64)) -> Trajectory {
        // The slope is measured a half step, and the growth e^(kx) is divided out as it comes.
        let kh = k * self.step / 2.0;
        let decay = (-kh).exp();
        let (mut psi, mut slope, mut zeros, mut log_scale) = (1.0, kh, 0, 0.0);
        let (steps, mut matrices) = (self.halves[0][0].len(), [[0.0; BATCH]; 4]);
        for batch in (0..steps).step_by(BATCH).map(|first| first..steps.min(first + BATCH)) {
            arch().dispatch(StepMatrices {
                shooter: self,
                batch: batch.clone(),
                kh,
                decay,
                out: &mut matrices,
            });
            let [m0, m1, m2, m3] = &matrices;
            for i in 0..batch.len() {
                let next = m0[i] * psi + m1[i] * slope;
                slope = m2[i] * psi + m3[i] * slope;
                zeros += usize::from((next < 0.0) != (psi < 0.0));
                psi = next;
                visit(psi, log_scale);
            }
            let norm = psi.abs() + slope.abs();
            if !SIZES.contains(&norm) {
                (psi, slope, log_scale) = (psi / norm, slope / norm, log_scale + norm.ln());
            }
        }
        let mismatch = slope + kh * psi;
        // Beyond the samples ψ crosses zero once more if its growing part has the other sign.
        let deeper = zeros + usize::from((mismatch < 0.0) != (psi < 0.0));
        Trajectory { k, deeper, log_mismatch: mismatch.abs().ln() + log_scale }
    }
}

/// The matrices of a batch of steps. `kh` is k times half a step, and `decay` is e^(−kh).
struct StepMatrices<'a> {
    shooter: &'a Shooter,
    batch: Range<usize>,
    kh: f64,
    decay: f64,
    out: &'a mut [[f64; BATCH]; 4],
}

impl WithSimd for StepMatrices<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { shooter, batch, kh, decay, out: [m0, m1, m2, m3] } = self;
        let (count, [[u0, u1, u2], [v0, v1, v2]]) = (batch.len().min(BATCH), &shooter.halves);
        let [u0, u1, u2, v0, v1, v2] = [u0, u1, u2, v0, v1, v2].map(|moment| &moment[batch.start..]);
        let (u0, u1, u2) = (&u0[..count], &u1[..count], &u2[..count]);
        let (v0, v1, v2) = (&v0[..count], &v1[..count], &v2[..count]);
        for i in 0..count {
            let [a, b, c, d] = magnus(u0[i] + kh * kh, u1[i], u2[i], decay);
            let [p, q, r, s] = magnus(v0[i] + kh * kh, v1[i], v2[i], decay);
            [m0[i], m1[i], m2[i], m3[i]] = [p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d];
        }
    }
}

/// `scale` times the matrix that carries (ψ, ψ′) over a unit step of ψ″ = qψ, by rows.
#[inline(always)]
fn magnus(q: f64, d1: f64, d2: f64, scale: f64) -> [f64; 4] {
    // The exponent [[a, b], [c, −a]], with its commutators worked out.
    let over = |denominator: f64| 1.0 / denominator;
    let a = d1 * (q * over(180.0) + d2 * over(7200.0) - over(12.0));
    let b = 1.0 - d2 * over(180.0) + d1 * d1 * over(3600.0);
    let c = q
        + d2 * (over(12.0) + q * over(180.0) + d2 * over(3600.0))
        + d1 * d1 * (q * over(3600.0) - over(120.0));
    // cosh √z and sinh √z/√z; the steps keep |z| below 0.25.
    let z = a * a + b * c;
    let (mut cosh, mut sinh) = (1.0, 1.0);
    for n in [12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cosh = 1.0 + cosh * (z * over(n * (n - 1.0)));
        sinh = 1.0 + sinh * (z * over(n * (n + 1.0)));
    }
    let (cosh, sinh) = (scale * cosh, scale * sinh);
    [cosh + sinh * a, sinh * b, sinh * c, cosh - sinh * a]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width};

    /// Against the classical Runge–Kutta method with far shorter steps.
    #[test]
    fn a_shot_is_the_plain_one_at_every_length_and_width() {
        let (potential, k, h) = (|x: f64| (1.3 * x).sin() - 0.5, 0.4, 0.05 / 16.0);
        let rate = |x: f64, y: [f64; 2], by: f64, along: [f64; 2]| {
            [y[1] + by * along[1], (potential(x) + k * k) * (y[0] + by * along[0])]
        };
        let mut y = [1.0, k];
        for steps in 1..=2 * BATCH + 9 {
            for x in (16 * (steps - 1)..16 * steps).map(|n| n as f64 * h) {
                let a = rate(x, y, 0.0, y);
                let b = rate(x + h / 2.0, y, h / 2.0, a);
                let c = rate(x + h / 2.0, y, h / 2.0, b);
                let d = rate(x + h, y, h, c);
                y = [0, 1].map(|i| y[i] + h * (a[i] + 2.0 * (b[i] + c[i]) + d[i]) / 6.0);
            }
            let length = 0.05 * steps as f64;
            let plain = 0.025 * (y[1] + k * y[0]).abs() * (-k * length).exp();
            at_each_width(|| {
                assert_same(
                    &[Shooter::new(length, steps, potential).shoot(k).log_mismatch.exp()],
                    &[plain],
                    1e-11,
                )
            });
        }
    }
}
