//! Filters that delay nothing.

use realfft::RealFftPlanner;

use super::fourier::{Series, quick_size};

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
    let planner = &mut RealFftPlanner::new();
    let filtered = Series::through(planner, extended.collect(), points as f64).filtered(gain);
    let all = filtered.resized(points).values(planner, points);
    (0..values.len()).map(|i| all[(i + pad) % points]).collect()
}
