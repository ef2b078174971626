//! What a fit leaves beyond the noise, and where.
//!
//! Around each bin, an F-test holds the residuals' variance against the noise's. A second does so for their means over a
//! quarter of a width, which keep what is as smooth as the wave and less of the noise.

use super::residuals::{Comparison, neighbourhood, whitened_wave};
use crate::laboratory::fit::{Fit, critical_chi2};
use crate::laboratory::record::{Bin, BinnedRecord};
use crate::numerics::basis::squares;
use crate::numerics::interpolate::index_of_largest;

/// The chance that noise alone fails a test anywhere in a record, and is taken for an error of the model.
const CHANCE: f64 = 0.01;

/// The variance that is allowed for is settled once no bin's would change by more than this factor.
const SETTLED: f64 = 1.4;

pub(crate) struct LackOfFit {
    /// For each bin of all the records, the χ² of the error within two widths.
    pub errors: Vec<f64>,
    /// The whole error over the wave, in root mean square.
    pub share: f64,
    /// The same for each record.
    pub shares: Vec<f64>,
}

/// The stretch of a record in which a fit is worst.
pub(crate) struct WorstStretch {
    pub from: f64,
    pub to: f64,
    /// The variance of the residuals there, over the noise's.
    pub excess: f64,
}

/// The error around each bin of a `binned` record that has these whitened `residuals`.
fn errors(binned: &BinnedRecord, residuals: &[f64]) -> Vec<f64> {
    let (count, mut errors) = (neighbourhood(binned, 0).len(), vec![0.0_f64; residuals.len()]);
    for block in [1, count.div_ceil(16)] {
        let sum = |i: usize| residuals[i..residuals.len().min(i + block)].iter().sum::<f64>() / block as f64;
        let means: Vec<f64> = (0..residuals.len()).map(sum).collect();
        let freedom = count as f64 / block as f64;
        let critical =
            critical_chi2(freedom, binned.noise.freedom, CHANCE * count as f64 / residuals.len() as f64);
        for (i, error) in errors.iter_mut().enumerate() {
            let chi2 = squares(&means[neighbourhood(binned, i)]);
            // It grows from zero, so that a test which only just fails changes little.
            *error = error.max((2.0 * (chi2 - critical)).min(chi2 - freedom));
        }
    }
    errors
}

impl LackOfFit {
    pub fn of(fit: &Fit<Comparison>) -> Self {
        let (mut all, mut shares, mut error, mut wave) = (Vec::new(), Vec::new(), 0.0, 0.0);
        for (index, binned) in fit.model.binned_records.iter().enumerate() {
            let own = errors(binned, &fit.model.whitened(&fit.parameters, index));
            let own_error = own.iter().sum::<f64>() / neighbourhood(binned, 0).len() as f64;
            let own_wave = squares(&whitened_wave(binned));
            (error, wave) = (error + own_error, wave + own_wave);
            shares.push((own_error / own_wave).sqrt());
            all.extend(own);
        }
        Self { errors: all, share: (error / wave).sqrt(), shares }
    }

    /// Whether there is more anywhere than a `comparison` allows for.
    pub fn exceeds(&self, comparison: &Comparison) -> bool {
        self.errors.iter().zip(comparison.error.iter()).any(|(found, allowed)| found > allowed)
    }

    /// The `comparison` that allows for this error, and for this `share` of the wave, unless it nearly does already.
    pub fn allowed_for(&self, comparison: &Comparison, share: f64) -> Option<Comparison> {
        let new = comparison.allowing(share, &self.errors);
        let ratios = new.error.iter().zip(comparison.error.iter());
        let mut ratios = ratios.map(|(&new, &old)| comparison.variance(new) / comparison.variance(old));
        ratios.any(|ratio| ratio.max(1.0 / ratio) > SETTLED).then(|| new.clone())
    }

    /// Of the bins around the worst that have half its error, from the first to the last that the `fit` misses by a third
    /// of the most.
    pub fn worst(&self, Fit { model, parameters, .. }: &Fit<Comparison>) -> WorstStretch {
        let (mut worst, mut errors, mut sensor) = (index_of_largest(&self.errors), &self.errors[..], 0);
        while worst >= model.binned_records[sensor].bins.len() {
            let count = model.binned_records[sensor].bins.len();
            (worst, errors, sensor) = (worst - count, &errors[count..], sensor + 1);
        }
        let (binned, reading) = (&model.binned_records[sensor], model.reading(parameters, sensor));
        let is_bad = |i: &usize| errors[*i] >= errors[worst] / 2.0;
        let first = (0..worst).rev().take_while(is_bad).last().unwrap_or(worst);
        let last = (worst..binned.bins.len()).take_while(is_bad).last().unwrap_or(worst);
        let (bins, miss) = (&binned.bins[first..=last], |bin: &Bin| (bin.mean - reading.at(bin.time)).abs());
        let most = bins.iter().map(miss).fold(0.0, f64::max);
        let times = || bins.iter().filter(|bin| miss(bin) >= most / 3.0).map(|bin| bin.time);
        WorstStretch {
            from: times().fold(f64::MAX, f64::min),
            to: times().fold(f64::MIN, f64::max),
            excess: 1.0 + errors[worst] / neighbourhood(binned, 0).len() as f64,
        }
    }
}
