//! The paper's method for two glued layers: KdV becomes the coupled Ostrovsky equations.
//!
//! With hats for transforms in time, e for the pair of strains and K = 2ε [[δ, −δ], [−γ, γ]], they are
//!
//! ```text
//! ê_x = −i (ω/c + εβω³/c⁵ − K/(2cω)) ê − 3iεαω (e²)^/c³.
//! ```
//!
//! At an interface each layer has the paper's C_T. Reflections are left out.
//!
//! The glue's term is singular at ω = 0. On a periodic window that would force the two layers' waves to have the same mean,
//! which they need not have. So the frequencies are taken a little below the real axis, as in a Laplace transform. That gives
//! the one solution which is at rest before the wave comes. No mean is removed: the difference of the two falls behind the
//! wave as a long, low tail.

use super::chain;
use super::crossing::RunContext;
use super::exponential::Effort;
use super::meter::Meter;
use super::model_error;
use super::passes;
use super::propagator::Scheme;
use crate::error::{Error, Result};
use crate::model::bar::Bar;
use crate::model::drive::Drive;
use crate::model::section::Section;
use crate::model::setup::Setup;
use crate::model::wave::{Form, Incident};
use crate::solution::outcome::Outcomes;
use crate::solvers::one_way::{Order, two_layers};
use crate::solvers::progress::Progress;

/// The solution of second order is found to this share of the error that is expected of the first. That gives the
/// estimate one good figure, which is all that a warning needs.
const SHARE_OF_EXPECTED: f64 = 0.1;

/// The solution to a `tolerance` in the model's units, with the error of its equations.
pub(super) fn solve(setup: &Setup, tolerance: f64, name: &str) -> Result<Outcomes> {
    if setup.bars().iter().any(|bar| bar.sections()[0] != Section::BONDED) {
        let allowed = "bonded in both layers for `SemiAnalytical`: use `SpectralElement`";
        return Err(Error::invalid("first section", "not bonded", allowed));
    }
    let mut outcomes = at_order(setup, Order::First, tolerance, name)?;
    let aim = model_error::bounded_aim(setup, SHARE_OF_EXPECTED * model_error::expected(setup));
    // The second order is closer by a further factor ε. What it says of its own error counts as well.
    let better = at_order(setup, Order::Second, aim, name).ok();
    let error = better.as_ref().map(|better| {
        let discrepancies = outcomes
            .layers
            .iter()
            .zip(&better.layers)
            .map(|(mine, theirs)| mine.largest_difference(theirs, setup));
        discrepancies.fold(0.0, f64::max).hypot(better.layers[0].model_error.unwrap_or(0.0))
    });
    let peak = outcomes.largest_strain(setup);
    // A wave that cannot be judged is taken to be wrong by its own size.
    let error = error.unwrap_or(peak);
    for layer in &mut outcomes.layers {
        layer.state_model_error(setup, error, error / peak, model_error::LARGE);
    }
    Ok(outcomes)
}

fn at_order(setup: &Setup, order: Order, tolerance: f64, name: &str) -> Result<Outcomes> {
    match setup.wave.form {
        Form::Soliton { .. } if order == Order::First => {
            two_layers(&Setup { wave: kdv_soliton(setup), ..setup.clone() }, order, tolerance, name)
        }
        Form::Soliton { .. } => two_layers(setup, order, tolerance, name),
        _ => from_pulse(setup, order, tolerance, name),
    }
}

/// The soliton as KdV has it. It lasts as long as the true one, and its slowness is 1 − εv.
fn kdv_soliton(setup: &Setup) -> Incident {
    let wave = &setup.wave;
    let speed = 1.0 / (1.0 - 2.0 * setup.bar.epsilon() * wave.amplitude);
    let sharpness = (wave.amplitude / 2.0).sqrt() / speed;
    let reach = (wave.centre - wave.support.0) * wave.sharpness / sharpness;
    Incident {
        form: Form::Soliton { speed },
        sharpness,
        support: (wave.centre - reach, wave.centre + reach),
        ..*wave
    }
}

/// In the first section the layers are one bar. So a pulse is carried there by KdV, to a gauge that then drives both.
fn from_pulse(setup: &Setup, order: Order, tolerance: f64, name: &str) -> Result<Outcomes> {
    let interface = setup.bar.ends(0).1;
    let gauge = (interface - 1.0 / setup.wave.sharpness).max(interface.midpoint(setup.wave.centre));
    let mut alone = Setup { bar: Bar::bonded(setup.bar.epsilon()), bilayer: None, ..setup.clone() };
    alone.sensors.extend(gauge.is_finite().then_some(gauge));
    let meter = &mut Meter::new(setup.budget.clone(), setup.size(name));
    let mut before = match order {
        Order::First => passes::to_tolerance(&alone, tolerance / 2.0, meter)?.0,
        Order::Second => {
            let scheme = Scheme::Spectral(Effort::first(tolerance / 2.0));
            chain::solve(RunContext::new(&alone, scheme, 1.0, meter, &Progress::silent()))?
        }
    };
    let arriving = before.signals.split_off(setup.sensors.len()).pop();
    let Some(arriving) = arriving.filter(|strains| strains.largest() > tolerance / 4.0) else {
        return Ok(Outcomes::of_equal_layers(before));
    };
    let drive = Drive::exact(arriving.to_vec(), setup.end, &[Section::BONDED; 2], setup.bar.epsilon());
    let driven = Setup { wave: Incident::driven(drive, gauge, 1.0), ..setup.clone() };
    let mut outcomes = two_layers(&driven, order, tolerance / 2.0, name)?;
    for layer in &mut outcomes.layers {
        for (profile, before) in layer.profiles.iter_mut().zip(&before.profiles) {
            profile.parts.extend(before.parts.iter().map(|part| part.up_to(gauge.next_down())));
        }
        for sensor in (0..setup.sensors.len()).filter(|&sensor| setup.sensors[sensor] < gauge) {
            layer.signals[sensor] = before.signals[sensor].clone();
        }
        layer.error = layer.error.map(|error| error + before.error.unwrap_or(0.0));
        layer.warnings.extend(before.warnings.iter().cloned());
    }
    Ok(outcomes)
}
