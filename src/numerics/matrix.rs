//! Complex matrices of one or two rows, for a bar's one layer or two.

use std::array::from_fn;
use std::ops::{Add, Mul};

use rustfft::num_complex::Complex64;

pub(crate) type Vector<const N: usize> = [Complex64; N];

/// By rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrix<const N: usize>(pub [Vector<N>; N]);

/// The eigenvalues of a matrix, and its eigenvectors as columns.
pub(crate) struct Eigen<const N: usize> {
    pub values: Vector<N>,
    pub vectors: Matrix<N>,
}

impl<const N: usize> Matrix<N> {
    pub fn of(entry: impl Fn(usize, usize) -> Complex64) -> Self {
        const { assert!(N == 1 || N == 2) };
        Self(from_fn(|row| from_fn(|column| entry(row, column))))
    }

    pub fn identity() -> Self {
        Self::of(|row, column| f64::from(row == column).into())
    }

    pub fn inverse(&self) -> Self {
        if N == 1 {
            return Self::of(|_, _| self.0[0][0].inv());
        }
        let m = &self.0;
        let scale = (m[0][0] * m[1][1] - m[0][1] * m[1][0]).inv();
        Self::of(|row, column| scale * if row == column { m[1 - row][1 - row] } else { -m[row][column] })
    }

    /// Those of the matrix with the `diagonal` entries, plus each row's `coupling` times its own unknown less the other's.
    /// The two parts are kept apart so that a coupling far larger than the diagonal causes no cancellation.
    pub fn coupled_eigen(diagonal: Vector<N>, coupling: Vector<N>) -> Eigen<N> {
        if N == 1 || coupling.contains(&Complex64::ZERO) {
            return Eigen { values: diagonal, vectors: Self::identity() };
        }
        let half_gap = ((diagonal[0] - diagonal[1]) + (coupling[0] - coupling[1])) / 2.0;
        let root = (half_gap * half_gap + coupling[0] * coupling[1]).sqrt();
        let pivot = if (half_gap.conj() * root).re >= 0.0 { half_gap + root } else { half_gap - root };
        let mixing = [coupling[0] / pivot, -coupling[1] / pivot];
        let mut values: Vector<N> = from_fn(|i| diagonal[i] + coupling[i] * (1.0 - mixing[1 - i]));
        // The determinant gives the smaller eigenvalue to full precision.
        let larger = usize::from(values[1].norm_sqr() > values[0].norm_sqr());
        let determinant = diagonal[0] * (diagonal[1] + coupling[1]) + coupling[0] * diagonal[1];
        values[1 - larger] = determinant / values[larger];
        Eigen {
            values,
            vectors: Self::of(|row, column| if row == column { Complex64::ONE } else { mixing[row] }),
        }
    }
}

impl<const N: usize> Add for Matrix<N> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::of(|row, column| self.0[row][column] + other.0[row][column])
    }
}

impl<const N: usize> Mul for Matrix<N> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::of(|row, column| (0..N).map(|k| self.0[row][k] * other.0[k][column]).sum())
    }
}

impl<const N: usize> Mul<Vector<N>> for Matrix<N> {
    type Output = Vector<N>;

    fn mul(self, vector: Vector<N>) -> Vector<N> {
        self.0.map(|row| (0..N).map(|k| row[k] * vector[k]).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::simd::testing::numbers;

    #[test]
    fn eigenvectors_and_inverses_are_what_they_say() {
        for seed in 0..50 {
            let parts = numbers(seed, 8);
            let [p, q, a, b] = from_fn(|i| Complex64::new(parts[2 * i], parts[2 * i + 1]));
            let (matrix, eigen) = (Matrix([[p + a, -a], [-b, q + b]]), Matrix::coupled_eigen([p, q], [a, b]));
            let diagonal = eigen.vectors.inverse() * matrix * eigen.vectors;
            for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let expected = eigen.values[row] * f64::from(row == column);
                assert!((diagonal.0[row][column] - expected).norm() < 1e-13, "{seed}: {diagonal:?}");
            }
        }
    }

    #[test]
    fn a_huge_coupling_leaves_the_weighted_mean_of_the_diagonal() {
        let eigen = Matrix::coupled_eigen([1.0, 2.0].map(Complex64::from), [1e15, 3e15].map(Complex64::from));
        assert!(eigen.values.iter().any(|value| (value - 1.25).norm() < 1e-14), "{:?}", eigen.values);
    }
}
