//! How far a one-way solution for two layers is likely to be from that of the full equations.
//!
//! The estimate has three parts. One is the echoes themselves. The other two are shifts in time, which add up along the
//! way: that from running through the echoes, and that from the terms of third order.

use super::echoes::{Crossing, Echoes};
use super::march::Run;
use crate::model::setup::Setup;

/// An error above this share of the wave is warned of.
const WARNED: f64 = 0.03;

/// A sensor's error is held against its own peak, but against no less than this share of the incident wave. It is a
/// choice, and not tuned: without it a sensor that the wave has hardly reached would always be warned of.
const QUIET: f64 = 0.1;

/// The weights of the two shifts. They were tuned against spectral elements on 600 random pairs of layers. The echoes need none.
const OF_COLLISIONS: f64 = 0.35;
const OF_THIRD_ORDER: f64 = 0.13;

/// An estimated error, and the strain that it is to be held against.
struct LocalError {
    error: f64,
    peak: f64,
}

/// Gives both layers of `run` the estimate, and a warning if that is large.
pub(super) fn state(setup: &Setup, run: &mut Run<2>) {
    let echoes = Echoes::new(setup, &run.crossings);
    let (mut estimates, mut shift) = (Vec::new(), 0.0);
    for (index, crossing) in run.crossings.iter_mut().enumerate() {
        let (frequency, entry) = (mean_frequency(crossing), crossing.entry().x);
        let collision = OF_COLLISIONS * frequency * echoes.delay(index, crossing, setup.end);
        let drift = OF_THIRD_ORDER * frequency * third_order_slowness(crossing);
        for (sensor, &x) in setup.sensors.iter().enumerate() {
            // A sensor before the first stop is taken to hear all that passes there.
            let stop = crossing.stops.iter().find(|stop| stop.x == x || (index == 0 && x < entry));
            let Some(&stop) = stop else { continue };
            let peak =
                run.outcomes.layers.iter().map(|layer| layer.signals[sensor].largest()).fold(0.0, f64::max);
            let heard = echoes.heard(index, crossing, stop, setup.end);
            let error = heard + peak * (shift + drift * (stop.x - entry));
            estimates.push(LocalError { error, peak: peak.max(QUIET * setup.wave.amplitude) });
        }
        shift += collision + drift * (crossing.exit().x - entry);
    }
    if setup.wants_profiles() {
        let peak = run.outcomes.largest_strain(setup);
        estimates.push(LocalError { error: run.loudest_echo + peak * shift, peak });
    }
    let error = estimates.iter().map(|estimate| estimate.error).fold(0.0, f64::max);
    let share = estimates.iter().map(|estimate| estimate.error / estimate.peak).fold(0.0, f64::max);
    run.outcomes.layers.iter_mut().for_each(|layer| layer.state_model_error(setup, error, share, WARNED));
}

/// The root-mean-square frequency of the wave at the end of a `crossing`.
fn mean_frequency(crossing: &Crossing<2>) -> f64 {
    let (equation, window) = (&crossing.equation, crossing.exit().window);
    let (mut power, mut moment) = (f64::MIN_POSITIVE, 0.0);
    for (mode, waves) in equation.waves.iter().enumerate() {
        let own: f64 =
            (waves.shapes * equation.mode(&crossing.wave, mode)).iter().map(|a| a.norm_sqr()).sum();
        (power, moment) = (power + own, moment + own * window.frequency(mode).powi(2));
    }
    (moment / power).sqrt()
}

/// The size of the terms of third order in the wave's slowness: the mean of (6ε|αe|/c²)³/c.
fn third_order_slowness(crossing: &Crossing<2>) -> f64 {
    let (strengths, layers) = (&crossing.equation.strengths, crossing.equation.medium.layers);
    let mean_cube =
        strengths.iter().map(|strength| strength.powi(3)).sum::<f64>() / strengths.len().max(1) as f64;
    mean_cube / layers[0].c().min(layers[1].c())
}
