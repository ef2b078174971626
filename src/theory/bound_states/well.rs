//! A sampled potential, with the spacing as the unit of length, and what its samples leave open.

use super::roots::isolate;
use super::shooter::Shooter;
use crate::error::Result;
use crate::model::check::require;
use crate::numerics::interpolate::{WIDE, largest, padded};
use crate::numerics::resolution::roughness;

/// Samples below this share of the largest are left out at either end.
const QUIET: f64 = 1e-12;

/// A wavenumber's error is about this times rate·(step·rate)⁶, where `rate` is the potential's
/// and `step` is Magnus's. It aims at `AIM` in the caller's units, with step·rate from `SHORTEST_STEP` to `LONGEST_STEP`.
const ERROR_CONSTANT: f64 = 2e-6;
const AIM: f64 = 2e-9;
const SHORTEST_STEP: f64 = 0.05;
const LONGEST_STEP: f64 = 0.4;

/// The most Magnus steps, summed over one pass for each state.
const MOST_WORK: f64 = 5e7;

/// No state is looked for below this times ∫|U| dx, where the steps' own error could make one.
const SHALLOWEST: f64 = 1e-7;

/// An error δU moves a state by ∫ψ²δU dx/(2k). The root sum of squares of that with the roughness
/// for δU is 0.34 of the standard deviation from white noise, and a third of what a jump does when
/// it is misplaced by half a spacing. So this factor allows four times either.
const SAFETY: f64 = 12.0;

/// The sampling error treats all roughness as noise. What is only the tail of a smooth well's spectrum does far
/// less harm, and is known by how much it falls from the sixth difference to the 24th: to about a
/// half for noise or a jump. The error is likely to be within this times the fall squared of the sampling error.
const LIKELY: f64 = 2.0;

/// Roughness is taken to spread this many samples each way, since a ripple has zeros.
const SPREAD: usize = 2;

pub(super) struct Well {
    /// With `WIDE` more at each end, which continue the value and the slope there. Zeros would ring.
    samples: Vec<f64>,
    /// The largest |U|, and the largest −U.
    size: f64,
    pub depth: f64,
    /// At each sample, the size of what is not resolved.
    roughness: Vec<f64>,
    /// The share of a state's sampling error that its error is likely to be.
    pub likely: f64,
    pub steps: usize,
}

impl Well {
    pub fn new(potential: &[f64], spacing: f64) -> Result<Self> {
        let size = largest(potential);
        let loud = |u: &f64| u.abs() > QUIET * size;
        let first = potential.iter().position(loud).unwrap_or(0).saturating_sub(WIDE / 2);
        let last = (potential.iter().rposition(loud).unwrap_or(0) + WIDE / 2).min(potential.len() - 1);
        let (kept, size) = (&potential[first..=last], size * spacing * spacing);
        let allowed = "such that spacing² times the largest |potential| is from 1e-200 to 1e4";
        require("spacing", spacing, (1e-200..=1e4).contains(&size), allowed)?;
        let indices = -(WIDE as isize)..(kept.len() + WIDE) as isize;
        let samples: Vec<f64> = indices.map(|i| continued(kept, i) * spacing * spacing).collect();
        let inside = &samples[WIDE..WIDE + kept.len()];

        let sixth = 64.0 * largest(&roughness(samples[WIDE - 3..samples.len() - WIDE + 3].to_vec(), 6));
        let rate = (1.5 * size.sqrt()).max((sixth / size).powf(1.0 / 6.0));
        let step =
            (AIM * spacing / (ERROR_CONSTANT * rate)).powf(1.0 / 6.0).clamp(SHORTEST_STEP, LONGEST_STEP)
                / rate;
        let steps = ((kept.len() - 1) as f64 / (2.0 * step)).ceil().max(4.0);
        let states = 1.0 + inside.iter().map(|u| (-u).max(0.0).sqrt()).sum::<f64>() / std::f64::consts::PI;
        let allowed = "few enough to search in under a minute: pass a shorter stretch of the wave";
        require("number of samples", kept.len() as f64, 2.0 * steps * states <= MOST_WORK, allowed)?;

        let ripple = roughness(samples[WIDE / 2 - SPREAD..samples.len() - WIDE / 2 + SPREAD].to_vec(), WIDE);
        let mut roughness: Vec<f64> = ripple.windows(2 * SPREAD + 1).map(largest).collect();
        // Noise is not less where a few samples happen to show little of it.
        let usual = *roughness.clone().select_nth_unstable_by(kept.len() / 2, f64::total_cmp).1;
        roughness.iter_mut().for_each(|here| *here = here.max(usual));
        let likely = (LIKELY * (64.0 * largest(&ripple) / sixth).powi(2)).min(1.0);
        let depth = -inside.iter().copied().fold(0.0, f64::min);
        Ok(Self { samples, size, depth, roughness, likely, steps: steps as usize })
    }

    pub fn shooter(&self, steps: usize) -> Shooter {
        Shooter::new((self.roughness.len() - 1) as f64, steps, |x| padded(&self.samples, x + WIDE as f64))
    }

    /// The states of the interpolated potential, deepest first.
    pub fn wavenumbers(&self, shooter: &Shooter) -> Vec<f64> {
        let area: f64 = self.samples[WIDE..][..self.roughness.len()].iter().map(|u| u.abs()).sum();
        let (top, mut found) = (1.5 * self.size.sqrt(), Vec::new());
        isolate(shooter, shooter.shoot((SHALLOWEST * area).min(top)), shooter.shoot(top), &mut found);
        found
    }

    /// How far what the samples do not resolve could move the state of wavenumber `k`.
    pub fn sampling_error(&self, shooter: &Shooter, k: f64) -> f64 {
        // ∫ψ⁴ dx is below √depth, which is often all that need be known.
        let bound = SAFETY * largest(&self.roughness) * self.size.powf(0.25) / (2.0 * k);
        if bound < AIM * k / 10.0 {
            return bound;
        }
        let sample = |steps: f64| ((steps * shooter.step).round() as usize).min(self.roughness.len() - 1);
        let term = |(i, density): (usize, f64)| {
            (density * largest(&self.roughness[sample(i as f64 - 0.5)..=sample(i as f64 + 0.5)])).powi(2)
        };
        let squares: f64 = shooter.density(k).into_iter().enumerate().map(term).sum();
        SAFETY * (shooter.step * squares).sqrt() / (2.0 * k)
    }
}

/// Sample `i`, beyond the ends by reflection through the end samples.
fn continued(samples: &[f64], i: isize) -> f64 {
    let end = i.clamp(0, samples.len() as isize - 1);
    if i == end { samples[i as usize] } else { 2.0 * samples[end as usize] - continued(samples, 2 * end - i) }
}
