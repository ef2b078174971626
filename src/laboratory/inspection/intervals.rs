//! A defect's 95% intervals. A weak defect's χ² is far from a parabola, so they come from the profile likelihood.

use rayon::prelude::*;

use super::case::{Fit, InspectionCase};
use super::report::Defect;
use crate::error::Result;
use crate::laboratory::fit::{Estimate, IntervalEnd, Limit, Parameters, ProfileLikelihood, students_t};
use crate::laboratory::forward::{MOST_BETA, Region, Split};
use crate::model::warning::Warning;

/// One advance of a profile is at most this long, on the scales of [`DefectMeasure::scaled`].
const STRIDE: f64 = 0.4;

/// A defect this share of the span from a gauge may reach it, and an interval that leaves out less of the room is no clue.
const NEAR: f64 = 0.03;

/// Only the interplay of nonlinearity and dispersion gives a defect's place, and tells its length from its β. The rod has
/// that wrong, so those intervals are widened by this factor. The start has a further error of this share of the wave's
/// width. If β is unknown the length has one of this share of itself: in a tall bar the rod prefers a defect that is
/// shorter, later and in thinner layers than the true one. All three were tuned against `Solid`.
const WIDENING: f64 = 1.35;
const START_ERROR: f64 = 0.8;
const LENGTH_ERROR: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DefectMeasure {
    Start,
    Length,
    Beta,
    Severity,
    End,
}

impl DefectMeasure {
    pub fn of(self, split: &Split) -> f64 {
        match self {
            Self::Start => split.start,
            Self::Length => split.length,
            Self::Beta => split.beta,
            Self::Severity => split.severity(),
            Self::End => split.end(),
        }
    }

    /// A `value` on the scale on which it is profiled, where χ² is nearer a parabola.
    fn scaled(self, value: f64, region: &Region) -> f64 {
        match self {
            Self::Start | Self::End => 3.0 * value / region.span(),
            Self::Length | Self::Severity => value.ln(),
            Self::Beta => -(1.0 - value).ln(),
        }
    }

    fn unscaled(self, value: f64, region: &Region) -> f64 {
        match self {
            Self::Start | Self::End => value * region.span() / 3.0,
            Self::Length | Self::Severity => value.exp(),
            Self::Beta => 1.0 - (-value).exp(),
        }
    }

    /// The values that the search allows.
    fn range(self, region: &Region) -> [f64; 2] {
        match self {
            Self::Start | Self::End => [region.from, region.to],
            Self::Length => [region.shortest(), region.longest()],
            Self::Beta => [region.least_beta, MOST_BETA],
            Self::Severity => [0.0, region.longest()],
        }
    }
}

/// Defect `index` from the left.
pub(super) fn split(region: &Region, parameters: &Parameters, index: usize) -> Split {
    let mut splits = region.splits(parameters);
    splits.sort_by(|a, b| a.start.total_cmp(&b.start));
    splits[index]
}

/// One end of the interval of a measure.
struct IntervalSide {
    measure: DefectMeasure,
    end: IntervalEnd,
}

/// The ends of the intervals of defect `index`. A fit that is not `explained` is not worth the runs of a profile.
fn sides(case: &InspectionCase, fits: &[Fit], index: usize, is_explained: bool) -> Result<Vec<IntervalSide>> {
    let (region, rise) = (&case.region(), students_t(fits[0].model.freedom()));
    let mut measures = vec![DefectMeasure::Start, DefectMeasure::Length];
    measures.extend(region.beta.map_or(&[DefectMeasure::Beta, DefectMeasure::Severity][..], |_| &[]));
    let mut sides: Vec<_> =
        measures.into_iter().flat_map(|measure| [(measure, -1.0), (measure, 1.0)]).collect();
    sides.extend((region.is_confined && case.shows_place).then_some((DefectMeasure::End, 1.0)));
    let side = |(measure, sign): (DefectMeasure, f64)| {
        let scaled =
            |parameters: &Parameters| measure.scaled(measure.of(&split(region, parameters, index)), region);
        let mut end = if is_explained {
            ProfileLikelihood { minima: fits, rise }.end(&scaled, sign, STRIDE)?
        } else {
            let value =
                scaled(&fits[0].parameters) + sign * rise * fits[0].clone().linearised()?.deviation(&scaled);
            IntervalEnd { value, limit: Limit::Data, inside: Vec::new() }
        };
        let [low, high] = measure.range(region);
        let value = if end.limit == Limit::Unreached {
            sign * f64::INFINITY
        } else {
            measure.unscaled(end.value, region)
        };
        end.value = value.clamp(low, high);
        Ok(IntervalSide { measure, end })
    };
    sides.into_par_iter().map(side).collect()
}

/// Defect `index` from the left in the best of the `fits`, and what must be said of its intervals.
pub(super) fn defect(
    case: &InspectionCase,
    fits: &[Fit],
    index: usize,
    is_explained: bool,
) -> Result<(Defect, Vec<Warning>)> {
    let (region, sides) = (case.region(), sides(case, fits, index, is_explained)?);
    let best = split(&region, &fits[0].parameters, index);
    // What one profile met on its way may lie in a valley that another did not reach.
    let met: Vec<Split> =
        sides.iter().flat_map(|side| &side.end.inside).map(|p| split(&region, p, index)).collect();
    let interval = |measure: DefectMeasure| {
        let ends = sides.iter().filter(|side| side.measure == measure).map(|side| side.end.value);
        ends.chain(met.iter().map(|split| measure.of(split)))
            .fold(Estimate::exact(measure.of(&best)), Estimate::including)
    };
    let [start, mut length, beta, mut severity] =
        [DefectMeasure::Start, DefectMeasure::Length, DefectMeasure::Beta, DefectMeasure::Severity]
            .map(interval);
    let mut open: Vec<DefectMeasure> =
        sides.iter().filter(|side| side.end.limit != Limit::Data).map(|side| side.measure).collect();

    // That a defect should end just at a soliton's sensor is a coincidence, and needs strong evidence.
    let may_pass = |fit: &Fit| {
        split(&region, &fit.parameters, index).end() > region.to
            && fit.chi2() < fits[0].chi2() + case.detection_threshold()
    };
    if !region.is_confined && (fits.iter().any(may_pass) || length.high >= (1.0 - NEAR) * region.longest()) {
        let least = (region.to - start.high).max(region.shortest());
        length = length.including(least).including(f64::INFINITY);
        severity = severity
            .including(least * (1.0 - beta.high))
            .including(f64::INFINITY * (1.0 - best.beta).signum());
        open.push(DefectMeasure::Length);
    }
    let severity = region.beta.map_or(severity, |beta| length.times(1.0 - beta));
    let is_narrowed = start.high - start.low < (1.0 - 2.0 * NEAR) * (region.span() - length.low);
    let located = !region.is_confined || case.shows_place && is_narrowed;
    let mut defect = with_crack_error(
        Defect { start, length, beta, severity, located, between: [region.from, region.to] },
        case,
    );
    if !located {
        defect = unplaced(defect, &region);
        open.retain(|&measure| measure != DefectMeasure::Start);
        open.extend(region.beta.map_or(&[DefectMeasure::Length, DefectMeasure::Beta][..], |_| &[]));
    }

    let names =
        [(DefectMeasure::Start, "start"), (DefectMeasure::Length, "length"), (DefectMeasure::Beta, "beta")];
    let undetermined = names.into_iter().filter(|(measure, _)| open.contains(measure));
    let mut warnings: Vec<_> =
        undetermined.map(|(_, parameter)| Warning::Undetermined { parameter }).collect();
    let gaps = [
        (region.from, defect.start.low - region.from),
        (region.to, region.to - interval(DefectMeasure::End).high),
    ];
    let reached =
        gaps.into_iter().filter(|&(_, gap)| region.is_confined && (!located || gap < NEAR * region.span()));
    warnings.extend(reached.map(|(position, _)| Warning::ReachesGauge { position }));
    Ok((defect, warnings))
}

/// A `defect`, allowing for what the rod leaves out of a real crack.
fn with_crack_error(defect: Defect, case: &InspectionCase) -> Defect {
    if case.height == 0.0 {
        return defect;
    }
    let widened = |estimate: Estimate, times: f64, deviation: f64, measure: DefectMeasure| {
        let ([least, most], wide) = (measure.range(&case.region()), estimate.widened(times, deviation));
        estimate.including(wide.low.max(least)).including(wide.high.min(most))
    };
    let (Defect { start, length, beta, severity, .. }, deficit) = (defect, (1.0 - defect.beta.value).abs());
    let (is_beta_known, width) = (case.region().beta.is_some(), case.region().width);
    let from_beta = if is_beta_known { 0.0 } else { LENGTH_ERROR * length.value };
    let deviation = case.crack_error(length.value).hypot(from_beta);
    let defect = Defect {
        start: widened(
            start,
            WIDENING,
            (WIDENING * deviation).hypot(START_ERROR * width),
            DefectMeasure::Start,
        ),
        severity: widened(severity, 1.0, deficit * deviation, DefectMeasure::Severity),
        ..defect
    };
    if is_beta_known {
        return Defect { length: widened(length, 1.0, deviation, DefectMeasure::Length), ..defect };
    }
    Defect {
        length: widened(length, WIDENING, deviation, DefectMeasure::Length),
        beta: widened(beta, WIDENING, deficit * deviation / length.value, DefectMeasure::Beta),
        ..defect
    }
}

/// All that the severity of a `defect` allows, when nothing tells where in the `region` it lies.
fn unplaced(mut defect: Defect, region: &Region) -> Defect {
    let Defect { length, beta, severity, .. } = &mut defect;
    if region.beta.is_none() {
        (length.low, length.high) = (length.low.min(severity.low / (1.0 - region.least_beta)), region.span());
        (beta.low, beta.high) = (region.least_beta, (1.0 - severity.low / region.span()).max(beta.high));
        length.value = length.low.midpoint(length.high).max(severity.value / (1.0 - region.least_beta));
        beta.value = (1.0 - severity.value / length.value).clamp(beta.low, beta.high);
    }
    let value = region.from + (region.span() - length.value) / 2.0;
    Defect { start: Estimate { value, low: region.from, high: region.to - length.low }, ..defect }
}
