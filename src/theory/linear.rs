//! The exact response of a linear bar to a drive.
//!
//! For a strain that goes as exp(iωt), a section carries the force F₊ exp(−ikx) + F₋ exp(ikx), with
//! k = ω/(c√m) and the impedance Z = ρAc√m. The ratio F₋/F₊ is carried leftwards from the end, and then
//! F₊ rightwards from the gauge. The frequencies lie below the real axis, as in a Laplace transform,
//! so that a bar which rings for ever does not come round in the period.

use rustfft::num_complex::Complex64;

use crate::model::bar::{Bar, End};
use crate::model::budget::Cost;
use crate::numerics::filter;
use crate::numerics::fourier::{Series, quick_size};
use crate::numerics::transform::{Planner, Transform};

/// What comes round is weakened by the exponential of this, and rounding is magnified by that of half of it.
const DECAY: f64 = 12.0;

/// The strain at the start of `pieces[within]`, or at the end of them all, over that at the start of the first.
fn response(bar: &Bar, pieces: &[(usize, f64, f64)], within: usize, omega: Complex64) -> Complex64 {
    let one = Complex64::ONE;
    // From the right: F₋/F₊ and Z where the last stretch began, and the force that is sought over that there.
    let (mut ratio, mut ahead, mut force) = (Complex64::ZERO, None, one);
    let mut stiffness = [one; 2];
    // The sensor cuts its section in two, and c√m is most of the work.
    let mut last: Option<(usize, Complex64)> = None;
    for (i, &(index, from, to)) in pieces.iter().enumerate().rev() {
        let (section, known) = (&bar.sections()[index], last.filter(|(other, _)| *other == index));
        let root =
            known.map_or_else(|| section.modulus(bar.epsilon(), omega).sqrt() * section.c(), |known| known.1);
        last = Some((index, root));
        let impedance: Complex64 = section.mass() * root;
        let at_right = match (ahead, bar.end) {
            (Some(z), _) => {
                (z * (one + ratio) - impedance * (one - ratio))
                    / (z * (one + ratio) + impedance * (one - ratio))
            }
            (None, Some((_, End::Free))) => -one,
            (None, Some((_, End::Fixed))) => one,
            (None, None) => Complex64::ZERO,
        };
        let across = if to.is_finite() { (-Complex64::I * omega * (to - from) / root).exp() } else { one };
        (ratio, ahead) = (at_right * across * across, Some(impedance));
        if i < within {
            force *= across * (one + at_right) / (one + ratio);
        }
        stiffness[0] = impedance * root;
        if i == within.min(pieces.len() - 1) {
            stiffness[1] = stiffness[0];
        }
    }
    force * stiffness[0] / stiffness[1]
}

/// A strain at a gauge, ready to be sent along any number of bars.
#[derive(Clone)]
pub(crate) struct Source {
    series: Series,
    samples: usize,
    step: f64,
    transform: Transform,
}

impl Source {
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

    /// This plus `factor` times another of the same times.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.series.modes.iter_mut().zip(&other.series.modes).for_each(|(sum, mode)| *sum += factor * mode);
        sum
    }

    /// The strain at `x` at the same times, where the source is at `gauge`. Any nonlinearity is left out.
    pub fn signal(&self, bar: &Bar, gauge: f64, x: f64) -> Vec<f64> {
        let (rate, points) = (DECAY / (2 * self.samples) as f64, self.series.period as usize);
        let (within, beyond) = (bar.pieces((gauge, x)), bar.pieces((x, f64::INFINITY)));
        let pieces = [&within[..], &beyond].concat();
        let at = |frequency: f64| {
            response(bar, &pieces, within.len(), Complex64::new(frequency, -rate) / self.step)
        };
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
            let exact =
                Source::new(&drive.strains, drive.step, 1e3).signal(&setup.bar, 0.0, setup.sensors[0]);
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
