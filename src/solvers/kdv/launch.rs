//! The wave at t = 0, as the signals that pass the two ends of its support.
//!
//! A pulse set moving rigidly at speed s has a part that runs to the left,
//!
//! ```text
//! (1 + 3εe) (e − (1 − 2ε∂ₓ²)^(1/2) (se + 3εe²))/2,
//! ```
//!
//! which is half of it at s = 0, and O(ε²) for a solitary wave at its own speed.

use super::equation::Medium;
use super::meter::Meter;
use super::propagator::{Propagator, Scheme};
use super::train::{Passing, Train};
use crate::error::Result;
use crate::model::setup::Setup;
use crate::model::shape::Shape;
use crate::model::wave::{Incident, sech2};
use crate::numerics::legendre::Piecewise;
use crate::numerics::transform::Planner;

/// Samples of a soliton in each 1/κ.
const SOLITON_SAMPLES: f64 = 10.0;

/// The μk² above which a pulse is cut when it is smoothed. No wave so short obeys KdV.
const SHORTEST: f64 = 2.0;

/// The shape, less the short waves that KdV would spread far at great cost.
pub(super) fn smoothed(shape: &Shape, epsilon: f64) -> Vec<f64> {
    let train = Train { start: 0.0, spacing: shape.spacing, values: shape.strain.clone() };
    train.filtered(&mut Planner::new(), |k| low_pass(k * (2.0 * epsilon / SHORTEST).sqrt())).values
}

/// The two waves, and the place that each is given at. They pass there before t = 0.
pub(super) fn launch(
    setup: &Setup,
    medium: Medium,
    scheme: Scheme,
    meter: &mut Meter,
) -> Result<[(f64, Train); 2]> {
    let wave = &setup.wave;
    let origins = [wave.support.0, wave.support.1.min(setup.bar.ends(0).1)];
    let at_centre = match wave.shape() {
        // KdV's own soliton needs no carrying.
        None if medium.weight == 0.0 => {
            let arrival = (origins[0] - wave.centre) * (1.0 - 2.0 * medium.epsilon * wave.amplitude);
            return Ok([
                (origins[0], soliton(wave, medium, scheme, arrival)),
                (origins[1], Train::default()),
            ]);
        }
        None => [soliton(wave, medium, scheme, 0.0), Train::default()],
        Some(shape) if medium.weight == 0.0 => parts(shape, wave.centre, medium.epsilon),
        Some(shape) => {
            let [right, left] = parts(shape, wave.centre, medium.epsilon);
            [
                to_second_order(&right, &left, medium, scheme, meter)?,
                to_second_order(&left, &right, medium, scheme, meter)?,
            ]
        }
    };
    // KdV is reversible, so a wave is carried back by carrying its mirror image forwards.
    let mut carried_back = |origin: f64, train: Train| {
        let length = (wave.centre - origin).abs();
        let mut propagator = Propagator::new(medium, scheme, train.reversed(), length, f64::INFINITY);
        propagator.carry(length, meter).map(|()| (origin, propagator.train.reversed()))
    };
    let [rightward, leftward] = at_centre;
    Ok([carried_back(origins[0], rightward)?, carried_back(origins[1], leftward)?])
}

/// The soliton's signal, with its peak at `arrival`. It lasts as long in KdV as in the full equations.
fn soliton(wave: &Incident, medium: Medium, scheme: Scheme, arrival: f64) -> Train {
    let spacing =
        if let Scheme::Ssprk { h, .. } = scheme { h } else { 1.0 / (SOLITON_SAMPLES * wave.sharpness) };
    let (reach, rate) = (wave.centre - wave.support.0, (wave.amplitude / 2.0).sqrt());
    Train::sampled(arrival - reach, arrival + reach, spacing, |t| {
        let value = -wave.amplitude * sech2(rate * (t - arrival));
        medium.wave(Passing { value, ..Passing::default() }, Passing::default())
    })
}

/// The leading-order signals at `centre` of the parts that run to the right and to the left.
fn parts(shape: &Shape, centre: f64, epsilon: f64) -> [Train; 2] {
    let whole = Train { start: shape.start - centre, spacing: shape.spacing, values: shape.strain.clone() };
    let Some(speed) = shape.speed else { return [whole.reversed(), Train::default()] };
    let e = &whole.values;
    let onward = whole.with(|i| e[i] * (speed + 3.0 * epsilon * e[i]));
    let onward = onward.filtered(&mut Planner::new(), |k| (1.0 + 2.0 * epsilon * k * k).sqrt());
    let leftward = whole.with(|i| (1.0 + 3.0 * epsilon * e[i]) * (e[i] - onward.values[i]) / 2.0);
    [whole.with(|i| e[i] - leftward.values[i]).reversed(), leftward]
}

/// The wave whose profile at t = 0 is the one that `strain` has at leading order. `other` is the part
/// that runs the other way; the two meet only while they part.
fn to_second_order(
    strain: &Train,
    other: &Train,
    medium: Medium,
    scheme: Scheme,
    meter: &mut Meter,
) -> Result<Train> {
    let (own, other) = (strain.passings(), other.clone().reversed().passing());
    let wanted = strain.with(|i| {
        let other = other(strain.time(i));
        medium.wave(own[i], Passing { passed: -other.passed, ..other })
    });
    // The signal at the centre differs from the profile by how the wave changes on its way there.
    let mut profile = |train: Train| {
        let length = -train.start;
        let mut propagator = Propagator::new(medium, scheme, train, length, 0.0);
        let mut elements = Vec::new();
        while let Some(levels) = propagator.leap(length, meter)? {
            elements.extend(levels.profile(0.0, propagator.travelled, scheme.floor(), |distance| distance));
        }
        Ok::<_, crate::Error>(Piecewise(elements))
    };
    let (ahead, behind) = (profile(wanted.clone())?, profile(wanted.clone().reversed())?);
    let mut change = wanted.with(|i| {
        let t = wanted.time(i);
        wanted.values[i] - if t < 0.0 { ahead.at(-t) } else { behind.at(t) }
    });
    // The profiles have tiny steps between their pieces, which would be dear to carry.
    let planner = &mut Planner::new();
    let spectrum = wanted.series(planner);
    let top = spectrum.wavenumber(spectrum.bandwidth(scheme.floor()));
    change = change.filtered(planner, |omega| low_pass(omega / top));
    Ok(wanted.with(|i| wanted.values[i] + medium.weight * change.values[i]))
}

/// A smooth cut at a `frequency` of 1.
fn low_pass(frequency: f64) -> f64 {
    (-frequency.powi(8)).exp()
}
