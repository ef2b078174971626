//! What a run costs, for the limits on work and memory.

use super::plan::Plan;
use super::sensor::SAMPLES_A_STEP;
use super::{collocation, symplectic, window};
use crate::model::bar::Bar;
use crate::model::budget::Cost;
use crate::model::setup::Setup;
use crate::numerics::legendre::MODES;
use crate::theory::horizon::{Horizon, Load};
use crate::theory::scales::{Scale, scales};

/// The point-steps that reading a sensor once is worth, as measured.
const READING: f64 = 100.0;

impl Plan {
    /// A bound on what a run costs. It does not allow for the parts of the bar that fall quiet.
    pub(super) fn cost(&self, setup: &Setup, scales: &[Scale]) -> Cost {
        let middles = self.mesh.places().map(|place| place.left.midpoint(place.right));
        let stepped = middles.filter(|&x| !self.absorbers.iter().any(|absorber| absorber.hides(x)));
        let load = Horizon::new(setup, scales, self.quiet).load(stepped.map(|x| (x, 1.0)));
        cost(setup, self.mesh.len() as f64, load, self.step)
    }

    /// That of [`Self::signals`].
    pub(crate) fn cost_of_signals(&self, setup: &Setup) -> Cost {
        self.cost(&setup.clone().sensors_only(), &scales(setup))
    }
}

/// That of steps of `step` on a mesh of so many `elements`, of which this `load` is stepped.
pub(super) fn cost(setup: &Setup, elements: f64, load: Load, step: f64) -> Cost {
    let (steps, profiles) = (setup.end / step, setup.times.len() as f64);
    // A stage of collocation costs about two, and the slip half a layer.
    let stages = if setup.is_conservative() { symplectic::STAGES } else { 2 * collocation::STAGES };
    let layers = if setup.bilayer.is_some() { 2.5 } else { 1.0 };
    let stepping = (MODES * stages) as f64 * (load.point_time / step + elements * profiles);
    let work = layers * (stepping + READING * steps * (1.0 + setup.sensors.len() as f64));

    // In bytes for each element. Two windows are held while one moves, and the profiles of two runs throughout.
    let branches = setup
        .bars()
        .iter()
        .flat_map(Bar::sections)
        .map(|section| section.loss.branches().len())
        .max()
        .unwrap_or(0);
    let resonance = if setup.bar.has_true_dispersion() { 2 } else { 0 };
    let state = if setup.is_conservative() { 900.0 } else { 2900.0 + 200.0 * (branches + resonance) as f64 };
    let held = if setup.wants_profiles() {
        elements
    } else {
        2.0 * window::elements_held(load.most_points).min(elements)
    };
    let memory = layers * (held * state + elements * 670.0 * profiles) + 64.0 * elements;
    Cost { work, memory } + setup.cost_of_signals(SAMPLES_A_STEP as f64 * steps)
}
