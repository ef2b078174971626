//! A periodic wave from its samples or from a function, and how well they resolve it.

use crate::numerics::fourier::Series;
use crate::numerics::interpolate::{largest, linspace};
use crate::numerics::resolution::{MARGIN, ROUNDING, SamplingError};
use crate::numerics::transform::Planner;

/// A function is probed at four times the caller's points, and at no fewer and no more than these.
const FEWEST_PROBES: usize = 1 << 14;
const MOST_PROBES: usize = 1 << 22;

/// What the probes miss may be as large as what they find.
const UNSEEN: f64 = 2.0;

pub(super) fn from_samples(from: f64, period: f64, values: &[f64]) -> (Series, SamplingError) {
    let count = values.len();
    let wrapped = values.iter().copied().cycle().skip(count - MARGIN % count).take(count + 2 * MARGIN);
    let sampling_error =
        SamplingError::of(wrapped.collect(), from, period / count as f64).beyond_rounding(largest(values));
    (Series::through(&mut Planner::new(), values.to_vec(), period), sampling_error)
}

/// The series through the function at `points` points or, where that pays, at 2, 4, … times as many,
/// with its error as measured between them. It pays if the error falls faster than the cube of the
/// spacing: a smooth wave is then resolved, and a jump or a kink, which cannot be, is not chased.
/// `None` if there are too many points, or the function is not a moderate number between them.
pub(super) fn from_fn(
    from: f64,
    to: f64,
    points: usize,
    strain: impl Fn(f64) -> f64,
) -> Option<(Series, SamplingError)> {
    let count = points * FEWEST_PROBES.div_ceil(points).next_power_of_two().max(4);
    if count > MOST_PROBES {
        return None;
    }
    let probes: Vec<f64> = linspace(from, to, count)[..count].iter().map(|&xi| strain(xi)).collect();
    if !probes.iter().all(|e| e.abs() < 1e100) {
        return None;
    }
    let (period, size, mut planner) = (to - from, largest(&probes), Planner::new());
    let (mut best, mut least_cost) = (None, f64::INFINITY);
    for kept in (0..).map(|doublings| points << doublings).take_while(|&kept| kept < count) {
        let series =
            Series::through(&mut planner, probes.iter().copied().step_by(count / kept).collect(), period);
        let mut errors = series.values(&mut planner, count);
        errors.iter_mut().zip(&probes).for_each(|(error, e)| *error = UNSEEN * (*error - e));
        let sampling_error = SamplingError {
            spacing: period / kept as f64,
            ..SamplingError::largest(&errors, from, period / count as f64)
        };
        let cost = sampling_error.error * (kept as f64).powi(3);
        if best.is_none() || cost < least_cost {
            least_cost = cost;
            best = Some((series, sampling_error.beyond_rounding(size)));
        }
        if sampling_error.error <= ROUNDING * size {
            break;
        }
    }
    best
}
