//! Periodic functions as Fourier series.

use std::f64::consts::TAU;
use std::ops::MulAssign;

use rustfft::num_complex::Complex64;
use statrs::function::erf::erfc;

use super::transform::{Planner, Transform};

/// The steepness of [`Series::rolled_off`], which makes it interpolation by a sinc in a Gaussian
/// window four samples wide; and the samples beyond which that window is below rounding.
const ROLL_OFF: f64 = 8.9;
pub(crate) const RINGING: usize = 36;

/// The smallest size at or above `least` for which the FFT is quick.
pub(crate) fn quick_size(least: f64) -> usize {
    size_among([10, 12, 16], least)
}

/// The same among sizes that [`quick_size`] never gives.
pub(crate) fn other_size(least: f64) -> usize {
    size_among([9, 11, 14], least)
}

/// The smallest size at or above `least` that is a power of two times one of `leading`.
fn size_among(leading: [usize; 3], least: f64) -> usize {
    let least = least.max(32.0);
    leading
        .map(|n| n * ((least / n as f64).ceil() as usize).next_power_of_two())
        .into_iter()
        .fold(usize::MAX, usize::min)
}

/// e(s) = modes₀ + 2 Re Σ modesⱼ exp(2πijs/period).
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub period: f64,
    pub modes: Vec<Complex64>,
}

impl Series {
    /// The series through evenly spaced `values`.
    pub fn through(planner: &mut Planner, mut values: Vec<f64>, period: f64) -> Self {
        let points = values.len();
        let mut modes = vec![Complex64::ZERO; points / 2 + 1];
        Transform::new(planner, points).analyse(&mut values, &mut modes);
        modes.iter_mut().for_each(|mode| *mode /= points as f64);
        if points.is_multiple_of(2) {
            modes[points / 2] /= 2.0;
        }
        Self { period, modes }
    }

    pub fn wavenumber(&self, j: usize) -> f64 {
        TAU * j as f64 / self.period
    }

    /// The same series with the modes that an even number of `points` can carry.
    pub fn resized(&self, points: usize) -> Self {
        let mut modes = self.modes[..self.modes.len().min(points / 2)].to_vec();
        modes.resize(points / 2 + 1, Complex64::ZERO);
        Self { modes, period: self.period }
    }

    /// The series at any number of evenly spaced `points`, however few.
    pub fn values(&self, planner: &mut Planner, points: usize) -> Vec<f64> {
        // The last mode of an even grid must be zero.
        let modes = self.modes.iter().rposition(|mode| *mode != Complex64::ZERO).map_or(1, |last| last + 1);
        let stride = (2 * modes).div_ceil(points).next_multiple_of(1 + points % 2);
        let mut values = vec![0.0; stride * points];
        Transform::new(planner, values.len()).sum(&mut self.resized(values.len()).modes, &mut values);
        values.into_iter().step_by(stride).collect()
    }

    pub fn at(&self, s: f64) -> f64 {
        let turn = Complex64::cis(self.wavenumber(1) * s);
        let sum = self.modes.iter().rev().fold(Complex64::ZERO, |sum, mode| sum * turn + mode);
        2.0 * sum.re - self.modes[0].re
    }

    /// Moves the function `distance` towards larger s.
    pub fn shift(&mut self, distance: f64) {
        let phase = -self.wavenumber(1) * distance;
        self.modes.iter_mut().enumerate().for_each(|(j, mode)| *mode *= Complex64::cis(phase * j as f64));
    }

    /// Multiplies each mode by `factor` of its wavenumber.
    pub fn filtered<T>(mut self, factor: impl Fn(f64) -> T) -> Self
    where
        Complex64: MulAssign<T>,
    {
        let first = self.wavenumber(1);
        self.modes.iter_mut().enumerate().for_each(|(j, mode)| *mode *= factor(first * j as f64));
        self
    }

    /// Another series through the same even number of samples, with twice the modes. Its spectrum
    /// rolls off where this one's stops dead, so what the samples leave open rings for `RINGING`
    /// of them, and not everywhere.
    pub fn rolled_off(&self) -> Self {
        let last = self.modes.len() - 1;
        let mode = |j: usize| {
            let folded = if j < last { self.modes[j] } else { self.modes[2 * last - j].conj() };
            let share = if j == last { 1.0 } else { erfc(ROLL_OFF * (j as f64 / last as f64 - 1.0)) / 2.0 };
            folded * share
        };
        Self { period: self.period, modes: (0..2 * last).map(mode).collect() }
    }

    /// How many of the lowest modes give the function to within `floor`.
    pub fn bandwidth(&self, floor: f64) -> usize {
        bandwidth(self.modes.iter().map(|mode| mode.norm_sqr().sqrt()), floor)
    }

    /// The mean of the square of the function.
    pub fn power(&self) -> f64 {
        2.0 * self.modes.iter().map(Complex64::norm_sqr).sum::<f64>() - self.modes[0].norm_sqr()
    }
}

/// How many of the lowest modes, of these `sizes`, leave out no more than `floor`.
pub(crate) fn bandwidth(
    sizes: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator,
    floor: f64,
) -> usize {
    let (count, mut dropped) = (sizes.len(), 0.0);
    let needed = |size: f64| {
        dropped += 2.0 * size;
        dropped > floor
    };
    count - sizes.rev().position(needed).unwrap_or(count - 1)
}
