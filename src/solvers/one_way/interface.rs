//! What passes an interface, and what would have come back from it.

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::window::Window;
use crate::model::setup::Setup;
use crate::model::warning::Warning;
use crate::numerics::exponential::Modes;

/// An echo is warned of above this share of the wave.
const ECHO: f64 = 0.03;

/// â in the section `ahead`, from that in the one `behind`.
pub(super) fn transmitted(behind: &Equation, ahead: &Equation, a: &[Complex64]) -> Modes {
    let stiffness = |equation: &Equation| equation.section.mass() * equation.section.c().powi(2);
    let share = |j: usize| 2.0 * ahead.impedance(j) / (behind.impedance(j) + ahead.impedance(j));
    let mode =
        |j: usize| a.get(j).map_or(Complex64::ZERO, |a| a * share(j) * stiffness(behind) / stiffness(ahead));
    (0..ahead.len()).map(mode).collect()
}

/// A warning if, before the end time, too much of `a` is reflected at `x`: by the section ahead, or by an end.
pub(super) fn echo(
    setup: &Setup,
    x: f64,
    (behind, ahead): (&mut Equation, Option<&Equation>),
    a: &[Complex64],
    window: Window,
) -> Option<Warning> {
    // What lies near a cut-off is mostly bound to a steep wave, and goes through with it.
    let (epsilon, sections) = (setup.bar.epsilon(), [Some(behind.section), ahead.map(|ahead| ahead.section)]);
    let highest = sections
        .iter()
        .flatten()
        .map(|s| s.stress_law(epsilon).first_cut_off() / 2.0)
        .fold(f64::MAX, f64::min);
    let reflected = |j: usize| {
        let mode = j.min((highest / window.frequency(1)) as usize);
        let (z1, z2) = (behind.impedance(mode), ahead.map_or(Complex64::ZERO, |ahead| ahead.impedance(mode)));
        a[j] * behind.compliance[mode] * (z2 - z1) / (z1 + z2)
    };
    let modes: Modes = (0..a.len()).map(reflected).collect();
    let heard = (setup.end - window.opens).min(window.period - window.sponge) / window.period;
    let fraction = behind.size(&modes, heard) / setup.wave.amplitude;
    (fraction > ECHO).then_some(Warning::Echo {
        position: x * setup.units.length,
        fraction,
        physical: setup.units.physical,
    })
}
