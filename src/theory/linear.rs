//! The exact response of a linear bar to a drive.
//!
//! For a strain that goes as exp(iωt), a section carries the force F₊ exp(−ikx) + F₋ exp(ikx), with
//! k = ω/(c√m) and the impedance Z = ρAc√m. The ratio F₋/F₊ is carried leftwards from the end, and then
//! F₊ rightwards from the gauge. The frequencies lie below the real axis, as in a Laplace transform,
//! so that a bar which rings for ever does not come round in the period.

use rustfft::num_complex::Complex64;

use crate::model::bar::{Bar, End, Segment};
use crate::model::budget::Cost;
use crate::model::section::Section;
use crate::numerics::filter;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::transform::{Planner, Transform};

/// What comes round is weakened by the exponential of this, and rounding is magnified by that of half of it.
const DECAY: f64 = 12.0;

/// A uniform stretch of bar. A wave crosses it as in its `section`, and is reflected as by its `impedance`.
struct Stretch {
    section: Section,
    impedance: Option<Section>,
    /// That section's index in the bar.
    index: usize,
    length: f64,
}

/// A bar, from a gauge on it to a sensor and beyond.
pub(crate) struct Transfer {
    epsilon: f64,
    end: Option<End>,
    stretches: Vec<Stretch>,
    /// How many of those lie before the sensor.
    before: usize,
}

impl Transfer {
    /// With the impedances of a `matched` bar, if there is one, it sends only the echoes that this other bar would.
    pub fn new(bar: &Bar, matched: Option<&Bar>, gauge: f64, sensor: f64) -> Self {
        let stretch = |segment: Segment| Stretch {
            section: bar.sections()[segment.section],
            impedance: matched.map(|other| other.sections()[other.section_at(segment.left)]),
            index: segment.section,
            length: segment.length(),
        };
        let (before, beyond) = (bar.segments((gauge, sensor)), bar.segments((sensor, f64::INFINITY)));
        let stretches = before.iter().copied().chain(beyond).map(stretch).collect();
        Self { epsilon: bar.epsilon(), end: bar.end.map(|end| end.kind), stretches, before: before.len() }
    }

    /// The strain at the sensor over that at the gauge.
    pub fn at(&self, omega: Complex64) -> Complex64 {
        let (one, speed) = (Complex64::ONE, |of: &Section| of.modulus(self.epsilon, omega).sqrt() * of.c());
        // From the right: F₋/F₊ and Z where the last stretch began, and the force that is sought over that there.
        let (mut ratio, mut ahead, mut force) = (Complex64::ZERO, None, one);
        let mut stiffness = [one; 2];
        // The sensor cuts its section in two, and the complex speed is most of the work.
        let (mut last_index, mut own) = (None, one);
        for (i, stretch) in self.stretches.iter().enumerate().rev() {
            if last_index.replace(stretch.index) != Some(stretch.index) {
                own = speed(&stretch.section);
            }
            let root = stretch.impedance.as_ref().map_or(own, speed);
            let impedance: Complex64 = stretch.section.mass() * root;
            let at_right = match (ahead, self.end) {
                (Some(z), _) => {
                    (z * (one + ratio) - impedance * (one - ratio))
                        / (z * (one + ratio) + impedance * (one - ratio))
                }
                (None, Some(End::Free)) => -one,
                (None, Some(End::Fixed)) => one,
                (None, None) => Complex64::ZERO,
            };
            let across = if stretch.length.is_finite() {
                (-Complex64::I * omega * stretch.length / own).exp()
            } else {
                one
            };
            (ratio, ahead) = (at_right * across * across, Some(impedance));
            if i < self.before {
                force *= across * (one + at_right) / (one + ratio);
            }
            stiffness[0] = impedance * root;
            if i == self.before.min(self.stretches.len() - 1) {
                stiffness[1] = stiffness[0];
            }
        }
        force * stiffness[0] / stiffness[1]
    }
}

/// A strain at a gauge, ready to be sent along any number of bars.
#[derive(Clone)]
pub(crate) struct GaugeSpectrum {
    series: Series,
    samples: usize,
    step: f64,
    transform: Transform,
}

impl GaugeSpectrum {
    /// From `strains` that are `step` apart, of which no frequency above `top` travels.
    pub fn new(strains: &[f64], step: f64, top: f64) -> Self {
        let rate = DECAY / (2 * strains.len()) as f64;
        // What follows the record comes round too, so it must be short and weak, and then give way to silence.
        let continued = filter::continued(strains, strains.len() / 8);
        let mut weakened: Vec<f64> =
            continued.iter().enumerate().map(|(i, e)| e * (-rate * i as f64).exp()).collect();
        weakened.resize(quick_size(2.0 * strains.len() as f64), 0.0);
        let (planner, period) = (&mut Planner::new(), weakened.len() as f64);
        let mut series = Series::through(planner, weakened, period);
        series.modes.truncate((series.modes.len() - 1).min(2 + (top * step / series.wavenumber(1)) as usize));
        Self {
            transform: Transform::new(planner, series.period as usize),
            series,
            samples: strains.len(),
            step,
        }
    }

    /// That of [`Self::signal`] on `bar`. The figures are measured.
    pub fn cost(&self, bar: &Bar) -> Cost {
        let (modes, points) = (self.series.modes.len() as f64, self.series.period);
        Cost { work: 40.0 * modes * (bar.sections().len() + 1) as f64 + 4.0 * points, memory: 100.0 * points }
    }

    /// The sensor's strain at the same times, for a bar with this `transfer` function.
    pub fn signal(&self, transfer: impl Fn(Complex64) -> Complex64) -> Vec<f64> {
        let (rate, points) = (DECAY / (2 * self.samples) as f64, self.series.period as usize);
        let at = |frequency: f64| transfer(Complex64::new(frequency, -rate) / self.step);
        let mut modes = self.series.clone().filtered(at).resized(points).modes;
        modes[0].im = 0.0;
        let mut values = vec![0.0; points];
        self.transform.clone().sum(&mut modes, &mut values);
        values.truncate(self.samples);
        values.iter_mut().fold(1.0, |growth, value| {
            *value *= growth;
            growth * rate.exp()
        });
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::interpolate::{FINE, linspace, uniform};
    use crate::numerics::simd::testing::at_each_width;
    use crate::{Material, Signal, Specimen, SpectralElement};

    /// The resonance is a modulus here, and an oscillator in time there. What comes round leaves a few 1e-9 in a bar that rings.
    #[test]
    fn spectral_elements_agree_with_the_exact_response_of_the_true_dispersion_at_every_width() {
        let metal = Material::new(2700.0, 70e9, 0.33).nonlinearity(0.0);
        let plastic = Specimen::round(Material::LOSSY_POLYSTYRENE.nonlinearity(0.0), 0.012);
        let split = Specimen::new(metal, 0.02, 0.03).delamination(0.1, 0.15, 3);
        let times = linspace(0.0, 250e-6, 1000);
        let strains: Vec<f64> =
            times.iter().map(|t| -1e-4 * (-((t - 60e-6) / 10e-6).powi(2)).exp()).collect();
        let near = Signal::new(times, strains).unwrap();
        for bar in [split.clone(), split.clone().fixed_end(0.4), split.joined(0.28, plastic.free_end(0.35))] {
            let problem = bar.driven(0.0, &near).unwrap().sensor(0.3);
            let setup = problem.check().unwrap();
            let (drive, units) = (setup.wave.drive().unwrap(), setup.units);
            let transfer = Transfer::new(&setup.bar, None, 0.0, setup.sensors[0]);
            let exact =
                GaugeSpectrum::new(&drive.strains, drive.step, 1e3).signal(|omega| transfer.at(omega));
            at_each_width(|| {
                let run = problem.record(SpectralElement::new(1e-9)).unwrap();
                for (t, found) in run.signals()[0].times().iter().zip(run.signals()[0].strains()) {
                    let expected =
                        units.strain * uniform(&exact, (t - units.origin) / units.time / drive.step, FINE);
                    assert!((found - expected).abs() < 1e-8, "{found} is not {expected} at {t}");
                }
            });
        }
    }
}
