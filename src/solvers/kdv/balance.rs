//! The balance of dispersion and steepening in a wave, mode by mode, which a leap is planned from.
//!
//! The modes obey ê_X = i(Ω + Vk)ê + iF in a frame of speed V. F is found here on a grid twice as
//! fine as the wave's own, so it is free of aliasing and reaches modes that the wave has yet to fill.

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use crate::numerics::fourier::{Series, bandwidth, quick_size};
use crate::numerics::interpolate::{index_of_largest, largest};
use crate::numerics::transform::Planner;

pub(super) struct Balance {
    equation: Equation,
    /// With as many modes as `forcing`.
    pub wave: Series,
    forcing: Vec<Complex64>,
    pub amplitude: f64,
    /// The mean of |e|.
    pub bulk: f64,
}

impl Balance {
    pub fn new(planner: &mut Planner, equation: Equation, wave: &Series) -> Self {
        let points = quick_size(4.0 * (wave.bandwidth(0.0) - 1) as f64 + 1.0);
        let wave = wave.resized(points);
        let values = wave.values(planner, points);
        let flux = Series::through(planner, values.iter().map(|&e| equation.flux(e)).collect(), wave.period);
        let forcing = flux.modes.iter().enumerate().map(|(j, flux)| equation.gain(wave.wavenumber(j)) * flux);
        Self {
            equation,
            forcing: forcing.collect(),
            amplitude: largest(&values),
            bulk: values.iter().map(|e| e.abs()).sum::<f64>() / points as f64,
            wave,
        }
    }

    /// How many of the lowest modes give, to within `floor`, the wave and what it drives over `distance`.
    pub fn bandwidth(&self, distance: f64, floor: f64) -> usize {
        let size = |j: usize| {
            let response = distance.min(1.0 / self.equation.turning(self.wave.wavenumber(j)).abs());
            self.wave.modes[j].norm_sqr().max(response * response * self.forcing[j].norm_sqr()).sqrt()
        };
        bandwidth((0..self.forcing.len()).map(size), floor)
    }

    /// The V that minimises ‖∂ₛ²(e_X + V e_s)‖, held within the speeds that a steady wave can have.
    pub fn steadiest_frame(&self) -> f64 {
        let (mut sum, mut norm) = (0.0, f64::MIN_POSITIVE);
        for (j, (mode, forcing)) in self.wave.modes.iter().zip(&self.forcing).enumerate().skip(1) {
            let (k, weight) = (self.wave.wavenumber(j), (j as f64).powi(6));
            sum -= weight * (self.equation.turning(k) * mode.norm_sqr() + (mode.conj() * forcing).re) / k;
            norm += weight * mode.norm_sqr();
        }
        let sizes: Vec<f64> = self.wave.modes.iter().map(Complex64::norm_sqr).collect();
        let linear = self.equation.b * self.wave.wavenumber(index_of_largest(&sizes)).powi(2);
        let limit = self.equation.a.abs() * self.amplitude / 2.0 + linear.abs();
        (sum / norm).min(limit).max(-limit)
    }

    /// Rids the top modes of their free oscillation, −F/(Ω + Vk) being what stands still in `frame`,
    /// as far down as that changes the wave by less than `floor`. Returns the rate at which the
    /// highest mode that is left free turns.
    pub fn settle(&mut self, frame: f64, floor: f64) -> f64 {
        let mut dropped = 0.0;
        for j in (1..self.forcing.len()).rev() {
            let k = self.wave.wavenumber(j);
            let turning = self.equation.turning(k) + frame * k;
            let still = -self.forcing[j] / turning;
            dropped += 2.0 * (self.wave.modes[j] - still).norm_sqr().sqrt();
            if dropped.is_nan() || dropped > floor {
                return turning.abs();
            }
            self.wave.modes[j] = still;
        }
        0.0
    }
}
