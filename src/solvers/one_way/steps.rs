//! Even steps along one leg.
//!
//! The steps are those of Cox and Matthews' exponential Runge–Kutta method of order four (J. Comput.
//! Phys. 176, 2002). They are exact for a wave that is steady in the window.

use realfft::num_complex::Complex64;

use super::equation::{Equation, FIELDS, Modes};
use super::leg::Leg;
use super::profiles::Profiles;
use super::window::Window;
use crate::numerics::collocation::phi;
use crate::numerics::legendre::Element;

/// For one mode, the shares of â and of N̂ in a step, and in its halves.
struct Shares {
    whole: [Complex64; 4],
    half: [Complex64; 2],
}

fn shares(leg: &Leg, (linear, gain): (Complex64, Complex64)) -> Shares {
    let h = (leg.to - leg.from) / leg.steps as f64;
    let ([turn, p1, p2, p3], [half_turn, half]) = (phi(linear * h), phi(linear * h / 2.0));
    let [first, middle, last] =
        [p1 - 3.0 * p2 + 4.0 * p3, 4.0 * p2 - 8.0 * p3, 4.0 * p3 - p2].map(|p| p * gain * h);
    Shares { whole: [turn, first, middle, last], half: [half_turn, half * gain * h / 2.0] }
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
    let shares: Vec<Shares> =
        (0..equation.len()).map(|j| shares(leg, leg.rates(equation, *window, j))).collect();
    let mut profiles = Profiles::new(leg, equation, *window, times, wanted);
    let [mut start, mut first, mut stage, mut n1, mut n2, mut n3] = std::array::from_fn(|_| a.clone());
    let each = || shares.iter().enumerate();
    for step in 1..=leg.steps {
        each().for_each(|(j, s)| first[j] = s.half[0] * a[j] + s.half[1] * n[j]);
        equation.nonlinear(&first, &mut n1);
        each().for_each(|(j, s)| stage[j] = s.half[0] * a[j] + s.half[1] * n1[j]);
        equation.nonlinear(&stage, &mut n2);
        each().for_each(|(j, s)| stage[j] = s.half[0] * first[j] + s.half[1] * (2.0 * n2[j] - n[j]));
        equation.nonlinear(&stage, &mut n3);
        for (j, s) in each() {
            (start[j], first[j], n1[j]) = (a[j], n[j], (n1[j] + n2[j]) / 2.0);
            a[j] = s.whole[0] * a[j] + s.whole[1] * n[j] + s.whole[2] * n1[j] + s.whole[3] * n3[j];
        }
        equation.absorb(a);
        equation.nonlinear(a, n);
        profiles.add([&start, &first, &n1, n], step == leg.steps);
    }
    window.opens += (leg.to - leg.from) / leg.speed;
    profiles.elements()
}
