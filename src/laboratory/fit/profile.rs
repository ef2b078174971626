//! Intervals by the profile likelihood. An end is the value of a quantity at which the least χ², with all else fitted
//! again, has risen by the square of Student's t. The covariance serves only as the first guess.

use super::least_squares::{Fit, Model, Termination};
use super::linearised::DerivedQuantity;
use super::parameters::Parameters;
use crate::error::Result;

/// The most fits for one end, and the most steps in each.
const MOST_FITS: usize = 14;
const MOST_STEPS: usize = 6;

/// An end is found once a fit has the wanted rise of √χ² to within this share. The rest is interpolated.
const CLOSE: f64 = 0.08;

/// A penalty holds the quantity near its target. Missing that by the whole of the last advance costs this many rises.
const STIFFNESS: f64 = 10.0;

/// What sets an end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    /// χ² has risen far enough there.
    Data,
    /// The parameters' ranges let the quantity go no further.
    Range,
    /// The fits ran out or failed, so the interval goes on beyond this value, by how much is not known.
    Unreached,
}

pub(crate) struct IntervalEnd {
    pub value: f64,
    pub limit: Limit,
    /// The points that were met on the way, and lie inside the interval.
    pub inside: Vec<Parameters>,
}

/// The region in which χ² is less than the square of `rise` above the best of some minima.
pub(crate) struct ProfileLikelihood<'a, M> {
    /// The best first.
    pub minima: &'a [Fit<M>],
    pub rise: f64,
}

/// A point of a profile.
#[derive(Clone, Copy)]
struct ProfilePoint {
    /// The quantity times the sign of the side, and the root of the rise of χ².
    position: f64,
    rise: f64,
}

impl<M: Model> ProfileLikelihood<'_, M> {
    fn rise_at(&self, fit: &Fit<M>) -> f64 {
        (fit.chi2() - self.minima[0].chi2()).max(0.0).sqrt()
    }

    /// The upper end of a `quantity` if the `sign` is 1, and the lower if it is −1. It starts from the furthest minimum
    /// in the region, and advances by at most `stride` at a time.
    pub fn end(&self, quantity: DerivedQuantity, sign: f64, stride: f64) -> Result<IntervalEnd> {
        let position = |parameters: &Parameters| sign * quantity(parameters);
        let point =
            |fit: &Fit<M>| ProfilePoint { position: position(&fit.parameters), rise: self.rise_at(fit) };
        let within = self.minima.iter().filter(|fit| self.rise_at(fit) < self.rise);
        let furthest = within.max_by(|a, b| point(a).position.total_cmp(&point(b).position));
        let mut last = furthest.unwrap_or(&self.minima[0]).clone();
        let (mut inner, mut outer, mut inside) =
            (point(&last), None::<ProfilePoint>, vec![last.parameters.clone()]);
        let mut local = last.linearised()?;
        let (start, mut previous) = (inner, inner);
        let mut advance =
            (local.deviation(quantity) * (self.rise.powi(2) - inner.rise.powi(2)).sqrt()).min(stride);

        let end =
            |position: f64, limit: Limit, inside| Ok(IntervalEnd { value: sign * position, limit, inside });
        for _ in 0..MOST_FITS {
            let target = inner.position + advance;
            let penalty =
                |parameters: &Parameters| STIFFNESS * self.rise * (position(parameters) - target) / advance;
            let guess = last.moved_to(local.with_changed(&position, advance));
            let Ok(mut fit) = guess.and_then(|guess| guess.minimised_with(&penalty, MOST_STEPS)) else {
                advance /= 2.0;
                continue;
            };
            let found = point(&fit);
            if (found.rise / self.rise - 1.0).abs() < CLOSE && found.rise > inner.rise + CLOSE * self.rise {
                return end(self.between(inner, found), Limit::Data, inside);
            } else if found.rise >= self.rise {
                outer = Some(found);
            } else {
                inside.push(fit.parameters.clone());
                let is_stuck =
                    found.position - inner.position < advance / 2.0 && fit.stop != Termination::OutOfSteps;
                if is_stuck && outer.is_none() {
                    return end(found.position.max(inner.position), Limit::Range, inside);
                }
                (previous, inner, local, last) = (inner, found, fit.linearised()?, fit);
            }
            advance = match outer {
                Some(outer)
                    if outer.position - inner.position < CLOSE * (outer.position - start.position) =>
                {
                    break;
                }
                Some(outer) => {
                    (self.between(inner, outer) - inner.position).max((outer.position - inner.position) / 5.0)
                }
                // Aim a little beyond the end, to bracket it.
                None if inner.rise > previous.rise => {
                    let beyond = CLOSE * (inner.position - start.position);
                    (self.between(previous, inner) - inner.position + beyond).min(stride)
                }
                None => stride,
            };
        }
        match outer {
            Some(outer) => end(self.between(inner, outer).max(inner.position), Limit::Data, inside),
            None => end(inner.position, Limit::Unreached, inside),
        }
    }

    /// Where the line through two points has the wanted rise.
    fn between(&self, a: ProfilePoint, b: ProfilePoint) -> f64 {
        a.position + (b.position - a.position) * (self.rise - a.rise) / (b.rise - a.rise)
    }
}
