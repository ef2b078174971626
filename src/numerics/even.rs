//! The even steps that could have been rounded to given numbers.

/// Newton's method on a convex polygon ends within a few sides.
const MOST_SIDES: usize = 100;

/// Increasing numbers, each rounded to a power of ten that may depend on its size.
pub(crate) struct Rounded<'a> {
    values: &'a [f64],
    /// How far each may have been moved.
    slack: Vec<f64>,
}

impl<'a> Rounded<'a> {
    /// In each decade the last digit is taken as the largest that divides all its values, up to `coarsest`.
    pub fn new(values: &'a [f64], coarsest: f64) -> Self {
        let decade = |value: f64| value.abs().log10().floor();
        let mut slack = Vec::with_capacity(values.len());
        for run in values.chunk_by(|&a, &b| decade(a) == decade(b)) {
            let divides = |digit: &f64| run.iter().all(|v| (v / digit - (v / digit).round()).abs() < 1e-4);
            let digit = (0..12).map(|n| coarsest / 10_f64.powi(n)).find(divides).unwrap_or(0.0);
            slack.extend(run.iter().map(|value| 0.500_001 * digit + 4.0 * f64::EPSILON * value.abs()));
        }
        Self { values, slack }
    }

    /// The least and the greatest start that fit with this `step`, each with the place that sets it.
    fn bounds(&self, step: f64) -> [(f64, usize); 2] {
        let (mut low, mut high) = ((f64::MIN, 0), (f64::MAX, 0));
        for (i, (value, slack)) in self.values.iter().zip(&self.slack).enumerate() {
            let start = value - i as f64 * step;
            low = if start - slack > low.0 { (start - slack, i) } else { low };
            high = if start + slack < high.0 { (start + slack, i) } else { high };
        }
        [low, high]
    }

    /// The range of starts that fit with this `step`, if any does.
    pub fn starts(&self, step: f64) -> Option<(f64, f64)> {
        let [(low, _), (high, _)] = self.bounds(step);
        (low <= high).then_some((low, high))
    }

    /// The range of steps that fit, if any does. The amount by which the bounds on the start cross
    /// is convex in the step, so Newton's method reaches each end of the range from outside.
    pub fn steps(&self) -> Option<(f64, f64)> {
        let last = self.values.len() - 1;
        let end = |side: f64| {
            let span = self.values[last] - self.values[0] + side * (self.slack[0] + self.slack[last]);
            let mut step = span / last as f64;
            for _ in 0..MOST_SIDES {
                let [(low, i), (high, j)] = self.bounds(step);
                let slope = j as f64 - i as f64;
                if low - high <= 1e-7 * self.slack[i].max(self.slack[j]) + 4.0 * f64::EPSILON * span.abs() {
                    return Some(step);
                } else if side * slope <= 0.0 {
                    return None;
                }
                step -= (low - high) / slope;
            }
            None
        };
        end(-1.0).zip(end(1.0)).map(|(a, b)| (a.min(b), a.max(b)))
    }
}

/// The number in `low..=high` with the fewest significant digits, and how many it has.
pub(crate) fn roundest(low: f64, high: f64) -> (f64, usize) {
    let middle = low.midpoint(high);
    let with = |digits: usize| (super::number::nearest(middle, digits), digits);
    let found = [(0.0, 0)].into_iter().chain((1..17).map(with)).find(|(x, _)| (low..=high).contains(x));
    found.unwrap_or((middle, 17))
}
