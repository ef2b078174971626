//! The best bar with no defect, with one and with two. χ² has many minima, so each search has several starts.

use super::case::{Fit, InspectionCase, Search};
use crate::error::Result;
use crate::laboratory::calibration::STEPS;
use crate::laboratory::comparison::LackOfFit;
use crate::laboratory::fit::{Parameters, RIVAL, STEPS_A_ROUND, best_along, ranked, successive_halving};
use crate::laboratory::forward::Split;
use crate::laboratory::forward::names::{DELAY, SPEED_FACTOR};

/// The starts begin on blurred residuals if the simpler fit misses by this share of the wave. Only a defect that changes the
/// record so greatly can put a soliton in the wrong place.
const SCRAMBLED: f64 = 0.3;

/// So many bars with two defects are tried, and the best so many of them are starts.
const PAIRS_TRIED: usize = 160;
const PAIRS_STARTED: usize = 12;

/// The best fits that some `starts` lead to, which are to improve on a `simpler` fit.
fn best_from(starts: Vec<Parameters>, simpler: &Fit) -> Result<Vec<Fit>> {
    let rough = simpler.model.rougher();
    let is_scrambled = LackOfFit::of(simpler).share > SCRAMBLED;
    let start = |mut parameters: Parameters| {
        if is_scrambled {
            let blurred = Fit::new(rough.blurred(), parameters)?;
            parameters = blurred.minimised(STEPS_A_ROUND)?.parameters;
        }
        simpler.continued(rough.clone(), parameters)
    };
    let mut fits = successive_halving(ranked(starts, start)?, simpler.chi2() - RIVAL / 2.0)?;
    // The rough mesh may have put them in the wrong order.
    let most = 2.0 * fits[0].chi2();
    fits.retain(|fit| fit.chi2() < most.max(RIVAL));
    ranked(fits, |fit| fit.continued(simpler.model.clone(), fit.parameters.clone())?.minimised(STEPS))
}

/// A sound bar. If its speed may move and its clock may not, the wave may arrive many widths from where it is expected.
pub(super) fn sound(start: &Fit) -> Result<Fit> {
    let is_timed = start.parameters.get(DELAY).is_none() && start.parameters.get(SPEED_FACTOR).is_some();
    if is_timed { best_along(start, SPEED_FACTOR)? } else { start.clone() }.minimised(STEPS)
}

/// One defect, given the best `sound` bar.
pub(super) fn one(case: &InspectionCase, sound: &Fit, search: Search) -> Result<Vec<Fit>> {
    let (region, mut fits) = (case.region(), best_from((case.starts)(sound, search)?, sound)?);
    // A defect that ends at the sensor looks almost like one that goes on past it, but χ² has a ridge between the two.
    let split = region.splits(&fits[0].parameters)[0];
    if !region.is_confined && split.end() > region.to - 2.0 * region.width {
        let through = region.with_splits(&fits[0].parameters, &[Split { length: region.longest(), ..split }]);
        fits.extend(fits[0].moved_to(through).and_then(|fit| fit.minimised(STEPS)));
    }
    ranked(fits, Ok)
}

/// Two defects, given the `best` single one. The wave's delay roughly fixes their total severity.
pub(super) fn two(case: &InspectionCase, best: &Fit) -> Result<Vec<Fit>> {
    let region = case.region();
    let single = region.splits(&best.parameters)[0];
    let severity =
        (1.0 - single.beta).abs() * single.length.min(region.to - single.start).max(region.shortest());
    let pair = |n: usize| {
        let [first, second, share, total, a, b] = quasi_random(n);
        let betas = [a, b]
            .map(|u| region.beta.unwrap_or(region.least_beta + u * (0.85 - region.least_beta).max(0.0)));
        let (share, total) = (0.1 + 0.8 * share, (0.7 + 0.9 * total) * severity);
        let lengths =
            [share * total / (1.0 - betas[0]).abs(), (1.0 - share) * total / (1.0 - betas[1]).abs()];
        let room = region.span() - lengths[0] - lengths[1];
        let starts = [first.min(second) * room, first.max(second) * room + lengths[0]];
        let split = |i: usize| Split { start: region.from + starts[i], length: lengths[i], beta: betas[i] };
        (room > 0.0).then(|| region.with_splits(&best.parameters, &[0, 1].map(split)))
    };
    let rough = best.model.rougher();
    let pairs = (0..8 * PAIRS_TRIED).filter_map(pair).take(PAIRS_TRIED).collect();
    let tried = ranked(pairs, |parameters| Fit::new(rough.clone(), parameters)).unwrap_or_default();
    // The single defect may be right as far as it goes.
    let beside = [0.0, 0.33, 0.67, 1.0].map(|share| {
        region
            .with_splits(&best.parameters, &[single, region.placed(share, 0.05 * region.span(), single.beta)])
    });
    best_from(tried.into_iter().take(PAIRS_STARTED).map(|fit| fit.parameters).chain(beside).collect(), best)
}

/// The more severe of the `two` defects of a fit by itself. The second may only have helped it to its place.
pub(super) fn severer(case: &InspectionCase, two: &Fit) -> Result<Vec<Fit>> {
    let (region, mut splits) = (case.region(), case.region().splits(&two.parameters));
    splits.sort_by(|a, b| b.severity().abs().total_cmp(&a.severity().abs()));
    Ok(vec![
        two.moved_to(region.with_splits(&case.restrict(&two.parameters), &splits[..1]))?.minimised(STEPS)?,
    ])
}

/// Point `n` of Richtmyer's sequence, which fills the unit cube evenly: multiples of the roots of primes.
pub(super) fn quasi_random<const N: usize>(n: usize) -> [f64; N] {
    std::array::from_fn(|i| (0.5 + n as f64 * f64::sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0][i])).fract())
}
