//! Even steps along one leg.
//!
//! The steps are those of Cox and Matthews' exponential Runge–Kutta method of order four (J. Comput.
//! Phys. 176, 2002). They are exact for a wave that is steady in the window.

use rustfft::num_complex::Complex64;

use super::equation::{Equation, FIELDS, Modes};
use super::leg::Leg;
use super::profiles::Profiles;
use super::window::Window;
use crate::numerics::collocation::phi;
use crate::numerics::combine::combine;
use crate::numerics::legendre::Element;

/// For one mode, the shares of â and of N̂ in a step, and then in its halves.
fn shares(leg: &Leg, (linear, gain): (Complex64, Complex64)) -> [Complex64; 6] {
    let h = (leg.to - leg.from) / leg.steps as f64;
    let ([turn, p1, p2, p3], [half_turn, half]) = (phi(linear * h), phi(linear * h / 2.0));
    let [early, middle, late] =
        [p1 - 3.0 * p2 + 4.0 * p3, 4.0 * p2 - 8.0 * p3, 4.0 * p3 - p2].map(|p| p * gain * h);
    [turn, early, middle, late, half_turn, half * gain * h / 2.0]
}

/// Carries `a`, its N̂ and the `window` to the end of `leg`. Returns the elements of the profile at each
/// of `times`, for so many fields as are `wanted`.
pub(super) fn cross(
    leg: &Leg,
    equation: &mut Equation,
    [a, n]: [&mut Modes; 2],
    window: &mut Window,
    times: &[f64],
    wanted: usize,
) -> Vec<[Vec<Element>; FIELDS]> {
    let shares: Vec<_> = (0..equation.len()).map(|j| shares(leg, leg.rates(equation, *window, j))).collect();
    let [turn, early, middle, late, half_turn, half]: [Modes; 6] =
        std::array::from_fn(|k| shares.iter().map(|mode| mode[k]).collect());
    let mut profiles = (!times.is_empty()).then(|| Profiles::new(leg, equation, *window, times, wanted));
    let [mut start, mut first, mut stage, mut n0, mut n1, mut n2, mut n3] =
        std::array::from_fn(|_| a.clone());
    for step in 1..=leg.steps {
        combine(&mut first, [(&half_turn, a), (&half, n)], None);
        equation.nonlinear(&first, &mut n1);
        combine(&mut stage, [(&half_turn, a), (&half, &n1)], None);
        equation.nonlinear(&stage, &mut n2);
        combine(&mut stage, [(&half_turn, &first), (&half, &n2)], Some((&half, &n2, -1.0, n)));
        equation.nonlinear(&stage, &mut n3);
        n1.iter_mut().zip(&n2).for_each(|(n1, n2)| *n1 = (*n1 + n2) / 2.0);
        start.copy_from_slice(a);
        n0.copy_from_slice(n);
        combine(a, [(&turn, &start), (&early, n), (&middle, &n1), (&late, &n3)], None);
        equation.absorb(a);
        equation.nonlinear(a, n);
        if let Some(profiles) = &mut profiles {
            profiles.add([&start, &n0, &n1, n], step == leg.steps);
        }
    }
    window.opens += (leg.to - leg.from) / leg.speed;
    profiles.map_or_else(Vec::new, |profiles| profiles.elements())
}
