//! Filters that delay nothing.

use std::f64::consts::FRAC_PI_2;

use super::fourier::{Series, quick_size};
use super::transform::Planner;

/// Evenly spaced `values`, with each frequency multiplied by its `gain`. Frequencies are in radians
/// a sample. The values are mirrored in both ends for as far as the filter can `reach`.
pub(crate) fn mirrored(values: &[f64], reach: f64, gain: impl Fn(f64) -> f64) -> Vec<f64> {
    let period = 2 * (values.len() - 1);
    let pad = reach.min(period as f64) as usize;
    let points = quick_size((values.len() + 2 * pad) as f64).min(period);
    let extended = (0..points).map(|i| {
        let folded = (i + period - pad) % period;
        values[folded.min(period - folded)]
    });
    let planner = &mut Planner::new();
    let filtered = Series::through(planner, extended.collect(), points as f64).filtered(gain);
    let all = filtered.resized(points).values(planner, points);
    (0..values.len()).map(|i| all[(i + pad) % points]).collect()
}

/// `values`, and `count` more that go on with their last slope and fade out. That leaves no kink at their end.
pub(crate) fn continued(values: &[f64], count: usize) -> Vec<f64> {
    let (last, fade) = (values.len() - 1, |i: usize| (FRAC_PI_2 * i as f64 / count as f64).cos().powi(2));
    let beyond = (1..=count.min(last)).map(|i| (2.0 * values[last] - values[last - i]) * fade(i));
    values.iter().copied().chain(beyond).collect()
}

/// The series through `values`, in units of their spacing, with at least `before` zeros ahead of them.
/// They are mirrored in their end for `after` samples, and then faded out.
pub(crate) fn from_rest(planner: &mut Planner, values: &[f64], before: usize, after: usize) -> Series {
    let (last, points) = (values.len() - 1, quick_size((before + values.len() + 2 * after) as f64));
    let beyond = |i: usize| {
        let fade = (i as f64 / after.max(1) as f64 - 1.0).clamp(0.0, 1.0);
        let folded = i % (2 * last);
        values[last.abs_diff(folded)] * (FRAC_PI_2 * fade).cos().powi(2)
    };
    let mut all = [&vec![0.0; before], values].concat();
    all.extend((1..2 * after).map(beyond));
    all.resize(points, 0.0);
    Series::through(planner, all, points as f64)
}
