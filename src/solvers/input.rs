//! The error that a wave brings with it, which no refinement removes.

use std::f64::consts::TAU;

use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::resolution::SamplingError;
use crate::numerics::sampling::Gap;
use crate::solution::outcome::Outcome;

/// The share of a tolerance that the input's sampling error may take up without a warning.
pub(super) const INPUT_SHARE: f64 = 0.5;

/// Where there is no tolerance, the share of the wave's amplitude that it may be.
pub(super) const VISIBLE: f64 = 1e-3;

/// What is left of `tolerance` for the runs themselves, beside this `sampling_error` in their input.
pub(super) fn left_for_runs(tolerance: f64, sampling_error: f64) -> f64 {
    tolerance - sampling_error.min(INPUT_SHARE * tolerance)
}

/// The sampling error that passes without a warning.
pub(super) fn allowed(tolerance: Option<f64>, setup: &Setup) -> f64 {
    tolerance.map_or(VISIBLE * setup.wave.amplitude, |tolerance| INPUT_SHARE * tolerance)
}

/// Adds `sampling_error` to any stated error, and warns if it is too much for the `tolerance`.
pub(super) fn allow_for(
    sampling_error: SamplingError,
    tolerance: Option<f64>,
    setup: &Setup,
    outcome: &mut Outcome,
) {
    outcome.error = outcome.error.map(|error| error + sampling_error.error);
    let (length, strain) = (setup.units.length, setup.units.strain.abs());
    let physical = setup.units.physical;
    let (size, allowed) = (setup.wave.amplitude * strain, allowed(tolerance, setup) * strain);
    let sampling_error = SamplingError {
        error: sampling_error.error * strain,
        position: sampling_error.position * length,
        spacing: sampling_error.spacing * length,
    };
    let Some(drive) = setup.wave.drive() else {
        return outcome.warnings.extend(Warning::unresolved(sampling_error, size, allowed, physical));
    };
    let rise = setup.units.time / drive.sharpness();
    // A gap that is longer than the wave takes to rise could hide another, whatever its edges show.
    let matters = |gap: &Gap| gap.error > allowed || gap.to - gap.from > rise;
    let gaps: Vec<Gap> = drive.gaps.iter().copied().filter(matters).collect();
    outcome.warnings.extend(Warning::gap(setup.extent.0, &gaps, physical));
    let cut = Some(drive).filter(|drive| drive.cut * size > allowed);
    let frequency = |band: f64| band / (TAU * setup.units.time);
    outcome.warnings.extend(cut.map(|drive| Warning::DriveCut {
        share: drive.cut,
        frequency: frequency(drive.band),
        physical,
    }));
}
