//! What an inspection could have missed, and what it has taken on trust.

use rayon::prelude::*;

use super::case::{Fit, InspectionCase};
use super::hypotheses::Hypothesis;
use super::intervals::{DefectMeasure, split};
use super::report::{Detectable, Sensitivity};
use crate::error::Result;
use crate::laboratory::fit::{Linearised, Parameter};
use crate::laboratory::forward::names::{
    AMPLITUDE_FACTOR, DISPERSION, GAIN_FACTOR, SPEED_FACTOR, WIDTH_FACTOR,
};

/// A normal deviate is below this in 95 trials of 100.
const NEARLY_ALWAYS: f64 = 1.645;

/// A sound bar that a defect must fit better than, and the √χ² that it must leave unexplained there.
struct SoundAlternative {
    local: Linearised,
    needed: f64,
}

/// The shortest defect that would win over the `sound` bar in 95 trials of 100, at the worst of three places. None
/// would if one that fills the region does not.
pub(super) fn smallest(case: &InspectionCase, sound: &Hypothesis) -> Result<Option<Detectable>> {
    let (region, fit, beta) = (case.region(), &sound.fits[0], case.sought_beta);
    let rival = |mut fit: Fit, handicap: f64| -> Result<SoundAlternative> {
        Ok(SoundAlternative {
            local: fit.linearised()?,
            needed: (case.detection_threshold() - handicap).sqrt() + NEARLY_ALWAYS,
        })
    };
    let handicap = if sound.is_relaxed { 0.0 } else { case.relaxation_threshold() };
    let rivals = [rival(fit.clone(), 0.0)?, rival(case.relax(fit), handicap)?];
    let (shortest, longest) = (region.shortest(), region.longest().min(region.span()));
    let needed = |share: f64| -> Result<f64> {
        let mut length = 0.1 * longest;
        // The change is nearly proportional to the length, so this soon settles.
        for _ in 0..8 {
            let split =
                fit.moved_to(region.with_splits(&fit.parameters, &[region.placed(share, length, beta)]))?;
            let change: Vec<f64> = split.residuals.iter().zip(&fit.residuals).map(|(a, b)| a - b).collect();
            let factors = rivals.iter().map(|rival| rival.needed / rival.local.unexplained(&change).sqrt());
            let factor = factors.fold(0.0, f64::max);
            if factor > 1.0 && length >= longest {
                return Ok(f64::INFINITY);
            }
            length = (length * factor).clamp(shortest, longest);
            if (factor - 1.0).abs() < 0.05 || factor < 1.0 && length <= shortest {
                break;
            }
        }
        Ok(length)
    };
    let lengths: Vec<f64> = [0.0, 0.5, 1.0].into_par_iter().map(needed).collect::<Result<_>>()?;
    // A real crack that is shorter than twice the bar's height rings more than it disperses. A longer one may show
    // less than the rod says, which adds to the scatter from the noise.
    let length = lengths.into_iter().fold(2.0 * case.height, f64::max);
    let length = length
        + NEARLY_ALWAYS
            * ((length / rivals[0].needed).hypot(case.crack_error(length)) - length / rivals[0].needed);
    Ok((length <= longest).then_some(Detectable { length, beta, severity: length * (1.0 - beta) }))
}

/// How defect `index` would move, to first order, if each thing that was held or had a prior had been stated 1% higher.
pub(super) fn sensitivities(
    case: &InspectionCase,
    fit: &Fit,
    local: &Linearised,
    index: usize,
) -> Result<Vec<Sensitivity>> {
    let region = case.region();
    let kinds = [DISPERSION, SPEED_FACTOR, AMPLITUDE_FACTOR, GAIN_FACTOR, WIDTH_FACTOR];
    let is_stated = |p: &&Parameter| {
        p.name.member.is_none() && p.name.is_among(&kinds) && (!p.is_free() || p.prior.is_some())
    };
    let sensitivity = |parameter: &Parameter| {
        let change: Vec<f64> =
            fit.derivative(parameter)?.iter().map(|slope| 0.01 * slope / parameter.scale).collect();
        let [start, length, beta, severity] =
            [DefectMeasure::Start, DefectMeasure::Length, DefectMeasure::Beta, DefectMeasure::Severity].map(
                |measure| {
                    local.response(&|parameters| measure.of(&split(&region, parameters, index)), &change)
                },
            );
        Ok(Sensitivity { stated: parameter.name.label, start, length, beta, severity })
    };
    fit.parameters.iter().filter(is_stated).map(sensitivity).collect()
}
