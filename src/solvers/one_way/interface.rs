//! What passes an interface, and what would have come back from it.

use std::array::from_fn;

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::window::TimeWindow;
use crate::model::setup::Setup;
use crate::numerics::exponential::Modes;
use crate::numerics::matrix::{Matrix, Vector};

/// What an interface does to one mode, which keeps each layer's force and velocity continuous.
pub(super) struct Scattering<const LAYERS: usize> {
    /// From the branches that arrive to those that go on.
    pub transmission: Matrix<LAYERS>,
    /// From those that go on to the ones behind that have the same force.
    matched: Matrix<LAYERS>,
}

impl<const LAYERS: usize> Scattering<LAYERS> {
    /// For a wave that comes `from` one section `into` another, in either direction.
    pub fn new(from: &Equation<LAYERS>, into: &Equation<LAYERS>, mode: usize) -> Self {
        let [behind, ahead] = [from, into].map(|side| &side.waves[mode.min(side.modes() - 1)]);
        let matched = from.medium.forces(behind).inverse() * into.medium.forces(ahead);
        let half = (matched + behind.mobility.inverse() * ahead.mobility).inverse();
        Self { transmission: half + half, matched }
    }

    pub fn reflected(&self, arriving: Vector<LAYERS>) -> Vector<LAYERS> {
        let total = self.matched * (self.transmission * arriving);
        from_fn(|branch| total[branch] - arriving[branch])
    }
}

/// â in the section `ahead`, from that in the one `behind`.
pub(super) fn transmitted<const LAYERS: usize>(
    behind: &Equation<LAYERS>,
    ahead: &Equation<LAYERS>,
    a: &[Complex64],
) -> Modes {
    ahead.gathered(|mode| Scattering::new(behind, ahead, mode).transmission * behind.mode(a, mode))
}

/// The largest strain of the echo of `a` before the end time: from the section `ahead`, or with none from an end.
pub(super) fn echo<const LAYERS: usize>(
    setup: &Setup,
    (behind, ahead): (&mut Equation<LAYERS>, Option<&Equation<LAYERS>>),
    a: &[Complex64],
    window: TimeWindow,
) -> f64 {
    // What lies near a cut-off is mostly bound to a steep wave, and goes through with it.
    let layers = ahead.iter().flat_map(|ahead| ahead.medium.layers).chain(behind.medium.layers);
    let highest = layers
        .map(|layer| layer.stress_law(setup.bar.epsilon()).first_cut_off() / 2.0)
        .fold(f64::MAX, f64::min);
    let highest = ((highest / window.frequency(1)) as usize).min(behind.modes() - 1);
    let strains = behind.gathered(|mode| {
        let like = &behind.waves[mode.min(highest)];
        let arriving = like.inverse_shapes * (behind.waves[mode].shapes * behind.mode(a, mode));
        let reflected = ahead
            .map_or(arriving, |ahead| Scattering::new(behind, ahead, mode.min(highest)).reflected(arriving));
        like.linear_strains(reflected)
    });
    behind.largest_before(setup.end, &strains, window)
}
