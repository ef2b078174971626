//! How far a KdV solution is from that of the full equations.
//!
//! The whole chain is solved once more, roughly, with the terms of second order in the equation,
//! at the interfaces and in the starting wave. That solution is closer by a further factor ε, so its
//! difference from KdV's is KdV's error: in the shapes, and in the phases that drift with distance.

use super::chain;
use super::crossing::RunContext;
use super::exponential::{COARSEST_AIM, Effort};
use super::meter::Meter;
use super::propagator::Scheme;
use crate::error::Result;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::solution::outcome::Outcome;
use crate::solvers::progress::Progress;

/// An error above this share of the largest strain is warned of.
pub(super) const LARGE: f64 = 0.05;

/// The terms of second order are only a correction while 12ε|αe|/c² and μk² are below these. Beyond
/// that they are weighted down, and their effect scaled up again.
const MOST_NONLINEAR: f64 = 0.4;
const MOST_DISPERSIVE: f64 = 0.15;

/// KdV's error is usually about ε(|e| + κ²) of the amplitude. The first run aims at `SHARE` of that.
/// If it finds much less, the next aims at `SHARE` of what it found.
const SHARE: f64 = 0.05;
const MOST_RUNS: usize = 3;

/// No run of second order aims at less than this share of the amplitude.
const FINEST_AIM: f64 = 1e-11;

/// Gives `kdv` its model error, and a warning if that is large.
pub(super) fn estimate(setup: &Setup, kdv: &mut Outcome) {
    let excess = |warning: &Warning| match *warning {
        Warning::NotWeaklyNonlinear { measure, .. } => measure / MOST_NONLINEAR,
        Warning::NotLongWave { measure, .. } => measure / MOST_DISPERSIVE,
        _ => 1.0,
    };
    let weight = 1.0 / kdv.warnings.iter().map(excess).fold(1.0, f64::max);
    let peak = kdv.largest_strain(setup);
    // A wave that is wholly out of place is wrong by its own size. So is one that cannot be judged.
    let error = discrepancy(setup, kdv, weight)
        .map_or(peak, |discrepancy| (discrepancy / weight).min(peak).max(discrepancy));
    kdv.state_model_error(setup, error, error / peak, LARGE);
}

/// The usual size of the error of first order.
pub(super) fn expected(setup: &Setup) -> f64 {
    setup.bar.epsilon() * (setup.wave.amplitude + setup.wave.sharpness.powi(2)) * setup.wave.amplitude
}

/// The aim of a run of second order: the one that is `wanted`, kept between the finest and the coarsest.
pub(super) fn bounded_aim(setup: &Setup, wanted: f64) -> f64 {
    wanted.clamp(FINEST_AIM * setup.wave.amplitude, COARSEST_AIM * setup.wave.amplitude)
}

/// The largest difference that the terms of second order make, at this `weight`.
fn discrepancy(setup: &Setup, kdv: &Outcome, weight: f64) -> Result<f64> {
    let (meter, progress) =
        (&mut Meter::new(setup.budget.clone(), String::new()), &Progress::new("KdV's own error"));
    let mut discrepancy = weight * expected(setup);
    for _ in 0..MOST_RUNS {
        let aim = bounded_aim(setup, SHARE * discrepancy);
        let better = chain::solve(RunContext::new(
            setup,
            Scheme::Spectral(Effort::first(aim)),
            weight,
            meter,
            progress,
        ))?;
        discrepancy = kdv.largest_difference(&better, setup);
        if discrepancy > 3.0 * aim {
            break;
        }
    }
    Ok(discrepancy)
}
