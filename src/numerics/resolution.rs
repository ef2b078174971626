//! How well evenly spaced samples resolve the function that they were taken from.
//!
//! What alternates in sign from one sample to the next is at the limit of what samples can show. A
//! function that has some is taken to have as much again that they do not. The measure is a high
//! difference, which keeps the share sinⁿ(kh/2) of wavenumber k. It is local, so a jump, a cut end,
//! a spike and noise all show where they are. What falls wholly between the samples cannot.

use std::ops::Range;

use super::interpolate::{index_of_largest, lagrange, largest, window};

/// The order of the difference that judges an interpolant close to the Fourier one.
const ORDER: usize = 48;

/// Samples that are used up at each end in judging the rest.
pub(crate) const MARGIN: usize = ORDER / 2;

/// A jump has this times less roughness than its size, 2⁴⁸/C(47, 23), and may be misplaced by a
/// whole spacing. For a smooth function the same factor is generous.
const JUMP: f64 = 17.5;

/// The same for the term that a ninth sample adds to a polynomial through eight: 2¹⁵/35².
const SCATTERED_JUMP: f64 = 27.0;

/// An error below this share of a function's size is rounding.
pub(crate) const ROUNDING: f64 = 1e-13;

/// How far the interpolant of some samples may be from the function that they were taken from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SamplingError {
    pub error: f64,
    /// Where it is largest, and the spacing there, from which a better one is scaled.
    pub position: f64,
    pub spacing: f64,
}

impl SamplingError {
    /// The largest of `errors`, which are `spacing` apart from `start` on.
    pub fn largest(errors: &[f64], start: f64, spacing: f64) -> Self {
        let i = index_of_largest(errors);
        Self { error: errors[i].abs(), position: start + i as f64 * spacing, spacing }
    }

    /// That of samples `spacing` apart from `start` on, with `MARGIN` more on either side.
    pub fn of(samples: Vec<f64>, start: f64, spacing: f64) -> Self {
        let sampling_error = Self::largest(&roughness(samples, ORDER), start, spacing);
        Self { error: JUMP * sampling_error.error, ..sampling_error }
    }

    /// That of `scattered` through samples at any increasing `points`, midway between each two.
    pub fn of_scattered(points: &[f64], values: &[f64]) -> Self {
        let between = |pair: &[f64]| {
            let (x, spacing) = ((pair[0] + pair[1]) / 2.0, pair[1] - pair[0]);
            // The degree is lower than on an even grid, so the samples must be about twice as close.
            Self { error: next_term(points, values, x), position: x, spacing: spacing / 2.0 }
        };
        points.windows(2).map(between).fold(Self::default(), Self::max)
    }

    pub fn max(self, other: Self) -> Self {
        if other.error > self.error { other } else { self }
    }

    /// No error, if this is only the rounding of a function of this `size`.
    pub fn beyond_rounding(self, size: f64) -> Self {
        if self.error > ROUNDING * size { self } else { Self { error: 0.0, ..self } }
    }

    /// A spacing at which the error should be `wanted`, if the function, of this `size`, is smooth:
    /// its error then falls as exp(−constant/spacing). Gross errors say little of the constant.
    pub fn spacing_for(&self, wanted: f64, size: f64) -> f64 {
        let digits = |error: f64| (size / error).ln().max(1.0);
        self.spacing * (digits(self.error) / digits(wanted) / 1.25).min(0.5)
    }
}

/// A bound on the error of `scattered` at `x`, from the term that one more sample would add.
pub(crate) fn next_term(points: &[f64], values: &[f64], x: f64) -> f64 {
    let used = window(points, x);
    let through = |range: Range<usize>| lagrange(&points[range.clone()], &values[range], x);
    let wider = [used.start.saturating_sub(1)..used.end, used.start..points.len().min(used.end + 1)];
    let found = through(used);
    SCATTERED_JUMP * largest(&wider.map(|range| through(range) - found))
}

/// The central difference of even `order`, scaled to keep an alternating part whole. It has
/// `order`/2 fewer samples at each end.
pub(crate) fn roughness(mut samples: Vec<f64>, order: usize) -> Vec<f64> {
    for _ in 0..order / 2 {
        for i in 2..samples.len() {
            samples[i - 2] = 0.5 * samples[i - 1] - 0.25 * (samples[i - 2] + samples[i]);
        }
        samples.truncate(samples.len().saturating_sub(2));
    }
    samples
}
