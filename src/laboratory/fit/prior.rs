//! What is known beforehand of several parameters together.

use super::parameters::{Name, Parameters};
use crate::numerics::interpolate::dot;

/// A multivariate normal prior, as residuals of unit variance that are linear in the parameters. A model appends them
/// to its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct JointPrior {
    pub names: Vec<Name>,
    pub rows: Vec<PriorRow>,
}

/// The residual Σ `weights`ᵢ θᵢ − `target`.
#[derive(Clone, Debug)]
pub(crate) struct PriorRow {
    pub weights: Vec<f64>,
    pub target: f64,
}

impl JointPrior {
    /// A random walk: each of the `names` differs from the one before it by about this `deviation`.
    pub fn random_walk(names: Vec<Name>, deviation: f64) -> Self {
        let row = |i: usize| {
            let mut weights = vec![0.0; names.len()];
            (weights[i - 1], weights[i]) = (-1.0 / deviation, 1.0 / deviation);
            PriorRow { weights, target: 0.0 }
        };
        Self { rows: (1..names.len()).map(row).collect(), names }
    }

    /// The `names` sum to zero, to within this `deviation`.
    pub fn zero_sum(names: Vec<Name>, deviation: f64) -> Self {
        Self { rows: vec![PriorRow { weights: vec![1.0 / deviation; names.len()], target: 0.0 }], names }
    }

    /// This prior, and an `other` that is independent of it.
    pub fn and(&self, other: &Self) -> Self {
        let padded = |row: &PriorRow, before: usize, after: usize| PriorRow {
            weights: [&vec![0.0; before][..], &row.weights, &vec![0.0; after]].concat(),
            target: row.target,
        };
        let own = self.rows.iter().map(|row| padded(row, 0, other.names.len()));
        let rows = own.chain(other.rows.iter().map(|row| padded(row, self.names.len(), 0))).collect();
        Self { names: [&self.names[..], &other.names].concat(), rows }
    }

    pub fn residuals(&self, parameters: &Parameters) -> Vec<f64> {
        let values: Vec<f64> = self.names.iter().map(|&name| parameters.value_or(name, 0.0)).collect();
        self.rows.iter().map(|row| dot(&row.weights, &values) - row.target).collect()
    }
}
