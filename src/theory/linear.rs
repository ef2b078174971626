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
use crate::numerics::fourier::Series;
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
        let weakened: Vec<f64> =
            strains.iter().enumerate().map(|(i, e)| e * (-rate * i as f64).exp()).collect();
        let planner = &mut Planner::new();
        let mut series = filter::from_rest(planner, &weakened, 0, strains.len() / 2);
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
