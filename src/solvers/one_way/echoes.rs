//! The echoes that a one-way run leaves out.
//!
//! Each interface reflects a part of the wave that the run brought to it. Those echoes are carried back as small waves,
//! reflected once more at each interface that they meet, and carried forward again. Later reflections are left out.

use std::array::from_fn;

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::interface::Scattering;
use super::window::TimeWindow;
use crate::model::setup::Setup;
use crate::numerics::exponential::Modes;
use crate::numerics::matrix::Vector;

/// A place at which a leg begins or ends, and the window there.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub x: f64,
    pub window: TimeWindow,
}

/// What a run leaves of its way through one section.
pub(super) struct Crossing<const LAYERS: usize> {
    pub equation: Equation<LAYERS>,
    /// From left to right. There is at least one.
    pub stops: Vec<Stop>,
    pub nonlinear_at_entry: Modes,
    /// â and n̂ at the last stop.
    pub wave: Modes,
    pub nonlinear: Modes,
}

/// One mode of the echoes in a section: those that run forward from its entry, and those that run back from its exit.
#[derive(Clone, Copy)]
struct InSection<const LAYERS: usize> {
    forward: Vector<LAYERS>,
    backward: Vector<LAYERS>,
}

impl<const LAYERS: usize> Crossing<LAYERS> {
    pub fn entry(&self) -> Stop {
        self.stops[0]
    }

    pub fn exit(&self) -> Stop {
        self.stops[self.stops.len() - 1]
    }

    /// One `mode` of a small `wave` that has run between two stops, in either direction.
    fn carried(&self, wave: Vector<LAYERS>, mode: usize, from: Stop, to: Stop) -> Vector<LAYERS> {
        let Some(waves) = self.equation.waves.get(mode) else { return [Complex64::ZERO; LAYERS] };
        let delay = |branch: usize| {
            waves.slowness[branch] * (to.x - from.x).abs() - (to.window.opens - from.window.opens)
        };
        from_fn(|branch| wave[branch] * (-Complex64::I * from.window.shifted(mode) * delay(branch)).exp())
    }

    /// One `mode` of the backward wave that is bound to this `nonlinear` term.
    fn dragged(&self, nonlinear: &[Complex64], mode: usize) -> Vector<LAYERS> {
        let (term, waves) = (self.equation.mode(nonlinear, mode), self.equation.waves.get(mode));
        from_fn(|branch| waves.map_or(Complex64::ZERO, |waves| waves.dragged[branch] * term[branch]))
    }
}

/// The echoes of a whole run, for each mode and then each section.
pub(super) struct Echoes<const LAYERS: usize>(Vec<Vec<InSection<LAYERS>>>);

impl<const LAYERS: usize> Echoes<LAYERS> {
    pub fn new(setup: &Setup, crossings: &[Crossing<LAYERS>]) -> Self {
        let modes = crossings.iter().map(|crossing| crossing.equation.modes()).max().unwrap_or(0);
        Self((0..modes).map(|mode| scattered(setup, crossings, mode)).collect())
    }

    /// Their largest strain at a `stop` of the crossing with this `index`, before the time `end`.
    pub fn heard(&self, index: usize, crossing: &mut Crossing<LAYERS>, stop: Stop, end: f64) -> f64 {
        let strains = crossing.equation.gathered(|mode| {
            let InSection { forward, backward } = self.0[mode][index];
            let forward = crossing.carried(forward, mode, crossing.entry(), stop);
            let backward = crossing.carried(backward, mode, crossing.exit(), stop);
            crossing.equation.waves[mode].linear_strains(from_fn(|branch| forward[branch] + backward[branch]))
        });
        crossing.equation.largest_before(end, &strains, stop.window)
    }

    /// The most that the wave is delayed in that crossing by running through its own echo: 3εα/c² times the integral of the
    /// echo's strain over time.
    pub fn delay(&self, index: usize, crossing: &mut Crossing<LAYERS>, end: f64) -> f64 {
        let (equation, window) = (&crossing.equation, crossing.exit().window);
        let delays = equation.gathered(|mode| {
            let strains = equation.waves[mode].linear_strains(self.0[mode][index].backward);
            from_fn(|layer| {
                equation.medium.softening(layer) / 2.0 * strains[layer]
                    / (Complex64::I * window.shifted(mode))
            })
        });
        crossing.equation.largest_before(end, &delays, window)
    }
}

/// One `mode` of the echoes in each section.
fn scattered<const LAYERS: usize>(
    setup: &Setup,
    crossings: &[Crossing<LAYERS>],
    mode: usize,
) -> Vec<InSection<LAYERS>> {
    let zero = [Complex64::ZERO; LAYERS];
    let mut echoes = vec![InSection { forward: zero, backward: zero }; crossings.len()];
    for i in (1..crossings.len()).rev() {
        let (behind, ahead) = (&crossings[i - 1], &crossings[i]);
        let free = ahead.carried(echoes[i].backward, mode, ahead.exit(), ahead.entry());
        let bound = ahead.dragged(&ahead.nonlinear_at_entry, mode);
        let returning = from_fn(|branch| free[branch] + bound[branch]);
        let from_ahead = Scattering::new(&ahead.equation, &behind.equation, mode);
        let reflected = Scattering::new(&behind.equation, &ahead.equation, mode)
            .reflected(behind.equation.mode(&behind.wave, mode));
        let (passed, still_bound) =
            (from_ahead.transmission * returning, behind.dragged(&behind.nonlinear, mode));
        echoes[i - 1].backward = from_fn(|branch| reflected[branch] + passed[branch] - still_bound[branch]);
        echoes[i].forward = from_ahead.reflected(returning);
    }
    if setup.wave.drive().is_some() {
        // A record fixes the force at its gauge, which therefore reflects as a free end does.
        let first = &crossings[0];
        echoes[0].forward =
            first.carried(echoes[0].backward, mode, first.exit(), first.entry()).map(|echo| -echo);
    }
    for i in 1..crossings.len() {
        let behind = &crossings[i - 1];
        let arriving = behind.carried(echoes[i - 1].forward, mode, behind.entry(), behind.exit());
        let passed = Scattering::new(&behind.equation, &crossings[i].equation, mode).transmission * arriving;
        echoes[i].forward = from_fn(|branch| echoes[i].forward[branch] + passed[branch]);
    }
    echoes
}
