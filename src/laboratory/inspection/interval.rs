//! The 95% intervals of a defect, by the profile likelihood: the values of a quantity at which the best
//! χ², with all else refitted, has risen by t². A weak defect's χ² is far from a parabola, so the
//! covariance serves only as the first guess.

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::case::Case;
use super::fit::{Aim, Fit, Local, fitted};
use super::judge::price;
use super::model::Role;
use super::region::{BETAS, Region, Split};
use super::report::Defect;
use super::runner::Runner;
use crate::error::Result;
use crate::laboratory::estimate::Estimate;
use crate::numerics::basis::{Basis, squares};
use crate::numerics::interpolate::{dot, linspace};
use crate::numerics::least_squares::{Minimum, Parameter};

/// The most fits for one end of an interval.
const TRIES: usize = 10;

/// If √χ² rises by this share of what the covariance says, nothing is refitted.
const PARABOLA: std::ops::Range<f64> = 0.88..1.08;

/// A defect has a place if χ² is this much higher with it somewhere else.
const PLACED: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Start,
    Length,
    Beta,
    Severity,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Start, Self::Length, Self::Beta, Self::Severity];

    /// Those that have intervals of their own.
    fn unknown(region: &Region) -> &'static [Self] {
        &Self::ALL[..if region.beta.is_some() { 2 } else { 4 }]
    }

    pub fn of(self, split: &Split) -> f64 {
        [split.start, split.length, split.beta, split.severity()][self as usize]
    }

    /// The scale on which it is profiled, on which χ² is nearer a parabola.
    fn scaled(self, case: &Case, split: &Split) -> f64 {
        match self {
            Self::Start => split.start / case.region.span(),
            Self::Length => split.length.ln(),
            Self::Beta => -(1.0 - split.beta).ln(),
            Self::Severity => split.severity().ln(),
        }
    }

    fn unscaled(self, case: &Case, value: f64) -> f64 {
        match self {
            Self::Start => value * case.region.span(),
            Self::Beta => 1.0 - (-value).exp(),
            Self::Length | Self::Severity => value.exp(),
        }
    }
}

/// The best fit, and the shape of χ² around it.
pub(super) struct Valley<'a> {
    runner: Runner<'a>,
    pub best: Fit,
    pub local: Local,
    covariance: Vec<Vec<f64>>,
    /// The rise of √χ² at the end of an interval.
    rise: f64,
    /// A fit that explains nothing is not worth the runs of a profile.
    profiled: bool,
}

impl<'a> Valley<'a> {
    pub fn new(case: &'a Case<'a>, best: &Fit, profiled: bool) -> Result<Self> {
        let mut runner = Runner::new(case);
        let moves = |role: Role| role == Role::Linear || fitted(best.relaxed)(role);
        let local = runner.around(&best.point, case.parameters(&best.point, moves))?;
        let best = Fit { chi2: squares(&runner.reduced(&best.point)?), ..best.clone() };
        let rise = StudentsT::new(0.0, 1.0, case.freedom()).map_or(2.0, |t| t.inverse_cdf(0.975));
        Ok(Self { covariance: local.solve_freely()?.covariance, runner, best, local, rise, profiled })
    }

    /// The derivatives of a `quantity` by each entry of the point.
    pub fn gradient(&self, quantity: &dyn Fn(&[f64]) -> f64) -> Vec<f64> {
        let (point, value) = (&self.best.point, quantity(&self.best.point));
        let slope = |i: usize| {
            let (mut moved, step) = (point.clone(), 0.01 * self.local.parameters[i].step);
            moved[i] += step;
            (quantity(&moved) - value) / step
        };
        (0..point.len()).map(slope).collect()
    }

    /// A `quantity`'s standard deviation, and how the point follows it along the floor of the valley.
    fn floor(&self, quantity: &dyn Fn(&[f64]) -> f64) -> (f64, Vec<f64>) {
        let gradient = self.gradient(quantity);
        let shared: Vec<f64> = self.covariance.iter().map(|row| dot(row, &gradient)).collect();
        let variance = dot(&shared, &gradient).max(f64::MIN_POSITIVE);
        (variance.sqrt(), shared.iter().map(|covariance| covariance / variance).collect())
    }

    /// A `quantity` of the knobs, whose χ² is a parabola.
    pub fn estimate(&self, quantity: &dyn Fn(&[f64]) -> f64) -> Estimate {
        let (value, half) = (quantity(&self.best.point), self.rise * self.floor(quantity).0);
        Estimate { value, low: value - half, high: value + half }
    }

    /// The end of the interval of a `quantity` on the side `sign`, and whether the edge of the search sets it.
    fn end(&self, quantity: &dyn Fn(&[f64]) -> f64, sign: f64, stride: f64) -> (f64, bool) {
        let (mut runner, rise) = (self.runner.clone(), self.rise);
        let (centre, (deviation, mut follow)) = (quantity(&self.best.point), self.floor(quantity));
        if !self.profiled {
            return (centre + sign * rise * deviation, false);
        }
        let parameters = runner.case.parameters(&self.best.point, fitted(self.best.relaxed));
        let root = |chi2: f64| (chi2 - self.best.chi2).max(0.0).sqrt();
        let (mut inside, mut outside) = ((0.0, 0.0, self.best.point.clone()), None::<(f64, f64)>);
        let mut aim = (rise * deviation).min(stride);
        for attempt in 0..TRIES {
            let moved =
                inside.2.iter().zip(&follow).map(|(value, slope)| value + sign * (aim - inside.0) * slope);
            let guess: Vec<f64> =
                moved.zip(&parameters).map(|(value, p)| value.clamp(p.range.0, p.range.1)).collect();
            if attempt == 0 && aim < stride {
                let reached = runner.reduced(&guess).map_or(0.0, |residuals| root(squares(&residuals)));
                let distance = sign * (quantity(&guess) - centre);
                if (distance / aim - 1.0).abs() < 0.05 && PARABOLA.contains(&(reached / rise)) {
                    return (centre + sign * distance * rise / reached, false);
                }
            }
            let pull =
                |point: &[f64]| 10.0 * rise * (sign * (quantity(point) - centre) - aim) / aim.min(stride);
            // A bar for which the solver breaks down is not the one that was measured.
            let Ok(fit) = runner.fit(&Fit::from(guess, self.best.relaxed), 4, Aim::Pulled(&pull)) else {
                break;
            };
            let (distance, reached) = (sign * (quantity(&fit.point) - centre), root(fit.chi2));
            if reached >= rise {
                outside = Some((distance.max(inside.0), reached));
            } else if distance - inside.0 < 0.5 * (aim - inside.0) && outside.is_none() {
                return (centre + sign * distance.max(inside.0), true);
            } else {
                let change = sign * (distance - inside.0).max(1e-12);
                follow = fit.point.iter().zip(&inside.2).map(|(new, old)| (new - old) / change).collect();
                inside = (distance, reached, fit.point);
            }
            aim = match outside {
                Some((far, above)) => inside.0 + (far - inside.0) * (rise - inside.1) / (above - inside.1),
                None => (distance * (rise / reached).min(2.5)).min(distance + 2.0 * stride),
            };
            if (reached / rise - 1.0).abs() < 0.1 {
                return (centre + sign * aim, false);
            }
        }
        (centre + sign * aim, outside.is_none())
    }

    /// χ² over the best, with defect `index` at even places and all else refitted to first order.
    fn sweep(&self, index: usize) -> Vec<(Vec<f64>, f64)> {
        let (case, place) = (self.runner.case, self.runner.case.knobs.len() + 3 * index);
        let others: Basis =
            self.local.slopes.iter().filter(|slope| slope.0 != place).map(|slope| slope.1.clone()).collect();
        let chi2 = |point: &[f64]| {
            let raw = self.runner.clone().raw(point, false).ok()?;
            Some(squares(&others.rest(case.scaled(raw))))
        };
        let least = chi2(&self.best.point).unwrap_or(self.best.chi2);
        let count = (2.0 * case.region.span() / case.region.width).clamp(8.0, 40.0) as usize;
        let tried = |share: f64| {
            let mut point = self.best.point.clone();
            point[place] = share;
            chi2(&point).map(|chi2| (point, chi2 - least))
        };
        linspace(0.0, 1.0, count).into_par_iter().filter_map(tried).collect()
    }

    /// The ends of each quantity's interval to first order, with defect `index` held at the place that it has
    /// at `point`, where χ² is this much `above` the best.
    fn beside(&self, index: usize, point: &[f64], above: f64) -> Result<Vec<(Quantity, f64)>> {
        let (case, mut local) = (self.runner.case, self.local.clone());
        let place = case.knobs.len() + 3 * index;
        local.residuals = case.scaled(self.runner.clone().raw(point, false)?);
        local.parameters[place] =
            Parameter { start: point[place], range: (point[place], point[place]), step: 0.0 };
        let Minimum { parameters, covariance, .. } = local.solve_freely()?;
        let ends = |quantity: Quantity| {
            let scaled = |point: &[f64]| quantity.scaled(case, &case.splits(point)[index]);
            let gradient = self.gradient(&scaled);
            let variance: f64 =
                covariance.iter().zip(&gradient).map(|(row, g)| g * dot(row, &gradient)).sum();
            let half = (variance * (self.rise.powi(2) - above.max(0.0))).sqrt();
            [-half, half].map(|side| (quantity, quantity.unscaled(case, scaled(&parameters) + side)))
        };
        Ok(Quantity::unknown(&case.region).iter().copied().flat_map(ends).collect())
    }

    /// Defect `index`, and those of its quantities whose intervals run to the edge of the search. The
    /// intervals take in any of the `rivals` that fit as well.
    pub fn defect(&self, index: usize, rivals: &[Fit]) -> (Defect, Vec<Quantity>) {
        let (case, region) = (self.runner.case, self.runner.case.region);
        let best = case.splits(&self.best.point)[index];
        let unknown = Quantity::unknown(&region);
        let end = |(quantity, sign): (Quantity, f64)| {
            let scaled = |point: &[f64]| quantity.scaled(case, &case.splits(point)[index]);
            let (end, open) = self.end(&scaled, sign, if quantity == Quantity::Start { 0.15 } else { 0.4 });
            (quantity, quantity.unscaled(case, end), open)
        };
        let sides: Vec<_> =
            unknown.iter().flat_map(|&quantity| [(quantity, -1.0), (quantity, 1.0)]).collect();
        let ends: Vec<_> = sides.into_par_iter().map(end).collect();
        let mut found = Found(Quantity::ALL.map(|quantity| Estimate::exact(quantity.of(&best))));
        ends.iter().for_each(|&(quantity, end, _)| found.take(quantity, end));
        let mut open: Vec<Quantity> = ends.iter().filter(|end| end.2).map(|end| end.0).collect();

        let rival = |fit: &Fit| (nearest(case.splits(&fit.point), &best), fit.chi2 - rivals[0].chi2);
        let places = if region.confined && region.nonlinear { self.sweep(index) } else { Vec::new() };
        for (split, _) in rivals.iter().map(rival).filter(|rival| rival.1 < self.rise.powi(2)) {
            Quantity::ALL.into_iter().for_each(|quantity| found.take(quantity, quantity.of(&split)));
        }
        // Beyond a ridge there may be another valley, which a profile did not reach.
        for (point, above) in places.iter().filter(|place| place.1 < self.rise.powi(2)) {
            let ends = self.beside(index, point, *above).unwrap_or_default();
            ends.into_iter().for_each(|(quantity, end)| found.take(quantity, end));
        }
        let (shortest, longest) = region.lengths();
        found.confine([(region.from, region.to), (shortest, longest), BETAS, (0.0, longest)], &best);

        // That a defect should end just at the sensor is a coincidence, and needs strong evidence.
        let through = |(split, rise): (Split, f64)| split.end() > region.to && rise < price(case);
        let [start, length, ..] = found.0;
        if !region.confined && (rivals.iter().map(rival).any(through) || length.high >= 0.99 * longest) {
            let reach = (region.to - start.high).max(shortest);
            [reach, f64::INFINITY].into_iter().for_each(|end| found.take(Quantity::Length, end));
            found.take(Quantity::Severity, reach * (1.0 - found.0[Quantity::Beta as usize].high));
            found.take(Quantity::Severity, f64::INFINITY * (1.0 - best.beta).signum());
            open.push(Quantity::Length);
        }
        let [start, length, beta, severity] = found.0;
        let severity = region.beta.map_or(severity, |beta| length.times(1.0 - beta));
        let narrowed = start.high - start.low < 0.95 * (region.span() - length.low);
        let located = !region.confined || narrowed && places.iter().any(|place| place.1 > PLACED);
        let mut defect = Defect { start, length, beta, severity, located };
        if !located {
            defect = unplaced(defect, &region);
            open = if region.beta.is_none() { vec![Quantity::Length, Quantity::Beta] } else { open };
        }
        let named =
            |quantity: &Quantity| open.contains(quantity) && (located || *quantity != Quantity::Start);
        (defect, Quantity::ALL.into_iter().filter(named).collect())
    }
}

/// All that the severity of a `defect` allows, when nothing tells where in the `region` it lies.
fn unplaced(mut defect: Defect, region: &Region) -> Defect {
    let Defect { length, beta, severity, .. } = &mut defect;
    if region.beta.is_none() {
        (length.low, length.high) = (length.low.min(severity.low / (1.0 - BETAS.0)), region.span());
        (beta.low, beta.high) = (BETAS.0, (1.0 - severity.low / region.span()).max(beta.high));
        length.value = length.low.midpoint(length.high).max(severity.value / (1.0 - BETAS.0));
        beta.value = (1.0 - severity.value / length.value).clamp(beta.low, beta.high);
    }
    let value = region.from + (region.span() - length.value) / 2.0;
    Defect { start: Estimate { value, low: region.from, high: region.to - length.low }, ..defect }
}

/// The one of `splits` that answers to `split`.
fn nearest(splits: Vec<Split>, split: &Split) -> Split {
    let apart = |other: &Split| (other.start + other.end() - split.start - split.end()).abs();
    splits.into_iter().min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(*split)
}

/// An estimate of each quantity.
struct Found([Estimate; 4]);

impl Found {
    fn take(&mut self, quantity: Quantity, value: f64) {
        let estimate = &mut self.0[quantity as usize];
        (estimate.low, estimate.high) = (estimate.low.min(value), estimate.high.max(value));
    }

    /// Cuts the intervals to their `ranges`, but not so as to lose the `best`.
    fn confine(&mut self, ranges: [(f64, f64); 4], best: &Split) {
        for ((estimate, (low, high)), quantity) in self.0.iter_mut().zip(ranges).zip(Quantity::ALL) {
            (estimate.low, estimate.high) = (
                estimate.low.max(low).min(quantity.of(best)),
                estimate.high.min(high).max(quantity.of(best)),
            );
        }
    }
}
