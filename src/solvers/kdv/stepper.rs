//! One exponential step of KdV in Fourier space.
//!
//! In a frame that moves at speed V the modes obey ê_X = Lê + N(ê), with L = i(bk³ + Vk) and
//! N = (ika/2)·FFT(e²). L is integrated exactly, by Krogstad's exponential Runge–Kutta method. Its
//! coefficients φₙ(hL) are complex here, and come from a series where their closed form cancels.

use pulp::{Simd, WithSimd};
use rustfft::num_complex::Complex64;

use super::equation::Equation;
use crate::numerics::combine::combine;
use crate::numerics::fourier::Series;
use crate::numerics::interpolate::largest;
use crate::numerics::simd::arch;
use crate::numerics::transform::{Planner, Transform};

/// For each mode: e^(hL/2) and e^(hL); the stages' (h/2)φ₁(hL/2), hφ₂(hL/2), hφ₁(hL) and 2hφ₂(hL);
/// and the result's weights for the first, the two middle and the last stage. All but the
/// exponentials include the factor that turns the flux's FFT into N.
type Coefficients = [Vec<Complex64>; 9];

pub(super) struct Stepper {
    equation: Equation,
    transform: Transform,
    /// For the step, and for one of twice the length.
    coefficients: [Coefficients; 2],
    values: Vec<f64>,
    input: Vec<Complex64>,
    /// The flux's FFT at each stage.
    fluxes: [Vec<Complex64>; 4],
}

impl Stepper {
    /// For steps of length `h` on the grid of `wave`, in a frame of this speed.
    pub fn new(planner: &mut Planner, equation: Equation, wave: &Series, frame: f64, h: f64) -> Self {
        let points = 2 * (wave.modes.len() - 1);
        Self {
            equation,
            transform: Transform::new(planner, points),
            coefficients: [h, 2.0 * h].map(|h| coefficients(equation, wave, frame, h)),
            values: vec![0.0; points],
            input: wave.modes.clone(),
            fluxes: std::array::from_fn(|_| wave.modes.clone()),
        }
    }

    pub fn values(&mut self, modes: &[Complex64]) -> Vec<f64> {
        self.input.copy_from_slice(modes);
        self.transform.sum(&mut self.input, &mut self.values);
        self.values.clone()
    }

    /// Transforms the flux of the series in `input` into `fluxes[stage]`.
    fn flux(&mut self, stage: usize, levels: Option<&mut Vec<Vec<f64>>>) {
        self.transform.sum(&mut self.input, &mut self.values);
        if let Some(levels) = levels {
            levels.push(self.values.clone());
        }
        arch().dispatch(Flux { equation: self.equation, values: &mut self.values });
        self.transform.analyse(&mut self.values, &mut self.fluxes[stage]);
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

    fn step_by(&mut self, length: usize, modes: &mut [Complex64], levels: Option<&mut Vec<Vec<f64>>>) {
        self.input.copy_from_slice(modes);
        self.flux(0, levels);
        for stage in 1..=4 {
            let [n0, n1, n2, n3] = self.fluxes.each_ref().map(|flux| &flux[..]);
            let [half_turn, turn, half1, half2, whole1, whole2, first, middle, last] =
                self.coefficients[length].each_ref().map(|c| &c[..]);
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
                _ => self.flux(stage, None),
            }
        }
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

fn coefficients(equation: Equation, wave: &Series, frame: f64, h: f64) -> Coefficients {
    let points = 2 * (wave.modes.len() - 1);
    let mut columns: Coefficients = std::array::from_fn(|_| wave.modes.clone());
    for j in 0..wave.modes.len() {
        let k = wave.wavenumber(j);
        let angle = h * (equation.turning(k) + frame * k);
        let half_turn = Complex64::cis(angle / 2.0);
        let turn = half_turn * half_turn;
        let ([half1, half2, _], [phi1, phi2, phi3]) = (phi(angle / 2.0, half_turn), phi(angle, turn));
        let factor = Complex64::new(0.0, h * equation.gain(k) / points as f64);
        let weights = [phi1 - 3.0 * phi2 + 4.0 * phi3, 2.0 * phi2 - 4.0 * phi3, 4.0 * phi3 - phi2];
        let scaled = [half1 / 2.0, half2, phi1, 2.0 * phi2].into_iter().chain(weights).map(|c| factor * c);
        for (column, value) in columns.iter_mut().zip([half_turn, turn].into_iter().chain(scaled)) {
            column[j] = value;
        }
    }
    columns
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
