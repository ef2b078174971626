//! How far repeated measurements of one thing differ beyond their own errors, and whether one of them stands out.
//!
//! This is the random-effects model of a meta-analysis, with Cochran's test and DerSimonian and Laird's estimate.

use super::significance::critical_chi2;

/// The degrees of freedom that stand for a variance which is known exactly.
const KNOWN: f64 = 1e5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Measurement {
    pub value: f64,
    /// Its standard error.
    pub error: f64,
}

impl Measurement {
    fn weight(&self) -> f64 {
        self.error.powi(-2)
    }
}

/// Two measurements or more, or one that is taken to have no scatter.
struct Pooled {
    mean: Measurement,
    /// Cochran's Q, which is the χ² about that mean.
    chi2: f64,
    /// The variance of the true values.
    variance: f64,
}

impl Pooled {
    fn of(measurements: &[Measurement]) -> Self {
        let sum = |of: &dyn Fn(&Measurement) -> f64| {
            measurements.iter().map(|one| one.weight() * of(one)).sum::<f64>()
        };
        let (weight, freedom) = (sum(&|_| 1.0), (measurements.len() - 1) as f64);
        let mean = Measurement { value: sum(&|one| one.value) / weight, error: weight.sqrt().recip() };
        let chi2 = sum(&|one| (one.value - mean.value).powi(2));
        let is_scattered = measurements.len() > 1 && chi2 > freedom;
        let variance =
            if is_scattered { (chi2 - freedom) / (weight - sum(&Measurement::weight) / weight) } else { 0.0 };
        Self { mean, chi2, variance }
    }
}

/// The standard deviation of the true values behind two `measurements` or more. It is zero if their errors alone would
/// scatter them as widely with more than this `chance`.
pub(crate) fn excess_deviation(measurements: &[Measurement], chance: f64) -> f64 {
    let Pooled { chi2, variance, .. } = Pooled::of(measurements);
    if chi2 > critical_chi2((measurements.len() - 1) as f64, KNOWN, chance) { variance.sqrt() } else { 0.0 }
}

/// How far measurement `index` lies from the others, over the distance that it would reach with this `chance`. The true
/// values are taken to scatter as the others do, or by the standard deviation `usual` if that is more.
pub(crate) fn oddness(measurements: &[Measurement], index: usize, usual: f64, chance: f64) -> f64 {
    let mut others = measurements.to_vec();
    let (own, Pooled { mean, variance, .. }) = (others.remove(index), Pooled::of(&others));
    let share = 1.0 + 1.0 / others.len() as f64;
    let known = own.error.powi(2) + mean.error.powi(2) + share * usual * usual;
    let estimated = share * (variance - usual * usual).max(0.0);
    // A variance from a few values is rough, and the Welch–Satterthwaite equation gives the freedom of the sum.
    let freedom = (others.len().max(2) - 1) as f64 * (1.0 + known / estimated).powi(2);
    (own.value - mean.value).abs()
        / ((known + estimated) * critical_chi2(1.0, freedom.min(KNOWN), chance)).sqrt()
}
