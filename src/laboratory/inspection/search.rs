//! The best bar with no defect, with one and with two. χ² has many minima, so each search is a race
//! between starting points on a rough mesh, in which the worse half drop out after every few steps.

use rayon::prelude::*;

use super::case::Case;
use super::fit::{Aim, Fit, fitted};
use super::model::{DELAY, Knob, Role, SPEED};
use super::region::{BETAS, Coordinates, Split};
use super::runner::Runner;
use crate::error::{Error, Result};
use crate::numerics::basis::squares;
use crate::numerics::interpolate::linspace;

/// The steps of one round, and the fits that finish.
const ROUND: usize = 3;
const FINISHERS: usize = 2;

/// A race is decided by a fit that lowers χ² by this much, to within so many times the noise's and
/// that share of what it was. A defect that shows so strongly has no double.
const STRONG: f64 = 500.0;
const NOISE: f64 = 1.3;

/// A race starts on blurred residuals if those to be explained have this share of the traces' χ².
const SCRAMBLED: f64 = 0.1;

/// The points with two defects that are tried, and the best so many of them that race.
const PAIRS: (usize, usize) = (160, 12);

/// The best fits to one hypothesis, in order. Those after the first are other minima.
pub(super) type Fits = Vec<Fit>;

/// Each of the `starts` taken through `step`, the best first. One at which the solver breaks down
/// drops out, unless all do.
pub(super) fn ranked(starts: Vec<Fit>, step: impl Fn(&Fit) -> Result<Fit> + Sync + Send) -> Result<Fits> {
    let (done, failed): (Vec<_>, Vec<_>) =
        starts.par_iter().map(step).partition(|fit| fit.as_ref().is_ok_and(|fit| fit.chi2.is_finite()));
    let mut fits: Fits = done.into_iter().flatten().collect();
    fits.sort_by(|a, b| a.chi2.total_cmp(&b.chi2));
    let nothing = || Error::NoConvergence("the search found nothing to start from".into());
    if fits.is_empty() {
        Err(failed.into_iter().find_map(Result::err).unwrap_or_else(nothing))
    } else {
        Ok(fits)
    }
}

pub(super) fn polished(case: &Case, fits: Fits) -> Result<Fits> {
    ranked(fits, |fit| Runner::new(case).polish(fit))
}

/// The best so many of the `points` as they stand.
fn likeliest(case: &Case, points: Vec<Vec<f64>>, relaxed: bool, count: usize) -> Result<Fits> {
    let tried =
        |fit: &Fit| Ok(Fit { chi2: squares(&Runner::rough(case).reduced(&fit.point)?), ..fit.clone() });
    let mut fits = ranked(points.into_iter().map(|point| Fit::from(point, relaxed)).collect(), tried)?;
    fits.truncate(count);
    Ok(fits)
}

/// A race between `starts`, the likeliest first, to improve on a `simpler` fit.
fn race(case: &Case, starts: Fits, simpler: &Fit) -> Result<Fits> {
    let round = |fits: Fits| ranked(fits, |fit| Runner::rough(case).fit(fit, ROUND, Aim::Plain));
    let noise = NOISE * case.noisy as f64 / case.scale();
    let decided = |best: &Fit| simpler.chi2 - best.chi2 > STRONG && best.chi2 < noise + simpler.chi2 / STRONG;
    let mut fits = round(starts.iter().take(1).cloned().collect()).unwrap_or_default();
    if !fits.first().is_some_and(decided) {
        // Only a defect that changes the trace greatly can put a soliton in the wrong place.
        let scrambled = simpler.chi2 * case.scale() > SCRAMBLED * case.power;
        fits = ranked(starts, |fit| {
            let mut runner = Runner::rough(case);
            let near = if scrambled { runner.fit(fit, ROUND, Aim::Blurred)? } else { fit.clone() };
            runner.fit(&near, ROUND, Aim::Plain)
        })?;
    }
    loop {
        let most = if decided(&fits[0]) { fits[0].chi2 + STRONG } else { f64::INFINITY };
        fits.truncate(fits.len().div_ceil(2).max(FINISHERS));
        fits.retain(|fit| fit.chi2 <= most);
        if fits.len() <= FINISHERS {
            return polished(case, fits);
        }
        fits = round(fits)?;
    }
}

/// A sound bar. If its speed may move, the wave may arrive many widths from where it is expected.
pub(super) fn sound(case: &Case, from: &[f64], relaxed: bool) -> Result<Fits> {
    let (speed, mut points) = (case.knobs[SPEED], vec![from.to_vec()]);
    if fitted(relaxed)(speed.role) && !fitted(relaxed)(case.knobs[DELAY].role) {
        let widths = (speed.range.1 - speed.range.0) * case.region.span() / case.region.width;
        for speed in linspace(speed.range.0, speed.range.1, (2.0 * widths).clamp(2.0, 200.0) as usize) {
            points.push([&from[..SPEED], &[speed], &from[SPEED + 1..]].concat());
        }
    }
    let starts = if points.len() > 1 {
        likeliest(case, points, relaxed, 1)?
    } else {
        vec![Fit::from(from.to_vec(), relaxed)]
    };
    polished(case, starts)
}

/// One defect, given the best `sound` bar.
pub(super) fn one(case: &Case, sound: &Fit, wide: bool) -> Result<Fits> {
    let starts = case.model.starts(case, &sound.point, sound.relaxed, wide)?;
    let mut fits =
        race(case, starts.into_iter().map(|point| Fit::from(point, sound.relaxed)).collect(), sound)?;
    // A defect that ends at the sensor looks almost like one that goes on past it, but χ² has a ridge
    // between the two.
    if case.region.nears_sensor(&case.splits(&fits[0].point)[0]) {
        let mut through = fits[0].clone();
        through.point[case.knobs.len() + 1] = case.region.ranges()[1].1;
        fits.extend(Runner::new(case).polish(&through));
        fits.sort_by(|a, b| a.chi2.total_cmp(&b.chi2));
    }
    Ok(fits)
}

/// Two defects, given the `best` single one. The wave's delay roughly fixes their total severity.
pub(super) fn two(case: &Case, best: &Fit) -> Result<Fits> {
    let (region, single) = (case.region, case.splits(&best.point)[0]);
    let with = |defects: [Coordinates; 2]| [&best.point[..case.knobs.len()], defects.as_flattened()].concat();
    let severity = (1.0 - single.beta).abs() * single.length.min(region.to - single.start);
    let pair = |n: usize| {
        let [first, second, share, total, a, b] = scattered(n);
        let betas = [a, b].map(|u| region.beta.unwrap_or(BETAS.0 + 0.8 * u));
        let (share, total) = (0.1 + 0.8 * share, (0.7 + 0.9 * total) * severity);
        let lengths =
            [share * total / (1.0 - betas[0]).abs(), (1.0 - share) * total / (1.0 - betas[1]).abs()];
        let room = region.span() - lengths[0] - lengths[1];
        let starts = [first.min(second) * room, first.max(second) * room + lengths[0]];
        let split = |i: usize| Split { start: region.from + starts[i], length: lengths[i], beta: betas[i] };
        (room > 0.0).then(|| with([0, 1].map(|i| region.coordinates(split(i)))))
    };
    let pairs: Vec<_> = (0..8 * PAIRS.0).filter_map(pair).take(PAIRS.0).collect();
    let mut starts = likeliest(case, pairs, best.relaxed, PAIRS.1).unwrap_or_default();
    // The single defect may be right as far as it goes.
    let added = |share: f64| region.placed(share, 0.05 * region.span(), single.beta);
    let beside = [0.0, 0.33, 0.67, 1.0].map(|share| with([region.coordinates(single), added(share)]));
    starts.extend(beside.map(|point| Fit::from(point, best.relaxed)));
    race(case, starts, best)
}

/// The more severe of the `two` defects of a fit by itself. The second may only have helped it to its place.
pub(super) fn severer(case: &Case, two: &Fit) -> Result<Fits> {
    let (splits, knobs) = (case.splits(&two.point), case.knobs.len());
    let kept = if splits[0].severity().abs() > splits[1].severity().abs() { 0..3 } else { 3..6 };
    let stated = |(knob, &value): (&Knob, &f64)| if knob.role == Role::Doubted { knob.start } else { value };
    let point =
        case.knobs.iter().zip(&two.point).map(stated).chain(two.point[knobs..][kept].to_vec()).collect();
    polished(case, vec![Fit::from(point, false)])
}

/// Point `n` of a sequence that fills the unit cube evenly: multiples of the roots of primes.
pub(super) fn scattered<const N: usize>(n: usize) -> [f64; N] {
    std::array::from_fn(|i| (0.5 + n as f64 * f64::sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0][i])).fract())
}
