//! Polynomials on −1..1 by their values at the Gauss–Lobatto–Legendre nodes.

use std::f64::consts::PI;

use super::interpolate::dot;

/// Newton's steps for a node, and the steps of the power method for the largest eigenvalue.
const NEWTON_STEPS: usize = 8;
const POWER_STEPS: usize = 200;

pub(crate) struct Lobatto {
    /// In increasing order, with both ends.
    pub nodes: Vec<f64>,
    /// Those of the quadrature. They add up to 2.
    pub weights: Vec<f64>,
    /// For each node, the share of each value in the slope there.
    pub slope: Vec<Vec<f64>>,
    /// The same for the slope in its weak form, which takes the function to be zero beyond both ends.
    pub weak_slope: Vec<Vec<f64>>,
}

impl Lobatto {
    pub fn new(degree: usize) -> Self {
        let n = degree as f64;
        // The Legendre polynomials of this degree and of the one below.
        let legendre = |z: f64| {
            (2..=degree)
                .map(|j| j as f64)
                .fold([z, 1.0], |[p, below], j| [((2.0 * j - 1.0) * z * p - (j - 1.0) * below) / j, p])
        };
        let newton = |z: f64, _| {
            let [p, below] = legendre(z);
            z - (z * p - below) / ((n + 1.0) * p)
        };
        let node = |i: usize| (0..NEWTON_STEPS).fold(-(PI * i as f64 / n).cos(), newton);
        let nodes: Vec<f64> = (0..=degree).map(node).collect();
        let values: Vec<f64> = nodes.iter().map(|&z| legendre(z)[0]).collect();
        let weights: Vec<f64> = values.iter().map(|p| 2.0 / (n * (n + 1.0) * p * p)).collect();
        let row = |i: usize| {
            let share = |j: usize| if i == j { 0.0 } else { values[i] / (values[j] * (nodes[i] - nodes[j])) };
            let mut row: Vec<f64> = (0..=degree).map(share).collect();
            // A constant has no slope.
            row[i] = -row.iter().sum::<f64>();
            row
        };
        let slope: Vec<Vec<f64>> = (0..=degree).map(row).collect();
        let weak = |i: usize| (0..=degree).map(|j| -weights[j] * slope[j][i] / weights[i]).collect();
        Self { weak_slope: (0..=degree).map(weak).collect(), nodes, weights, slope }
    }

    /// The square of the largest wavenumber that an element of this `length` carries, if its ends are free.
    pub fn largest_eigenvalue(&self, length: f64) -> f64 {
        let times = |matrix: &[Vec<f64>], values: &[f64]| matrix.iter().map(|row| dot(row, values)).collect();
        let (mut values, mut size): (Vec<f64>, f64) =
            (self.nodes.iter().map(|&z| f64::from(z == 1.0)).collect(), 1.0);
        for _ in 0..POWER_STEPS {
            let slopes: Vec<f64> = times(&self.slope, &values);
            values = times(&self.weak_slope, &slopes);
            size = dot(&values, &values).sqrt();
            values.iter_mut().for_each(|value| *value /= size);
        }
        size * (2.0 / length).powi(2)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn the_rules_are_exact_for_polynomials_and_the_eigenvalue_is_the_largest() {
        for degree in 2..=12 {
            let rule = Lobatto::new(degree);
            let power = |n: usize| rule.nodes.iter().map(|z| z.powi(n as i32)).collect::<Vec<_>>();
            assert!(
                (dot(&rule.weights, &power(2 * degree - 2)) - 2.0 / (2 * degree - 1) as f64).abs() < 1e-14
            );
            for (row, lower) in rule.slope.iter().zip(power(degree - 1)) {
                assert!((dot(row, &power(degree)) - degree as f64 * lower).abs() < 1e-12);
            }
            let scaled = |i: usize, j: usize| rule.slope[i][j] * (rule.weights[i] / rule.weights[j]).sqrt();
            let largest = DMatrix::from_fn(degree + 1, degree + 1, scaled).singular_values().max().powi(2);
            assert!((rule.largest_eigenvalue(2.0) / largest - 1.0).abs() < 0.01, "{degree}");
        }
    }
}
