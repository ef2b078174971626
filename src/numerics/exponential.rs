//! The exponential integrator that KdV and the one-way equations share.
//!
//! It advances modes u that each obey
//!
//! ```text
//! u′ = λu + gN(u),
//! ```
//!
//! where the nonlinear term N couples them. λ is integrated exactly, so it may be as large as it likes, and a steady
//! solution stays steady at any step. The method is Krogstad's exponential Runge–Kutta method of order four.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use rustfft::num_complex::{Complex64, ComplexFloat};

use super::combine::{SharedTerm, combine};

pub(crate) type Modes = Vec<Complex64>;

/// φ₀ to φ_{N−1} at `z`, where φ₀ is the exponential and φₙ = 1/n! + z φₙ₊₁.
pub(crate) fn phi<T, const N: usize>(z: T) -> [T; N]
where
    T: ComplexFloat<Real = f64>
        + From<f64>
        + Add<f64, Output = T>
        + Sub<f64, Output = T>
        + Mul<f64, Output = T>
        + Div<f64, Output = T>,
{
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let mut phi = [z.exp(); N];
    // Upwards the recurrence cancels for a small z, so there it runs down from the series of the last.
    if z.l1_norm() > N as f64 / 4.0 {
        let inverse = z.recip();
        (1..N).for_each(|n| phi[n] = (phi[n - 1] - 1.0 / factorial(n - 1)) * inverse);
    } else {
        let series = (N..2 * N + 11)
            .rev()
            .fold(<T as From<f64>>::from(1.0), |sum, k| sum * (z * (k as f64).recip()) + 1.0);
        phi[N - 1] = series / factorial(N - 1);
        (1..N - 1).rev().for_each(|n| phi[n] = phi[n + 1] * z + 1.0 / factorial(n));
    }
    phi
}

/// φ₀ to φ₃ at 2z, from their values at z.
fn doubled([exp, phi1, phi2, phi3]: [Complex64; 4]) -> [Complex64; 4] {
    let sum = exp + 1.0;
    [exp * exp, sum * phi1 / 2.0, (sum * phi2 + phi1) / 4.0, (sum * phi3 + phi2 + phi1 / 2.0) / 8.0]
}

/// The λ and the g of one mode.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub linear: Complex64,
    pub gain: Complex64,
}

/// Each mode's coefficients for steps of one length h. All but the exponentials include the factor g.
pub(crate) struct Coefficients {
    /// exp(hλ/2), (h/2)φ₁(hλ/2) and hφ₂(hλ/2), which give the two stages in the middle of the step.
    half: [Modes; 3],
    /// exp(hλ), hφ₁(hλ) and 2hφ₂(hλ), which give the stage at its end.
    whole: [Modes; 3],
    /// The result's weights for N at the start, at each of the middle stages and at the end.
    weights: [Modes; 3],
}

impl Coefficients {
    /// For steps of `h`, of 2h, and so on. All come from one evaluation of the φₙ for each mode.
    pub fn doubling<const N: usize>(h: f64, rates: impl ExactSizeIterator<Item = Rates>) -> [Self; N] {
        let columns = || from_fn(|_| vec![Complex64::ZERO; rates.len()]);
        let mut all = from_fn(|_| Self { half: columns(), whole: columns(), weights: columns() });
        for (j, Rates { linear, gain }) in rates.enumerate() {
            let set =
                |columns: &mut [Modes; 3], row: [Complex64; 3]| (0..3).for_each(|i| columns[i][j] = row[i]);
            let (mut half, mut gain) = (phi(linear * (h / 2.0)), gain * h);
            for coefficients in &mut all {
                let whole @ [exp, phi1, phi2, phi3] = doubled(half);
                set(&mut coefficients.half, [half[0], gain * half[1] / 2.0, gain * half[2]]);
                set(&mut coefficients.whole, [exp, gain * phi1, gain * phi2 * 2.0]);
                let weights = [phi1 - 3.0 * phi2 + 4.0 * phi3, 2.0 * phi2 - 4.0 * phi3, 4.0 * phi3 - phi2];
                set(&mut coefficients.weights, weights.map(|weight| gain * weight));
                (half, gain) = (whole, 2.0 * gain);
            }
        }
        all
    }
}

/// The working space of a step.
pub(crate) struct Stages {
    /// N at the start of the step, at its two middle stages and at its end. The caller sets the first.
    pub terms: [Modes; 4],
    stage: Modes,
}

impl Stages {
    /// For so many modes.
    pub fn new(count: usize) -> Self {
        let zeros = vec![Complex64::ZERO; count];
        Self { terms: from_fn(|_| zeros.clone()), stage: zeros }
    }

    /// Advances `modes` by one step. `nonlinear` sets its second argument to N of its first, which it may overwrite.
    pub fn step(
        &mut self,
        coefficients: &Coefficients,
        modes: &mut [Complex64],
        mut nonlinear: impl FnMut(&mut [Complex64], &mut [Complex64]),
    ) {
        let Self { terms: [n0, n1, n2, n3], stage } = self;
        let Coefficients { half, whole, weights: [first, middle, last] } = coefficients;
        combine(stage, [(&half[0], modes), (&half[1], n0)], None);
        nonlinear(stage, n1);
        let change = SharedTerm { c: &half[2], x: n1, sign: -1.0, y: n0 };
        combine(stage, [(&half[0], modes), (&half[1], n0)], Some(change));
        nonlinear(stage, n2);
        let change = SharedTerm { c: &whole[2], x: n2, sign: -1.0, y: n0 };
        combine(stage, [(&whole[0], modes), (&whole[1], n0)], Some(change));
        nonlinear(stage, n3);
        let middles = SharedTerm { c: middle, x: n1, sign: 1.0, y: n2 };
        combine(stage, [(&whole[0], modes), (first, n0), (last, n3)], Some(middles));
        modes.copy_from_slice(stage);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error at x = 1 in u′ = λu + u², whose 1/u obeys a linear equation.
    fn error(linear: Complex64, steps: u32) -> f64 {
        let rates = [Rates { linear, gain: Complex64::ONE }];
        let [coefficients] = Coefficients::doubling(1.0 / f64::from(steps), rates.into_iter());
        let (start, mut stages) = (Complex64::new(0.3, 0.2), Stages::new(1));
        let mut u = [start];
        for _ in 0..steps {
            stages.terms[0][0] = u[0] * u[0];
            stages.step(&coefficients, &mut u, |u, square| square[0] = u[0] * u[0]);
        }
        (u[0] - ((start.inv() + linear.inv()) * (-linear).exp() - linear.inv()).inv()).norm()
    }

    #[test]
    fn it_is_of_order_four() {
        for linear in [Complex64::new(0.0, 5.0), Complex64::new(-2.0, 1.0), Complex64::new(1e-3, 0.0)] {
            let order = (error(linear, 16) / error(linear, 32)).log2();
            assert!((order - 4.0).abs() < 0.15, "{order} at {linear}");
        }
    }

    #[test]
    fn a_stiff_mode_comes_to_rest_on_its_forcing_in_one_step() {
        let linear = Complex64::new(-1e9, 3e8);
        let [coefficients] = Coefficients::doubling(1.0, [Rates { linear, gain: linear / 2.0 }].into_iter());
        let (mut u, mut stages) = ([Complex64::I], Stages::new(1));
        stages.terms[0][0] = Complex64::ONE;
        stages.step(&coefficients, &mut u, |_, forcing| forcing[0] = Complex64::ONE);
        assert!((u[0] + 0.5).norm() < 1e-14, "{u:?}");
    }
}
