//! One exponential step of KdV in Fourier space.
//!
//! In a frame that moves at speed V the modes obey ê_X = Lê + N(ê), with L = i(bk³ + Vk) and
//! N = (ika/2)·FFT(e²). L is integrated exactly, by Krogstad's exponential Runge–Kutta method. Its
//! coefficients φₙ(hL) are complex here, and come from a series where their closed form cancels.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::combine::combine;
use super::equation::Equation;
use crate::numerics::fourier::{Series, Transform};
use crate::numerics::interpolate::largest;
use crate::numerics::simd::arch;

pub(super) struct Stepper {
    equation: Equation,
    transform: Transform,
    /// For each mode: e^(hL/2) and e^(hL); the stages' (h/2)φ₁(hL/2), hφ₂(hL/2), hφ₁(hL) and
    /// 2hφ₂(hL); and the result's weights for the first, the two middle and the last stage. All but
    /// the exponentials include the factor that turns FFT(e²) into N.
    coefficients: [Vec<Complex64>; 9],
    values: Vec<f64>,
    input: Vec<Complex64>,
    /// FFT(e²) at each stage.
    squares: [Vec<Complex64>; 4],
}

impl Stepper {
    pub fn new(planner: &mut RealFftPlanner<f64>, equation: Equation, wave: &Series) -> Self {
        let points = 2 * (wave.modes.len() - 1);
        Self {
            equation,
            transform: Transform::new(planner, points),
            coefficients: std::array::from_fn(|_| wave.modes.clone()),
            values: vec![0.0; points],
            input: wave.modes.clone(),
            squares: std::array::from_fn(|_| wave.modes.clone()),
        }
    }

    pub fn values(&mut self, modes: &[Complex64]) -> Vec<f64> {
        self.input.copy_from_slice(modes);
        self.transform.sum(&mut self.input, &mut self.values);
        self.values.clone()
    }

    /// Transforms the square of the series in `input` into `squares[stage]`.
    fn square(&mut self, stage: usize, levels: Option<&mut Vec<Vec<f64>>>) {
        self.transform.sum(&mut self.input, &mut self.values);
        if let Some(levels) = levels {
            levels.push(self.values.clone());
        }
        let equation = self.equation;
        arch().dispatch(
            #[inline(always)]
            || {
                for e in &mut self.values {
                    *e = equation.flux(*e);
                }
            },
        );
        self.transform.analyse(&mut self.values, &mut self.squares[stage]);
    }

    /// Takes the first two steps of length `h`, and returns their error: a single step of twice the
    /// length differs from them by 15 times that.
    pub fn two_steps(
        &mut self,
        wave: &mut Series,
        frame: f64,
        h: f64,
        mut levels: Option<&mut Vec<Vec<f64>>>,
    ) -> f64 {
        let mut doubled = wave.modes.clone();
        self.prepare(wave, frame, 2.0 * h);
        self.step(&mut doubled, None);
        self.prepare(wave, frame, h);
        (0..2).for_each(|_| self.step(&mut wave.modes, levels.as_deref_mut()));
        doubled.iter_mut().zip(&wave.modes).for_each(|(one, two)| *one -= two);
        let difference = self.values(&doubled);
        if difference[0].is_finite() { largest(&difference) / 15.0 } else { f64::INFINITY }
    }

    fn prepare(&mut self, wave: &Series, frame: f64, h: f64) {
        for j in 0..wave.modes.len() {
            let k = wave.wavenumber(j);
            let angle = h * (self.equation.turning(k) + frame * k);
            let half_turn = Complex64::cis(angle / 2.0);
            let turn = half_turn * half_turn;
            let ([half1, half2, _], [phi1, phi2, phi3]) = (phi(angle / 2.0, half_turn), phi(angle, turn));
            let factor = Complex64::new(0.0, h * self.equation.gain(k) / self.values.len() as f64);
            let weights = [phi1 - 3.0 * phi2 + 4.0 * phi3, 2.0 * phi2 - 4.0 * phi3, 4.0 * phi3 - phi2];
            let scaled =
                [half1 / 2.0, half2, phi1, 2.0 * phi2].into_iter().chain(weights).map(|c| factor * c);
            for (column, value) in
                self.coefficients.iter_mut().zip([half_turn, turn].into_iter().chain(scaled))
            {
                column[j] = value;
            }
        }
    }

    /// One step. `levels` gains the wave as it was before it.
    pub fn step(&mut self, modes: &mut [Complex64], levels: Option<&mut Vec<Vec<f64>>>) {
        self.input.copy_from_slice(modes);
        self.square(0, levels);
        for stage in 1..=4 {
            let [n0, n1, n2, n3] = self.squares.each_ref().map(|square| &square[..]);
            let [half_turn, turn, half1, half2, whole1, whole2, first, middle, last] =
                self.coefficients.each_ref().map(|c| &c[..]);
            let out = &mut self.input;
            match stage {
                1 => combine(out, [(half_turn, modes), (half1, n0)], None),
                2 => combine(out, [(half_turn, modes), (half1, n0)], Some((half2, n1, -1.0, n0))),
                3 => combine(out, [(turn, modes), (whole1, n0)], Some((whole2, n2, -1.0, n0))),
                _ => combine(out, [(turn, modes), (first, n0), (last, n3)], Some((middle, n1, 1.0, n2))),
            }
            // The last mode of an even grid cannot travel, so it is held at zero.
            out[modes.len() - 1] = Complex64::ZERO;
            match stage {
                4 => modes.copy_from_slice(&self.input),
                _ => self.square(stage, None),
            }
        }
    }
}

/// φ₁, φ₂ and φ₃ at z = i·`angle`, where φ₀ = e^z is `turn` and φₙ₊₁ = (φₙ − 1/n!)/z.
fn phi(angle: f64, turn: Complex64) -> [Complex64; 3] {
    let times_i = |c: Complex64, scale: f64| Complex64::new(-c.im * scale, c.re * scale);
    if angle.abs() < 0.25 {
        let phi3 =
            (4..15).rev().fold(Complex64::ONE, |sum, n| times_i(sum, angle / f64::from(n)) + 1.0) / 6.0;
        let phi2 = times_i(phi3, angle) + 0.5;
        [times_i(phi2, angle) + 1.0, phi2, phi3]
    } else {
        let inverse = -1.0 / angle;
        let phi1 = times_i(turn - 1.0, inverse);
        let phi2 = times_i(phi1 - 1.0, inverse);
        [phi1, phi2, times_i(phi2 - 0.5, inverse)]
    }
}
