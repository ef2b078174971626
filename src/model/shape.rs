//! A pulse's strain and strain rate on an even grid, and how well its samples fix them.
//!
//! A strain e(x) at t = 0 runs to the right, shedding only O(ε²) to the left, if its velocity is
//!
//! ```text
//! u_t = −c (1 − μ∂ₓ²)^(−1/2) e + 3εαe²/c.
//! ```
//!
//! The solvers are given one smooth function through the samples, even if these have a jump or
//! noise, so that they converge. How far it may be from the caller's pulse is stated apart.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use super::section::StressLaw;
use crate::numerics::fourier::{RINGING, Series, quick_size};
use crate::numerics::interpolate::{self, WIDE, index_of_largest, largest};
use crate::numerics::resolution::{MARGIN, ROUNDING, SamplingError, roughness};
use crate::numerics::transform::Planner;

/// Samples that the wide stencil does not interpolate to rounding are made this many times closer.
const FINER: usize = 4;

/// The most zeros that are added at each end.
const MOST_PADDING: usize = 1 << 18;

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub start: f64,
    pub spacing: f64,
    pub strain: Vec<f64>,
    rate: Vec<f64>,
    /// That of a pulse set moving rigidly.
    pub speed: Option<f64>,
    /// The position and the size of the largest sample.
    pub centre: f64,
    pub amplitude: f64,
    /// κ of the sech² κx that has the same root-mean-square frequency. Short waves, such as noise,
    /// count for little in it, since their frequency is bounded.
    pub sharpness: f64,
    pub sampling_error: SamplingError,
    /// μ of the section that it starts in.
    mu: f64,
}

impl Shape {
    /// From `samples` that are `spacing` apart, and begin at `from` in a section that has this `law`.
    pub(super) fn new(from: f64, spacing: f64, samples: &[f64], speed: Option<f64>, law: StressLaw) -> Self {
        let (c, mu, top) = (law.c2.sqrt(), law.mu, index_of_largest(samples));
        let (centre, amplitude) = (from + top as f64 * spacing, samples[top].abs());
        // The velocity reaches a little beyond the strain, over a few √μ.
        let pad = ((40.0 * mu.sqrt() / spacing) as usize).clamp(RINGING, MOST_PADDING);
        let (start, count) = (from - pad as f64 * spacing, samples.len() + 2 * pad);
        let mut padded = vec![0.0; quick_size(count as f64)];
        padded[pad..pad + samples.len()].copy_from_slice(samples);

        let mut sampling_error =
            SamplingError::of(padded[pad - MARGIN..count - pad + MARGIN].to_vec(), from, spacing);
        // The rate is a slope, and magnifies the shortest waves.
        let beside = interpolate::padded(samples, (sampling_error.position - from) / spacing).abs()
            + sampling_error.error;
        let short = (1.0 + mu * (PI / spacing).powi(2)).sqrt();
        sampling_error = sampling_error.beyond_rounding(amplitude);
        sampling_error.error *=
            speed.map_or(1.0 + law.nu.abs() / law.c2 * beside * short, |speed| (speed / c * short).max(1.0));

        let smooth = largest(&roughness(padded.clone(), WIDE)) <= ROUNDING * amplitude;
        let (finer, mut planner) = (if smooth { 1 } else { FINER }, Planner::new());
        let (period, points) = (padded.len() as f64 * spacing, finer * padded.len());
        let mut series = Series::through(&mut planner, padded.clone(), period);
        let sharpness = sharpness(&series, amplitude, mu);
        let mut strain = padded;
        if !smooth {
            series = series.rolled_off();
            strain = series.values(&mut planner, points);
        }
        let mut velocity =
            series.resized(points).filtered(|k| -speed.unwrap_or(c / (1.0 + mu * k * k).sqrt()));
        if speed.is_none() {
            let square = Series::through(
                &mut planner,
                strain.iter().map(|e| law.nu / (2.0 * c) * e * e).collect(),
                period,
            );
            velocity
                .modes
                .iter_mut()
                .zip(square.resized(points).modes)
                .for_each(|(mode, square)| *mode += square);
        }
        let mut rate = velocity.filtered(|k| Complex64::new(0.0, k)).values(&mut planner, points);
        strain.truncate(finer * (count - 1) + 1);
        rate.truncate(strain.len());
        Self {
            start,
            spacing: spacing / finer as f64,
            strain,
            rate,
            speed,
            centre,
            amplitude,
            sharpness,
            sampling_error,
            mu,
        }
    }

    pub fn end(&self) -> f64 {
        self.start + self.spacing * (self.strain.len() - 1) as f64
    }

    pub fn state(&self, x: f64) -> (f64, f64) {
        let stencil = interpolate::Stencil::centred((x - self.start) / self.spacing);
        (stencil.apply(&self.strain), stencil.apply(&self.rate))
    }

    /// Where, from `left` to `right`, a solver's own strain and rate are furthest from these, and
    /// what error in the strain that makes. `spacing` is that of the solver's points.
    pub fn misfit(
        &self,
        (left, right): (f64, f64),
        spacing: f64,
        state: impl Fn(f64) -> (f64, f64),
    ) -> SamplingError {
        let index = |x: f64| (((x - self.start) / self.spacing).ceil() as usize).min(self.strain.len());
        // What the solver misses is shorter than its spacing, and so at least this quick.
        let period = (self.mu + spacing * spacing).sqrt();
        let at = |i: usize| {
            let position = self.start + i as f64 * self.spacing;
            let (strain, rate) = state(position);
            SamplingError {
                error: (strain - self.strain[i]).abs() + period * (rate - self.rate[i]).abs(),
                position,
                spacing,
            }
        };
        (index(left)..index(right)).map(at).fold(SamplingError::default(), SamplingError::max)
    }

    /// The sampling error, with what is lost between the points of a fixed grid of spacing `h`.
    pub fn sampling_error_on_grid(&self, h: f64) -> SamplingError {
        if h <= self.spacing {
            return self.sampling_error;
        }
        let points = 0..=((self.end() - self.start) / h) as usize + 1;
        let (strain, rate): (Vec<f64>, Vec<f64>) =
            points.map(|i| self.state(self.start + i as f64 * h)).unzip();
        let between = |x: f64| {
            let stencil = interpolate::Stencil::inside(strain.len(), (x - self.start) / h, 8);
            (stencil.apply(&strain), stencil.apply(&rate))
        };
        let lost = self.misfit((self.start, self.end()), h, between);
        SamplingError { error: lost.error + self.sampling_error.error, ..lost.max(self.sampling_error) }
    }
}

fn sharpness(series: &Series, size: f64, mu: f64) -> f64 {
    let (mut slope, mut power) = (0.0, -(series.modes[0] / size).norm_sqr() / 2.0);
    for (j, mode) in series.modes.iter().enumerate() {
        let (k, share) = (series.wavenumber(j), (mode / size).norm_sqr());
        (slope, power) = (slope + share / (k.powi(-2) + mu), power + share);
    }
    (1.25 * slope / power).sqrt()
}
