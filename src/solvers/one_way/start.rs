//! The signal that the march begins with, and the wave before that place.

use std::array::from_fn;
use std::f64::consts::PI;

use super::equation::Equation;
use super::field::Field;
use super::plan::{Plan, Route};
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{FINE, derivative, linspace, uniform};
use crate::numerics::legendre::{Element, Piecewise};
use crate::numerics::transform::Planner;
use crate::solution::outcome::{Outcome, Outcomes};
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;

/// A record's curvature is kept for this many radians of its top frequency after its end.
const CONTINUED: f64 = 8.0;

/// â where the march begins. A record is continued past its end, with its slope and curvature.
pub(super) fn entering<const LAYERS: usize>(
    plan: &Plan,
    &Route { start: x, window, .. }: &Route,
    equation: &Equation<LAYERS>,
    planner: &mut Planner,
) -> Modes {
    let (setup, brief) = (plan.setup, CONTINUED / plan.drive_top);
    let last =
        |drive: &Drive| derivative(&drive.strains[drive.strains.len() - FINE..], drive.step, 2)[FINE - 1];
    let curvature = setup.wave.drive().map_or(0.0, last);
    let strain = |t: f64| match (setup.wave.drive(), t - setup.end) {
        (Some(drive), later) => {
            let at = |t: f64| if t < 0.0 { 0.0 } else { uniform(&drive.strains, t / drive.step, FINE) };
            let bend = || curvature * later * later * (-(later / brief).powi(2)).exp();
            if later <= 0.0 { at(t) } else { 2.0 * at(setup.end) - at(setup.end - later) + bend() }
        }
        (None, _) => exact(setup, Field::Strain(0), x, t),
    };
    let points =
        quick_size((plan.width * plan.drive_top * window.period / PI).max(equation.grid.points() as f64));
    let strains: Vec<f64> =
        window.times(points).map(|since| window.admitted(since) * strain(window.opens + since)).collect();
    let squares =
        strains.iter().zip(window.times(points)).map(|(e, since)| e * e * window.growth(since)).collect();
    let [strain, square] =
        [strains, squares].map(|values| Series::through(planner, values, window.period).modes);
    // A layer that a record does not drive is free of stress at the gauge.
    let is_strained =
        |layer: usize| f64::from(setup.wave.drive().is_none_or(|drive| drive.layers.includes(layer)));
    equation.gathered(|mode| {
        let waves = &equation.waves[mode];
        let linear = waves.inverse_shapes
            * from_fn(|layer| is_strained(layer) * strain[mode] / waves.compliance[layer]);
        let nonlinear = waves.inverse_shapes
            * from_fn(|layer| is_strained(layer) * equation.medium.softening(layer) * square[mode]);
        from_fn(|branch| linear[branch] - waves.feedback[branch] * nonlinear[branch])
    })
}

/// A `field` of the soliton in its own section, where all layers are alike; nothing for a drive.
fn exact(setup: &Setup, field: Field, x: f64, t: f64) -> f64 {
    let Form::Soliton { speed } = setup.wave.form else { return 0.0 };
    let over_strain = match field {
        Field::Strain(_) => 1.0,
        Field::Velocity(_) => -speed,
        Field::Stress(_) => speed * speed,
        Field::Slip => 0.0,
    };
    over_strain * setup.wave.state(x - speed * t).0
}

/// The profiles and the signals of the `fields` before `start`, and quiet signals beyond it.
pub(super) fn before(setup: &Setup, start: f64, fields: &[Field]) -> Outcomes {
    let empty = Fields { parts: vec![Piecewise::default()], ..Fields::default() };
    let empty = Outcome { profiles: vec![empty; setup.times.len()], ..Outcome::default() };
    let slip = if setup.bilayer.is_some() { empty.clone() } else { Outcome::default() };
    let mut outcomes = Outcomes { layers: vec![empty; setup.bars().len()], slip };
    // A drive has no wave before its gauge. On elements of this length a soliton is exact to rounding.
    let (wave, length) = (&setup.wave, 0.4 / setup.wave.sharpness);
    let speed = if let Form::Soliton { speed } = wave.form { speed } else { 0.0 };
    for &field in fields {
        for (time, &t) in setup.times.iter().enumerate() {
            let (from, to) = (wave.support.0 + speed * t, (wave.support.1 + speed * t).min(start));
            let edges = if from < to {
                linspace(from, to, ((to - from) / length).ceil() as usize)
            } else {
                Vec::new()
            };
            let element = |x: &[f64]| Element::fit(x[0], x[1], |x| exact(setup, field, x, t));
            field.profile(&mut outcomes, time).0.extend(edges.windows(2).map(element));
        }
        let signal = |&x: &f64| match x < start {
            true => {
                let times = linspace(0.0, setup.end, FINE + (10.0 * speed * setup.end / length) as usize);
                Samples::from(times.into_iter().map(|t| exact(setup, field, x, t)).collect::<Vec<_>>())
            }
            false => Samples::from(vec![0.0; 2]),
        };
        if let Some(signals) = field.signals(&mut outcomes) {
            *signals = setup.sensors.iter().map(signal).collect();
        }
    }
    outcomes
}
