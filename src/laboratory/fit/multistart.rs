//! A search from several starts, by successive halving: all take a few steps, and the worse half drop out.

use rayon::prelude::*;

use super::least_squares::{Fit, Model, Termination};
use super::parameters::{Name, Parameter};
use crate::error::{Error, Result};

/// The rounds, and the steps in each. Four rounds take sixteen starts down to one, and rivals get one more.
const ROUNDS: usize = 5;
pub(crate) const STEPS_A_ROUND: usize = 2;

/// A fit whose χ² is within this of the best never drops out, because an interval may have to include it.
pub(crate) const RIVAL: f64 = 10.0;

/// Two fits are one if no parameter differs by more than this share of its scale.
const ALIKE: f64 = 0.2;

/// A scan has at most this many points on each side.
const MOST_POINTS: f64 = 100.0;

/// What each of the `starts` gives in an `attempt`, the best first. One that fails drops out, unless all do.
pub(crate) fn ranked<T: Send, M: Model>(
    starts: Vec<T>,
    attempt: impl Fn(T) -> Result<Fit<M>> + Sync + Send,
) -> Result<Vec<Fit<M>>> {
    let (done, failed): (Vec<_>, Vec<_>) = starts.into_par_iter().map(attempt).partition(Result::is_ok);
    let mut fits: Vec<Fit<M>> = done.into_iter().flatten().collect();
    fits.sort_by(|a, b| a.chi2().total_cmp(&b.chi2()));
    if fits.is_empty() {
        let nothing = || Error::NoConvergence("the search found nothing to start from".into());
        return Err(failed.into_iter().find_map(Result::err).unwrap_or_else(nothing));
    }
    Ok(fits)
}

/// The best point of a scan along one parameter, in steps of its scale. It covers the range, or three standard
/// deviations of the prior if that is less.
pub(crate) fn best_along<M: Model>(fit: &Fit<M>, name: Name) -> Result<Fit<M>> {
    let Parameter { value, low, high, scale, prior, .. } = fit.parameters[name];
    let reach = prior.map_or(f64::INFINITY, |prior| 3.0 * prior.deviation).min(MOST_POINTS * scale);
    let steps = |distance: f64| (distance.min(reach) / scale).round() as i32;
    let values = (-steps(value - low)..=steps(high - value)).map(|step| value + f64::from(step) * scale);
    Ok(ranked(values.collect(), |value| fit.moved_to(fit.parameters.with_value(name, value)))?.swap_remove(0))
}

/// The `fits`, without any in which each parameter is within so many `scales` of those of one before it.
pub(crate) fn distinct<M: Model>(fits: Vec<Fit<M>>, scales: f64) -> Vec<Fit<M>> {
    fits.into_iter().fold(Vec::new(), |mut kept, fit| {
        let is_alike = |other: &Fit<M>| {
            let is_near = |p: &Parameter| {
                (p.value - other.parameters.value_or(p.name, f64::NAN)).abs() < scales * p.scale
            };
            fit.parameters.free().filter(|parameter| !parameter.is_nearly_linear).all(is_near)
        };
        if !kept.iter().any(is_alike) {
            kept.push(fit);
        }
        kept
    })
}

/// The best fit that these `starts` lead to.
pub(crate) fn best_of<M: Model>(starts: Vec<Fit<M>>) -> Result<Fit<M>> {
    Ok(successive_halving(starts, f64::NEG_INFINITY)?.swap_remove(0))
}

/// That fit, followed by its rivals. No fit is a rival whose χ² is above `most`.
pub(crate) fn successive_halving<M: Model>(mut starts: Vec<Fit<M>>, most: f64) -> Result<Vec<Fit<M>>> {
    for _ in 0..ROUNDS {
        let is_done = |fit: &Fit<M>| fit.stop != Termination::OutOfSteps;
        let advance = |fit: Fit<M>| if is_done(&fit) { Ok(fit) } else { fit.minimised(STEPS_A_ROUND) };
        starts = distinct(ranked(starts, advance)?, ALIKE);
        let rivals = starts.partition_point(|fit| fit.chi2() < most.min(starts[0].chi2() + RIVAL));
        starts.truncate(rivals.max(starts.len().div_ceil(2)));
        if starts.len() == 1 {
            break;
        }
    }
    Ok(starts)
}
