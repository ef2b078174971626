//! A stretch of one section, with its steps and the nodes of its profiles.

use rustfft::num_complex::Complex64;

use super::equation::Equation;
use super::window::TimeWindow;
use crate::numerics::exponential::Rates;
use crate::numerics::interpolate::FINE;

pub(super) struct Leg {
    pub from: f64,
    pub to: f64,
    pub steps: usize,
    /// The most that the profiles' nodes may be apart.
    pub spacing: f64,
    /// The window's own.
    pub speed: f64,
}

impl Leg {
    /// The nodes in a step.
    pub fn nodes(&self) -> usize {
        (((self.to - self.from) / self.spacing).ceil() as usize).max(FINE).div_ceil(self.steps)
    }

    /// The factors of â and of n̂ in â_x for each amplitude, as the window sees it.
    pub fn rates<const LAYERS: usize>(
        &self,
        equation: &Equation<LAYERS>,
        window: TimeWindow,
    ) -> impl ExactSizeIterator<Item = Rates> {
        equation.indices().map(move |(branch, mode)| {
            let (rate, waves) = (-Complex64::I * window.shifted(mode), &equation.waves[mode]);
            Rates {
                linear: rate * (waves.slowness[branch] - 1.0 / self.speed),
                gain: rate * waves.forcing[branch],
            }
        })
    }
}
