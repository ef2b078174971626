//! A gauge's noise, as an autoregression on its bins:
//!
//! ```text
//! yᵢ = a₁ yᵢ₋₁ + … + aₚ yᵢ₋ₚ + white noise.
//! ```
//!
//! The coefficients solve the Yule–Walker equations, by Levinson's recursion, and the Bayesian
//! information criterion chooses p. Taking the prediction off each bin leaves white noise.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use crate::numerics::interpolate::dot;

/// The highest order, and the bins that each order needs.
const HIGHEST: usize = 8;
const BINS_AN_ORDER: usize = 25;

/// The order for a sum of noises, whose spectrum may have a steep edge.
const HIGHEST_OF_SUM: usize = 48;

/// White noise of this share of the first covariance is added, so that no band is taken to be silent.
const RIDGE: f64 = 0.05;

#[derive(Clone)]
pub(crate) struct Noise {
    /// One for each order from 0.
    orders: Vec<Autoregression>,
    /// The degrees of freedom with which the spectrum is known at one frequency.
    pub freedom: f64,
}

#[derive(Clone)]
struct Autoregression {
    coefficients: Vec<f64>,
    /// The standard deviation of what they leave.
    deviation: f64,
}

impl Noise {
    pub fn white(deviation: f64, freedom: f64) -> Self {
        Self { orders: vec![Autoregression { coefficients: Vec::new(), deviation }], freedom }
    }

    /// From `stretches` of noise alone, to which white noise with the deviation `floor` is added.
    pub fn of(stretches: &[Vec<f64>], floor: f64) -> Self {
        let count: usize = stretches.iter().map(Vec::len).sum();
        let highest = (count / BINS_AN_ORDER).clamp(1, HIGHEST);
        let mut covariances: Vec<f64> = (0..=highest).map(|lag| covariance(stretches, lag)).collect();
        covariances[0] += RIDGE * covariances[1].abs() + floor * floor;

        let (mut orders, count) = (levinson(&covariances), count as f64);
        let criterion = |order: usize| 2.0 * count * orders[order].deviation.ln() + order as f64 * count.ln();
        let best = (1..=highest).min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))).unwrap_or(1);
        orders.truncate(best + 1);
        Self { orders, freedom: (count / (1 + 2 * best) as f64).max(5.0) }
    }

    /// This noise with an independent one added. The `spectrum` of that is summed over so many `points`.
    pub fn plus(&self, spectrum: impl Fn(f64) -> f64, points: usize) -> Self {
        let frequencies = (0..points).map(|i| PI * (i as f64 + 0.5) / points as f64);
        let powers: Vec<(f64, f64)> = frequencies.map(|f| (f, self.spectrum(f) + spectrum(f))).collect();
        let covariance =
            |lag: usize| powers.iter().map(|(f, power)| power * (f * lag as f64).cos()).sum::<f64>();
        let covariances: Vec<f64> = (0..=HIGHEST_OF_SUM).map(|lag| covariance(lag) / points as f64).collect();
        Self { orders: levinson(&covariances), freedom: self.freedom }
    }

    /// The standard deviation of one value.
    pub fn deviation(&self) -> f64 {
        self.orders[0].deviation
    }

    /// The spectrum at a `frequency` in radians a bin. That of white noise is its variance.
    pub fn spectrum(&self, frequency: f64) -> f64 {
        let Autoregression { coefficients, deviation } = &self.orders[self.orders.len() - 1];
        let turned =
            coefficients.iter().zip(1..).map(|(a, lag)| a * Complex64::cis(frequency * f64::from(lag)));
        deviation.powi(2) / (1.0 - turned.sum::<Complex64>()).norm_sqr()
    }

    /// What is predicted from the values `before`, and the deviation from that.
    fn predicted(&self, before: &[f64]) -> (f64, f64) {
        let Autoregression { coefficients, deviation } =
            &self.orders[before.len().min(self.orders.len() - 1)];
        (coefficients.iter().zip(before.iter().rev()).map(|(a, y)| a * y).sum(), *deviation)
    }

    /// What would be independent and of unit variance if `values` were this noise.
    pub fn whitened(&self, values: &[f64]) -> Vec<f64> {
        let white = |(i, value): (usize, &f64)| {
            let (predicted, deviation) = self.predicted(&values[..i]);
            (value - predicted) / deviation
        };
        values.iter().enumerate().map(white).collect()
    }
}

/// The autoregression of each order that has these `covariances`, from lag 0 on.
fn levinson(covariances: &[f64]) -> Vec<Autoregression> {
    let mut orders = vec![Autoregression { coefficients: Vec::new(), deviation: covariances[0].sqrt() }];
    for order in 1..covariances.len() {
        let Autoregression { coefficients: last, deviation } = &orders[order - 1];
        let predicted: f64 = last.iter().zip(covariances[..order].iter().rev()).map(|(a, c)| a * c).sum();
        let reflection = (covariances[order] - predicted) / deviation.powi(2);
        let next = last.iter().zip(last.iter().rev()).map(|(a, b)| a - reflection * b);
        orders.push(Autoregression {
            coefficients: next.chain([reflection]).collect(),
            deviation: deviation * (1.0 - reflection.powi(2)).sqrt(),
        });
    }
    orders
}

/// The mean product of values that are `lag` apart.
pub(crate) fn covariance(stretches: &[Vec<f64>], lag: usize) -> f64 {
    let products = stretches.iter().map(|values| dot(values, values.get(lag..).unwrap_or_default()));
    products.sum::<f64>() / stretches.iter().map(Vec::len).sum::<usize>() as f64
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn a_ringing_noise_is_recognised_and_whitened() {
        let (mut random, mut values) = (StdRng::seed_from_u64(1), vec![0.0, 0.0]);
        for i in 0..20_000 {
            let white: f64 = random.sample(rand_distr::StandardNormal);
            values.push(0.9 * values[i + 1] - 0.5 * values[i] + white);
        }
        let noise = Noise::of(std::slice::from_ref(&values), 0.0);
        for frequency in [0.0, 0.8, 1.5] {
            let exact = 1.0 / (1.0 - 0.9 * Complex64::cis(frequency) + 0.5 * Complex64::cis(2.0 * frequency));
            assert!((noise.spectrum(frequency) / exact.norm_sqr() - 1.0).abs() < 0.15, "{frequency}");
        }
        let white = [noise.whitened(&values)];
        assert!((covariance(&white, 0) - 1.0).abs() < 0.2 && covariance(&white, 1).abs() < 0.12);
        let louder = noise.plus(|frequency| 3.0 * noise.spectrum(frequency), 200);
        assert!((louder.spectrum(0.8) / noise.spectrum(0.8) - 4.0).abs() < 1e-6);
    }
}
