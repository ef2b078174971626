//! An incident pulse of the caller's own.

use super::check::{finite, positive, require, samples, within};
use super::section::StressLaw;
use super::shape::Shape;
use super::units::Units;
use crate::error::Result;
use crate::numerics::interpolate::{self, Stencil, largest};
use crate::numerics::resolution::{ROUNDING, SamplingError};

/// The intervals at which a function is sampled, and the fewest of them that are kept.
const MOST_INTERVALS: usize = 1 << 16;
const LEAST_INTERVALS: usize = 1 << 10;

/// The share of its peak that a pulse may have left at an end: when it is smooth there, and when
/// it is lost in noise.
const QUIET_END: f64 = 1e-3;
const NOISY_END: f64 = 0.15;

/// Any strain profile at t = 0, set moving to the right. It must die away at both ends, or into its
/// noise. What its samples leave unresolved counts in a solution's error, and is warned of.
///
/// ```
/// use delam::{Bar, Problem, Pulse, SpectralElement};
/// let gaussian = Pulse::from_fn(-80.0, -20.0, |x| -0.2 * (-((x + 50.0) / 5.0).powi(2)).exp());
/// let solution = Problem::new(Bar::bonded(0.01), gaussian, 20.0).solve(SpectralElement::new(1e-5))?;
/// assert!(solution.strain(-30.0)? < -0.19);
/// # Ok::<(), delam::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pulse {
    pub(crate) positions: Vec<f64>,
    pub(crate) strains: Vec<f64>,
    speed: Option<f64>,
}

impl Pulse {
    /// The pulse `strain(x)` on `from..to`, and zero outside. The function is sampled here, at
    /// 65,537 points, of which as many are kept as reproduce it to rounding.
    pub fn from_fn(from: f64, to: f64, strain: impl Fn(f64) -> f64) -> Self {
        let mut strains: Vec<f64> =
            interpolate::linspace(from, to, MOST_INTERVALS).into_iter().map(strain).collect();
        let floor = ROUNDING * largest(&strains);
        // Samples are kept at twice the density that is seen to be enough.
        let mut enough = strains.clone();
        while enough.len() > LEAST_INTERVALS {
            let half: Vec<f64> = enough.iter().copied().step_by(2).collect();
            let midway = |i: usize| Stencil::inside(half.len(), i as f64 / 2.0, 8).apply(&half);
            if !(1..enough.len()).step_by(2).all(|i| (midway(i) - enough[i]).abs() <= floor) {
                break;
            }
            strains = std::mem::replace(&mut enough, half);
        }
        Self { positions: interpolate::linspace(from, to, strains.len() - 1), strains, speed: None }
    }

    /// The smooth pulse through these samples, and zero outside them. `positions` must increase,
    /// but need not be evenly spaced.
    pub fn from_samples(positions: &[f64], strains: &[f64]) -> Self {
        Self { positions: positions.to_vec(), strains: strains.to_vec(), speed: None }
    }

    /// Starts the pulse moving rigidly, u_t = −`speed`·e, as a solitary wave of that speed does;
    /// it may be from 0, for a pulse let go at rest, to twice that of sound. At any other speed than its own, part
    /// of the pulse runs to the left.
    #[must_use]
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = Some(speed);
        self
    }

    /// Checks its samples.
    pub(crate) fn check(&self) -> Result<()> {
        let Self { positions, strains, .. } = self;
        samples("pulse positions", positions, strains)?;
        let last = positions.len() - 1;
        finite("pulse length", positions[last] - positions[0])?;
        let amplitude = largest(strains);
        positive("pulse amplitude", amplitude)?;
        let outer = (last / 10).max(8).min(last / 2);
        dies_away(strains[0], &strains[..=outer], amplitude)?;
        dies_away(strains[last], &strains[last - outer..], amplitude)
    }

    /// The pulse, which is in `units`, on an even grid in the model's. It starts in a section that has this `law`.
    pub(super) fn shape(&self, law: StressLaw, units: Units) -> Result<Shape> {
        self.check()?;
        let speed_unit = units.length / units.time;
        let fastest = 2.0 * law.c2.sqrt() * speed_unit;
        self.speed.map_or(Ok(()), |speed| within("pulse speed", speed, (0.0, fastest)))?;
        let per = |values: &[f64], unit: f64| values.iter().map(|value| value / unit).collect();
        let (positions, strains) = (per(&self.positions, units.length), per(&self.strains, units.strain));
        Ok(Self { positions, strains, speed: self.speed.map(|speed| speed / speed_unit) }.evenly(law))
    }

    fn evenly(&self, law: StressLaw) -> Shape {
        let (Self { positions, strains, speed }, last) = (self, self.positions.len() - 1);
        let (from, to) = (positions[0], positions[last]);
        let spacing = (to - from) / last as f64;
        let rounding = 16.0 * f64::EPSILON * from.abs().max(to.abs());
        let in_place = |(x, i): (&f64, u32)| (x - from - f64::from(i) * spacing).abs() <= rounding;
        if positions.iter().zip(0..).all(in_place) {
            return Shape::new(from, spacing, strains, *speed, law);
        }
        let narrowest = positions.windows(2).map(|p| p[1] - p[0]).fold(f64::MAX, f64::min);
        let intervals = (((to - from) / narrowest).round() as usize).clamp(16, last.max(MOST_INTERVALS));
        let even = interpolate::linspace(from, to, intervals);
        let even: Vec<f64> = even.iter().map(|&x| interpolate::scattered(positions, strains, x)).collect();
        let spacing = (to - from) / intervals as f64;
        let mut shape = Shape::new(from, spacing, &even, *speed, law);
        // The even grid can pass over samples that are very close together.
        let lost = |(&position, e): (&f64, &f64)| SamplingError {
            error: (shape.state(position).0 - e).abs(),
            position,
            spacing,
        };
        let sampling_error = positions
            .iter()
            .zip(strains)
            .map(lost)
            .fold(SamplingError::of_scattered(positions, strains), SamplingError::max);
        shape.sampling_error = shape.sampling_error.max(sampling_error.beyond_rounding(largest(strains)));
        shape
    }
}

/// Refuses a pulse that is cut short at `end`. It has died into its noise if the `outer` samples
/// have both signs.
fn dies_away(end: f64, outer: &[f64], amplitude: f64) -> Result<()> {
    let noisy = outer.iter().any(|&e| e > 0.0) && outer.iter().any(|&e| e < 0.0);
    let most = if noisy { NOISY_END } else { QUIET_END };
    let allowed = format!(
        "at most {most} of the pulse's peak: extend the pulse until it dies away, and remove any offset"
    );
    require("strain at an end of the pulse", end, end.abs() <= most * amplitude, allowed)
}
