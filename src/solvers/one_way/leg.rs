//! Even steps along one stretch of a section.
//!
//! The steps are those of Cox and Matthews' exponential Runge–Kutta method of order four (J. Comput.
//! Phys. 176, 2002). They are exact for a wave that is steady in the window.

use realfft::num_complex::Complex64;

use super::equation::{Equation, Modes};
use super::profiles::Profiles;
use super::window::Window;
use crate::numerics::collocation::phi;
use crate::numerics::interpolate::FINE;
use crate::numerics::legendre::Element;

pub(super) struct Leg {
    pub from: f64,
    pub to: f64,
    pub steps: usize,
    /// The most that the profiles' nodes may be apart.
    pub spacing: f64,
    /// The window's own.
    pub speed: f64,
}

/// For one mode, the shares of â and of N̂ in a step, and in its halves.
struct Shares {
    whole: [Complex64; 4],
    half: [Complex64; 2],
}

impl Leg {
    /// The nodes in a step.
    pub fn nodes(&self) -> usize {
        (((self.to - self.from) / self.spacing).ceil() as usize).max(FINE).div_ceil(self.steps)
    }

    /// The factors of â and of N̂ in â_x for one mode, as the window sees it.
    pub fn rates(&self, equation: &Equation, window: Window, mode: usize) -> (Complex64, Complex64) {
        let rate = Complex64::I * window.shifted(mode);
        let slope = -rate / (equation.root[mode] * equation.section.c());
        (slope + rate / self.speed, slope / 2.0)
    }

    fn shares(&self, (linear, gain): (Complex64, Complex64)) -> Shares {
        let h = (self.to - self.from) / self.steps as f64;
        let ([turn, p1, p2, p3], [half_turn, half]) = (phi(linear * h), phi(linear * h / 2.0));
        let [first, middle, last] =
            [p1 - 3.0 * p2 + 4.0 * p3, 4.0 * p2 - 8.0 * p3, 4.0 * p3 - p2].map(|p| p * gain * h);
        Shares { whole: [turn, first, middle, last], half: [half_turn, half * gain * h / 2.0] }
    }

    /// Carries `a`, its N̂ and the `window` to the end, and returns the elements of the profile at each of `times`.
    pub fn cross(
        &self,
        equation: &mut Equation,
        [a, n]: [&mut Modes; 2],
        window: &mut Window,
        times: &[f64],
    ) -> Vec<Vec<Element>> {
        let shares: Vec<Shares> =
            (0..equation.len()).map(|j| self.shares(self.rates(equation, *window, j))).collect();
        let mut profiles = Profiles::new(self, equation, *window, times);
        let [mut start, mut first, mut stage, mut n1, mut n2, mut n3] = std::array::from_fn(|_| a.clone());
        let each = || shares.iter().enumerate();
        for step in 1..=self.steps {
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
            profiles.add([&start, &first, &n1, n], step == self.steps);
        }
        window.opens += (self.to - self.from) / self.speed;
        profiles.elements()
    }
}
