//! Polynomials that are fitted by least squares.

use super::interpolate::{dot, largest};

pub(crate) fn squares(values: &[f64]) -> f64 {
    dot(values, values)
}

/// A polynomial that was fitted by least squares.
pub(crate) struct PolynomialFit {
    /// At the points that were asked for.
    pub values: Vec<f64>,
    /// That of its highest orthonormal polynomial, which white noise gives its own standard deviation.
    pub coefficient: f64,
    /// The standard deviation of the samples about it.
    pub scatter: f64,
    /// How far the worst of them is from it.
    pub miss: f64,
}

/// The fits to `values` at `points` of each degree from 0 to `highest`, or as many as they fix, evaluated `at`
/// other points. It uses Forsythe's recurrence for the polynomials that are orthogonal on the points.
pub(crate) fn polynomial_fits(
    points: &[f64],
    values: &[f64],
    highest: usize,
    at: &[f64],
) -> Vec<PolynomialFit> {
    let (count, first, last) = (points.len(), points[0], points[points.len() - 1]);
    let places: Vec<f64> =
        points.iter().chain(at).map(|x| (2.0 * x - first - last) / (last - first)).collect();
    let subtract = |from: &mut [f64], share: f64, other: &[f64]| {
        from.iter_mut().zip(other).for_each(|(a, b)| *a -= share * b)
    };
    let (mut before, mut polynomial) = (vec![0.0; places.len()], vec![1.0; places.len()]);
    let (mut residuals, mut fitted, mut fits) = (values.to_vec(), vec![0.0; at.len()], Vec::new());
    for degree in 0..=highest.min(count - 1) {
        let length = squares(&polynomial[..count]).sqrt();
        polynomial.iter_mut().for_each(|value| *value /= length);
        let coefficient = dot(&residuals, &polynomial);
        subtract(&mut residuals, coefficient, &polynomial);
        subtract(&mut fitted, -coefficient, &polynomial[count..]);
        let scatter = (squares(&residuals) / (count - degree - 1).max(1) as f64).sqrt();
        fits.push(PolynomialFit { values: fitted.clone(), coefficient, scatter, miss: largest(&residuals) });

        let mut next: Vec<f64> = polynomial.iter().zip(&places).map(|(value, x)| value * x).collect();
        for earlier in [&polynomial, &before] {
            let part = dot(&next[..count], earlier);
            subtract(&mut next, part, earlier);
        }
        before = std::mem::replace(&mut polynomial, next);
    }
    fits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_recovered_across_a_wide_gap_and_no_higher_term_appears() {
        let (points, cubic) = ([0.0, 1.0, 2.0, 3.0, 97.0, 98.0, 99.0], |x: f64| (x - 20.0).powi(3) - x);
        let fits = polynomial_fits(&points, &points.map(cubic), 9, &[50.0]);
        assert_eq!(fits.len(), 7);
        assert!((fits[3].values[0] / cubic(50.0) - 1.0).abs() < 1e-12 && fits[2].scatter > 100.0);
        assert!(fits[4].coefficient.abs() < 1e-8 && fits[3].scatter < 1e-8);
    }
}
