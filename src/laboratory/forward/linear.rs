//! A driven bar without its nonlinearity, which is solved exactly. Strains are at the times and in the units of its drive.

use crate::error::Result;
use crate::model::bar::Bar;
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::theory::linear::{GaugeSpectrum, Transfer};

pub(super) fn drive(setup: &Setup) -> &Drive {
    setup.wave.drive().expect("the bar is driven")
}

/// See [`Transfer::new`].
pub(super) fn transfer(setup: &Setup, matched: Option<&Bar>) -> Transfer {
    Transfer::new(&setup.bar, matched, setup.wave.centre, setup.sensors[0])
}

/// No wave travels above twice the cut-off of Love's theory.
fn source(setup: &Setup) -> Result<GaugeSpectrum> {
    let top = 2.0 * setup.bar.stress_law(setup.first_section()).cut_off();
    let source = GaugeSpectrum::new(&drive(setup).strains, drive(setup).step, top);
    setup.spend(source.cost(&setup.bar), "a fit").map(|()| source)
}

/// The far gauge's.
pub(super) fn strains(setup: &Setup) -> Result<Vec<f64>> {
    let transfer = transfer(setup, None);
    Ok(source(setup)?.signal(|omega| transfer.at(omega)))
}

/// The part of those that comes from echoes at the edges of any splits, which the `sound` bar does not have.
pub(super) fn echoes_of_splits(setup: &Setup, sound: &Bar) -> Result<Vec<f64>> {
    let [with, without] = [None, Some(sound)].map(|matched| transfer(setup, matched));
    Ok(source(setup)?.signal(|omega| with.at(omega) - without.at(omega)))
}
