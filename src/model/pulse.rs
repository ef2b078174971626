//! An incident pulse of the caller's own.
//!
//! A strain e(x) at t = 0 runs to the right, shedding only O(ε²) to the left, if its velocity is
//!
//! ```text
//! u_t = −(1 − 2ε∂ₓ²)^(−1/2) e + 3εe².
//! ```

use std::f64::consts::TAU;

use realfft::{RealFftPlanner, num_complex::Complex64};

use super::check::{finite, positive, require, samples, within};
use super::wave::{Form, Incident};
use crate::error::Result;
use crate::numerics::interpolate::{self, WIDE, largest};

const MOST_POINTS: usize = 1 << 16;

/// Any strain profile at t = 0, set moving to the right. It must die away at both ends.
///
/// ```
/// use delam::{Bar, Problem, Pulse, SpectralElement};
/// let gaussian = Pulse::from_fn(-80.0, -20.0, |x| -0.2 * (-((x + 50.0) / 5.0).powi(2)).exp());
/// let solution = Problem::new(Bar::bonded(0.01), gaussian, 20.0).solve(SpectralElement::new(1e-5))?;
/// assert!(solution.strain(-30.0)? < -0.19);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pulse {
    positions: Vec<f64>,
    strains: Vec<f64>,
    speed: Option<f64>,
}

impl Pulse {
    /// The pulse `strain(x)` on `from..to`, and zero outside. The function is sampled here, ever
    /// more finely until interpolation reproduces it to rounding or 65,537 points are used.
    pub fn from_fn(from: f64, to: f64, strain: impl Fn(f64) -> f64) -> Self {
        let mut intervals = 1024;
        loop {
            let positions = interpolate::linspace(from, to, intervals);
            let strains: Vec<f64> = positions.iter().map(|&x| strain(x)).collect();
            let coarse: Vec<f64> = strains.iter().copied().step_by(2).collect();
            let floor = 1e-13 * largest(&strains);
            let resolved = (1..intervals)
                .step_by(2)
                .all(|i| (interpolate::uniform(&coarse, i as f64 / 2.0, 8) - strains[i]).abs() <= floor);
            if resolved || intervals >= MOST_POINTS {
                return Self { positions, strains, speed: None };
            }
            intervals *= 2;
        }
    }

    /// The smooth pulse through these samples, and zero outside them. `positions` must increase,
    /// but need not be evenly spaced.
    pub fn from_samples(positions: &[f64], strains: &[f64]) -> Self {
        Self { positions: positions.to_vec(), strains: strains.to_vec(), speed: None }
    }

    /// Starts the pulse moving rigidly, u_t = −`speed`·e, as a solitary wave of that speed does;
    /// it may be from 0, for a pulse let go at rest, to 2.
    /// The KdV methods have no use for an initial velocity and ignore this.
    #[must_use]
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = Some(speed);
        self
    }

    pub(crate) fn incident(&self, epsilon: f64) -> Result<Incident> {
        samples("pulse positions", &self.positions, &self.strains)?;
        self.speed.map_or(Ok(()), |speed| within("pulse speed", speed, (0.0, 2.0)))?;
        let last = self.positions.len() - 1;
        let (from, to) = (self.positions[0], self.positions[last]);
        finite("pulse length", to - from)?;
        let amplitude = largest(&self.strains);
        positive("pulse amplitude", amplitude)?;
        for end in [self.strains[0], self.strains[last]] {
            let allowed = "at most 0.001 of the pulse's peak: extend the pulse until it dies away";
            require("strain at an end of the pulse", end, end.abs() <= 1e-3 * amplitude, allowed)?;
        }

        let narrowest = self.positions.windows(2).map(|p| p[1] - p[0]).fold(f64::MAX, f64::min);
        let intervals = (((to - from) / narrowest).round() as usize).clamp(16, last.max(MOST_POINTS));
        let spacing = (to - from) / intervals as f64;
        let mut strain: Vec<f64> = interpolate::linspace(from, to, intervals)
            .iter()
            .map(|&x| interpolate::scattered(&self.positions, &self.strains, x))
            .collect();
        let peak = interpolate::index_of_largest(&strain);
        let slope: f64 = strain.windows(2).map(|e| ((e[1] - e[0]) / amplitude).powi(2)).sum();
        let size: f64 = strain.iter().map(|e| (e / amplitude).powi(2)).sum();

        // The velocity reaches a little beyond the strain, over a few √(2ε).
        let pad = ((40.0 * (2.0 * epsilon).sqrt() / spacing) as usize).clamp(WIDE, 4 * MOST_POINTS);
        strain.splice(0..0, vec![0.0; pad]);
        strain.resize(strain.len() + pad, 0.0);
        let start = from - pad as f64 * spacing;
        let rate = self.rate(&strain, spacing, epsilon);
        Ok(Incident {
            centre: from + peak as f64 * spacing,
            support: (start, to + pad as f64 * spacing),
            amplitude,
            sharpness: (1.25 * slope / size).sqrt() / spacing,
            form: Form::Pulse(Shape { start, spacing, strain, rate }),
        })
    }

    /// e_t = ∂ₓu_t, by Fourier transform.
    fn rate(&self, strain: &[f64], spacing: f64, epsilon: f64) -> Vec<f64> {
        let n = strain.len().next_power_of_two();
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(n), planner.plan_fft_inverse(n));
        let transform = |power: i32| {
            let mut values: Vec<f64> = strain.iter().map(|e| e.powi(power)).collect();
            values.resize(n, 0.0);
            let mut spectrum = forward.make_output_vec();
            forward.process(&mut values, &mut spectrum).expect("lengths come from the plan");
            spectrum
        };
        let (mut spectrum, square) = (transform(1), transform(2));
        for (j, mode) in spectrum.iter_mut().enumerate() {
            let k = TAU * j as f64 / (n as f64 * spacing);
            let velocity = match self.speed {
                Some(speed) => -speed * *mode,
                None => -*mode / (1.0 + 2.0 * epsilon * k * k).sqrt() + 3.0 * epsilon * square[j],
            };
            *mode = Complex64::new(0.0, k / n as f64) * velocity;
        }
        (spectrum[0], spectrum[n / 2]) = Default::default();
        let mut rate = inverse.make_output_vec();
        inverse.process(&mut spectrum, &mut rate).expect("lengths come from the plan");
        rate.truncate(strain.len());
        rate
    }
}

/// A pulse's strain and strain rate on an even grid.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    start: f64,
    spacing: f64,
    strain: Vec<f64>,
    rate: Vec<f64>,
}

impl Shape {
    pub fn state(&self, x: f64) -> (f64, f64) {
        let at = (x - self.start) / self.spacing;
        (interpolate::padded(&self.strain, at), interpolate::padded(&self.rate, at))
    }

    pub fn spacing(&self) -> f64 {
        self.spacing
    }
}
