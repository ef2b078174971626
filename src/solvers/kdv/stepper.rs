//! Exponential steps of KdV in Fourier space.
//!
//! In a frame that moves at speed V the modes obey ê_X = λê + gN, with λ = i(bk³ + Vk), g = ika/2 and N = FFT(e²).

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::equation::Equation;
use crate::numerics::exponential::{Coefficients, Modes, Rates, Stages};
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::largest;
use crate::numerics::simd::arch;
use crate::numerics::transform::{Planner, Transform};

pub(super) struct Stepper {
    equation: Equation,
    transform: Transform,
    /// For the step, and for one of twice the length.
    coefficients: [Coefficients; 2],
    stages: Stages,
    values: Vec<f64>,
    input: Modes,
}

impl Stepper {
    /// For steps of length `h` on the grid of `wave`, in a frame of this speed.
    pub fn new(planner: &mut Planner, equation: Equation, wave: &Series, frame: f64, h: f64) -> Self {
        let count = wave.modes.len();
        let points = 2 * (count - 1);
        let rates = |j: usize| {
            let k = wave.wavenumber(j);
            // The last mode of an even grid cannot travel, so it gains nothing and stays at zero.
            let gain = if j + 1 < count { equation.gain(k) / points as f64 } else { 0.0 };
            Rates {
                linear: Complex64::new(0.0, equation.turning(k) + frame * k),
                gain: Complex64::new(0.0, gain),
            }
        };
        Self {
            equation,
            transform: Transform::new(planner, points),
            coefficients: Coefficients::doubling(h, (0..count).map(rates)),
            stages: Stages::new(count),
            values: vec![0.0; points],
            input: wave.modes.clone(),
        }
    }

    pub fn values(&mut self, modes: &[Complex64]) -> Vec<f64> {
        self.input.copy_from_slice(modes);
        self.transform.sum(&mut self.input, &mut self.values);
        self.values.clone()
    }

    /// One step. `levels` gains the wave as it was before it.
    pub fn step(&mut self, modes: &mut [Complex64], levels: Option<&mut Vec<Vec<f64>>>) {
        self.step_by(0, modes, levels);
    }

    /// Two steps, and their error: one of twice the length differs from them by 15 times that.
    pub fn two_steps(&mut self, modes: &mut [Complex64], mut levels: Option<&mut Vec<Vec<f64>>>) -> f64 {
        let mut doubled = modes.to_vec();
        self.step_by(1, &mut doubled, None);
        (0..2).for_each(|_| self.step(modes, levels.as_deref_mut()));
        doubled.iter_mut().zip(modes).for_each(|(one, two)| *one -= *two);
        let difference = self.values(&doubled);
        if difference[0].is_finite() { largest(&difference) / 15.0 } else { f64::INFINITY }
    }

    fn step_by(&mut self, length: usize, modes: &mut [Complex64], mut levels: Option<&mut Vec<Vec<f64>>>) {
        let Self { equation, transform, coefficients, stages, values, input } = self;
        let mut flux = |wave: &mut [Complex64], flux: &mut [Complex64]| {
            transform.sum(wave, values);
            // Only the first call sees the wave at the start of the step.
            if let Some(levels) = levels.take() {
                levels.push(values.clone());
            }
            arch().dispatch(Flux { equation: *equation, values });
            transform.analyse(values, flux);
        };
        input.copy_from_slice(modes);
        flux(input, &mut stages.terms[0]);
        stages.step(&coefficients[length], modes, flux);
    }
}

/// Replaces each value by its flux.
struct Flux<'a> {
    equation: Equation,
    values: &'a mut [f64],
}

impl WithSimd for Flux<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for e in self.values {
            *e = self.equation.flux(*e);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::{assert_same, at_each_width, numbers};

    /// Krogstad's step as he gives it, with the square as a sum over pairs of modes.
    fn plain(equation: Equation, wave: &Series, frame: f64, h: f64) -> Vec<Complex64> {
        let (last, i) = (wave.modes.len() - 1, Complex64::I);
        let each = |f: &dyn Fn(usize) -> Complex64| -> Vec<Complex64> {
            (0..last).map(f).chain([Complex64::ZERO]).collect()
        };
        let nonlinear = |modes: Vec<Complex64>| {
            let mode = |j: usize| if j <= last { modes[j] } else { modes[2 * last - j].conj() };
            let square = |j: usize| {
                (0..2 * last).map(|m| mode(m) * mode((j + 2 * last - m) % (2 * last))).sum::<Complex64>()
            };
            each(&|j| h * i * equation.a * wave.wavenumber(j) / 2.0 * square(j))
        };
        // φₙ(z) = Σ zᵐ/(m + n)!
        let phi = |n: u32, j: usize, share: f64| {
            let z = i * share * h * (equation.b * wave.wavenumber(j).powi(3) + frame * wave.wavenumber(j));
            (1..60).rev().fold(Complex64::ONE, |sum, m| 1.0 + sum * z / f64::from(m + n))
                / f64::from((1..=n).product::<u32>())
        };
        let (u, n0) = (&wave.modes, nonlinear(wave.modes.clone()));
        let a = each(&|j| phi(0, j, 0.5) * u[j] + phi(1, j, 0.5) * n0[j] / 2.0);
        let n1 = nonlinear(a.clone());
        let n2 = nonlinear(each(&|j| a[j] + phi(2, j, 0.5) * (n1[j] - n0[j])));
        let n3 = nonlinear(each(&|j| {
            phi(0, j, 1.0) * u[j] + phi(1, j, 1.0) * n0[j] + 2.0 * phi(2, j, 1.0) * (n2[j] - n0[j])
        }));
        each(&|j| {
            let [e, p1, p2, p3] = [0, 1, 2, 3].map(|n| phi(n, j, 1.0));
            e * u[j]
                + p1 * n0[j]
                + p2 * (2.0 * (n1[j] + n2[j]) - 3.0 * n0[j] - n3[j])
                + 4.0 * p3 * (n0[j] - n1[j] - n2[j] + n3[j])
        })
    }

    #[test]
    fn a_step_is_the_plain_one_on_every_grid_and_at_every_width() {
        let (equation, mut planner) =
            (Equation::in_space(crate::Section::new(1.0, 0.4, 0.7)), Planner::new());
        let parts = |modes: &[Complex64]| modes.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<_>>();
        at_each_width(|| {
            for points in (2..=72).step_by(2) {
                let mut wave =
                    Series::through(&mut planner, numbers(points, points), points as f64).resized(points);
                let expected = plain(equation, &wave, 0.3, 0.1);
                Stepper::new(&mut planner, equation, &wave, 0.3, 0.1).step(&mut wave.modes, None);
                assert_same(&parts(&wave.modes), &parts(&expected), 1e-12);
            }
        });
    }
}
