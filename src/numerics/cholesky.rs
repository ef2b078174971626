//! Small linear systems whose matrix is symmetric and positive definite.

use super::interpolate::dot;

/// The rows of the lower triangular L whose product with its transpose is the matrix.
pub(crate) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Of the matrix of this `size` that has an `entry` in each row and column. Only the lower triangle is asked for.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
        for i in 0..size {
            let mut row = Vec::with_capacity(i + 1);
            for (j, above) in rows.iter().enumerate() {
                row.push((entry(i, j) - dot(&row, &above[..j])) / above[j]);
            }
            row.push((entry(i, i) - dot(&row, &row)).sqrt());
            rows.push(row);
        }
        Self(rows)
    }

    /// Those of L, each as far as the diagonal.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.0
    }

    /// The x for which Lx = `values`.
    pub fn solve_lower(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            values[i] = (values[i] - dot(&row[..i], &values[..i])) / row[i];
        }
        values
    }

    /// The solution for the right-hand side `values`.
    pub fn solve(&self, values: Vec<f64>) -> Vec<f64> {
        let mut values = self.solve_lower(values);
        for (i, row) in self.0.iter().enumerate().rev() {
            let solved = values[i] / row[i];
            values[..i].iter_mut().zip(row).for_each(|(value, entry)| *value -= entry * solved);
            values[i] = solved;
        }
        values
    }
}
