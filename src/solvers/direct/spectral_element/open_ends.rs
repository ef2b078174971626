//! How a plan for sensors alone treats the bar beyond them.

use std::f64::consts::PI;
use std::iter::successors;

use super::absorber::Absorber;
use super::plan::{Plan, SPACINGS_AN_ELEMENT};
use crate::model::bar::Bar;
use crate::model::setup::Setup;
use crate::theory::horizon::Horizon;
use crate::theory::scales::Scale;

impl Plan {
    /// This plan with less of the bar beyond the sensors, unless profiles are wanted. Its waves are absorbed, and before that its
    /// elements grow as loss takes the short waves away. Only a finer run can show that these did no harm.
    pub(super) fn with_open_ends(self, setup: &Setup, scales: &[Scale], aim: f64, mesh_aim: f64) -> Self {
        if setup.wants_profiles() {
            return self;
        }
        let horizon = Horizon::new(setup, scales, self.quiet);
        let last = self.mesh.places().last().map_or(0, |place| place.section);
        let mut sizes: Vec<_> =
            setup.bars().iter().map(|bar| size_after_loss(setup, bar, last, mesh_aim)).collect();
        let size = |x: f64| sizes.iter_mut().map(|size| size(x)).fold(f64::INFINITY, f64::min);
        let mesh = self.mesh.clone().coarsened(setup.sensor_span().1, size);
        let absorbers = Absorber::around(setup, scales, &horizon, core(setup, &horizon), aim);
        Self { absorbers, ..self.refined(setup, scales, mesh, self.step) }
    }
}

/// The stretch that holds the wave at t = 0, the sensors, and all that can send them an echo.
fn core(setup: &Setup, horizon: &Horizon) -> (f64, f64) {
    let (sensors, support) = (setup.sensor_span(), setup.wave.support);
    let echoing = setup.bar.interfaces().iter().copied().chain(setup.bar.end.map(|end| end.x));
    let whole = (sensors.0.min(support.0), sensors.1.max(support.1));
    echoing.filter(|&x| x > support.0 && horizon.matters(x)).fold(whole, |(from, to), x| (from, to.max(x)))
}

/// For places from left to right in a section of a `bar`, the length of element that holds to `aim` what its loss has left of a
/// linear wave there. It is zero until some frequency has died away.
fn size_after_loss(setup: &Setup, bar: &Bar, section: usize, aim: f64) -> impl FnMut(f64) -> f64 + use<> {
    let (entry, decay) =
        (setup.bar.ends(section).0.max(setup.wave.support.1), (setup.wave.amplitude / aim).ln());
    let (section, epsilon) = (bar.sections()[section], bar.epsilon());
    let frequencies =
        successors(Some(section.stress_law(epsilon).first_cut_off()), |omega| Some(0.95 * omega)).skip(1);
    let (mut wavenumbers, mut size) =
        (frequencies.map(move |omega| section.wavenumber(epsilon, omega)).peekable(), 0.0);
    move |x| {
        while let Some(k) = wavenumbers.next_if(|k| k.im.abs() * (x - entry).max(0.0) > decay) {
            size = SPACINGS_AN_ELEMENT * PI / k.norm();
        }
        size
    }
}

/// The longest time for which a wave gathers an error that matters. One that has passed the sensors and all that
/// could send it back gathers none.
pub(super) fn journey(setup: &Setup, horizon: &Horizon) -> f64 {
    let (from, to) = core(setup, horizon);
    match setup.wants_profiles() || to == setup.bar.right() {
        true => setup.end,
        false => setup.end.min(2.0 * (horizon.travel_time(to) - horizon.travel_time(from))),
    }
}
