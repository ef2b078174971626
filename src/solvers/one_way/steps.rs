//! Even exponential steps along one leg. They are exact for a wave that is steady in the window.

use super::equation::Equation;
use super::field::Field;
use super::leg::Leg;
use super::profiles::Profiles;
use super::window::TimeWindow;
use crate::numerics::exponential::{Coefficients, Modes, Stages};
use crate::numerics::legendre::Element;

/// Carries `a`, its nonlinear term and the `window` to the end of `leg`. Returns the elements of each of the `fields`
/// at each of the `times`.
pub(super) fn cross<const LAYERS: usize>(
    leg: &Leg,
    equation: &mut Equation<LAYERS>,
    [a, n]: [&mut Modes; 2],
    window: &mut TimeWindow,
    times: &[f64],
    fields: &[Field],
) -> Vec<Vec<Vec<Element>>> {
    let rates = leg.rates(equation, *window);
    let [coefficients] = Coefficients::doubling((leg.to - leg.from) / leg.steps as f64, rates);
    let mut profiles = (!times.is_empty()).then(|| Profiles::new(leg, equation, *window, times, fields));
    let (mut stages, mut start) = (Stages::new(a.len()), a.clone());
    for step in 1..=leg.steps {
        start.copy_from_slice(a);
        std::mem::swap(&mut stages.terms[0], n);
        stages.step(&coefficients, a, |a, n| equation.nonlinear(a, n));
        equation.absorb(a);
        equation.nonlinear(a, n);
        if let Some(profiles) = &mut profiles {
            let [first, _, middle, _] = &stages.terms;
            profiles.add([&start, first, middle, n], step == leg.steps);
        }
    }
    window.opens += (leg.to - leg.from) / leg.speed;
    profiles.map_or_else(Vec::new, |profiles| profiles.elements())
}
