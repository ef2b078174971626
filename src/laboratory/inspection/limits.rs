//! What an inspection could have missed, and what it has taken on trust.

use rayon::prelude::*;

use super::case::Case;
use super::fit::{Fit, fitted};
use super::interval::{Quantity, Valley};
use super::judge::{REFITTING, price};
use super::model::Role;
use super::report::{Detectable, Sensitivity};
use super::runner::Runner;
use crate::error::Result;
use crate::numerics::basis::{Basis, squares};
use crate::numerics::interpolate::dot;

/// A normal deviate is below this in 95 trials of 100.
const NEARLY_ALWAYS: f64 = 1.645;

/// The shortest defect of this `beta` that would win over the `sound` bar in 95 trials of 100, at the
/// worst of three places. None would if one that fills the region does not.
pub(super) fn smallest(case: &Case, sound: &Fit, beta: f64) -> Result<Option<Detectable>> {
    let mut runner = Runner::new(case);
    // What each sound hypothesis can absorb, and the √χ² that a defect must leave beside it.
    let mut rival = |relaxed: bool| -> Result<(Basis, f64)> {
        let parameters = case.parameters(&sound.point, |role| role == Role::Linear || fitted(relaxed)(role));
        let mut slopes = runner.around(&sound.point, parameters)?.slopes;
        slopes.extend(
            case.slopes
                .iter()
                .filter(|slope| case.knobs[slope.0].role == Role::Linear)
                .map(|(i, slope)| (*i, case.scaled(slope.clone()))),
        );
        let needed = price(case) - if relaxed && !sound.relaxed { REFITTING } else { 0.0 };
        Ok((slopes.into_iter().map(|slope| slope.1).collect(), needed.sqrt() + NEARLY_ALWAYS))
    };
    let (rivals, raw) = ([rival(sound.relaxed)?, rival(true)?], runner.raw(&sound.point, false)?);
    let (shortest, longest) = (case.region.lengths().0, case.region.lengths().1.min(case.region.span()));
    let needed = |share: f64| -> Result<f64> {
        let mut length = 0.1 * longest;
        for _ in 0..8 {
            let point = [&sound.point[..], &case.region.placed(share, length, beta)].concat();
            let change = Runner::new(case).raw(&point, false)?.iter().zip(&raw).map(|(a, b)| a - b).collect();
            let change = case.scaled(change);
            let short =
                |(absorbed, needed): &(Basis, f64)| needed / squares(&absorbed.rest(change.clone())).sqrt();
            let factor = short(&rivals[0]).max(short(&rivals[1]));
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
    let length = lengths.into_iter().fold(0.0, f64::max);
    Ok(length.is_finite().then_some(Detectable { length, beta, severity: length * (1.0 - beta) }))
}

/// How defect `index` would move, to first order, if each knob that was held had been stated 1% higher.
pub(super) fn sensitivities(case: &Case, valley: &Valley, index: usize) -> Result<Vec<Sensitivity>> {
    let Fit { point, relaxed, .. } = &valley.best;
    let held = |role: Role| role == Role::Stated || role == Role::Doubted && !relaxed;
    let mut parameters = case.parameters(point, held);
    parameters[case.knobs.len()..].iter_mut().for_each(|p| p.range = (p.start, p.start));
    let gradients =
        Quantity::ALL.map(|quantity| valley.gradient(&|point| quantity.of(&case.splits(point)[index])));
    let sensitivity = |(i, slope): (usize, Vec<f64>)| {
        let mut local = valley.local.clone();
        local.residuals = slope.iter().map(|slope| 0.01 * slope).collect();
        let moved: Vec<f64> =
            local.solve_freely()?.parameters.iter().zip(point).map(|(new, old)| new - old).collect();
        let [start, length, beta, severity] = gradients.each_ref().map(|gradient| dot(gradient, &moved));
        Ok(Sensitivity { stated: case.knobs[i].name, start, length, beta, severity })
    };
    Runner::new(case).around(point, parameters)?.slopes.into_iter().map(sensitivity).collect()
}
