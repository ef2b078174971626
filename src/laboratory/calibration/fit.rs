//! Least squares on the far gauge's record, and how well that fixes each parameter.
//!
//! A linear bar is fitted first, on ever more of the record, so that no echo is matched with the wrong
//! one. Gauss–Newton steps against the spectral elements then bring in the nonlinearity.

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::binned::Binned;
use super::model::{
    BRANCHES, COUNT, FAR_OFFSET, GAIN, Model, NEAR_OFFSET, NONLINEARITY, Parameters, SPEED, array,
};
use crate::error::Result;
use crate::laboratory::estimate::Estimate;
use crate::numerics::basis::squares;
use crate::numerics::least_squares::{Parameter, Stop, minimise};

/// A parameter's range, and the step of its derivative.
pub(crate) fn bounds(parameter: usize) -> ((f64, f64), f64) {
    match parameter {
        SPEED => ((0.2, 5.0), 2e-5),
        NONLINEARITY => ((-0.45, 0.45), 2e-3),
        GAIN => ((-1e9, 1e9), 1e-3),
        NEAR_OFFSET | FAR_OFFSET => ((-1e6, 1e6), 1e-3),
        _ => ((0.0, 0.5), 5e-4),
    }
}

fn step(parameter: usize) -> f64 {
    bounds(parameter).1
}

/// Where the record does not tell, branches are taken to differ from their neighbours by about this.
const BRANCH_SPREAD: f64 = 0.06;

/// The first fit takes this many radians of the wave after it has risen, and each later one this many times more.
const FIRST_STRETCH: f64 = 3.0;
const LONGER: f64 = 2.5;

/// The wave's band, over its frequency; and the radians over which residuals are taken to be related.
const BAND: f64 = 3.0;
const RELATED: f64 = 8.0;

/// No model is taken to be better than this share of the peak.
const LEAST_RESIDUAL: f64 = 2e-5;

/// Gauss–Newton stops when a step lowers the sum of squares by less than this share, or after so many.
const SETTLED: f64 = 2e-3;
const MOST_STEPS: usize = 12;

const STOP: Stop = Stop { steps: 30, fall: 1e-6 };

pub(super) struct Fit<'a> {
    pub model: &'a Model,
    pub near: &'a Binned,
    pub far: &'a Binned,
    /// See [`Model::gap_responses`].
    pub gaps: Vec<Vec<f64>>,
}

/// The residuals at some parameters, over the far peak, and their derivatives.
#[derive(Clone)]
pub(super) struct Local {
    pub parameters: Parameters,
    residuals: Vec<f64>,
    slopes: Vec<Vec<f64>>,
}

/// The covariance of the parameters, and how many of their standard deviations make a 95% interval.
pub(super) struct Spread([Parameters; COUNT], f64);

/// `p`, with any parameter `i` moved by its step.
pub(super) fn moved(p: &Parameters, i: usize) -> Parameters {
    std::array::from_fn(|j| p[j] + if i == j { step(j) } else { 0.0 })
}

/// The sum of `values` moved each way by each lag, times that lag's weight.
fn smeared(values: &[f64], weights: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; values.len()];
    for (lag, weight) in weights.iter().enumerate() {
        sums.iter_mut().zip(&values[lag..]).for_each(|(sum, value)| *sum += weight * value);
        sums[lag..].iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}

/// How much larger the `residuals` are within `reach` of each than on the whole, if they are. The
/// model's own error lies where the wave is, which is where it does most harm.
fn swell(residuals: &[f64], reach: usize) -> Vec<f64> {
    let mean = |values: &[f64]| squares(values) / values.len() as f64 + LEAST_RESIDUAL.powi(2);
    let (whole, near) =
        (mean(residuals), |k: usize| &residuals[k.saturating_sub(reach)..residuals.len().min(k + reach + 1)]);
    (0..residuals.len()).map(|k| (mean(near(k)) / whole).max(1.0).sqrt()).collect()
}

impl Fit<'_> {
    pub fn predict(&self, p: &Parameters, times: &[f64]) -> Result<Vec<f64>> {
        self.model.predict(p, self.model.plan(p)?.as_ref(), times)
    }

    fn residuals(&self, predicted: Vec<f64>) -> Vec<f64> {
        predicted.iter().zip(&self.far.strains).map(|(model, read)| (model - read) / self.far.peak).collect()
    }

    /// How many independent values the first `count` bins hold within the wave's band.
    fn independent(&self, count: usize) -> f64 {
        let duration = self.far.times[count - 1] - self.far.times[0];
        (duration * BAND * self.model.unknown.omega / std::f64::consts::PI).min(count as f64)
    }

    /// What is known beforehand, as further residuals that weigh rightly beside `residuals`.
    fn priors(&self, residuals: &[f64]) -> impl Fn(&Parameters) -> Vec<f64> + use<> {
        let weight = (squares(residuals) / self.independent(residuals.len())).sqrt().max(LEAST_RESIDUAL);
        let (level, error) = (self.near.level / self.near.peak, self.near.level_error / self.near.peak);
        move |p| {
            let branches = p[BRANCHES].windows(2).map(|pair| (pair[1] - pair[0]) / BRANCH_SPREAD);
            branches.chain([(p[NEAR_OFFSET] - level) / error]).map(|prior| weight * prior).collect()
        }
    }

    /// The least squares of `residuals` and the priors, from `start`. B is fitted only if it is `free`.
    fn least(
        &self,
        start: &Parameters,
        free: bool,
        residuals: impl Fn(&Parameters) -> Result<Vec<f64>>,
    ) -> Result<Parameters> {
        let first = residuals(start)?;
        let priors = self.priors(&first);
        let parameter = |i: usize| {
            let range = if i == NONLINEARITY && !free { (start[i], start[i]) } else { bounds(i).0 };
            Parameter { start: start[i], range, step: step(i) }
        };
        let all = |p: &[f64]| Ok([residuals(&array(p))?, priors(&array(p))].concat());
        let parameters: Vec<_> = (0..COUNT).map(parameter).collect();
        Ok(array(&minimise(&parameters, first.len() + BRANCHES.len(), STOP, all)?.parameters))
    }

    pub fn linear(&self, mut p: Parameters) -> Result<Parameters> {
        let (times, mut stretch) = (&self.far.times, FIRST_STRETCH / self.model.unknown.omega);
        loop {
            let count =
                times.partition_point(|&t| t <= self.far.risen + stretch).max(times.len().min(2 * COUNT));
            p = self
                .least(&p, false, |p| Ok(self.residuals(self.model.predict(p, None, &times[..count])?)))?;
            if count == times.len() {
                return Ok(p);
            }
            stretch *= LONGER;
        }
    }

    pub fn around(&self, p: &Parameters) -> Result<Local> {
        let plan = self.model.plan(p)?;
        let nonlinear =
            if plan.is_some() { plan.clone() } else { self.model.plan(&moved(p, NONLINEARITY))? };
        // The gain and the offsets need no run of their own.
        let run = |i: usize| {
            let plan = if i == NONLINEARITY { &nonlinear } else { &plan };
            Ok(self.residuals(self.model.predict(&moved(p, i), plan.as_ref(), &self.far.times)?))
        };
        let mut runs: Vec<Vec<f64>> =
            (0..=NONLINEARITY).into_par_iter().chain([COUNT]).map(run).collect::<Result<_>>()?;
        let residuals = runs.pop().unwrap_or_default();
        let linear =
            |p: &Parameters| self.model.predict(p, None, &self.far.times).map(|found| self.residuals(found));
        let difference = |a: &[f64], b: &[f64], step: f64| {
            a.iter().zip(b).map(|(a, b)| (a - b) / step).collect::<Vec<_>>()
        };
        let mut slopes: Vec<Vec<f64>> =
            runs.iter().enumerate().map(|(i, run)| difference(run, &residuals, step(i))).collect();
        let wave = |(r, read): (&f64, &f64)| (r + read / self.far.peak - p[FAR_OFFSET]) / p[GAIN];
        slopes.push(residuals.iter().zip(&self.far.strains).map(wave).collect());
        slopes.push(difference(&linear(&moved(p, NEAR_OFFSET))?, &linear(p)?, step(NEAR_OFFSET)));
        slopes.push(vec![1.0; residuals.len()]);
        Ok(Local { parameters: *p, residuals, slopes })
    }

    /// Whether the residuals under the wave are over twice those before it.
    pub fn stands_out(&self, local: &Local) -> bool {
        let index = |time: f64| self.far.times.partition_point(|&t| t < time);
        let (first, last) =
            (index(self.far.arrival), index(self.far.risen + RELATED / self.model.unknown.omega));
        let mean = |residuals: &[f64]| squares(residuals) / residuals.len().max(1) as f64;
        mean(&local.residuals[first..last]) > 4.0 * mean(&local.residuals[..first])
    }

    /// Where the residuals would be least if they were linear in the parameters.
    pub fn step(&self, local: &Local, free: bool) -> Result<Local> {
        let parameters = self.least(&local.parameters, free, |p| Ok(local.extrapolated(p)))?;
        Ok(Local { parameters, residuals: local.extrapolated(&parameters), slopes: local.slopes.clone() })
    }

    /// Gauss–Newton steps from `local`, each halved until it helps.
    pub fn settle(&self, mut local: Local, free: bool) -> Result<Local> {
        for _ in 0..MOST_STEPS {
            let (priors, aim) = (self.priors(&local.residuals), self.step(&local, free)?);
            let cost = |p: &Parameters, residuals: &[f64]| squares(residuals) + squares(&priors(p));
            let now = cost(&local.parameters, &local.residuals);
            if cost(&aim.parameters, &aim.residuals) > (1.0 - SETTLED) * now {
                return Ok(aim);
            }
            let part = |share: f64| {
                std::array::from_fn(|i| {
                    local.parameters[i] + share * (aim.parameters[i] - local.parameters[i])
                })
            };
            let helps = |p: &Parameters| {
                self.predict(p, &self.far.times).is_ok_and(|found| cost(p, &self.residuals(found)) < now)
            };
            let Some(next) = [1.0, 0.5, 0.25, 0.1].map(part).into_iter().find(helps) else { break };
            local = self.around(&next)?;
        }
        Ok(local)
    }

    /// The residuals are related from one bin to the next: the noise of both gauges is, and so is the
    /// model's error. So the covariance is C JᵀΣJ C, where C is that for independent ones and Σ is measured.
    pub fn spread(&self, local: &Local) -> Result<Spread> {
        let (count, priors) = (local.residuals.len(), self.priors(&local.residuals));
        let unbounded = |i: usize| {
            let start = local.parameters[i];
            Parameter { start, range: (start - 1e12, start + 1e12), step: step(i) }
        };
        let all = |p: &[f64]| Ok([local.extrapolated(&array(p)), priors(&array(p))].concat());
        let parameters: Vec<_> = (0..COUNT).map(unbounded).collect();
        let plain = minimise(&parameters, count + BRANCHES.len(), STOP, all)?.covariance;
        let plain: [Parameters; COUNT] = std::array::from_fn(|i| array(&plain[i]));

        let bin = (self.far.times[count - 1] - self.far.times[0]) / (count - 1) as f64;
        let lags = ((RELATED / (self.model.unknown.omega * bin)) as usize).clamp(1, count / 2);
        let product =
            |a: &[f64], b: &[f64], lag: usize| a.iter().zip(&b[lag..]).map(|(a, b)| a * b).sum::<f64>();
        // The fit has taken up some of the noise, and twice its share at the low frequencies that matter most.
        let freedom = (self.independent(count) - COUNT as f64).max(3.0);
        let related = |lag: usize| {
            product(&local.residuals, &local.residuals, lag) / count as f64
                * (1.0 + 2.0 * COUNT as f64 / freedom)
                + LEAST_RESIDUAL.powi(2)
        };
        let weights: Vec<f64> = (0..lags)
            .map(|lag| related(lag) * (1.0 - lag as f64 / lags as f64) * if lag == 0 { 0.5 } else { 1.0 })
            .collect();
        // How each parameter's estimate depends on each residual, and on each prior.
        let swell = swell(&local.residuals, lags / 2);
        let influence = |row: &Parameters| {
            (0..count)
                .map(|k| swell[k] * row.iter().zip(&local.slopes).map(|(c, slope)| c * slope[k]).sum::<f64>())
                .collect()
        };
        let influences: Vec<Vec<f64>> = plain.iter().map(influence).collect();
        let pulls = plain.map(|row| {
            priors(&row).iter().zip(priors(&[0.0; COUNT])).map(|(a, b)| a - b).collect::<Vec<_>>()
        });
        let variance = squares(&local.residuals) / self.independent(count);
        let spread: Vec<Vec<f64>> = influences.iter().map(|influence| smeared(influence, &weights)).collect();
        let covariance = |i: usize, j: usize| {
            let of_gaps =
                self.gaps.iter().map(|gap| product(&influences[i], gap, 0) * product(&influences[j], gap, 0));
            of_gaps.sum::<f64>()
                + product(&influences[i], &spread[j], 0)
                + variance * product(&pulls[i], &pulls[j], 0)
        };
        let quantile = StudentsT::new(0.0, 1.0, freedom).map_or(2.0, |t| t.inverse_cdf(0.975));
        Ok(Spread(std::array::from_fn(|i| std::array::from_fn(|j| covariance(i, j))), quantile))
    }
}

impl Local {
    pub fn squares(&self) -> f64 {
        squares(&self.residuals)
    }

    fn extrapolated(&self, p: &Parameters) -> Vec<f64> {
        let mut residuals = self.residuals.clone();
        for (slope, change) in
            self.slopes.iter().zip(p.iter().zip(self.parameters).map(|(new, old)| new - old))
        {
            residuals.iter_mut().zip(slope).for_each(|(residual, slope)| *residual += change * slope);
        }
        residuals
    }
}

impl Spread {
    /// `quantity` at `p`, with its 95% interval.
    pub fn estimate(&self, p: &Parameters, quantity: impl Fn(&Parameters) -> f64) -> Estimate {
        let value = quantity(p);
        let slopes: Parameters = std::array::from_fn(|i| (quantity(&moved(p, i)) - value) / step(i));
        let variance: f64 =
            (0..COUNT).flat_map(|i| (0..COUNT).map(move |j| slopes[i] * self.0[i][j] * slopes[j])).sum();
        let half = self.1 * variance.max(0.0).sqrt();
        Estimate { value, low: value - half, high: value + half }
    }
}
