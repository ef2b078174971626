//! From unevenly spaced samples to even ones, and how much that leaves in doubt.
//!
//! A gap is bridged by a polynomial, fitted by least squares to the samples on both sides. Its degree and the
//! number of those samples are chosen so that higher degrees would change it least, and such changes give its
//! error. Elsewhere the samples are interpolated, and the error is the term that one more would add.

use std::cell::LazyCell;
use std::ops::Range;

use super::basis::{PolynomialFit, polynomial_fits};
use super::interpolate::{largest, linspace, quantile, scattered, uniform};
use super::resolution::{ROUNDING, next_term};

/// An interval is a gap if it is this many times the usual one, which is the median of the `NEIGHBOURS`
/// on whichever side has the longer. One missing sample makes it twice as long, and jitter seldom does.
const GAP: f64 = 1.75;
const NEIGHBOURS: usize = 7;

/// A bridge is fitted to at least this many samples on each side, and is checked up to this degree.
const SHORTEST_FLANK: usize = 8;
const HIGHEST_DEGREE: usize = 9;

/// A term of a bridge is taken for noise if it is within this many standard errors of zero.
const SIGNIFICANT: f64 = 4.0;

/// The flanks grow no longer once a sample strays from every fit by this many times the noise.
const STRAYS: f64 = 6.0;

/// The noise is judged from this many stretches of the samples.
const STRETCHES: usize = 16;

/// A bridge's error is stated as this many times its estimate. Tuned on bell-shaped pulses, in the tests below.
const SAFETY: f64 = 5.0;

/// The smallest estimate may be so by chance. So the next smallest is stated, up to this many times as much.
const LUCK: f64 = 4.0;

/// Samples within this share of a step of an even grid lose nothing by being moved onto it.
const IN_PLACE: f64 = 1e-3;

/// An even grid has up to this many times as many points as there are samples.
const MOST_REFINEMENT: usize = 8;

/// An interval without samples, and how far the curve may be from its interpolant there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub from: f64,
    pub to: f64,
    pub error: f64,
}

/// Evenly spaced samples from the first point to the last.
pub(crate) struct Even {
    pub points: Vec<f64>,
    pub values: Vec<f64>,
    /// The gaps that were bridged.
    pub gaps: Vec<Gap>,
    /// The worst of the other intervals, if it is worse than the samples' noise.
    pub coarsest: Option<Gap>,
}

/// The polynomial that spans the gap after the sample `index`.
struct Bridge {
    index: usize,
    flanks: Range<usize>,
    degree: usize,
    gap: Gap,
}

/// The gaps between increasing `points`.
pub(crate) fn gaps(points: &[f64], values: &[f64]) -> Vec<Gap> {
    bridges(points, values).iter().map(|bridge| bridge.gap).collect()
}

fn bridges(points: &[f64], values: &[f64]) -> Vec<Bridge> {
    let steps: Vec<f64> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let shortest = steps.iter().copied().fold(f64::MAX, f64::min);
    let is_gap = |&i: &usize| {
        let sides =
            [&steps[i.saturating_sub(NEIGHBOURS)..i], &steps[i + 1..steps.len().min(i + 1 + NEIGHBOURS)]];
        let exceeds = |side: &&[f64]| side.is_empty() || steps[i] > GAP * quantile(side.to_vec(), 0.5);
        steps[i] > GAP * shortest && sides.iter().all(exceeds)
    };
    let noise = LazyCell::new(|| noise(points, values));
    (0..steps.len()).filter(is_gap).map(|i| Bridge::new(points, values, i, *noise)).collect()
}

/// The standard deviation of the samples about a parabola, in the quieter of several stretches of them.
fn noise(points: &[f64], values: &[f64]) -> f64 {
    let length = points.len().div_ceil(STRETCHES).max(2 * SHORTEST_FLANK).min(points.len());
    let scatter = |(points, values)| polynomial_fits(points, values, 2, &[]).pop().map(|fit| fit.scatter);
    quantile(points.chunks_exact(length).zip(values.chunks_exact(length)).filter_map(scatter).collect(), 0.25)
}

impl Bridge {
    fn new(points: &[f64], values: &[f64], index: usize, noise: f64) -> Self {
        let (from, to) = (points[index], points[index + 1]);
        let (probes, mut candidates) = (linspace(from, to, 8), Vec::new());
        for flank in (0..).map(|doublings| SHORTEST_FLANK << doublings) {
            let flanks = (index + 1).saturating_sub(flank)..points.len().min(index + 1 + flank);
            let fits =
                polynomial_fits(&points[flanks.clone()], &values[flanks.clone()], HIGHEST_DEGREE, &probes);
            if flank > SHORTEST_FLANK && fits[fits.len() - 1].miss > STRAYS * noise {
                break;
            }
            candidates.extend((1..fits.len().saturating_sub(2)).step_by(2).map(|degree| {
                let gap = Gap { from, to, error: SAFETY * change_beyond(&fits, degree) };
                Self { index, flanks: flanks.clone(), degree, gap }
            }));
            if flanks.len() == points.len()
                || points[flanks.end - 1] - points[flanks.start] > 4.0 * (to - from)
            {
                break;
            }
        }
        candidates.sort_by(|a, b| a.gap.error.total_cmp(&b.gap.error));
        match &candidates[..] {
            [best, next, ..] => {
                let gap = Gap { error: next.gap.error.min(LUCK * best.gap.error), ..best.gap };
                Self { gap, flanks: best.flanks.clone(), ..*best }
            }
            _ => Self {
                index,
                flanks: index..index + 2,
                degree: 1,
                gap: Gap { from, to, error: largest(values) },
            },
        }
    }

    fn values_at(&self, points: &[f64], values: &[f64], at: &[f64]) -> Vec<f64> {
        let flanks = self.flanks.clone();
        polynomial_fits(&points[flanks.clone()], &values[flanks], self.degree, at)
            .swap_remove(self.degree)
            .values
    }
}

/// How far the fit of this `degree` misses its samples, and how far the next two terms and any later ones
/// that stand out from the noise would move it.
fn change_beyond(fits: &[PolynomialFit], degree: usize) -> f64 {
    let noise = fits[fits.len() - 1].scatter;
    let last = (degree + 3..fits.len()).rfind(|&i| fits[i].coefficient.abs() > SIGNIFICANT * noise);
    let moved = |other: &PolynomialFit| {
        other.values.iter().zip(&fits[degree].values).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    };
    fits[degree].scatter + fits[degree + 1..=last.unwrap_or(degree + 2)].iter().map(moved).fold(0.0, f64::max)
}

impl Even {
    /// The samples at increasing `points`, on a grid about as close as the closer of them.
    pub fn new(points: &[f64], values: &[f64]) -> Self {
        let grid = even_grid(points);
        let mut even =
            Self { values: resampled(points, values, &grid), points: grid, gaps: Vec::new(), coarsest: None };
        if coincide(points, &even.points, IN_PLACE) {
            return even;
        }
        let mut errors: Vec<f64> = even.points.iter().map(|&x| next_term(points, values, x)).collect();
        for bridge in bridges(points, values) {
            let slack = IN_PLACE * (even.points[1] - even.points[0]);
            let inside = even.points.partition_point(|&x| x <= points[bridge.index] + slack)
                ..even.points.partition_point(|&x| x < points[bridge.index + 1] - slack);
            if !inside.is_empty() {
                let bridged = bridge.values_at(points, values, &even.points[inside.clone()]);
                even.values[inside.clone()].copy_from_slice(&bridged);
                errors[inside].fill(0.0);
            }
            even.gaps.push(bridge.gap);
        }
        even.coarsest = even.worst_interval(points, values, &errors);
        even
    }

    /// Where the interpolation's `errors` are largest, or where the grid passes over closer samples.
    fn worst_interval(&self, points: &[f64], values: &[f64], errors: &[f64]) -> Option<Gap> {
        let step = self.points[1] - self.points[0];
        let around = |points: &[f64], x: f64, error: f64| {
            let next = points.partition_point(|&point| point < x).clamp(1, points.len() - 1);
            Gap { from: points[next - 1], to: points[next], error }
        };
        let passed_over = (1..points.len()).filter(|&i| points[i] - points[i - 1] < step / 2.0).map(|i| {
            let kept = uniform(&self.values, (points[i] - self.points[0]) / step, 8);
            (&self.points[..], points[i], SAFETY * (kept - values[i]).abs())
        });
        let interpolated = self.points.iter().zip(errors).map(|(&x, &error)| (points, x, error));
        let (among, x, error) = interpolated.chain(passed_over).max_by(|a, b| a.2.total_cmp(&b.2))?;
        let error = error - term_of_noise(points, values);
        (error > ROUNDING * largest(values)).then(|| around(among, x, error))
    }
}

/// The most that the samples' noise makes of `next_term`, from the quietest of several short stretches.
fn term_of_noise(points: &[f64], values: &[f64]) -> f64 {
    const LENGTH: usize = 64;
    /// The largest of a million normal deviates is seldom this many times that of a short stretch.
    const RAREST: f64 = 4.0;
    let most = |stretch: &[f64]| {
        let terms =
            stretch.windows(2).take(LENGTH).map(|pair| next_term(points, values, pair[0].midpoint(pair[1])));
        terms.fold(0.0, f64::max)
    };
    let stretches = points.chunks_exact((points.len() / STRETCHES).max(LENGTH / 4));
    RAREST * stretches.map(most).reduce(f64::min).unwrap_or(0.0)
}

/// Even points from the first to the last. If a few are missing from an even grid, it is that grid.
fn even_grid(points: &[f64]) -> Vec<f64> {
    let (first, last, count) = (points[0], points[points.len() - 1], points.len() - 1);
    let steps: Vec<f64> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let [close, usual] = [0.1, 0.5].map(|share| quantile(steps.clone(), share));
    let needed = match close > 0.9 * usual {
        true => steps.iter().map(|step| (step / usual).round()).sum::<f64>().max(count as f64),
        false => ((last - first) / close).ceil(),
    };
    linspace(first, last, (needed as usize).clamp(count, MOST_REFINEMENT * count))
}

/// Whether two lists of points are the same but for rounding and this `share` of a step.
fn coincide(a: &[f64], b: &[f64], share: f64) -> bool {
    let slack = share * (a[1] - a[0]) + 4.0 * f64::EPSILON * a[0].abs().max(a[a.len() - 1].abs());
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= slack)
}

/// `values` at the points `from`, interpolated to the points `to`.
pub(crate) fn resampled(from: &[f64], values: &[f64], to: &[f64]) -> Vec<f64> {
    if coincide(from, to, 1e-9) {
        values.to_vec()
    } else {
        to.iter().map(|&x| scattered(from, values, x)).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    fn bell(x: f64) -> f64 {
        (-x * x).exp()
    }

    /// A bell's samples, `step` apart but for a `gap`, put back on their grid; and the largest error.
    fn bridged(step: f64, gap: Range<f64>, noise: f64, random: &mut StdRng) -> (Even, f64) {
        let mut points = linspace(-8.0, 30.0, (38.0 / step) as usize);
        points.retain(|x| !gap.contains(x));
        let noisy = |&x: &f64| bell(x) + noise * random.sample::<f64, _>(rand_distr::StandardNormal);
        let even = Even::new(&points, &points.iter().map(noisy).collect::<Vec<_>>());
        let inside = even.points.iter().zip(&even.values).filter(|(x, _)| gap.contains(x));
        let error = inside.map(|(&x, value)| (value - bell(x)).abs()).fold(0.0, f64::max);
        (even, error)
    }

    #[test]
    fn a_bridge_is_within_its_stated_error_in_99_of_100_gaps() {
        let random = &mut StdRng::seed_from_u64(1);
        let mut ratios = Vec::new();
        for trial in 0..1500 {
            let step = 10_f64.powf(random.random_range(-2.0..-0.8));
            let (start, length) = (random.random_range(-3.0..2.0), random.random_range(1.1 * step..1.8));
            let noise = [0.0, 1e-5, 3e-3][trial % 3];
            let (even, error) = bridged(step, start..start + length, noise, random);
            assert!(even.gaps.len() == 1 && even.coarsest.is_none_or(|gap| gap.error < 1e-7), "{trial}");
            ratios.push(error / even.gaps[0].error);
        }
        let [median, seldom, worst] = [0.5, 0.99, 0.9999].map(|share| quantile(ratios.clone(), share));
        assert!(median > 0.02 && seldom < 1.0 && worst < 2.0, "{median} {seldom} {worst}");
    }

    #[test]
    fn a_short_gap_or_one_in_the_quiet_costs_little() {
        let random = &mut StdRng::seed_from_u64(2);
        for (gap, noise, most) in [(0.1..0.2, 0.0, 1e-6), (6.0..25.0, 0.0, 1e-6), (5.0..25.0, 3e-3, 0.03)] {
            let (even, error) = bridged(0.02, gap, noise, random);
            assert!(error <= even.gaps[0].error && even.gaps[0].error < most, "{error} {:?}", even.gaps);
        }
    }

    #[test]
    fn coarse_samples_are_doubted_and_jitter_in_noise_is_not() {
        let random = &mut StdRng::seed_from_u64(3);
        let two_rates = [linspace(-30.0, -4.1, 1000), linspace(-4.0, 4.0, 16)].concat();
        let even = Even::new(&two_rates, &two_rates.iter().map(|&x| bell(x)).collect::<Vec<_>>());
        let error =
            even.points.iter().zip(&even.values).map(|(&x, e)| (e - bell(x)).abs()).fold(0.0, f64::max);
        assert!(error > 1e-4 && error < even.coarsest.unwrap().error, "{error} {:?}", even.coarsest);

        let jittered: Vec<f64> =
            (0..3000).map(|i| 0.01 * (f64::from(i) + random.random_range(-0.1..0.1)) - 8.0).collect();
        let noisy: Vec<f64> = jittered.iter().map(|&x| bell(x) + random.random_range(-0.01..0.01)).collect();
        let even = Even::new(&jittered, &noisy);
        assert!(even.gaps.is_empty() && even.coarsest.is_none(), "{:?}", even.coarsest);
    }
}
