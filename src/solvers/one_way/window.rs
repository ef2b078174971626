//! The stretch of time that is followed along the bar.
//!
//! It moves with the wave, and is periodic. Its last part is a sponge, which takes up what falls
//! behind before that can come round to the front. The creep of a slow Maxwell branch reaches over any
//! sponge, and so does the ringing of a resonance or of glue. With any of them, the wave is also held times a falling
//! exponential, which weakens what comes round. The frequencies are then complex, and none of them is zero.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;
use statrs::function::erf::erfc;

/// The sponge is a Gaussian, this many of its widths long and this deep in the logarithm.
const WIDTHS: f64 = 10.5;
const DEPTH: f64 = 6.0;

/// Beyond this many widths it is below rounding.
const FAR: f64 = 6.5;

#[derive(Clone, Copy)]
pub(super) struct TimeWindow {
    /// The time at which it opens, at the place that the march has reached.
    pub opens: f64,
    pub period: f64,
    pub sponge: f64,
    /// The rate of that exponential.
    pub decay: f64,
}

impl TimeWindow {
    pub fn frequency(&self, mode: usize) -> f64 {
        TAU * mode as f64 / self.period
    }

    /// The same, allowing for the exponential.
    pub fn shifted(&self, mode: usize) -> Complex64 {
        Complex64::new(self.frequency(mode), -self.decay)
    }

    /// The wave over what is held of it, so long `since` the opening.
    pub fn growth(&self, since: f64) -> f64 {
        (self.decay * since).exp()
    }

    /// The Gaussian's width.
    pub fn width(&self) -> f64 {
        self.sponge / WIDTHS
    }

    /// The times since the opening of so many even `points`.
    pub fn times(&self, points: usize) -> impl Iterator<Item = f64> + use<> {
        let step = self.period / points as f64;
        (0..points).map(move |i| i as f64 * step)
    }

    /// How far `since` the opening is beyond the middle of the sponge, in its widths.
    fn depth(&self, since: f64) -> f64 {
        (since - self.period + self.sponge / 2.0) / self.width()
    }

    /// What each step leaves of the wave there.
    pub fn kept(&self, since: f64) -> f64 {
        let depth = self.depth(since);
        if depth.abs() > FAR { 1.0 } else { (-DEPTH * (-depth * depth).exp()).exp() }
    }

    /// What is kept of the signal that enters, so that it ends within the sponge.
    pub fn admitted(&self, since: f64) -> f64 {
        let depth = self.depth(since);
        (if depth < -FAR { 1.0 } else { erfc(depth) / 2.0 }) / self.growth(since)
    }
}
