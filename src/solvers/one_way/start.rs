//! The signal that the march begins with, and the wave before that place.

use std::f64::consts::PI;

use super::equation::{Equation, FIELDS};
use super::plan::{Plan, Route};
use crate::model::drive::Drive;
use crate::model::setup::Setup;
use crate::model::wave::Form;
use crate::numerics::exponential::Modes;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::interpolate::{FINE, derivative, linspace, uniform};
use crate::numerics::legendre::{Element, Piecewise};
use crate::numerics::transform::Planner;
use crate::solution::outcome::Outcome;
use crate::solution::profile::Fields;
use crate::solution::samples::Samples;

/// A record's curvature is kept for this many radians of its top frequency after its end.
const CONTINUED: f64 = 8.0;

/// â where the march begins. A record is continued past its end, with its slope and curvature.
pub(super) fn entering(
    plan: &Plan,
    &Route { start: x, window, .. }: &Route,
    equation: &Equation,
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
        (None, _) => exact(setup, x, t)[0],
    };
    let points = quick_size((plan.width * plan.drive_top * window.period / PI).max(equation.points() as f64));
    let strains: Vec<f64> =
        window.times(points).map(|since| window.admitted(since) * strain(window.opens + since)).collect();
    let squares = strains
        .iter()
        .zip(window.times(points))
        .map(|(e, since)| equation.softening * e * e * window.growth(since))
        .collect();
    let [e, n] = [strains, squares].map(|values| Series::through(planner, values, window.period).modes);
    (0..equation.len()).map(|j| e[j] / equation.compliance[j] - n[j] * (1.0 + equation.dragged[j])).collect()
}

/// The strain, the velocity and the stress of the soliton in its own section; nothing for a drive.
fn exact(setup: &Setup, x: f64, t: f64) -> [f64; FIELDS] {
    let Form::Soliton { speed } = setup.wave.form else { return [0.0; FIELDS] };
    let strain = setup.wave.state(x - speed * t).0;
    [strain, -speed * strain, speed * speed * strain]
}

fn fields([strain, velocity, stress]: [Piecewise; FIELDS]) -> Fields {
    Fields { parts: vec![strain], velocity: Some(velocity), stress: Some(stress), deformation: None }
}

/// The profiles and the signals before `start`, and quiet signals beyond it.
pub(super) fn before(setup: &Setup, start: f64) -> Outcome {
    let Form::Soliton { speed } = setup.wave.form else {
        let quiet = vec![Samples::from(vec![0.0; 2]); setup.sensors.len()];
        return Outcome {
            profiles: vec![fields(Default::default()); setup.times.len()],
            signals: quiet.clone(),
            velocities: quiet,
            ..Outcome::default()
        };
    };
    // These are exact to rounding.
    let (wave, length) = (&setup.wave, 0.4 / setup.wave.sharpness);
    let profile = |&t: &f64| {
        let (from, to) = (wave.support.0 + speed * t, (wave.support.1 + speed * t).min(start));
        let edges =
            if from < to { linspace(from, to, ((to - from) / length).ceil() as usize) } else { Vec::new() };
        let element = |x: &[f64], field: usize| Element::fit(x[0], x[1], |x| exact(setup, x, t)[field]);
        fields(std::array::from_fn(|field| Piecewise(edges.windows(2).map(|x| element(x, field)).collect())))
    };
    let signal = |&x: &f64| {
        let times = linspace(
            0.0,
            setup.end,
            if x < start { FINE + (10.0 * speed * setup.end / length) as usize } else { 1 },
        );
        let at = |t: f64| if x < start { exact(setup, x, t) } else { [0.0; FIELDS] };
        let (strains, velocities): (Vec<f64>, Vec<f64>) =
            times.into_iter().map(at).map(|[strain, velocity, _]| (strain, velocity)).unzip();
        (Samples::from(strains), Samples::from(velocities))
    };
    let (signals, velocities) = setup.sensors.iter().map(signal).unzip();
    Outcome { profiles: setup.times.iter().map(profile).collect(), signals, velocities, ..Outcome::default() }
}
