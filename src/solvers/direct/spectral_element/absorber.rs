//! Absorbing layers, which end the waves that have passed the last sensor of an endless bar.
//!
//! A layer damps the waves at a rate that rises as the fourth power of the depth, by a [`Mask`](super::mask::Mask) at
//! each step. A linear wave without dispersion would send nothing back. A real one sends back long waves in two ways:
//!
//! - A nonlinear wave drags along a backward wave of ne²/4. The mask removes that with it, but for the share by which the
//!   wave is faster or slower than long sound.
//! - In the true bar, loss sets that backward wave free as the wave fades. What it would send from beyond the layer is missing.
//!
//! Both fall as the layer grows longer, so its length is chosen from the wave's spectrum, and doubled for each finer run.

use super::mask::Factor;
use crate::model::bar::Bar;
use crate::model::setup::Setup;
use crate::theory::horizon::Horizon;
use crate::theory::scales::{Scale, shear_lag};

/// The shortest layer, in the wave's widths 1/κ.
const SHORTEST: f64 = 20.0;

/// The wave's energy is taken up around this share of the depth.
const MIDDLE: f64 = 0.5;

/// The backward wave that counts, over ne². With it the estimate of a layer's echo is one to ten times what was measured
/// for solitons, blows and tones, with and without loss.
const DRAGGED: f64 = 0.125;

#[derive(Clone, Copy)]
pub(super) struct Absorber {
    /// Where the damping begins, and from there to where the layer ends: negative for one on the left.
    pub start: f64,
    pub length: f64,
    /// The speed of sound in it.
    speed: f64,
}

impl Absorber {
    /// The layers on either side of the stretch `from..to` that should send back less than `aim`.
    pub fn around(
        setup: &Setup,
        scales: &[Scale],
        horizon: &Horizon,
        (from, to): (f64, f64),
        aim: f64,
    ) -> Vec<Self> {
        let left = setup.record.is_none().then_some((from, -1.0));
        let right = (to < setup.bar.right()).then_some((to, 1.0));
        let layer = |(start, direction): (f64, f64)| {
            let section = setup.bar.section_at(start);
            let speed = setup.bar.sections()[section].c();
            let shortest = Self { start, length: direction * SHORTEST * speed / setup.rate(), speed };
            std::iter::successors(shortest.if_useful(horizon), |layer| layer.longer().if_useful(horizon))
                .find(|layer| layer.echo(setup, section, &scales[section]) < aim)
        };
        left.into_iter().chain(right).filter_map(layer).collect()
    }

    pub fn longer(&self) -> Self {
        Self { length: 2.0 * self.length, ..*self }
    }

    /// Nothing, if the run would end before a wave could return from the layer's far end.
    pub fn if_useful(self, horizon: &Horizon) -> Option<Self> {
        horizon.matters(self.far_end()).then_some(self)
    }

    pub fn far_end(&self) -> f64 {
        self.start + self.length
    }

    /// Whether `x` lies beyond the layer.
    pub fn hides(&self, x: f64) -> bool {
        (x - self.start) / self.length > 1.0
    }

    /// An estimate of the largest strain that the layer wrongly sends back, or wrongly does not.
    fn echo(&self, setup: &Setup, section: usize, scale: &Scale) -> f64 {
        let (epsilon, depth, amplitude) =
            (setup.bar.epsilon(), MIDDLE * self.length.abs(), scale.amplitude / 2.0);
        // The length over which the wave would have its energy, if it were at its peak throughout.
        let extent = self.speed * setup.energy_duration();
        // Glue acts over its shear lag as the lateral inertia does over √μ. With none, the slip at a sensor is the sum of
        // all that comes back, which no length of layer makes smaller.
        let is_read = setup.sensors.iter().any(|&x| setup.bar.section_at(x) == section);
        let lag = Some(shear_lag(setup, section))
            .filter(|lag| setup.bilayer.is_some() && (is_read || lag.is_finite()));
        let of_layer = |bar: &Bar| {
            let section = &bar.sections()[section];
            // Over the amplitude: the backward wave that is dragged along, and what a linear wave sends back.
            let nonlinearity = section.softening(epsilon).abs() * amplitude;
            let dragged = DRAGGED * nonlinearity;
            let linear = (section.stress_law(epsilon).mu + lag.unwrap_or(0.0).powi(2)) / depth.powi(2);
            // Both come from the square of the wave, so each frequency is weighted by their root.
            let share = setup.spectral_share(|omega| {
                let attenuation = section.wavenumber(epsilon, omega).im.abs();
                let off_speed = 1.5 * (section.modulus(epsilon, omega.into()) - 1.0).norm() + nonlinearity;
                let returned = (off_speed * dragged + linear) * (extent / depth).min(1.0);
                let missing = dragged * (attenuation * extent).min(1.0);
                (returned + missing).sqrt() * (-attenuation * depth).exp()
            });
            amplitude * share * share
        };
        setup.bars().iter().map(of_layer).fold(0.0, f64::max)
    }

    /// What a step of `dt` multiplies the waves at `x` by. Those that cross the layer and return are weakened by exp(−`decay`).
    pub fn factor(&self, x: f64, dt: f64, decay: f64) -> Factor {
        let depth = ((x - self.start) / self.length).max(0.0);
        let deepest = 2.5 * decay * self.speed * dt / self.length.abs();
        let value = (-deepest * depth.powi(4)).exp();
        Factor { value, slope: -4.0 * deepest * depth.powi(3) / self.length * value }
    }
}
